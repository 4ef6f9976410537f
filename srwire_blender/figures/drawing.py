"""A flat drawing. The picture is 1 high and `aspect` wide, with its origin at the bottom left."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Array, lengths, ratio
from .glyphs import typeset

Color = tuple[float, ...]
#: Left, bottom, right and top.
Rectangle = tuple[float, float, float, float]


class Stroke(NamedTuple):
    """Straight segments (n, 2, 2)."""

    segments: Array
    color: Color
    width: float

    def triangles(self) -> Array:
        start, end = self.segments[:, 0], self.segments[:, 1]
        along = ratio(end - start, lengths(end - start)[:, None]) * self.width / 2
        across = along[:, ::-1] * (-1, 1)
        start, end = start - along / 2, end + along / 2
        quads = np.stack([start - across, end - across, end + across, start + across], axis=1)
        return quads[:, [[0, 1, 2], [0, 2, 3]]].reshape(-1, 3, 2)


class Patch(NamedTuple):
    """A filled convex polygon (n, 2)."""

    points: Array
    color: Color

    def triangles(self) -> Array:
        return np.stack(np.broadcast_arrays(self.points[0], self.points[1:-1], self.points[2:]), axis=1)


class Label(NamedTuple):
    """Text centred in height on `place`. `anchor` is 0 for its left end, 0.5 its middle, 1 its right end."""

    text: str
    place: tuple[float, float]
    color: Color
    size: float
    anchor: float = 0.0

    @property
    def baseline(self) -> float:
        return self.place[1] - 0.33 * self.size

    def triangles(self) -> Array:
        shape = typeset(self.text)
        return (shape.triangles - (self.anchor * shape.advance, 0)) * self.size + (self.place[0], self.baseline)


Item = Stroke | Patch | Label


def box(left: float, bottom: float, right: float, top: float, color: Color) -> Patch:
    return Patch(np.array([(left, bottom), (right, bottom), (right, top), (left, top)]), color)


def dot(centre: ArrayLike, radius: float, color: Color) -> Patch:
    turn = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    return Patch(np.array(centre) + radius * np.stack([np.cos(turn), np.sin(turn)], axis=1), color)


def segments_of(points: ArrayLike) -> Array:
    line = np.array(points, float)
    return np.stack([line[:-1], line[1:]], axis=1)


def clip_shares(start: Array, end: Array) -> tuple[Array, Array]:
    """The stretch of each segment on which all columns of a linear function (n, k) are ≥ 0; empty if low ≥ high."""
    crossing = ratio(start, start - end)
    low = np.where(start < 0, np.where(end < 0, 1, crossing), 0).max(axis=1)
    return low, np.where(end < 0, np.where(start < 0, 0, crossing), 1).min(axis=1)


def number(value: float, digits: str = ".2f") -> str:
    """With a real minus sign, and none in front of zero."""
    return format(value, "z" + digits).replace("-", "−")
