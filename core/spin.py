"""A body that turns steadily about its rest frame's origin: every point on its exact circle."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .arrays import Array, lengths, perpendiculars, ratio, unit
from .lorentz import lorentz_matrix
from .sight import Observer, Sight, Triple
from .steady import SteadyMotion


def check_rim(spin: Triple, points: Array) -> None:
    """Raise ValueError if any of the rest points (3, N) would move at the speed of light or faster."""
    rate = float(np.linalg.norm(spin))
    rim_speed = float(lengths(np.cross(spin, points.T)).max(initial=0.0))
    if rim_speed >= 1:
        raise ValueError(
            f"a spin of {rate:.6g} moves the rim at {rim_speed:.4g}c; "
            f"the largest allowed rate is just under {rate / rim_speed:.6g}"
        )


def solve_increasing(function: Callable[[Array], tuple[Array, Array]], low: Array, high: Array) -> Array:
    """Roots inside [low, high] of increasing functions that return (value, slope).

    Newton's method, with a bisection wherever it leaves the bracket or fails to halve its step.
    """
    guess, step = (low + high) / 2, high - low
    tolerance = 1e-13 * (np.abs(low) + np.abs(high))
    for _ in range(100):
        value, slope = function(guess)
        low, high = np.where(value < 0, guess, low), np.where(value > 0, guess, high)
        newton = guess - value / slope
        change = np.abs(newton - guess)
        settled = (change <= tolerance) | (high - low <= tolerance)
        trusted = (newton >= low) & (newton <= high) & (change <= step / 2)
        better = np.where(settled, guess, np.where(trusted, newton, (low + high) / 2))
        if settled.all():
            break
        guess, step = better, np.abs(better - guess)
    return guess


@dataclass(frozen=True)
class SpinningMotion:
    """`spin` is radians per unit of rest-frame time. At rest-frame time 0 the body stands as modelled."""

    frame: SteadyMotion
    spin: Triple

    def sight(self, observer: Observer, bounds: Array | None = None) -> "SpinningSight":
        return SpinningSight(self, observer)


class SpinningSight(Sight):
    def __init__(self, motion: SpinningMotion, observer: Observer) -> None:
        super().__init__(observer)
        axis = unit(motion.spin, "spin")
        # The solver works in axes whose z is the spin axis.
        self._axes = np.array([*perpendiculars(axis), axis])
        self._rate = float(np.linalg.norm(motion.spin))
        eye = motion.frame.observer_at_rest(observer)
        self._now, self._eye = eye[0], self._axes @ eye[1:]
        self._to_scene = lorentz_matrix(motion.frame.beta)
        self._to_scene[:, 1:] = self._to_scene[:, 1:] @ self._axes.T
        present = (self.from_scene @ self._to_scene)[0]
        self._tilt = present[1:] / present[0]

    def _fill(self, points: Array, positions: Array, details: Array | None) -> None:
        x, y, z = self._axes @ points
        radius, phase, height = np.hypot(x, y), np.arctan2(y, x), z - self._eye[2]
        (eye_x, eye_y, _), rate, tilt = self._eye, self._rate, self._tilt

        def turned(delay: Array) -> tuple[Array, Array]:
            angle = phase + rate * (self._now - delay)
            return radius * np.cos(angle), radius * np.sin(angle)

        def off_light_cone(delay: Array) -> tuple[Array, Array]:
            x, y = turned(delay)
            distance = np.sqrt((x - eye_x) ** 2 + (y - eye_y) ** 2 + height**2)
            return delay - distance, 1 + rate * ratio(y * eye_x - x * eye_y, distance)

        def off_present(delay: Array) -> tuple[Array, Array]:
            x, y = turned(delay)
            return delay - middle - tilt[0] * x - tilt[1] * y, 1 + rate * (x * tilt[1] - y * tilt[0])

        if self.observer.measured:
            middle = tilt[2] * height - tilt[0] * eye_x - tilt[1] * eye_y
            delay = solve_increasing(off_present, middle - radius, middle + radius)
        else:
            away = np.hypot(eye_x, eye_y)
            near, far = np.hypot(away - radius, height), np.hypot(away + radius, height)
            delay = solve_increasing(off_light_cone, near, far)

        x, y = turned(delay)
        intervals = np.stack([-delay, x - eye_x, y - eye_y, height], axis=1) @ self._to_scene.T
        relative = self._place(intervals, positions)
        if details is not None:
            slowing = np.sqrt(1 - (rate * radius) ** 2)
            velocity = np.stack([np.ones_like(x), -rate * y, rate * x, np.zeros_like(x)], axis=1)
            self._describe(relative, intervals, velocity / slowing[:, None] @ self._to_scene.T, details)
            details[2] = (self._now - delay) * slowing
