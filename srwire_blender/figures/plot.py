"""Axes with ticks and labels, for the diagrams."""

import math
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..blender.colors import from_srgb
from ..core.arrays import Array, lengths
from ..materials.point_colors import ShadingSettings
from .drawing import Color, Item, Label, Rectangle, Stroke, box, clip_shares, dot, number, segments_of
from .glyphs import typeset

#: They differ in lightness too, for grey print and for readers who cannot tell red from green.
PlotColor = Literal["red", "blue", "green", "light", "grey", "grid", "text"]
_ON_WHITE: dict[PlotColor, Color] = {
    "red": (0.72, 0.05, 0.005),
    "blue": (0.005, 0.02, 0.28),
    "green": (0.0, 0.14, 0.16),
    "light": (0.8, 0.36, 0.0),
    "grey": (0.25,) * 3,
    "grid": (0.83,) * 3,
}
_ON_DARK: dict[PlotColor, Color] = {
    "red": (1.0, 0.16, 0.12),
    "blue": (0.15, 0.45, 1.0),
    "green": (0.45, 0.95, 0.85),
    "light": (1.0, 0.65, 0.08),
    "grey": (0.35,) * 3,
    "grid": (0.09,) * 3,
}
#: Words in a key get this much more room than they take, since an SVG may be shown in a wider font.
_ROOM = 1.12


class KeyEntry(NamedTuple):
    text: str
    color: PlotColor
    weight: float = 1.0
    dashed: bool = False


def _ticks(low: float, high: float, count: float) -> Array:
    rough = (high - low) / count
    power = 10 ** math.floor(math.log10(rough))
    step = next(power * each for each in (1, 2, 5, 10) if power * each >= rough)
    ticks: Array = np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1) * step
    return ticks


class Plot:
    """A panel (left, bottom, right, top) of the picture. Call `key`, then `axes`; then draw in data coordinates."""

    def __init__(self, panel: Rectangle, shading: ShadingSettings, opaque: bool, zoom: float) -> None:
        self.items: list[Item] = [box(*panel, shading.paper)] if opaque else []
        self._paper = shading.paper if opaque else None
        named = _ON_WHITE if shading.on_white else _ON_DARK
        self.colors = {name: tuple(from_srgb(each, shading.space)) for name, each in named.items()}
        self.colors["text"] = shading.text
        self.font = 0.05 * math.sqrt((panel[3] - panel[1]) * zoom)
        self.corner: Array = np.array(panel[:2]) + self.font * np.array([2.9, 2.6])
        self.size: Array = np.array(panel[2:]) - self.font * np.array([1.0, 2.2]) - self.corner
        self.low: Array = np.zeros(2)
        self.high: Array = np.ones(2)

    def place(self, points: ArrayLike) -> Array:
        """From data coordinates (..., 2) to the picture's."""
        placed: Array = self.corner + (np.array(points, float) - self.low) / (self.high - self.low) * self.size
        return placed

    def axes(self, low: ArrayLike, high: ArrayLike, x_name: str, y_name: str) -> None:
        self.low = np.array(low, float)
        self.high = np.array(high, float)
        font = self.font
        text = self.colors["text"]
        left, bottom = self.corner
        right, top = self.corner + self.size
        xs = _ticks(self.low[0], self.high[0], self.size[0] / (2.6 * font))
        ys = _ticks(self.low[1], self.high[1], self.size[1] / (2.0 * font))
        grid = [[(x, self.low[1]), (x, self.high[1])] for x in xs]
        grid += [[(self.low[0], y), (self.high[0], y)] for y in ys]
        self.items.append(Stroke(self.place(grid), self.colors["grid"], font / 30))
        self.items.append(Stroke(segments_of([(left, top), (left, bottom), (right, bottom)]), text, font / 16))
        for x in xs:
            under_tick = (self.place((x, 0))[0], bottom - 0.7 * font)
            self.items.append(Label(number(x, ".6g"), under_tick, text, 0.8 * font, 0.5))
        for y in ys:
            beside_tick = (left - 0.3 * font, self.place((0, y))[1])
            self.items.append(Label(number(y, ".6g"), beside_tick, text, 0.8 * font, 1.0))
        self.items.append(Label(x_name, ((left + right) / 2, bottom - 1.8 * font), text, 1.1 * font, 0.5))
        self.items.append(Label(y_name, (left - 0.3 * font, top + 0.9 * font), text, 1.1 * font, 1.0))

    def line(self, points: ArrayLike, color: PlotColor, weight: float = 1.0, dashed: bool = False) -> None:
        segments = segments_of(self.place(points))
        inside = np.concatenate([segments - self.corner, self.corner + self.size - segments], axis=2)
        low, high = clip_shares(inside[:, 0], inside[:, 1])
        start = segments[:, 0]
        chord = segments[:, 1] - segments[:, 0]
        segments = np.stack([start + low[:, None] * chord, start + high[:, None] * chord], axis=1)[low < high]
        if dashed and len(segments):
            path = np.vstack([segments[:, 0], segments[-1:, 1]])
            along = np.append(0, np.cumsum(lengths(np.diff(path, axis=0))))
            marks = np.arange(0, along[-1], 0.55 * self.font)[:, None] + (0, 0.3 * self.font)
            segments = np.stack([np.interp(marks, along, axis) for axis in path.T], axis=-1)
        self.items.append(Stroke(segments, self.colors[color], weight * self.font / 11))

    def shows(self, point: ArrayLike) -> bool:
        return bool(((self.low <= point) & (point <= self.high)).all())

    def dot(self, point: ArrayLike, color: PlotColor) -> None:
        if self.shows(point):
            self.items.append(dot(self.place(point), self.font / 5, self.colors[color]))

    def label(
        self,
        text: str,
        point: ArrayLike,
        color: PlotColor,
        shift: tuple[float, float] = (0.4, 0.0),
        anchor: float = 0.0,
    ) -> None:
        """`shift` is in font sizes."""
        if self.shows(point):
            x, y = self.place(point) + self.font * np.array(shift)
            label = Label(text, (x, y), self.colors[color], 0.9 * self.font, anchor)
            if self._paper:  # A plate keeps lines from running through the words.
                corners = label.triangles().reshape(-1, 2)
                (left, bottom) = corners.min(0) - self.font / 8
                (right, top) = corners.max(0) + self.font / 8
                self.items.append(box(left, bottom, right, top, self._paper))
            self.items.append(label)

    def key(self, entries: list[KeyEntry]) -> None:
        """Rows of sample lines with their names, which take their room from the top of the axes."""
        size = min(0.9 * self.font, self.size[0] / (max(typeset(each.text).advance for each in entries) + 2.5))
        left = x = self.corner[0] + 0.4 * self.font
        y = self.corner[1] + self.size[1] + 1.2 * self.font
        for text, color, weight, dashed in entries:
            width = (_ROOM * typeset(text).advance + 2.0) * size
            if x > left and x + width > self.corner[0] + self.size[0] + self.font:
                x, y = left, y - 1.25 * size
                self.size[1] -= 1.25 * size
            stretches = [(0, 0.55), (0.95, 1.5)] if dashed else [(0, 1.5)]
            segments = np.array([[(x + each * size, y) for each in ends] for ends in stretches])
            self.items.append(Stroke(segments, self.colors[color], weight * self.font / 11))
            self.items.append(Label(text, (x + 1.9 * size, y), self.colors["text"], size))
            x += width + 0.5 * size
