"""The font of Blender's interface as triangles, so that a whole figure can be one mesh."""

import string
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Mesh, TextCurve
from mathutils.geometry import delaunay_2d_cdt

from ..blender import attributes
from ..blender.narrowing import expect
from ..core.arrays import Array
from ..core.drawing.graphs import follow

#: Made on first use, so that changing numbers do not make a render create objects.
_COMMON = string.digits + ".−"


class Glyph(NamedTuple):
    """Triangles (T, 3, 2) for a font size of 1, and the distance to the next character."""

    triangles: Array
    advance: float


_glyphs: dict[str, Glyph] = {}
_outlines: dict[str, list[Array]] = {}


def _filled(points: Array, edges: Array) -> Array:
    """Triangles wherever the outline winds around them. Blender's own fill spoils outlines that overlap."""
    if not len(edges):
        return np.zeros((0, 3, 2))
    corners, _, faces, *_ = delaunay_2d_cdt(points.tolist(), edges.tolist(), [], 0, 1e-6, False)
    triangles = np.array(corners)[np.array(faces)]
    ends = (points[edges] - triangles.mean(axis=1)[:, None, None]) @ (1, 1j)
    winding = np.angle(ends[..., 1] / ends[..., 0]).sum(axis=1)
    inside: Array = triangles.compress(np.abs(winding) > np.pi, axis=0)
    return inside


def _load(characters: set[str]) -> None:
    font = expect(bpy.data.curves.new("srwire glyphs", "FONT"), TextCurve)
    font.resolution_u = 4
    font.fill_mode = "NONE"  # type: ignore[assignment]
    # In the default typeface a t looks like a τ, which would turn time into proper time.
    fonts = bpy.utils.system_resource("DATAFILES", path="fonts")  # type: ignore[attr-defined]
    typeface = Path(fonts, "Inter.woff2")
    loaded = [bpy.data.fonts.load(str(typeface))] if typeface.is_file() else []
    if loaded:
        font.font = loaded[0]
        font.size = 1.15
    obj = bpy.data.objects.new("srwire glyphs", font)

    def outline(text: str) -> tuple[Array, Array]:
        font.body = text
        mesh: Mesh | None = obj.to_mesh()
        if mesh is None:  # A space.
            return np.zeros((0, 2)), np.zeros((0, 2), int)
        return attributes.positions(mesh)[:, :2], attributes.gather(mesh.edges, "vertices", 2, np.int32)

    try:
        bar = outline("|")[0][:, 0].max()
        for character in characters:
            advance = float(outline(character + "|")[0][:, 0].max() - bar)
            points, edges = outline(character)
            _glyphs[character] = Glyph(_filled(points, edges), advance)
            following = np.full(len(points), -1)
            following[edges[:, 0]] = edges[:, 1]
            order, sizes = follow(following, np.zeros(0, int))
            _outlines[character] = np.split(points[order], np.cumsum(sizes))[:-1]
    finally:
        bpy.data.batch_remove([obj, font, *loaded])


def outlines_of(character: str) -> list[Array]:
    """Closed lines (n, 2), to be filled wherever they wind."""
    typeset(character)
    return _outlines.get(character, [])


def typeset(text: str) -> Glyph:
    """One line of text that starts at the origin."""
    text = "".join(each if each.isprintable() else " " for each in text)
    if not set(text) <= _glyphs.keys():
        _load(set(text + _COMMON) - _glyphs.keys())
    parts = [np.zeros((0, 3, 2))]
    x = 0.0
    for character in text:
        parts.append(_glyphs[character].triangles + np.array([x, 0]))
        x += _glyphs[character].advance
    return Glyph(np.concatenate(parts), x)
