"""The spin with which a body rolls without slipping."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, lengths, unit

#: Spreads that differ by less than this share count as equal.
_ALIKE = 0.08


class Wheel(NamedTuple):
    """In the rest frame: a unit vector (3,), and the farthest that any point lies from it."""

    axle: Array
    radius: float


def _axis_of_symmetry(points: Array) -> Array | None:
    """The one direction (3,) along which points (N, 3) spread otherwise than along the other two."""
    centred = points - points.mean(axis=0)
    spreads, axes = np.linalg.eigh(centred.T @ centred)
    low, middle, high = spreads
    is_disc = high - middle < _ALIKE * high < middle - low
    is_roller = middle - low < _ALIKE * middle < high - middle
    axis: Array = axes[:, 0 if is_disc else 2]
    return axis if is_disc or is_roller else None


def wheel_of(points: Array, heading: Array) -> Wheel:
    """Rest points (N, 3) that head along a unit vector, with z up.

    A round body turns about its own axis, unless that points ahead. Any other turns about the level one across.
    """
    across = np.cross((0, 0, 1), heading)
    across = unit(across, "the axle") if lengths(across) > 1e-6 else np.array([0.0, 1, 0])
    axle = _axis_of_symmetry(points)
    if axle is None or abs(axle @ heading) > 0.9:
        axle = across
    is_reversed = axle @ across + 1e-3 * axle[2] < 0
    return Wheel(-axle if is_reversed else axle, float(lengths(np.cross(axle, points)).max()))


def rolling_spin(wheel: Wheel, beta: Array) -> Array:
    """ω (3,) in the rest frame, where the road passes at −β: |ω| = |β × axle| ÷ radius."""
    if wheel.radius == 0:
        return np.zeros(3)
    spin: Array = wheel.axle * lengths(np.cross(beta, wheel.axle)) / wheel.radius
    return spin
