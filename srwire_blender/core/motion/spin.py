"""A body that turns steadily about its rest frame's origin: every point on its exact circle."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array, lengths, perpendiculars, ratio, unit
from ..lorentz import lorentz_matrix
from .solver import SINGLE_PRECISION_GAMMA, Observer, Solver, Triple
from .steady import SteadyMotion

#: Rounding errors in the delay grow as 1 ÷ (1 − the speed of the rim).
_SINGLE_PRECISION_RIM = 0.9


class RimTooFast(ValueError):
    """`speed` is the rim's, in c."""

    def __init__(self, rate: float, speed: float) -> None:
        self.speed = speed
        super().__init__(
            f"a spin of {rate:.6g} moves the rim at {speed:.4g}c; "
            f"the largest allowed rate is just under {rate / speed:.6g}"
        )


def check_rim(spin: Triple, points: Array) -> None:
    """Raise ValueError if any of the rest points (3, N) would move at the speed of light or faster."""
    rate = float(np.linalg.norm(spin))
    rim_speed = float(lengths(np.cross(spin, points.T)).max(initial=0.0))
    if rim_speed >= 1:
        raise RimTooFast(rate, rim_speed)


def hidden_spin_bend(spin: Array, start: Array, end: Array) -> Array:
    """For rest segments (N, 3) so long that the spin could wind them between probes, their radius; else 0."""
    rate = lengths(spin)
    rim_speed = np.maximum(lengths(np.cross(spin, start)), lengths(np.cross(spin, end)))
    return ratio(rim_speed, rate) * (rate * lengths(end - start) > np.pi / 2)


def solve_increasing(function: Callable[..., tuple[Array, Array]], low: Array, high: Array, *terms: Array) -> Array:
    """Roots inside [low, high] of increasing functions; `function(x, *terms)` gives value and slope.

    Newton's method, with a bisection wherever it is too slow. Solved points drop out.
    """
    roots = np.empty_like(low)
    open_ = np.arange(len(low))
    guess = (low + high) / 2
    step = high - low
    # Newton's error after a step is about the square of that step.
    earlier = 2 * step
    of_step, of_value = (1e-7, 1e-14) if low.dtype == np.float64 else (2e-4, 2e-6)
    tolerance = of_step * step + of_value * np.abs(guess)
    for _ in range(100):
        value, slope = function(guess, *terms)
        low, high = np.where(value < 0, guess, low), np.where(value > 0, guess, high)
        change = value / slope
        size = np.abs(change)
        newton = np.minimum(np.maximum(guess - change, low), high)
        roots[open_] = newton
        is_settled = (size <= tolerance) | (high - low <= tolerance)
        better = np.where((size <= earlier / 2) | is_settled, newton, (low + high) / 2)
        state = (open_, better, low, high, np.abs(better - guess), step, tolerance, *terms)
        unsettled = np.flatnonzero(~is_settled)
        if not len(unsettled):
            break
        if 2 * len(unsettled) < len(guess):  # Picking them out costs as much as a step.
            state = tuple(each.take(unsettled) for each in state)
        open_, guess, low, high, step, earlier, tolerance, *kept = state
        terms = tuple(kept)
    return roots


@dataclass(frozen=True)
class SpinningMotion:
    """`spin` is radians per unit of rest-frame time. At rest-frame time 0 the body stands as modelled."""

    frame: SteadyMotion
    spin: Triple

    def solver(self, observer: Observer, bounds: Array | None = None) -> "SpinningSolver":
        return SpinningSolver(self, observer)


