"""How large a bend can look at any moment of a stretch of steady flight.

Cuts that are made for such a span serve all its frames. In the rest frame the observer flies along a straight line,
with the proper speed u. A point at d from it, x ahead and ρ beside that line, appears at the distance X = γ|d| + ux.
Only |d| is not linear, so a side that sags by s in |d| bends by u·s along the line of flight.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import ZERO, Array, lengths, perpendiculars
from ..motion.solver import Triple
from ..motion.steady import SteadySolver
from . import meridians
from .pixel_error import IN_DEPTH, OUT_OF_VIEW, RESERVE, RESERVE_ANGLE, Lens

#: Pixels allowed for the bound on a side. The inside of a triangle strays at most 4/3 as far.
SPAN_TOLERANCE = 0.7
#: The observer may stray from its line by about this share of its distance from the scenery.
_SLACK = 0.05
#: The camera's directions are rounded to this, so that a slow turn needs no new cuts.
_TURN = 1 / 32
#: The error allowed in ln D and in emission time ÷ distance, for each allowed pixel.
_DETAIL_PER_PIXEL = 0.01


class Shown(NamedTuple):
    """What has to be right between the vertices."""

    shape: bool = True
    doppler: bool = False
    #: To show emission and proper times: γ of the rest frame. Else 0.
    time_factor: float = 0.0


class _Places(NamedTuple):
    """Where some pieces of scenery can be, as seen from the observer during the span. Each field is (N,)."""

    #: The range of x, and of ρ.
    back: Array
    front: Array
    inner: Array
    outer: Array
    #: A piece's length, and how far the observer can be from the straight line through it.
    length: Array
    beside: Array

    def only(self, chosen: Array) -> "_Places":
        return _Places(*(each[chosen] for each in self))


@lru_cache(maxsize=16)
def _axes_along(direction: Triple) -> Array:
    """Rows: along the flight, and across it."""
    along = np.array(direction) / math.hypot(*direction)
    return np.array([along, *perpendiculars(along)])


def _hypot(a: Array, b: Array) -> Array:
    """numpy's own is ten times slower."""
    length: Array = np.sqrt(a * a + b * b)
    return length


def _nearest(x: Array | float, places: _Places) -> Array:
    nearest: Array = np.minimum(np.maximum(x, places.back), places.front)
    return nearest


@dataclass(frozen=True)
class Span:
    """The observer is within `slack` of the line from `start`, `length` along `direction`, in the rest frame.

    Its values are rounded, so neighbouring frames have equal spans. The lens's directions are in the rest frame's axes.
    """

    start: Triple
    direction: Triple
    length: float
    slack: float
    speed: float
    lens: Lens
    shown: Shown
    tolerance: float = SPAN_TOLERANCE
    #: The angle by which the picture counts as larger.
    margin: float = _TURN

    def with_reserve(self) -> "Span":
        """For cuts that still serve when the scenery has deformed a little."""
        return replace(self, tolerance=RESERVE * self.tolerance, margin=self.margin + RESERVE_ANGLE)

    @property
    def _axes(self) -> Array:
        return _axes_along(self.direction)

    @cached_property
    def _view(self) -> Array:
        """For each meridian (3, M): the least and the largest x ÷ ρ that is in view, and the smallest pixel."""
        low, high, pixel = meridians.meridians_of(self.lens, self._axes, self.margin)
        angles = np.clip([high, low], 1e-6, math.pi - 1e-6)
        slopes = (math.hypot(1, self.speed) * np.cos(angles) - self.speed) / np.sin(angles)
        return np.vstack([slopes, pixel]).astype(np.float32)

    def _error(self, places: _Places, pixel: Array | float) -> Array:
        """The worst error in pixels that pieces can have in these places."""
        speed = self.speed
        nearest = _hypot(places.inner, _nearest(0, places)) + 1e-20
        ahead = _nearest(-speed * places.inner, places)
        seen_at = np.maximum(math.hypot(1, speed) * _hypot(places.inner, ahead) + speed * ahead, self.lens.near)
        size = np.minimum(places.length / nearest, 4)
        sag = places.length * size / 8 * np.square(np.minimum(places.beside, nearest) / nearest)
        sine = np.minimum(places.outer / seen_at, 1)
        angle = places.length / seen_at
        bend = speed * sag / seen_at
        error: Array = bend * np.minimum(sine + IN_DEPTH + angle, 1) * (self.shown.shape / pixel)
        if self.shown.doppler or self.shown.time_factor:
            off = self.shown.time_factor * sag / seen_at
            if self.shown.doppler:  # The second derivative of ln D = ln |d| − ln X.
                off = np.maximum(off, size**2 / 8 * (2 * speed * nearest / seen_at + np.square(speed * sine)))
            is_wide = angle > 8 * self.tolerance * pixel
            error = np.maximum(error, is_wide * off / _DETAIL_PER_PIXEL)
        return error

    def _exceeds_in_view(self, places: _Places, middles: Array) -> Array:
        width = (places.outer - places.inner) / (2 * places.inner + 1e-20)
        least, largest, pixel = self._view.take(meridians.index_of(middles[1], middles[2], width), axis=1)
        back = np.maximum(places.back, least * np.where(least > 0, places.inner, places.outer))
        front = np.minimum(places.front, largest * np.where(largest > 0, places.outer, places.inner))
        error = self._error(places._replace(back=back, front=np.maximum(front, back)), pixel)
        exceeds: Array = (back <= front) & (error > self.tolerance) & (pixel < np.inf)
        return exceeds

    def _exceeds(self, middles: Array, radii: Array, length: Array, beside: Array) -> Array:
        reach = radii + self.slack
        off_line = _hypot(middles[1], middles[2])
        back = middles[0] - reach - self.length
        places = _Places(back, middles[0] + reach, np.maximum(off_line - reach, 0), off_line + reach, length, beside)
        error = self._error(places, self.lens.pixel)
        exceeds: Array = error > OUT_OF_VIEW * self.tolerance
        doubtful = np.flatnonzero((error > self.tolerance) & ~exceeds)
        if len(doubtful):
            exceeds[doubtful] = self._exceeds_in_view(places.only(doubtful), middles[:, doubtful])
        return exceeds

    def distances(self, points: Array) -> Array:
        """About how far from the camera rest points (N, 3) appear in the middle of the span."""
        apart = points - self.start - self._axes[0] * self.length / 2
        distances: Array = math.hypot(1, self.speed) * lengths(apart) + self.speed * (apart @ self._axes[0])
        return distances

    def sample(self, points: Array) -> Array:
        """Rest points (N, 3) from the start, along `_axes`."""
        samples: Array = (points - self.start) @ self._axes.T
        return samples

    def too_coarse(self, start: Array, end: Array, sliding_shows: bool = True) -> tuple[Array, Array]:
        """Which sides between samples to halve, and the samples at their middles."""
        middle = (start + end) * 0.5
        middles = np.ascontiguousarray(middle.T, np.float32)
        x, y, z = middles
        a, b, c = np.ascontiguousarray((end - start).T, np.float32)
        length = np.sqrt(a * a + b * b + c * c)
        # The distance from a side's line is largest at an end of the span.
        moments = [np.square(z * a - each * c) + np.square(each * b - y * a) for each in (x, x - self.length)]
        beside = np.sqrt(np.maximum(*moments) + np.square(y * c - z * b)) / (length + 1e-20) + self.slack
        return self._exceeds(middles, length / 2, length, beside), middle

    def sides_may_bend(self, centres: Array, radii: Array, longest: Array) -> Array:
        """For balls (N, 3), (N,): whether a side in them that is up to `longest` (N,) may be too coarse."""
        radii = radii.astype(np.float32)
        return self._exceeds(
            np.ascontiguousarray(self.sample(centres).T, np.float32),
            radii,
            longest.astype(np.float32),
            np.full_like(radii, np.inf),
        )

    def balls_bend(self, centres: Array, radii: Array) -> Array:
        """Which balls (N, 3), (N,) are too large for one affine map."""
        return self.sides_may_bend(centres, radii, 2 * radii)


