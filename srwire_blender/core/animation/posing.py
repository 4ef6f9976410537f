"""Seeing a shape that changes: each point as it was when its light left.

At that event the point is at some rest point, and a rigid body's point there is seen at the same event. So once the
pose is found, the rest frame's own solver does the rest. Only the Doppler factor and the clock need the velocity too.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from ..arrays import Array
from ..chunks import for_chunks
from ..motion.solver import Appearance, Solver
from .blends import Blends
from .clip import Clip, Pose, Timing


def joined_poses(poses: Sequence[Pose]) -> Pose:
    if len(poses) == 1:
        return poses[0]
    velocities = [each.velocities for each in poses if each.velocities is not None]
    return Pose(
        np.hstack([each.points for each in poses]),
        np.concatenate([each.frames for each in poses]),
        np.hstack(velocities) if velocities else None,
    )


class Poser:
    """A shape whose vertices are those of several clips, one after another, prepared for one observer."""

    def __init__(self, clips: Sequence[Clip], solver: Solver, timing: Timing) -> None:
        self.clips = clips
        self.solver = solver
        self.timing = timing
        self._starts = np.cumsum([0, *(len(clip.columns) for clip in clips)]).tolist()

    @property
    def vertices(self) -> Array:
        return np.arange(self._starts[-1])

    def by_clip(self, which: Array | Blends) -> Iterator[tuple[Clip, Array | slice, Array | Blends]]:
        """Each clip that has any of some points, with their rows, and with the points in its own numbering."""
        first = which.vertices[:, 0] if isinstance(which, Blends) else which
        if len(self.clips) == 1:
            yield from [(self.clips[0], slice(None), which)] * bool(len(first))
            return
        for clip, start in zip(self.clips, self._starts, strict=False):
            rows = np.flatnonzero((first >= start) & (first < start + len(clip.columns)))
            if len(rows) and isinstance(which, Blends):
                yield clip, rows, Blends(which.vertices[rows] - start, which.weights[rows])
            elif len(rows):
                yield clip, rows, first[rows] - start

    def pose(self, which: Array | Blends, velocities: bool = False) -> Pose:
        """Of vertices (n,), or of blends of them."""
        count = len(which.vertices if isinstance(which, Blends) else which)
        pose = Pose(np.empty((3, count), np.float32), np.empty(count), np.empty((3, count), np.float32))

        def fill(part: slice) -> None:
            for clip, rows, own in self.by_clip(which.only(part) if isinstance(which, Blends) else which[part]):
                for whole, found in zip(pose, clip.pose(own, self.timing, velocities), strict=True):
                    if whole is not None and found is not None:
                        whole[..., part][..., rows] = found

        for_chunks(fill, count)
        return pose if velocities else pose._replace(velocities=None)

    def appearance(self, pose: Pose, details: bool, out: Array | None = None) -> Appearance:
        """Details need a pose with velocities. Their proper time is that of the rest point, without `clock_loss`."""
        seen = self.solver.solve(pose.points, details, out)
        if seen.details is not None and pose.velocities is not None:
            seen.details[0] = self.solver.doppler_of_moving(pose.points, pose.velocities, seen.details[0])
        return seen

    def clock_loss(self, which: Array | Blends, frames: Array, exact: bool) -> Array:
        loss = np.zeros(len(frames))
        for clip, rows, own in self.by_clip(which):
            loss[rows] = clip.clock_loss(own, frames[rows], self.timing.frame_time, exact)
        return loss
