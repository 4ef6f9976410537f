"""What every kind of motion has in common: an observer looks at rest points and gets an appearance."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from ..arrays import ZERO, Array, dots, lengths, ratio
from ..chunks import for_chunks
from ..lorentz import lorentz_matrix

Triple = tuple[float, ...]
#: Single precision errs by a few times 6e-8 × 2γ² of the distance. Below this γ that is under 1e-5.
SINGLE_PRECISION_GAMMA = 4.0
IDENTITY = (1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0)


@dataclass(frozen=True)
class Observer:
    """An observation event and the observer's velocity there, in the scene's frame.

    Points are found in the observer's own frame: on the past light cone, or at the observer's
    present if `measured`. That picture is then turned by `turn` (a flat 3×3 matrix) and centred
    on `shown_at`, which is where Blender's observer object stands.
    """

    position: Triple
    time: float
    shown_at: Triple
    velocity: Triple = ZERO
    measured: bool = False
    turn: Triple = IDENTITY

    @property
    def event(self) -> Array:
        return np.array([self.time, *self.position])

    @property
    def from_scene(self) -> Array:
        """(4, 4), from scene-frame intervals to the picture's."""
        matrix = lorentz_matrix(-np.array(self.velocity))
        matrix[1:] = np.reshape(self.turn, (3, 3)) @ matrix[1:]
        return matrix


class Appearance(NamedTuple):
    """Positions (N, 3) and, on request, details (3, N): Doppler factor, emission time, proper time."""

    positions: Array
    details: Array | None

    @property
    def required_details(self) -> Array:
        """`details`, for a caller that has asked for them."""
        if self.details is None:
            raise TypeError("details were not requested")
        return self.details


class Linearization(NamedTuple):
    """Positions (3, N) and their derivatives (3, 3, N) by the rest point. On request the same for the details."""

    positions: Array
    jacobians: Array
    details: Array | None = None
    gradients: Array | None = None


def doppler_towards(positions: Array, four_velocity: Array) -> Array:
    """D = 1 / (U⁰ + U·x̂) for sources at `positions` (N, 3) from an observer at rest, U of shape (…, 4)."""
    doppler: Array = 1 / (four_velocity[..., 0] + ratio(dots(positions, four_velocity[..., 1:]), lengths(positions)))
    return doppler


