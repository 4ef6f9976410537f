"""Wires, labels and dots as the camera sees them: flat lines and items for a vector drawing."""

from typing import NamedTuple

import numpy as np
from bpy.types import Curves, Object, TextCurve

from ...blender import attributes, geometry
from ...blender.data import transformed, world_matrix
from ...blender.narrowing import expect
from ...core.arrays import Array, lengths
from ...core.drawing.graphs import chains_of
from ...figures.drawing import Color, Item, Label, clip_shares, dot
from ...materials import names
from ...situation.projection import Projection
from ...situation.situation import Situation

#: Longer lines are cut into pieces of this many pixels, since each piece has one width, colour and depth.
_PIECE = 8
#: Edges that turn by less, in radians, are one line.
_SHARPEST = 1.6
#: In front of the near plane and before the far one, and within a margin around the picture.
_PLANES = np.array([(0, 0, 1, 1), (0, 0, -1, 1), (1, 0, 0, 1.1), (-1, 0, 0, 1.1), (0, 1, 0, 1.1), (0, -1, 0, 1.1)]).T


class Pieces(NamedTuple):
    """A wire's lines, each of `sizes` short pieces that follow one another. Lengths are in pixels."""

    sizes: Array
    #: (n, 2, 2), from the top left corner.
    ends: Array
    widths: Array
    #: (n, 3), in the working space.
    colors: Array
    #: From the camera.
    depths: Array


def _visible_segments(curves: Curves, matrix: Array, projection: Projection) -> tuple[Array, Array]:
    """Both ends (n, 8) of each: clip coordinates, radius and colour."""
    points = transformed(attributes.positions(curves), matrix)
    radii = attributes.read(curves, "radius", np.zeros(len(points))) * abs(np.linalg.det(matrix)) ** (1 / 3)
    colors = attributes.read(curves, names.COLOR, np.zeros((len(points), 4)))[:, :3]
    rows = np.column_stack([projection.clip(points), radii, colors])
    first = geometry.segment_starts(curves)
    start, end = rows[first], rows[first + 1]
    low, high = clip_shares(start[:, :4] @ _PLANES, end[:, :4] @ _PLANES)
    keep = (low < high) & (start[:, 4] * end[:, 4] > 0)
    return (start + low[:, None] * (end - start))[keep], (start + high[:, None] * (end - start))[keep]


def _short_pieces(start: Array, end: Array, projection: Projection) -> tuple[Array, Array]:
    """Segments cut into pieces (n, 2, 8), and how many each has."""
    span = lengths(projection.pixels(end) - projection.pixels(start))
    counts = np.maximum(np.ceil(span / _PIECE).astype(int), 1)
    owner = np.arange(len(start)).repeat(counts)
    within_owner = np.arange(len(owner)) - (np.cumsum(counts) - counts)[owner]
    shares = (within_owner[:, None] + (0, 1)) / counts[owner, None]
    near, far = start[owner, 3, None], end[owner, 3, None]
    shares = shares * near / (shares * near + (1 - shares) * far)  # Even steps in the picture, not in space.
    pieces: Array = start[owner, None] + shares[..., None] * (end - start)[owner, None]
    return pieces, counts


def _in_lines(start: Array, end: Array, projection: Projection) -> tuple[Array, Array, Array]:
    """Segments in the order of the lines that they form, and how many each of those has."""
    rows = np.stack([start, end], axis=1).reshape(-1, start.shape[1])
    depths = rows[:, 2:3] / rows[:, 3:4]
    places = np.column_stack([projection.pixels(rows), 1e3 * np.log(rows[:, 3:4]) + 1e2 * depths])
    _, first, ends = np.unique(np.rint(places * (30, 30, 1)), axis=0, return_index=True, return_inverse=True)
    edges = ends.reshape(-1, 2)
    kept = np.flatnonzero(edges[:, 0] != edges[:, 1])
    in_space = rows[first, :4] @ np.linalg.inv(projection.matrix).T
    links, sizes = chains_of(in_space[:, :3], edges[kept], _SHARPEST)
    firsts = 2 * kept[links // 2] + links % 2
    return rows[firsts], rows[firsts ^ 1], sizes


def pieces_of(wire: Object, situation: Situation, projection: Projection) -> Pieces | None:
    start, end = _visible_segments(expect(wire.data, Curves), world_matrix(wire, situation.depsgraph), projection)
    if not len(start):
        return None
    start, end, sizes = _in_lines(start, end, projection)
    if not len(sizes):
        return None
    pieces, counts = _short_pieces(start, end, projection)
    middles = pieces.mean(axis=1)
    widths = 2 * middles[:, 4] * projection.pixels_per_unit(middles)
    depths = -middles[:, :4] @ np.linalg.inv(projection.matrix)[2]
    return Pieces(
        np.add.reduceat(counts, np.cumsum(sizes) - sizes), projection.pixels(pieces), widths, middles[:, 5:], depths
    )


def _labels(text: TextCurve, x: float, y: float, scale: float, color: Color) -> list[Item]:
    lines = text.body.split("\n")
    size = text.size * scale
    anchor = {"CENTER": 0.5, "RIGHT": 1.0}.get(text.align_x, 0.0)
    heights = y + size * text.space_line * ((len(lines) - 1) / 2 - np.arange(len(lines)))
    return [Label(line, (x, height), color, size, anchor) for line, height in zip(lines, heights, strict=True)]


def items_of_mark(mark: Object, situation: Situation, projection: Projection) -> list[Item]:
    """A label or a dot, as items of a drawing."""
    evaluated = mark.evaluated_get(situation.depsgraph)
    height = projection.size[1]
    clip = projection.clip(np.array(evaluated.matrix_world.translation))
    if abs(clip[2]) > clip[3] or not evaluated.matrix_world.median_scale:
        return []
    x, y = projection.pixels(clip) / height
    scale = float(projection.pixels_per_unit(clip)) / height
    if isinstance(mark.data, TextCurve):
        return _labels(mark.data, x, 1 - y, scale * evaluated.matrix_world.median_scale, situation.shading.text)
    return [dot((x, 1 - y), evaluated.dimensions.x / 2 * scale, situation.shading.text)]
