"""Writing wires."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from bpy.types import Curves
from numpy.typing import ArrayLike

from ..blender import attributes, geometry
from ..blender.data import same
from ..blender.narrowing import Geometry, expect, required
from ..core.arrays import Array, lengths, ratio
from ..core.chunks import CHUNK, for_chunks
from ..core.subdivision import edges as cutting
from ..core.subdivision.edges import Cuts
from ..core.subdivision.pixel_error import Lens, PixelError
from ..materials import names, point_colors
from ..materials.point_colors import ShadingSettings
from ..situation.situation import Situation
from ..sources.rest_shape import FROM_PAINT, FROM_SOURCE, Edges, RestShape, Style, joined_edges
from .batch import Batch
from .strands import Strands


class _PlainColors(NamedTuple):
    """All of the scene's that a line's colour depends on before any effect."""

    ink: tuple[float, ...]
    on_white: bool
    #: Whether the radii that go with them vary.
    has_cues: bool = False
    log_exposure: float = 0.0


def depths_between(depth: Array, near: Array, far: Array, size: Array, lens: Lens) -> point_colors.Depths:
    """For points of a wire of some `size` that reaches from `near` to `far`."""
    # A drawing that faces the camera has no depth to show, and rounding must not invent any.
    farness = ratio(depth - near, np.maximum(far - near, 0.25 * size))
    return point_colors.Depths(farness, None if lens.parallel else ratio(2 * depth, near + far))


def depths_of(positions: Array, lens: Lens) -> Array:
    if lens.panoramic:
        return lengths(positions - np.array(lens.position, np.float32))
    camera_plane = float(np.dot(lens.position, lens.forward))
    depth: Array = np.maximum(positions @ np.array(lens.forward, np.float32) - camera_plane, 0)
    return depth


def end_colors(part: Edges, style: Style, shading: ShadingSettings, ends: Array) -> None:
    """Fill in the colours (E, 2, 3) at both ends of a wire's edges."""
    ends[:] = style.color or shading.ink
    if part.colors is None or (style.color and not style.use_edge_colors):
        return
    has_own = part.colors[:, 0, 3] >= (FROM_PAINT if style.color else FROM_SOURCE)
    given = part.colors[has_own, :, :3]
    ends[has_own] = point_colors.with_contrast(given, shading) if style.keep_contrast else given