class Solver(ABC):
    """One motion, prepared for one observer: it finds where each rest point crosses the past light cone."""

    #: Whether every segment bends one way only, so that its middle tells how much.
    convex = False
    #: A reading of the rest frame's clock, from which `delays` count back.
    now: float
    #: At least the γ between the rest frame and the observer.
    largest_gamma: float

    def __init__(self, observer: Observer) -> None:
        self.observer = observer
        self.from_scene = observer.from_scene

    def solve(self, points: Array, details: bool = False, out: Array | None = None) -> Appearance:
        """How rest points (3, N) appear. Results have the type of `out` if given, else float64."""
        count = points.shape[1]
        positions = np.empty((count, 3)) if out is None else out
        extra = np.empty((3, count), positions.dtype) if details else None

        def fill(part: slice) -> None:
            self._fill(points[:, part], positions[part], None if extra is None else extra[:, part])

        for_chunks(fill, count)
        return Appearance(positions, extra)

    def linearize(self, centres: Array, radii: Array, details: bool) -> Linearization:
        """The first-order part of the appearance of balls with rest centres (3, N) and radii (N,)."""
        steps = np.maximum(radii, 1e-9)
        values = []
        for offset in np.vstack([np.zeros(3), np.eye(3), -np.eye(3)]):
            found = np.empty((6 if details else 3, len(radii)))
            self._fill(centres + offset[:, None] * steps, found[:3].T, found[3:] if details else None)
            values.append(found)
        slopes = (np.stack(values[1:4], axis=1) - np.stack(values[4:], axis=1)) / (2 * steps)
        if not details:
            return Linearization(values[0], slopes)
        return Linearization(values[0][:3], slopes[:3], values[0][3:], slopes[3:])

    def straight_length(self, points: Array, distance: Array, tolerance: Array) -> Array | None:
        """For each point, a rest length below which an edge from it surely bends by less than `tolerance`.

        `distance` is from the camera to where the point appears. None if the motion has no such bound.
        """
        return None

    def hidden_bend(self, start: Array, end: Array, surface: bool) -> Array:
        """How far rest segments (N, 3), or the `surface` beside them, may bend although their quarters lie straight."""
        return np.zeros(len(start))

    def nearest(self, bounds: Array) -> tuple[Array, float]:
        """The point of a box (2, 3) where `straight_length` is least, and how near the observer the box can appear."""
        return bounds[0], 0.0

    def rest_points(self, positions: Array, seen_from: Array) -> Array | None:
        """The rest points (N, 3) that appear at `positions`, if lines of sight are straight in the rest frame too.

        Those come from `seen_from`, (3,) or (N, 3).
        """
        return None

    @abstractmethod
    def delays(self, points: Array) -> Array:
        """How long before `now` rest points (3, n) are seen, by the rest frame's clock: (n,)."""

    @abstractmethod
    def _tangents(self, points: Array, velocities: Array) -> Array:
        """The scene-frame directions (4, n) of worldlines that pass rest points, as those are seen, with β (3, n)."""

    def doppler_of_moving(self, points: Array, velocities: Array, rigid: Array) -> Array:
        """D (n,) for things that pass rest points (3, n) with β (3, n) in the rest frame. `rigid` is D without that."""
        tangents = self.from_scene @ self._tangents(points, velocities)
        ticks = np.sqrt(np.maximum(tangents[0] ** 2 - (tangents[1:] ** 2).sum(axis=0), 1e-12 * tangents[0] ** 2))
        return doppler_towards(self.solve(points).positions - self.observer.shown_at, (tangents / ticks).T)

    @abstractmethod
    def _fill(self, points: Array, positions: Array, details: Array | None) -> None:
        """Write the appearance of one chunk."""

    def _write_positions(self, intervals: Array, positions: Array) -> Array:
        """Write positions from scene-frame intervals (4, n), observer to emission. Returns them uncentred, (3, n)."""
        relative: Array = self.from_scene[1:].astype(intervals.dtype) @ intervals
        for axis, centre in enumerate(self.observer.shown_at):
            positions[:, axis] = relative[axis] + centre
        return relative

    def _write_details(self, relative: Array, intervals: Array, four_velocity: Array, details: Array) -> None:
        """Write Doppler factor and emission time from scene-frame intervals and four-velocities (4, n)."""
        details[0] = doppler_towards(relative.T, (self.from_scene @ four_velocity).T)
        details[1] = self.observer.time + intervals[0]


class UndeformedSolver(Solver):
    """Rest points where they were modelled, with the details that `solver` gives them."""

    def __init__(self, solver: Solver, offset: Triple) -> None:
        super().__init__(solver.observer)
        self.inner = solver
        self._offset = offset
        self.now = solver.now
        self.largest_gamma = solver.largest_gamma

    def delays(self, points: Array) -> Array:
        return self.inner.delays(points)

    def rest_points(self, positions: Array, seen_from: Array) -> Array:
        points: Array = positions - self._offset
        return points

    def _tangents(self, points: Array, velocities: Array) -> Array:
        return self.inner._tangents(points, velocities)

    def doppler_of_moving(self, points: Array, velocities: Array, rigid: Array) -> Array:
        return self.inner.doppler_of_moving(points, velocities, rigid)

    def _fill(self, points: Array, positions: Array, details: Array | None) -> None:
        if details is not None:
            self.inner._fill(points, positions, details)
        positions[:] = points.T + self._offset

    def linearize(self, centres: Array, radii: Array, details: bool) -> Linearization:
        placed = Linearization(
            centres + np.array(self._offset)[:, None], np.broadcast_to(np.eye(3)[..., None], (3, *centres.shape))
        )
        return Linearization(*placed[:2], *self.inner.linearize(centres, radii, True)[2:]) if details else placed

    def straight_length(self, points: Array, distance: Array, tolerance: Array) -> Array:
        return np.full(points.shape[1], np.inf)


class Motion(Hashable, Protocol):
    """How a rest frame moves. Equal motions compare equal."""

    def solver(self, observer: Observer, bounds: Array) -> Solver:
        """Prepare for rest points inside the box `bounds` (2, 3)."""
