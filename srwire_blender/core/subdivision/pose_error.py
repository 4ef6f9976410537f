"""How large a bend looks when the shape itself changes, and where its keyed looks need more points.

Testing a side takes three searches through time. So two estimates clear most sides first: one from the worst that a
side ever does, and one from what its ends are doing now.
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..animation.blends import Blends
from ..animation.clip import Clip, Pose
from ..animation.posing import Poser
from ..arrays import Array, lengths
from ..motion.solver import UndeformedSolver
from .edges import UNCUT, Cuts, cuts_of
from .faces import MAX_DEPTH, Halving, Tessellation, refine
from .pixel_error import DETAIL_PER_PIXEL, IN_DEPTH, PixelError

#: The columns that a sample has beyond those of `PixelError`.
_FRAME, _VELOCITY, _VERTICES, _WEIGHTS = -10, slice(-9, -6), slice(-6, -3), slice(-3, None)
#: The share of its range by which a keyed value may be off, on a segment that is longer than so many tolerances.
_LOOK_TOLERANCE, _LOOK_SPAN = 0.01, 2.5
_HIGHEST_SPEED = 0.999
_PROBES = (0.5, 0.25, 0.75)


class Strain(NamedTuple):
    """What bends the sides of a shape. Each field has a number for each side, or one for all."""

    lengths: Array
    #: The greater β of its ends in the rest frame, and how much their velocities differ.
    speeds: Array
    differences: Array
    #: Between the moments at which its ends are seen.
    durations: Array

    @property
    def slowness(self) -> Array:
        """A point that approaches at β is seen to move 1 ÷ (1 − β) times as far."""
        slowness: Array = 1 / (1 - np.minimum(self.speeds, _HIGHEST_SPEED))
        return slowness


def _worst_strain(clip: Clip, sides: Array, frame_time: float) -> Array:
    piece_time = frame_time / clip.track.pieces_per_frame
    ends = clip.columns[sides]
    longest, change = (clip.scale * each for each in clip.track.edge_extremes(ends))
    speeds, accelerations, jolts = (clip.scale * each[ends].max(axis=1) / piece_time for each in clip.track.agility)
    durations = longest / (1 - np.minimum(speeds, _HIGHEST_SPEED))
    pieces = durations / piece_time
    differences = change / piece_time + accelerations * pieces + jolts * np.ceil(pieces)
    return np.array([longest, speeds, np.minimum(differences, 2 * speeds), durations], np.float32)


class Sides:
    """The edges (E, 2) of a shape that changes, with the worst strain that each ever has."""

    def __init__(self, ends: Array, poser: Poser) -> None:
        self.ends = ends
        self._clips = tuple(poser.clips)
        self.frame_time = poser.timing.frame_time
        table = np.zeros((4, len(ends)), np.float32)
        for clip, rows, own in poser.by_clip(Blends(ends, ends)):
            if isinstance(own, Blends):
                table[:, rows] = _worst_strain(clip, own.vertices, self.frame_time)
        self.strain = Strain(*table)
        #: The sides in order of their reach, and for each the most that it or any before it has.
        self.order = np.argsort(self.strain.differences * self.strain.durations * self.strain.slowness + table[0] ** 2)
        self.up_to = np.maximum.accumulate(table[:, self.order], axis=1)

    def serve(self, poser: Poser) -> bool:
        return (tuple(poser.clips), poser.timing.frame_time) == (self._clips, self.frame_time)


@dataclass(frozen=True)
class PoseError(PixelError):
    """A sample is a row of `PixelError` for the posed point, then its frame, its β and its blend."""

    poser: Poser

    def samples_of(self, which: Array | Blends) -> Array:
        pose = self.poser.pose(which, velocities=True)
        positions, details = self.poser.appearance(pose, self.details)
        extra = [] if details is None else [np.log(details[0]), details[1]]
        blends = which if isinstance(which, Blends) else Blends.of_vertices(which)
        moving = np.transpose(np.asarray(pose.velocities))
        return np.column_stack([pose.points.T, positions - self.lens.position, *extra, pose.frames, moving, *blends])

    @staticmethod
    def _blends(samples: Array) -> Blends:
        return Blends(samples[:, _VERTICES].astype(np.intp), samples[:, _WEIGHTS].astype(np.float32))

    def _frames_along(self, start: Array, end: Array) -> tuple[Array, Array]:
        """The earliest and latest frame seen along segments. Light from between the ends may leave later."""
        length = lengths(end[:, :3] - start[:, :3])
        distance = np.minimum(lengths(start[:, 3:6]), lengths(end[:, 3:6])) / (2 * self.solver.largest_gamma)
        distance = np.maximum(distance, self._rest_distances(start[:, :3].T) - length)
        sag = length * np.minimum(1, length / (2 * distance + 1e-30)) * (not self.solver.observer.measured)
        early = np.minimum(start[:, _FRAME], end[:, _FRAME])
        return early, np.maximum(start[:, _FRAME], end[:, _FRAME]) + sag / self.poser.timing.frame_time

    def _own_hidden_bend(self, start: Array, end: Array, probes: int) -> Array:
        """How far the shape may move and come back between probes that are more than a sample apart."""
        early, late = self._frames_along(start, end)
        hidden = np.zeros(len(start))
        ends = np.hstack([start[:, _VERTICES], end[:, _VERTICES]]).astype(np.intp)
        for clip, rows, own in self.poser.by_clip(Blends(ends, ends)):
            track = clip.track
            if isinstance(own, Blends) and not track.is_still:
                held = (-np.inf, np.inf) if clip.loops else (track.first_frame, track.last_frame)
                pieces = (np.clip(late[rows], *held) - np.clip(early[rows], *held)) * track.pieces_per_frame / probes
                _, accelerations, jolts = track.agility
                columns = clip.columns[own.vertices]
                push = (accelerations[columns] + 2 * jolts[columns]).max(axis=1) * clip.scale
                hidden[rows] = push * pieces**2 / 8 * (pieces > 0.5)
        return hidden

    def _has_front(self, start: Array, end: Array) -> Array:
        """Along which segments a keyed value is far from straight."""
        front = np.zeros(len(start), bool)
        if all(clip.looks is None for clip in self.poser.clips):
            return front
        early, late = self._frames_along(start, end)
        for clip, rows, _ in self.poser.by_clip(start[:, _VERTICES.start].astype(np.intp)):
            if clip.looks is not None:
                front[rows] = clip.looks.bend(early[rows], late[rows], clip.period) > _LOOK_TOLERANCE
        chosen = np.flatnonzero(front)
        a, b = start[chosen, 3:6], end[chosen, 3:6]
        front[chosen] = self.lens.pixels(a, b, np.zeros_like(a), True)[1] > _LOOK_SPAN * self.tolerance
        return front

    def too_coarse(self, start: Array, end: Array, sliding_shows: bool) -> tuple[Array, Array]:
        """All three probes are found at once, since each search has a cost of its own."""
        first, second = self._blends(start), self._blends(end)
        probes = Blends(*map(np.vstack, zip(*(first.towards(second, share) for share in _PROBES), strict=True)))
        found = np.split(self.samples_of(probes), len(_PROBES))
        hidden = self._stretch * self._own_hidden_bend(start, end, probes=4)
        hidden += self.solver.hidden_bend(start[:, :3], end[:, :3], sliding_shows)
        coarse = self.lens.most_pixels(start[:, 3:6], end[:, 3:6], hidden, sliding_shows) > self.tolerance
        for share, probe in zip(_PROBES, found, strict=True):
            coarse |= self._is_off(start, end, share, probe, sliding_shows)
        return coarse | self._has_front(start, end), found[0]

    # Estimates

    @cached_property
    def _stretch(self) -> float:
        """How much larger a displacement in the rest frame may look. Across the line of sight it keeps its size."""
        observer = self.solver.observer
        if observer.measured or isinstance(self.solver, UndeformedSolver):
            return 1.0
        is_through_observer = self.lens.position == observer.shown_at and not self.lens.parallel
        doppler = 2 * self.solver.largest_gamma
        return math.hypot(1, 2 * IN_DEPTH * doppler) if is_through_observer else doppler

    @cached_property
    def _is_steady(self) -> bool:
        return self.solver.convex or isinstance(self.solver, UndeformedSolver)

    def _rest_distances(self, points: Array) -> Array:
        """At most how far rest points (3, n) are from the observer."""
        is_known = self._is_steady and not self.solver.observer.measured
        return self.solver.delays(points) if is_known else np.zeros(points.shape[1])

    def _may_bend(
        self, strain: Strain, distance: Array, rest_distance: Array | float, least: Array | float = 0.0
    ) -> Array:
        """For sides with an end at `distance` from the camera, and at `rest_distance` or more from the observer.

        Their ends' difference in velocity bends them by at most Δβ Δt ÷ 4. The delay sags along them by L² ÷ 8d,
        which moves their middle both with its own velocity and with that of the rest frame. Their own movement
        counts with `least` or more.
        """
        gamma = self.solver.largest_gamma
        length = strain.lengths
        distance = np.maximum(distance - 2 * gamma * length, 0)
        nearest = np.maximum(np.maximum(distance / (2 * gamma), rest_distance - length), 1e-30)
        sag = np.minimum(length**2 / (8 * nearest), length) * (not self.solver.observer.measured)
        own = (np.maximum(strain.differences * strain.durations / 4, least) + strain.speeds * sag) * strain.slowness
        pixel = self.lens.pixel_size(distance)
        bends: Array = self._stretch * own + gamma * sag * self.solver.convex > self.tolerance * pixel
        if self.details:
            turning = strain.differences * strain.slowness + length / nearest * (gamma + strain.slowness)
            is_long = 2 * gamma * length > 16 * self.tolerance * pixel
            bends |= is_long & (turning**2 > 8 * DETAIL_PER_PIXEL * self.tolerance)
        return bends

    def _is_doubtful(self, start: Array, end: Array) -> Array:
        """Which segments between samples need a test."""
        velocities = start[:, _VELOCITY], end[:, _VELOCITY]
        strain = Strain(
            lengths(end[:, :3] - start[:, :3]),
            np.maximum(*map(lengths, velocities)),
            lengths(velocities[1] - velocities[0]),
            np.abs(end[:, _FRAME] - start[:, _FRAME]) * self.poser.timing.frame_time,
        )
        hidden = self._own_hidden_bend(start, end, probes=1)
        doubtful = self._may_bend(
            strain, lengths(start[:, 3:6]), self._rest_distances(start[:, :3].T), hidden
        ) | self._has_front(start, end)
        if not self._is_steady:
            rigid = PixelError(self.solver, self.lens, self.tolerance / 2, self.details)
            rest = np.flatnonzero(~doubtful)
            width = 6 + 2 * self.details
            doubtful[rest] = rigid.too_coarse(start[rest, :width], end[rest, :width], True)[0]
        return doubtful

    def _sees_a_change(self, pose: Pose, longest: float) -> bool:
        """Whether the light may have left while a look changed, or at an end of a track, where all stops at once."""
        early = np.array([pose.frames.min()])
        late = np.array([pose.frames.max() + longest / self.poser.timing.frame_time])
        for clip in self.poser.clips:
            ends = np.array([clip.track.first_frame, clip.track.last_frame])
            if clip.period is not None:
                ends = ends[0] + np.ceil((early - ends[0]) / clip.period) * clip.period
            if not clip.track.is_still and ((early <= ends) & (ends <= late)).any():
                return True
            if clip.looks is not None and clip.looks.bend(early, late, clip.period)[0] > _LOOK_TOLERANCE:
                return True
        return False

    def _across_changes(self, sides: Sides, pose: Pose) -> Array:
        """Which sides that holds for."""
        first, second = (pose.frames.take(each) for each in sides.ends.T)
        early = np.minimum(first, second)
        late = np.maximum(np.maximum(first, second), early + sides.strain.lengths / sides.frame_time)
        across = np.zeros(len(early), bool)
        for clip, rows, _ in self.poser.by_clip(sides.ends[:, 0]):
            for end in () if clip.track.is_still else (clip.track.first_frame, clip.track.last_frame):
                ahead = end - early[rows] if clip.period is None else (end - early[rows]) % clip.period
                across[rows] |= (ahead >= 0) & (ahead <= late[rows] - early[rows])
            if clip.looks is not None:
                across[rows] |= clip.looks.bend(early[rows], late[rows], clip.period) > _LOOK_TOLERANCE
        return across

    def _suspects(self, sides: Sides, pose: Pose, positions: Array) -> Array:
        """The sides that their worst strain does not clear."""
        if not (self._is_steady and len(sides.ends)):
            return np.arange(len(sides.ends))
        apart = [axis - each for axis, each in zip(positions.T, self.lens.position, strict=True)]
        squared = apart[0] ** 2 + apart[1] ** 2 + apart[2] ** 2
        rest_distance = float(self._rest_distances(pose.points).min())
        marks = np.linspace(0, len(sides.ends) - 1, 65).astype(int)
        unclear = self._may_bend(Strain(*sides.up_to[:, marks]), np.sqrt([squared.min()]), rest_distance)
        cleared = marks[~unclear].max(initial=-1) + 1
        rest = sides.order[cleared:]
        first, second = sides.ends.take(rest, axis=0).T
        durations = np.abs(pose.frames.take(first) - pose.frames.take(second)).astype(np.float32) * sides.frame_time
        strain = Strain(*(each.take(rest) for each in sides.strain))._replace(durations=durations)
        suspects = rest[self._may_bend(strain, np.sqrt(squared.take(first)), rest_distance)]
        if self._sees_a_change(pose, float(sides.up_to[0, -1])):
            suspects = np.union1d(suspects, np.flatnonzero(self._across_changes(sides, pose)))
        return np.sort(suspects)

    def _doubtful_sides(self, sides: Sides, pose: Pose, positions: Array) -> tuple[Array, Array, Array]:
        """Their numbers, and the samples at both ends. `pose` and `positions` are those of all vertices."""
        suspects = self._suspects(sides, pose, positions)
        if not len(suspects):
            return suspects, np.zeros((0, 0)), np.zeros((0, 0))
        ends = sides.ends.take(suspects, axis=0)
        used = np.zeros(len(positions), bool)
        used[ends] = True
        samples = self.samples_of(np.flatnonzero(used))
        start, end = (samples.take(each, axis=0) for each in (np.cumsum(used) - 1).take(ends.T))
        doubtful = self._is_doubtful(start, end)
        return suspects[doubtful], start[doubtful], end[doubtful]

    # Cuts

    def cuts(self, edges: Sides, pose: Pose, positions: Array, room: int) -> Cuts:
        """Of a wire's edges, with at most `room` more points."""
        edge, start, end = self._doubtful_sides(edges, pose, positions)
        return cuts_of(edge, start, end, self, room) if len(edge) else UNCUT

    def coarse_sides(self, sides: Sides, pose: Pose, positions: Array) -> Halving:
        """Which of a solid's sides to halve."""
        side, start, end = self._doubtful_sides(sides, pose, positions)
        if not len(side):
            return side, start
        coarse, middles = self.too_coarse(start, end, sliding_shows=True)
        return side[coarse], middles[coarse]

    def _split(self, start: Array, end: Array) -> tuple[Array, Array]:
        coarse = self._is_doubtful(start, end)
        middle = np.empty_like(start)
        tested = np.flatnonzero(coarse)
        if len(tested):
            coarse[tested], middle[tested] = self.too_coarse(start[tested], end[tested], sliding_shows=True)
        return coarse, middle

    def tessellation(self, vertices: Array, triangles: Array, first: Halving | None, limit: int) -> Tessellation:
        """Of a solid whose `coarse_sides` are `first` if they are known, with at most `limit` vertices."""
        return refine(vertices, self.samples_of(self.poser.vertices), triangles, self._split, MAX_DEPTH, limit, first)
