"""The apparent shape of a straight line, for an observer at rest in the scene."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import ZERO, Array, finite, lengths, ratio, unit, vector
from .lorentz import gamma, inverse_poincare_transform, lorentz_matrix, poincare_transform


class Hyperbola(NamedTuple):
    """The branch centre + a cosh(u) axis + b sinh(u) across, in the scene's frame."""

    centre: Array
    axis: Array
    across: Array
    a: float
    b: float


class Circle(NamedTuple):
    centre: Array
    radius: float


@dataclass(frozen=True)
class ApparentLine:
    """The rest-frame line point + s direction, as `observer` sees it at `time`. s is rest length."""

    point: ArrayLike
    direction: ArrayLike
    beta: ArrayLike
    observer: ArrayLike
    time: float
    offset: ArrayLike = ZERO
    sync_time: float = 0.0

    @property
    def _sigma(self) -> Array:
        return unit(self.direction, "direction")

    @property
    def _observer_at_rest(self) -> Array:
        event = np.array([self.time, *vector(self.observer, "observer")])
        return inverse_poincare_transform(event, self.beta, self.offset, self.sync_time)

    def _from_observer(self, s: ArrayLike) -> Array:
        """Rest-frame vectors from the observer to the line. Their length is the paper's ω."""
        along = finite(s, "s")[..., None] * self._sigma
        apart: Array = vector(self.point, "point") + along - self._observer_at_rest[1:]
        return apart

    def _derivatives(self, s: ArrayLike) -> tuple[Array, Array]:
        """dx/ds = Λ (−q, σ′) and d²x/ds² = −γβ (1 − q²) / ω, with q = (s + υ) / ω."""
        apart = self._from_observer(s)
        omega = lengths(apart)
        boost = lorentz_matrix(self.beta)
        q = ratio(apart @ self._sigma, omega)[..., None]
        first = boost[1:, 1:] @ self._sigma - q * boost[1:, 0]
        return first, -ratio(1 - q**2, omega[..., None]) * boost[1:, 0]

    @property
    def apex(self) -> float:
        """s = −υ, the line's nearest point to the observer in the rest frame."""
        return float(-self._from_observer(0.0) @ self._sigma)

    def positions(self, s: ArrayLike) -> Array:
        """Apparent positions (N, 3): the Poincaré transform of (t′ of the observer − ω, x′ + s σ′)."""
        apart = self._from_observer(s)
        events = np.concatenate([-lengths(apart)[..., None], apart], axis=-1) + self._observer_at_rest
        return poincare_transform(events, self.beta, self.offset, self.sync_time)[..., 1:]

    def frenet_frame(self, s: ArrayLike) -> tuple[Array, Array, Array]:
        """Tangent, main normal and binormal, each (N, 3). The last two are zero on a straight line."""
        first, second = self._derivatives(s)
        tangent = first / lengths(first)[..., None]
        binormal = np.cross(tangent, second)
        size = lengths(binormal)
        binormal = ratio(binormal, np.where(size > 1e-14 * lengths(second), size, 0.0)[..., None])
        return tangent, np.cross(binormal, tangent), binormal

    def curvature(self, s: ArrayLike) -> Array:
        """κ (N,) per unit of apparent arc length: |ẋ × ẍ| / |ẋ|³ = γ |β × σ′| (1 − q²) / (ω f³)."""
        first, second = self._derivatives(s)
        kappa: Array = lengths(np.cross(first, second)) / lengths(first) ** 3
        return kappa

    def osculating_circle(self, s: float) -> Circle:
        """The circle of radius 1/κ that hugs the line at s. At a corner its radius is zero."""
        if lengths(self._from_observer(s)) == 0:
            return Circle(self.positions(s), 0.0)
        normal = self.frenet_frame(s)[1]
        if not normal.any():
            raise ValueError("the line appears straight, so it has no osculating circle")
        radius = float(1 / self.curvature(s))
        return Circle(self.positions(s) + radius * normal, radius)

    def hyperbola(self) -> Hyperbola:
        """The shape of a line perpendicular to β: b = ω at the apex, a = γβ b."""
        axis = -unit(self.beta, "velocity")
        if abs(axis @ self._sigma) > 1e-6:
            raise ValueError("the line is not perpendicular to its velocity")
        b = float(lengths(self._from_observer(self.apex)))
        a = gamma(self.beta) * float(lengths(vector(self.beta, "velocity"))) * b
        return Hyperbola(self.positions(self.apex) - a * axis, axis, self._sigma, a, b)


def measured_length(rest_length: float, speed: float) -> float:
    """A rod along its motion, both ends taken at one scene time: l′ / γ."""
    return rest_length / gamma((speed, 0, 0))


def apparent_length(rest_length: float, speed: float, approaching: bool = True) -> float:
    """A rod along its motion, seen from its own line: γ l′ (1 ± β), plus when it approaches."""
    return gamma((speed, 0, 0)) * rest_length * (1 + speed if approaching else 1 - speed)
