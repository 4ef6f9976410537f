"""Blender's built-in font as triangles, so that a whole figure can be one mesh."""

import string
from typing import Any, NamedTuple

import bpy
import numpy as np

from ..blender import attributes
from ..core.arrays import Array

#: Made together on first use, so that a render rarely has to create objects.
_COMMON = string.ascii_letters + string.digits + " .,:=()+-−°′βγτα"


class Glyph(NamedTuple):
    """Triangles (T, 3, 2) for a font size of 1, and the distance to the next character."""

    triangles: Array
    advance: float


_glyphs: dict[str, Glyph] = {}


def _load(characters: set[str]) -> None:
    font: Any = bpy.data.curves.new("srwire glyphs", "FONT")
    font.resolution_u = 4
    obj = bpy.data.objects.new("srwire glyphs", font)

    def triangles(text: str) -> Array:
        font.body = text
        mesh: Any = obj.to_mesh()
        corners = attributes.gather(mesh.loop_triangles, "vertices", 3, np.int32)
        return attributes.positions(mesh)[corners][..., :2]

    try:
        bar = triangles("|")[..., 0].max()
        for character in characters:
            _glyphs[character] = Glyph(triangles(character), float(triangles(character + "|")[..., 0].max() - bar))
    finally:
        bpy.data.batch_remove([obj, font])


def typeset(text: str) -> Glyph:
    """One line of text that starts at the origin."""
    text = "".join(each if each.isprintable() else " " for each in text)
    if not set(text) <= _glyphs.keys():
        _load(set(text + _COMMON) - _glyphs.keys())
    parts, x = [np.zeros((0, 3, 2))], 0.0
    for character in text:
        parts.append(_glyphs[character].triangles + np.array([x, 0]))
        x += _glyphs[character].advance
    return Glyph(np.concatenate(parts), x)
