"""Keyed values, such as colours and visibility, over the rest frame's time."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, ratio

#: The first channel is 1 while the shape is visible, else 0.
VISIBILITY = range(1)


@dataclass(frozen=True, eq=False)
class Looks:
    """Values (C, K) at rising frames (K,). They are straight between those, and held beyond the ends."""

    frames: Array
    values: Array

    def at(self, frames: Array, channels: range) -> Array:
        """(len(channels), n)."""
        return np.array([np.interp(frames, self.frames, self.values[each]) for each in channels], np.float32)

    @cached_property
    def _sums(self) -> tuple[Array, Array]:
        """Up to each frame, the summed changes of value and of slope. Each channel counts by its own range."""
        steps = ratio(np.diff(self.values), np.ptp(self.values, axis=1, keepdims=True))
        kinks = np.diff(steps / np.diff(self.frames), prepend=0, append=0)
        return np.append(0, np.abs(steps).max(axis=0).cumsum()), np.append(0, np.abs(kinks).max(axis=0).cumsum())

    def bend(self, early: Array, late: Array, period: float | None = None) -> Array:
        """By what share of its range any value may stray from a straight line between two frames (n,)."""
        changes, kinks = self._sums
        span = late - early
        laps: Array = np.zeros(len(span))
        if period is not None:
            early_lap, early = np.divmod(early - self.frames[0], period)
            late_lap, late = np.divmod(late - self.frames[0], period)
            early, late, laps = early + self.frames[0], late + self.frames[0], late_lap - early_lap
        seam = laps * (self.values[:, 0] != self.values[:, -1]).any()
        change = np.interp(late, self.frames, changes) - np.interp(early, self.frames, changes) + laps * changes[-1]
        kink = kinks[np.searchsorted(self.frames, late)] - kinks[np.searchsorted(self.frames, early)] + laps * kinks[-1]
        bend: Array = np.minimum(change, kink * span / 4) + seam
        return bend
