"""A drawing that is ready for any vector format. Lengths are in pixels, from the top left corner."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...blender.colors import as_srgb
from ...core.arrays import Array
from ...core.drawing.fitting import fitted
from ...figures.drawing import Item, Label, Patch
from ...figures.glyphs import typeset

#: Left, top, right and bottom.
Box = tuple[float, float, float, float]
#: In sRGB, from 0 to 255.
Ink = tuple[int, ...]
#: How far a path may stray from its points.
TOLERANCE = 0.2
_SHARES = np.linspace(0, 1, 9)[1:, None]
_CUBIC = _SHARES ** np.arange(4) * (1 - _SHARES) ** np.arange(4)[::-1] * (1, 3, 3, 1)


class Line(NamedTuple):
    start: Array
    #: Each is an end (1, 2), or the two handles and the end of a cubic curve (3, 2).
    pieces: list[Array]


class Path(NamedTuple):
    """Stroked with round ends and joins, or without a width filled."""

    lines: list[Line]
    ink: Ink
    width: float | None = None


class Text(NamedTuple):
    text: str
    #: A point on its baseline, and where along it that lies: 0 is its left end and 1 its right.
    place: tuple[float, float]
    anchor: float
    #: As Blender counts it.
    size: float
    ink: Ink

    @property
    def length(self) -> float:
        return typeset(self.text).advance * self.size


class Group(NamedTuple):
    name: str
    marks: list[Path | Text]
    is_caption: bool = False


class Panel(NamedTuple):
    """The part `box` of a picture, with its top left corner at `place` on the page. Later groups cover earlier ones."""

    groups: list[Group]
    box: Box
    paper: Ink | None
    place: tuple[float, float] = (0.0, 0.0)
    name: str = ""


class Page(NamedTuple):
    title: str
    size: tuple[float, float]
    panels: list[Panel]


def encoded(linear: ArrayLike) -> Array:
    """Colours (n, 3) of the working space in sRGB, from 0 to 255."""
    rgb = np.clip(as_srgb(np.reshape(linear, (-1, 3))), 0, 1)
    levels: Array = 255 * np.where(rgb < 0.0031308, 12.92 * rgb, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return levels


def ink_of(linear: ArrayLike) -> Ink:
    return tuple(np.rint(encoded(linear)[0]).astype(int).tolist())


def polyline(points: Array) -> Line:
    return Line(points[0], list(points[1:, None]))


def mark_of(item: Item, height: float) -> Path | Text:
    """For an item of a figure in a picture of that height."""

    def in_pixels(points: ArrayLike) -> Array:
        pixels: Array = (np.array(points) * (1, -1) + (0, 1)) * height
        return pixels

    ink = ink_of(item.color)
    if isinstance(item, Label):
        x, y = in_pixels((item.place[0], item.baseline)).tolist()
        return Text(item.text, (x, y), item.anchor, item.size * height, ink)
    if isinstance(item, Patch):
        return Path([polyline(in_pixels(item.points))], ink)
    segments = in_pixels(item.segments)
    breaks = np.flatnonzero(np.abs(segments[1:, 0] - segments[:-1, 1]).max(axis=1, initial=0) > 1e-3) + 1
    lines = (np.vstack([each[:, 0], each[-1, 1]]) for each in np.split(segments, breaks) if len(each))
    return Path([Line(each[0], fitted(each, TOLERANCE)) for each in lines], ink, item.width * height)


def _corners(mark: Path | Text) -> Array:
    if isinstance(mark, Text):
        shape = typeset(mark.text).triangles.reshape(-1, 2) * (mark.size, -mark.size)
        placed: Array = shape + np.array(mark.place) - (mark.anchor * mark.length, 0)
        return placed
    found = [np.zeros((0, 2))]
    for start, pieces in mark.lines:
        found.append(start[None])
        for piece in pieces:
            found.append(piece if len(piece) == 1 else _CUBIC @ np.vstack([found[-1][-1], piece]))
    points = np.concatenate(found)
    return np.vstack([points - (mark.width or 0) / 2, points + (mark.width or 0) / 2])


def box_around(panels: list[Panel], margin: float) -> Box:
    """Around all that they show, within the first one's box. A plate in the colour of the paper does not count."""
    marks = (mark for each in panels for group in each.groups for mark in group.marks if mark.ink != each.paper)
    points = np.concatenate([np.zeros((0, 2)), *map(_corners, marks)])
    low, high = np.reshape(panels[0].box, (2, 2))
    if len(points):
        low, high = np.clip([np.floor(points.min(axis=0) - margin), np.ceil(points.max(axis=0) + margin)], low, high)
    left, top, right, bottom = map(float, np.append(low, high))
    return (left, top, right, bottom) if right > left and bottom > top else panels[0].box


def number(value: float) -> str:
    return f"{value:z.2f}".rstrip("0").removesuffix(".")
