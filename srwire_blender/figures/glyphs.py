"""The fonts of Blender's interface as triangles, so that a whole figure can be one mesh."""

import string
import unicodedata
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Mesh, Object, TextCurve
from mathutils.geometry import delaunay_2d_cdt

from ..blender import attributes
from ..blender.narrowing import expect
from ..core.arrays import Array
from ..core.drawing.graphs import follow

#: Made on first use, so that changing numbers do not make a render create objects.
_COMMON = string.digits + ".−"
#: Unicode assigns nothing here, so a typeface draws its placeholder.
_UNASSIGNED = "\u0378"
#: A mark that shows how far a character advances. The spaces keep it clear of any overhang.
_MARK = "    |"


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


def _outline(obj: Object, text: str) -> tuple[Array, Array]:
    """The points (n, 2) and edges (n, 2) of a text object that is given this text."""
    expect(obj.data, TextCurve).body = text
    mesh: Mesh | None = obj.to_mesh()
    if mesh is None:  # A space.
        return np.zeros((0, 2)), np.zeros((0, 2), int)
    return attributes.positions(mesh)[:, :2], attributes.gather(mesh.edges, "vertices", 2, np.int32)


def _store(obj: Object, character: str) -> None:
    """Keep a character's triangles and outlines, in the font of a text object."""
    after, alone = (_outline(obj, text)[0][:, 0].max() for text in (character + _MARK, _MARK))
    points, edges = _outline(obj, character)
    _glyphs[character] = Glyph(_filled(points, edges), float(after - alone))
    following = np.full(len(points), -1)
    following[edges[:, 0]] = edges[:, 1]
    order, sizes = follow(following, np.zeros(0, int))
    _outlines[character] = np.split(points[order], np.cumsum(sizes))[:-1]


def _load(characters: set[str]) -> None:
    """Take each character from Inter, or else from the built-in font, which falls back on all that Blender ships."""
    font = expect(bpy.data.curves.new("srwire glyphs", "FONT"), TextCurve)
    font.resolution_u = 4
    font.fill_mode = "NONE"  # type: ignore[assignment]
    built_in = font.font
    # In the built-in typeface a t looks like a τ, which would turn time into proper time.
    fonts = bpy.utils.system_resource("DATAFILES", path="fonts")  # type: ignore[attr-defined]
    typeface = Path(fonts, "Inter.woff2")
    loaded = [bpy.data.fonts.load(str(typeface))] if typeface.is_file() else []
    obj = bpy.data.objects.new("srwire glyphs", font)
    try:
        missing = characters
        if loaded:
            font.font, font.size = loaded[0], 1.15
            placeholder = _outline(obj, _UNASSIGNED)[0]
            missing = {each for each in characters if np.array_equal(_outline(obj, each)[0], placeholder)}
            for character in characters - missing:
                _store(obj, character)
        font.font, font.size = built_in, 1.0
        for character in sorted(missing):  # Script by script: Blender keeps only a few fonts open.
            _store(obj, character)
    finally:
        bpy.data.batch_remove([obj, font, *loaded])


def outlines_of(character: str) -> list[Array]:
    """Closed lines (n, 2), to be filled wherever they wind."""
    typeset(character)
    return _outlines.get(character, [])


def _printable(text: str) -> str:
    """The text with a space for each control character. Its glyphs are then loaded."""
    text = "".join(each if each.isprintable() else " " for each in text)
    if not set(text) <= _glyphs.keys():
        _load(set(text + _COMMON) - _glyphs.keys())
    return text


def character_starts(text: str) -> list[float]:
    """Where each character of a line starts, and then where the line ends. An accent is centred on its letter."""
    starts: list[float] = []
    x = middle = 0.0
    for character in _printable(text):
        triangles, advance = _glyphs[character]
        if starts and len(triangles) and unicodedata.combining(character):
            starts.append(middle - float(triangles[..., 0].min() + triangles[..., 0].max()) / 2)
        else:
            starts.append(x)
            x, middle = x + advance, x + advance / 2
    return [*starts, x]


def typeset(text: str) -> Glyph:
    """One line of text that starts at the origin."""
    *starts, end = character_starts(text)
    placed = (_glyphs[each].triangles + np.array([x, 0]) for each, x in zip(_printable(text), starts, strict=True))
    return Glyph(np.concatenate([np.zeros((0, 3, 2)), *placed]), end)