class SpinningSolver(Solver):
    def __init__(self, motion: SpinningMotion, observer: Observer) -> None:
        super().__init__(observer)
        axis = unit(motion.spin, "spin")
        # The solver works in axes whose z is the spin axis.
        self._axes = np.array([*perpendiculars(axis), axis])
        self._rate = float(np.linalg.norm(motion.spin))
        eye = motion.frame.observer_at_rest(observer)
        self.now = float(eye[0])
        self._eye = self._axes @ eye[1:]
        self._to_scene = lorentz_matrix(motion.frame.beta)
        self._to_scene[:, 1:] = self._to_scene[:, 1:] @ self._axes.T
        present = (self.from_scene @ self._to_scene)[0]
        self._tilt = present[1:] / present[0]
        self.largest_gamma = float(present[0])
        self._is_slow = self._to_scene[0, 0] * self.from_scene[0, 0] < SINGLE_PRECISION_GAMMA

    def hidden_bend(self, start: Array, end: Array, surface: bool) -> Array:
        return hidden_spin_bend(self._rate * self._axes[2], start, end)

    def delays(self, points: Array) -> Array:
        return self._emission(points, points.dtype)[0]

    def _tangents(self, points: Array, velocities: Array) -> Array:
        delay, x, y, _ = self._emission(points, np.dtype(np.float64))
        forward, sideways, axial = self._axes @ velocities
        angle = self._rate * (self.now - delay)
        turned = (forward + 1j * sideways) * (np.cos(angle) + 1j * np.sin(angle)) + 1j * self._rate * (x + 1j * y)
        tangents: Array = self._to_scene @ np.array([np.ones_like(x), turned.real, turned.imag, axial])
        return tangents

    def _emission(self, points: Array, kind: np.dtype[np.floating]) -> tuple[Array, Array, Array, Array]:
        """The delay, and where the points are then: x and y from the axis, and the height above the observer."""
        rate = self._rate
        x, y, z = self._axes.astype(kind) @ points
        radius = np.sqrt(x * x + y * y)
        if x.dtype != np.float64 and not (self._is_slow and rate * radius.max() < _SINGLE_PRECISION_RIM):
            x, y, z = self._axes @ points
            radius = np.sqrt(x * x + y * y)
        eye_x, eye_y, eye_z = self._eye.tolist()
        height = z - eye_z
        tilt = self._tilt.tolist()

        start = np.arctan2(y, x) + rate * self.now % math.tau
        away = math.hypot(eye_x, eye_y)

        def off_light_cone(delay: Array, angle: Array, nearest: Array, reach: Array) -> tuple[Array, Array]:
            half = (angle - rate * delay) / 2
            sine = np.sin(half)
            distance = np.sqrt(nearest + reach * sine**2)
            return delay - distance, 1 + ratio(rate / 2 * reach * sine * np.cos(half), distance)

        def off_present(delay: Array, angle: Array, middle: Array, swing: Array) -> tuple[Array, Array]:
            now = angle - rate * delay
            return delay - middle - swing * np.cos(now), 1 - rate * swing * np.sin(now)

        if self.observer.measured:
            middle = tilt[2] * height - tilt[0] * eye_x - tilt[1] * eye_y
            swing = math.hypot(*tilt[:2]) * radius
            angle = start - math.atan2(tilt[1], tilt[0])
            delay = solve_increasing(off_present, middle - swing, middle + swing, angle, middle, swing)
        else:
            # The squared distance to a point on its circle is nearest + reach × sin²(angle ÷ 2).
            nearest = (away - radius) ** 2 + height**2
            reach = 4 * away * radius
            angle = start - math.atan2(eye_y, eye_x)
            delay = solve_increasing(off_light_cone, np.sqrt(nearest), np.sqrt(nearest + reach), angle, nearest, reach)

        return delay, radius * np.cos(start - rate * delay), radius * np.sin(start - rate * delay), height

    def _fill(self, points: Array, positions: Array, details: Array | None) -> None:
        rate = self._rate
        delay, x, y, height = self._emission(points, positions.dtype)
        eye_x, eye_y, _ = self._eye.tolist()
        intervals = self._to_scene.astype(delay.dtype) @ np.array([-delay, x - eye_x, y - eye_y, height])
        relative = self._write_positions(intervals, positions)
        if details is not None:
            inverse_gamma = np.sqrt(1 - rate**2 * (x * x + y * y))
            velocity = np.array([np.ones_like(x), -rate * y, rate * x, np.zeros_like(x)]) / inverse_gamma
            self._write_details(relative, intervals, self._to_scene @ velocity, details)
            details[2] = (self.now - delay) * inverse_gamma
