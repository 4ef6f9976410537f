"""The apparent shape of a sphere or a circle, for an observer at rest in the scene."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import ZERO, Array, finite, lengths, perpendiculars, unit, vector
from .lorentz import gamma, inverse_poincare_transform, lorentz_transform
from .point import apparent_positions


class Cone(NamedTuple):
    """A circular cone from the observer: a unit axis (3,) and a half angle in radians."""

    axis: Array
    half_angle: float


@dataclass(frozen=True)
class ApparentSphere:
    """A sphere about the rest-frame point `centre`, as `observer` sees it at `time`."""

    centre: ArrayLike
    radius: float
    beta: ArrayLike
    observer: ArrayLike
    time: float
    offset: ArrayLike = ZERO
    sync_time: float = 0.0

    def _seen(self, from_centre: Array) -> Array:
        rest = vector(self.centre, "centre") + from_centre
        return apparent_positions(rest, self.beta, self.observer, self.time, self.offset, self.sync_time)

    def _ring(self, axis: Array, angles: ArrayLike) -> Array:
        first, second = perpendiculars(axis)
        turn = finite(angles, "angles")[..., None]
        outward: Array = np.cos(turn) * first + np.sin(turn) * second
        return outward

    def _rest_cone(self) -> Cone:
        """The tangent cone in the rest frame: sin α′ = r′ / d′."""
        event = np.array([self.time, *vector(self.observer, "observer")])
        eye = inverse_poincare_transform(event, self.beta, self.offset, self.sync_time)[1:]
        apart = vector(self.centre, "centre") - eye
        distance = float(lengths(apart))
        if distance <= self.radius:
            raise ValueError("the observer is inside the sphere, so it has no outline")
        return Cone(apart / distance, math.asin(self.radius / distance))

    def photo_object(self, polar: ArrayLike, azimuth: ArrayLike) -> Array:
        """Apparent positions (..., 3) of the points r′ (sin ϑ′ cos φ′, sin ϑ′ sin φ′, cos ϑ′)."""
        theta, phi = np.broadcast_arrays(finite(polar, "polar angle"), finite(azimuth, "azimuth"))
        outward = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
        return self._seen(self.radius * outward)

    def circle(self, normal: ArrayLike, angles: ArrayLike) -> Array:
        """Apparent positions (N, 3) on the great circle with the given rest-frame normal."""
        return self._seen(self.radius * self._ring(unit(normal, "normal"), angles))

    def outline(self, angles: ArrayLike) -> Array:
        """Apparent positions (N, 3) of the ring where lines of sight touch the sphere."""
        axis, half = self._rest_cone()
        return self._seen(self.radius * (math.cos(half) * self._ring(axis, angles) - math.sin(half) * axis))

    def silhouette(self) -> Cone:
        """The cone that the outline lies on. (−cot α, axis / sin α) transforms as a four-vector."""
        axis, half = self._rest_cone()
        seen = lorentz_transform(np.array([-math.cos(half), *axis]) / math.sin(half), self.beta)
        return Cone(unit(seen[1:], "axis"), math.atan2(1, -seen[0]))

    def angular_size(self) -> float:
        """The outline's full angle in radians."""
        return 2 * self.silhouette().half_angle


def terrell_angle(speed: float) -> float:
    """How far a distant body appears turned when seen at right angles to its motion: arctan(βγ)."""
    return math.atan(speed * gamma((speed, 0, 0)))