def _power_of_two(value: float, steps: int = 1) -> float:
    """The next lower of the values that divide each doubling into `steps`."""
    return float(2.0 ** (math.floor(steps * math.log2(value)) / steps)) if value > 0 else 0.0


def _clearance(start: Array, along: Array, bounds: Array) -> float:
    """At most the distance of a box (2, 3) from the line from `start` to `start + along`."""
    points = start + np.linspace(0, 1, 17)[:, None] * along
    return float(lengths(points - np.clip(points, *bounds)).min() - lengths(along) / 32)


def span_of(solver: SteadySolver, travel: float, lens: Lens, bounds: Array, shown: Shown) -> Span:
    """The span, about `travel` long, that the observer is in. The camera is the observer, and sees the box `bounds`."""
    velocity = -solver.boost[0, 1:]
    speed = float(lengths(velocity))
    direction = velocity / speed if speed > 1e-9 else np.array([1.0, 0, 0])
    length = _power_of_two(1.2 * travel, 2) if speed > 1e-9 else 0.0
    eye = solver.eye[1:]
    start = eye - direction * (eye @ direction % length if length else 0)
    least = max(length / 1024, float(lengths(bounds[1] - bounds[0])) / 2**20, 1e-9)
    grid = _power_of_two(max(_SLACK * _clearance(start, length * direction, bounds), least))

    rays = np.array([lens.forward, *lens.corners])
    turned = rays / lengths(rays)[:, None] @ solver.boost[1:, 1:]
    rounded = np.round((turned - np.outer(turned @ direction, direction) * (1 - 1 / solver.boost[0, 0])) / _TURN)
    forward, *corners = map(tuple, (rounded / lengths(rounded)[:, None]).tolist())
    lens = replace(lens, position=ZERO, forward=forward, corners=tuple(corners))
    return Span(
        start=tuple((np.round(start / grid) * grid).tolist()),
        direction=tuple(np.round(direction, 4).tolist()),
        length=length,
        slack=1.1 * grid,
        speed=_power_of_two(speed, 16) * 2 ** (1 / 16),
        lens=lens,
        shown=shown,
    )


def shortened(span: Span, solver: SteadySolver) -> Span:
    """The eighth of a span that the observer is in."""
    length = span.length / 8
    direction = span._axes[0]
    passed = min(max((solver.eye[1:] - span.start) @ direction // length, 0), 7) * length
    return replace(span, start=tuple((span.start + passed * direction).tolist()), length=length)