class WireBatch(Batch):
    def __init__(self, shapes: list[RestShape], previous: Batch | None) -> None:
        super().__init__(shapes)
        self._parts = [shape.geometry for shape in shapes if isinstance(shape.geometry, Edges)]
        self._first_edge = np.cumsum([0, *(len(part.edges) for part in self._parts)])
        self._vertices: Array = np.concatenate([part.vertices for part in self._parts])
        self._edges: Array = joined_edges(self._parts)
        self._lengths = lengths(self._vertices[self._edges[:, 1]] - self._vertices[self._edges[:, 0]])
        #: A number of even segments, or cuts.
        self._layout: int | Cuts | None = None
        #: The number of points on each edge.
        self._sizes: Array = np.zeros(0, int)
        #: The shapes whose radii and colours must be written even without depth cues or effects.
        self._unpainted: set[int] = set()
        #: What the last colours were written for, if they had no depth cues or effects.
        self._painted_for: _PlainColors | None = None
        self._base_colors: tuple[_PlainColors, Array] | None = None
        self._scratch: Array = np.zeros(0, np.float32)
        #: The cuts to hold on to if the source deforms between the subframes of motion blur.
        self._held: Cuts | None = None
        if isinstance(previous, WireBatch) and np.array_equal(previous._edges, self._edges):
            self._held = previous._held

    def _pieces(self, situation: Situation) -> int | None:
        pieces = self.shapes[0].style.pieces
        return None if pieces is None else math.ceil(pieces * situation.detail)

    def _automatic(self, pixel_error: PixelError) -> Cuts:
        if pixel_error.is_surely_straight(self.bounds, self._lengths.max()):
            return cutting.UNCUT
        limit = self._limit(2 * len(self._edges))
        return cutting.adaptive_cuts(self._vertices, self._edges, self._lengths, pixel_error, limit)

    def _subdivide(self, datas: list[Geometry], situation: Situation, details: bool, hold: bool) -> None:
        layout: int | Cuts | None = self._pieces(situation)
        if layout is None:
            if not hold or self._held is None:
                self._held = self._automatic(self._pixel_error(situation, cutting.WIRE_TOLERANCE, details))
            layout = self._held
            self.complete = layout.complete
        if same(layout, self._layout):
            return
        old_sizes = self._sizes
        self._layout = layout
        self._base_colors = None
        self._lay_out(layout)
        self._resize(datas, old_sizes)
        self._unpainted |= {index for index, part in enumerate(self._parts) if part.colors is not None}

    def _lay_out(self, layout: int | Cuts) -> None:
        """Make `points` and their number on each edge current."""
        if isinstance(layout, int):
            self.points = cutting.even_points(self._vertices, self._edges, layout)
            self._sizes = np.full(len(self._edges), layout + 1)
        else:
            self.points, self._sizes = cutting.cut_points(self._vertices, self._edges, layout)

    def _resize(self, datas: list[Geometry], old_sizes: Array) -> None:
        """There are no `datas` if only `strands` are wanted."""
        starts = self._first_edge.tolist()
        ends = np.cumsum(np.add.reduceat(self._sizes, starts[:-1])).tolist()
        self.slices = [slice(start, end) for start, end in itertools.pairwise([0, *ends])]
        changed_edges = self._sizes != old_sizes if len(old_sizes) else self._sizes
        for index in np.flatnonzero(np.add.reduceat(changed_edges, starts[:-1])).tolist() if datas else ():
            geometry.resize_curves(expect(datas[index], Curves), self._sizes[starts[index] : starts[index + 1]])
            self._unpainted.add(index)

    def _shares(self) -> Array:
        """How far along its edge each point lies."""
        layout = required(self._layout)
        if isinstance(layout, int):
            return np.tile(np.linspace(0, 1, layout + 1, dtype=np.float32), len(self._edges))
        ends = np.tile(np.arange(2, dtype=np.float32), len(self._edges))
        return np.insert(ends, 2 * layout.edge + 1, layout.share)

    def _colors(self, shading: ShadingSettings) -> Array:
        """Each point's colour (3, N) before any effect."""
        plain = _PlainColors(shading.ink, shading.on_white)
        if self._base_colors is None or self._base_colors[0] != plain:
            ends = np.empty((len(self._edges), 2, 3), np.float32)
            for index, (start, stop) in enumerate(itertools.pairwise(self._first_edge.tolist())):
                end_colors(self._parts[index], self.shapes[index].style, shading, ends[start:stop])
            colors = ends[:, 0].T.repeat(self._sizes, axis=1)
            if (ends[:, 0] != ends[:, 1]).any():
                colors += self._shares() * (ends[:, 1] - ends[:, 0]).T.repeat(self._sizes, axis=1)
            self._base_colors = plain, colors
        return self._base_colors[1]

    def _for_each_point(self, values: ArrayLike) -> Array:
        """From a value for each shape."""
        counts = [part.stop - part.start for part in self.slices]
        single = np.asarray(values, np.float32)
        return single.repeat(counts) if len(single) > 1 else np.broadcast_to(single, counts)

    def _radii(self) -> Array:
        """Each point's, before depth cues."""
        return self._for_each_point([shape.style.thickness / 2 for shape in self.shapes])

    def _keyed(self) -> dict[str, Array]:
        """The attributes for keyed looks."""
        return {}

    def strands(self, situation: Situation, details: bool) -> Strands:
        """One line for each edge. Nothing is written."""
        self._view_state(situation, details)
        self._subdivide([], situation, details, hold=False)
        found = self._solve(situation.camera_view(self.shapes[0].group).solver, details)
        colors = self._colors(situation.shading_of_points).T
        rows = None if found is None else found.T
        return Strands(self._sizes, self.points.T, self.positions, colors, self._radii(), rows, self._keyed())

    def _depths(self, lens: Lens) -> point_colors.Depths:
        depth = depths_of(self.positions, lens)
        starts = [part.start for part in self.slices]
        near, far = np.minimum.reduceat(depth, starts), np.maximum.reduceat(depth, starts)
        size = np.array([lengths(shape.bounds[1] - shape.bounds[0]) for shape in self.shapes])
        near, far, sizes = map(self._for_each_point, (near, far, size))
        return depths_between(depth, near, far, sizes, lens)

    def _write_radii_by_depth(self, data: Geometry, lens: Lens, shading: ShadingSettings) -> tuple[float, ...]:
        """The radii of one large wire, in two passes. Returns the plane whose distance is the farness."""
        camera_plane = float(np.dot(lens.position, lens.forward))
        if len(self._scratch) != len(self.positions):
            self._scratch = np.empty(len(self.positions), np.float32)
        values = self._scratch
        extremes = []

        def measure(part: slice) -> None:
            x, y, z = (axis * each for axis, each in zip(self.positions[part].T, lens.forward, strict=True))
            np.add(x + y, z, out=values[part])
            extremes.extend([values[part].min(), values[part].max()])

        for_chunks(measure, len(values), 4 * CHUNK)
        near, far = (max(float(each) - camera_plane, 0.0) for each in (min(extremes), max(extremes)))
        per_depth = 1 / max(far - near, 0.25 * math.dist(*self.bounds), 1e-30)

        def to_radii(part: slice) -> None:
            depth = np.maximum(values[part] - camera_plane, 0)
            relative = None if lens.parallel else depth * (2 / (near + far + 1e-30))
            depths = point_colors.Depths((depth - near) * per_depth, relative)
            values[part] = point_colors.line_radii(np.float32(self.shapes[0].style.thickness / 2), depths, shading)

        for_chunks(to_radii, len(values), 4 * CHUNK)
        attributes.write(data, "radius", values)
        return (*(each * per_depth for each in lens.forward), -(camera_plane + near) * per_depth)

    def _paint_in_material(
        self, data: Geometry, details: Array | None, situation: Situation, shading: ShadingSettings
    ) -> None:
        self._write_attributes([data], {} if details is None else dict(zip(names.DETAILS, details, strict=True)))
        plain = _PlainColors(shading.ink, shading.on_white, shading.has_cues, shading.log_exposure)
        if self._unpainted or plain != self._painted_for:
            colors = self._colors(shading).T * math.exp(shading.log_exposure)
            attributes.write(data, names.COLOR, point_colors.opaque(colors), "FLOAT_COLOR")
            attributes.write(data, "radius", self._for_each_point([self.shapes[0].style.thickness / 2]))
        plane = self._write_radii_by_depth(data, situation.lens, shading) if shading.has_cues else (0.0,) * 4
        wire = situation.object_of(self.shapes[0])
        wire[names.FADE_PLANE] = [each * shading.depth_fade for each in plane]
        wire[names.STRENGTHS] = shading.depth_fade, shading.shift_power, shading.gain_power
        wire[names.PAPER] = [math.sqrt(each) for each in shading.paper]
        wire.update_tag()
        self._painted_for = plain
        self._unpainted = set()

    def _paint(
        self, datas: list[Geometry], details: Array | None, situation: Situation, shading: ShadingSettings
    ) -> None:
        if self.shades_in_material:
            self._paint_in_material(datas[0], details, situation, shading)
            return
        self._write_attributes(datas, point_colors.detail_attributes(details, shading) | self._keyed())
        has_effects = shading.has_cues or shading.needs_details
        plain = None if has_effects else _PlainColors(shading.ink, shading.on_white)
        chosen = range(len(datas)) if has_effects or plain != self._painted_for else self._unpainted
        if chosen:
            depths = self._depths(situation.lens) if shading.has_cues else None
            radii = point_colors.line_radii(self._radii(), depths, shading)
            colors = point_colors.line_colors(self._colors(shading), details, depths, shading)
            for index in chosen:
                attributes.write(datas[index], "radius", radii[self.slices[index]])
                attributes.write(datas[index], names.COLOR, colors[self.slices[index]], "FLOAT_COLOR")
        self._painted_for = plain
        self._unpainted = set()
