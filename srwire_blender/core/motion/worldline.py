"""A worldline through recorded samples. It is straight between them and steady beyond both ends."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import ZERO, Array, finite, lengths, ratio, vector

#: Radians of spin from one sample to the next. The rim then strays from its circle by 5e-5 of the radius.
_SPIN_STEP = 0.02
_MOST_SAMPLES = 200_000


class FasterThanLight(ValueError):
    """`stretches` are (first, last) sample indices, and `speed` is the highest speed in c."""

    def __init__(self, speeds: Array) -> None:
        edges = np.flatnonzero(np.diff(np.concatenate([[0], speeds >= 1, [0]])))
        self.stretches = [(first, last) for first, last in edges.reshape(-1, 2).tolist()]
        self.speed = float(speeds.max())
        super().__init__(f"the path reaches {self.speed:.4g}c")


def _denser(table: Array, density: int) -> Array:
    """A table (K, ...) with `density` rows for each of its steps, blended linearly."""
    shares = np.arange(density).reshape(1, -1, *[1] * (table.ndim - 1)) / density
    rows = table[:-1, None] + shares * np.diff(table, axis=0)[:, None]
    return np.concatenate([rows.reshape(-1, *table.shape[1:]), table[-1:]])


def rotation_matrices(quaternions: Array) -> Array:
    """Rotation matrices (..., 3, 3) for quaternions (..., 4) in w, x, y, z order."""
    q = quaternions / lengths(quaternions)[..., None]
    w = q[..., 0, None, None]
    v = q[..., 1:]
    cross = np.cross(np.eye(3), v[..., None, :])
    matrices: Array = np.eye(3) + 2 * w * cross + 2 * cross @ cross
    return matrices


class Worldline:
    """Evenly spaced times (K,), positions (K, 3) and orientations (K, 4), all in the scene's frame.

    Proper time is zero at time zero. `spin` adds a steady turn about the body's own axes, in radians
    per unit of proper time.
    """

    def __init__(self, times: Array, positions: Array, quaternions: Array, spin: ArrayLike = ZERO) -> None:
        times = finite(times, "a recorded time")
        positions = finite(positions, "a recorded position")
        step = times[1] - times[0]
        chords = np.diff(positions, axis=0) / step
        speeds = lengths(chords)
        if (speeds >= 1).any():
            raise FasterThanLight(speeds)
        before = self._end_velocity(chords)
        after = self._end_velocity(chords[::-1])
        # Two more samples at each end make the outermost stretches exactly inertial.
        pad = np.array([1.0, 2.0])
        self.times = np.concatenate([times[0] - step * pad[::-1], times, times[-1] + step * pad])
        self.positions = np.concatenate(
            [positions[0] - step * pad[::-1, None] * before, positions, positions[-1] + step * pad[:, None] * after]
        )
        self.velocities = np.concatenate([[before] * 3, (chords[1:] + chords[:-1]) / 2, [after] * 3])
        proper_steps = np.sqrt(step**2 - lengths(np.diff(self.positions, axis=0)) ** 2)
        self.proper_times = np.append(0.0, np.cumsum(proper_steps))
        self.proper_times -= self.proper_time_at(0.0)
        self.spin = vector(spin, "spin")
        #: How many samples there are for each that was given.
        self.density = self._density_for(float(lengths(self.spin)) * step, len(times))
        quaternions = np.pad(quaternions, ((2, 2), (0, 0)), "edge")
        if self.density > 1:
            tables = self.times, self.positions, self.velocities, self.proper_times, quaternions
            denser = (_denser(each, self.density) for each in tables)
            self.times, self.positions, self.velocities, self.proper_times, quaternions = denser
        half_turns = np.outer(self.proper_times, self.spin) / 2
        half = lengths(half_turns)[:, None]
        spun = rotation_matrices(np.hstack([np.cos(half), np.sin(half) * ratio(half_turns, half)]))
        self.rotations = rotation_matrices(quaternions) @ spun

    @staticmethod
    def _density_for(turn: float, count: int) -> int:
        """Enough samples that a spin of `turn` radians from each of `count` to the next looks round."""
        density = max(min(math.ceil(turn / _SPIN_STEP), _MOST_SAMPLES // count), 1)
        if turn / density > 10 * _SPIN_STEP:
            raise ValueError("its spin is too fast to follow over so long a recording; record fewer frames")
        return density

    @cached_property
    def acceleration_axes(self) -> Array:
        """Three body axes as rows, one along the main acceleration. A box along them trails no more than the body."""
        pushes = np.einsum("kji,kj->ki", self.rotations[1:], np.diff(self.velocities, axis=0))
        return np.linalg.eigh(pushes.T @ pushes)[1].T if lengths(pushes).max() > 1e-9 else np.eye(3)

    def check_turning(self, points: Array) -> None:
        """Raise FasterThanLight if turning carries any of the rest points (N, 3) too fast."""
        step = self.times[1] - self.times[0]
        given = slice(2 * self.density, -2 * self.density, self.density)
        turning = np.diff(self.rotations, axis=0)[given] / step
        travel = lengths(np.diff(self.positions, axis=0))[given] / step
        reach = lengths(points)
        rim = np.linalg.norm(turning, axis=(1, 2)) / np.sqrt(2) * reach.max()
        suspects = np.flatnonzero(np.hypot(travel, rim) >= 1)
        if len(suspects):
            outer = points[np.argsort(reach)[:: -max(len(points) // 2000, 1)]]
            rim[suspects] = [lengths(outer @ turning[index].T).max() for index in suspects]
            if (np.hypot(travel, rim) >= 1).any():
                raise FasterThanLight(np.hypot(travel, rim))

    @staticmethod
    def _end_velocity(chords: Array) -> Array:
        """The velocity at the end where `chords` start: extrapolated if they change smoothly there."""
        velocity: Array = chords[0]
        if len(chords) > 2:
            change = chords[1] - chords[0]
            bend = chords[2] - chords[1] - change
            at_end = velocity - change / 2 + bend / 3  # Exact for a cubic, so eased keys end at rest.
            if lengths(bend) < 0.5 * lengths(change) and lengths(at_end) < 1:
                velocity = at_end
        return velocity

    @staticmethod
    def _between(keys: Array, values: Array, key: float, extend: bool) -> Array:
        index = int(np.clip(np.searchsorted(keys, key) - 1, 0, len(keys) - 2))
        share = (key - keys[index]) / (keys[index + 1] - keys[index])
        blended: Array = values[index] + (share if extend else np.clip(share, 0, 1)) * (
            values[index + 1] - values[index]
        )
        return blended

    def position_at(self, time: float) -> Array:
        """The origin's place (3,) in the scene's frame, at a scene time."""
        return self._between(self.times, self.positions, time, extend=True)

    def velocity_at(self, time: float) -> Array:
        """The origin's β (3,) in the scene's frame, at a scene time."""
        return self._between(self.times, self.velocities, time, extend=False)

    def rotation_at(self, time: float) -> Array:
        """From the body's axes to the scene's, (3, 3): the rotation nearest to the blend of two samples."""
        left, _, right = np.linalg.svd(self._between(self.times, self.rotations, time, extend=False))
        rotation: Array = left @ right
        return rotation

    def proper_time_at(self, time: float) -> float:
        """τ = ∫ sqrt(1 − β²) dt."""
        return float(self._between(self.times, self.proper_times, time, extend=True))

    def time_at(self, proper_time: float) -> float:
        """The scene time at which the origin's clock shows `proper_time`."""
        return float(self._between(self.proper_times, self.times, proper_time, extend=True))
