"""Parting lines where they pass behind a surface, and dashing what is hidden.

A place on the lines is a number: the index of a point, and the share of the way to the next.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array, ratio
from .graphs import runs

#: In pixels: how closely the edge of a surface is found, and the shortest stretch that is drawn.
_PRECISION, _SHORTEST = 0.3, 1.5
#: With fewer changes than this, a round of tries costs more than its rays do.
_FEW = 100
#: The share of a period that a dash covers.
_DASH = 0.5


class Stretches(NamedTuple):
    """Parts of lines, from one place (n,) to another."""

    starts: Array
    ends: Array

    def only(self, rows: Array) -> "Stretches":
        return Stretches(self.starts[rows], self.ends[rows])

    def places(self) -> tuple[Array, Array]:
        """Their ends and the points between those, and how many each has."""
        first = np.floor(self.starts + 1e-3).astype(np.intp)
        sizes = np.maximum(np.ceil(self.ends - 1e-3).astype(np.intp) - first + 1, 2)
        owner, step = runs(sizes)
        places = (first.take(owner) + step).astype(float)
        last = np.cumsum(sizes) - 1
        places[last - sizes + 1], places[last] = self.starts, self.ends
        return places, sizes


def at_places(values: Array, places: Array) -> Array:
    """Values (N, …) of the points, at some places (n,)."""
    index = np.minimum(places.astype(np.intp), len(values) - 2)
    before = values.take(index, axis=0)
    shares = (places - index).astype(values.dtype).reshape(-1, *[1] * (values.ndim - 1))
    blended: Array = before + shares * (values.take(index + 1, axis=0) - before)
    return blended


class Ruler:
    """Distances along lines of `sizes` points, from the `steps` (N − 1,) between all points in a row."""

    def __init__(self, steps: Array, sizes: Array) -> None:
        last = np.cumsum(sizes) - 1
        steps = steps + 1e-6
        steps[last[:-1]] = 1
        self._marks = np.append(0, np.cumsum(steps, dtype=float))
        self.lines = Stretches((last - sizes + 1).astype(float), last.astype(float))

    def distances(self, places: Array) -> Array:
        return at_places(self._marks, places)

    def places(self, distances: Array) -> Array:
        places: Array = np.interp(distances, self._marks, np.arange(len(self._marks)))
        return places

    def lengths(self, stretches: Stretches) -> Array:
        found: Array = self.distances(stretches.ends) - self.distances(stretches.starts)
        return found


def parted(ruler: Ruler, spacing: float, is_hidden: Callable[[Array], Array]) -> tuple[Stretches, Stretches]:
    """What is visible, and what is hidden. The lines are tried every `spacing` pixels, and closer at each change."""
    starts, spans = ruler.distances(ruler.lines.starts), ruler.lengths(ruler.lines)
    counts = np.ceil(spans / spacing).astype(np.intp) + (spans > spacing / 2)
    line, step = runs(counts)
    # Many lines meet at a corner, so the very end of one tells nothing.
    margins = np.minimum(_SHORTEST, spans / 2)
    tried = (starts + margins).take(line) + step * ratio(spans - 2 * margins, counts - 1.0).take(line)
    hidden = is_hidden(ruler.places(tried))
    changes = np.flatnonzero((hidden[1:] != hidden[:-1]) & (step[1:] > 0))
    low, high = tried[changes], tried[changes + 1]
    parts = 4 if len(changes) < _FEW else 2
    for _ in range(math.ceil(math.log(spacing / _PRECISION / 2, parts)) if len(changes) else 0):
        width = (high - low) / parts
        between = low + width * np.arange(1, parts)[:, None]
        is_before = is_hidden(ruler.places(between.ravel())).reshape(between.shape) == hidden[changes]
        low = low + width * is_before.cumprod(axis=0).sum(axis=0)
        high = low + width
    edges = ruler.places((low + high) / 2)
    order = np.argsort(np.concatenate([ruler.lines.starts, edges]), kind="stable")
    every = Stretches(
        np.concatenate([ruler.lines.starts, edges])[order], np.sort(np.concatenate([edges, ruler.lines.ends]))
    )
    are_hidden = np.concatenate([hidden[step == 0], hidden[changes + 1]])[order]
    return every.only(~are_hidden), every.only(are_hidden)


def dashes(ruler: Ruler, stretches: Stretches, period: float) -> Stretches:
    """A whole number on each stretch, with half a gap at both ends. One that is too short for a dash has none."""
    spans = ruler.lengths(stretches)
    counts = np.rint(spans / period).astype(np.intp)
    owner, number = runs(counts)
    periods = spans[owner] / counts[owner]
    middles = ruler.distances(stretches.starts)[owner] + (number + 0.5) * periods
    return Stretches(*(ruler.places(middles + side * _DASH / 2 * periods) for side in (-1, 1)))
