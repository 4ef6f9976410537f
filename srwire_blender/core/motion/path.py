"""Seeing a body on a recorded path: each point at its own emission time.

Between two samples a point moves steadily. A bracketed search finds the pair of samples between
which it crosses the light cone, and the steady closed form does the rest. Nothing can diverge.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..arrays import Array, lengths, ratio
from ..lorentz import lorentz_matrix
from .body import Body
from .solver import IDENTITY, SINGLE_PRECISION_GAMMA, Observer, Solver, Triple
from .spin import SpinningMotion, SpinningSolver, hidden_spin_bend
from .steady import SteadyMotion
from .worldline import Worldline


@lru_cache(maxsize=32)
def _body(worldline: Worldline, bounds: Triple, axes: Triple) -> Body:
    return Body(worldline, np.reshape(bounds, (2, 3)), axes)


@dataclass(frozen=True)
class PathMotion:
    worldline: Worldline
    #: The body axes, as a flat 3×3 matrix of rows, along which `solver` is given its bounds.
    axes: Triple = IDENTITY

    def solver(self, observer: Observer, bounds: Array) -> "PathSolver":
        return PathSolver(_body(self.worldline, tuple(bounds.ravel().tolist()), self.axes), observer)


def _column_dots(a: Array, b: Array) -> Array:
    """Dot products along the first axis."""
    products: Array = np.einsum("ij,ij->j", a, b)
    return products


def _squared_proper_step(step: Array) -> Array:
    """The squared proper time along timelike intervals (4, n)."""
    squared: Array = np.maximum(step[0] ** 2 - _column_dots(step[1:], step[1:]), 1e-12 * step[0] ** 2)
    return squared


def _is_outside(index: Array, share: Array, last: int) -> Array:
    """Whether crossings lie beside their stretches. The first and the `last` go on for ever."""
    outside: Array = ((share < 0) & (index > 0)) | ((share > 1) & (index < last))
    return outside


class _Tables(NamedTuple):
    #: (4, K), from which `_earliness` tells past from future.
    order: Array
    #: (4, 4, K − 1), from (ξ, 1) to a stretch's first event, taken from the observer's, and to its extent.
    starts: Array
    steps: Array
    #: (4, 4, K), from (ξ, 1) to the direction of the point's worldline at each sample.
    tangents: Array


class PathSolver(Solver):
    def __init__(self, body: Body, observer: Observer) -> None:
        super().__init__(observer)
        self.body = body
        apart = body.origins - observer.event
        if observer.measured:
            present = self.from_scene[0]
            table = -np.column_stack([present @ body.events[:, :, :3], apart @ present])
            middle = table[:, 3]
            spread = lengths(table[:, :3]) * body.radius
        else:
            table = -np.roll(np.einsum("kij,kj->ki", body.to_body, apart), -1, axis=1)
            middle = table[:, 3] - lengths(table[:, :3])
            spread = np.full(len(table), body.radius)
        # Every point of the body crosses between these two samples, or beyond an end of the path.
        last = len(table) - 1
        self._first = min(int(np.flatnonzero(middle > spread).max(initial=0)), last - 1)
        self._last = max(int(np.flatnonzero(middle < -spread).min(initial=last)), self._first + 1)
        window = slice(self._first, self._last + 1)
        events = body.events[window].copy()
        events[:, :, 3] = apart[window]
        # Each table has the sample as its last axis, so that a look-up gives contiguous rows.
        samples = np.arange(self._first, self._last + 1)
        tangents = body.events[np.minimum(samples + 1, last)] - body.events[np.maximum(samples - 1, 0)]
        tables = table[window], events[:-1], np.diff(events, axis=0), tangents
        double = _Tables(*(np.ascontiguousarray(np.moveaxis(each, 0, -1)) for each in tables))
        self.now = float(body.clocks[self._first, 3])
        self.largest_gamma = float((body.to_body[window, 0] @ np.linalg.inv(self.from_scene)[:, 0]).max())
        slow = body.to_body[window, 0, 0].max() * self.from_scene[0, 0] < SINGLE_PRECISION_GAMMA
        single = _Tables(*(each.astype(np.float32) for each in double)) if slow else double
        self._tables = {np.dtype(np.float64): double, np.dtype(np.float32): single}

    def _earliness(self, points: Array, index: Array) -> Array:
        """Positive where sample `index` of each point lies before the event sought."""
        rows = self._tables[points.dtype].order.take(index, axis=1, mode="clip")
        if self.observer.measured:
            before_present: Array = (rows[:3] * points).sum(axis=0) + rows[3]
            return before_present
        apart = rows[:3] - points
        before_light_cone: Array = rows[3] - np.sqrt(_column_dots(apart, apart))
        return before_light_cone

    def _stretch_of(self, points: Array) -> Array:
        """The last sample that is early enough.

        Earliness falls almost evenly, so a few steps along its mean slope find nearly every point's.
        The rest are bisected.
        """
        stretches = self._last - self._first
        index = self._likely_stretch(points)
        missed = np.flatnonzero((self._earliness(points, index) < 0) | (self._earliness(points, index + 1) > 0))
        if len(missed):
            index[missed] = self._bisect(points[:, missed], stretches)
        return index

    def _likely_stretch(self, points: Array) -> Array:
        stretches = self._last - self._first
        first = self._earliness(points, np.array([0]))
        last = self._earliness(points, np.array([stretches]))
        slope = np.maximum(first - last, 1e-20) / stretches
        place = first / slope
        for _ in range(2):
            guess = np.clip(place, 0, stretches - 1).astype(np.intp)
            place = guess.astype(points.dtype) + self._earliness(points, guess) / slope
        index: Array = np.clip(place, 0, stretches - 1).astype(np.intp)
        return index

    def _bisect(self, points: Array, stretches: int) -> Array:
        index = np.zeros(points.shape[1], np.intp)
        for power in reversed(range((stretches - 1).bit_length())):
            index += (self._earliness(points, index + (1 << power)) > 0) * (1 << power)
        return np.minimum(index, stretches - 1)

    @staticmethod
    def _applied(table: Array, index: Array, points: Array) -> Array:
        """Rows of tabulated (rows, 4, K) matrices, applied to (ξ, 1)."""
        result = np.empty((len(table), points.shape[1]), table.dtype)
        for row, out in zip(table, result, strict=True):
            picked = row.take(index, axis=1, mode="clip")
            np.add(_column_dots(picked[:3], points), picked[3], out=out)
        return result

    def _crossing(self, points: Array, index: Array) -> tuple[Array, Array]:
        """The intervals (4, n) and shares (n,) at which points (3, n) are seen if they keep to their stretches."""
        tables = self._tables[points.dtype]
        present = self.from_scene[0].astype(points.dtype)
        start = self._applied(tables.starts, index, points)
        step = self._applied(tables.steps, index, points)
        proper_step = _squared_proper_step(step)
        if self.observer.measured:
            share = -ratio(present @ start, present @ step)
        else:
            # The earlier root of (start + share · step)² = 0.
            half = start[0] * step[0] - _column_dots(start[1:], step[1:])
            gap = start[0] ** 2 - _column_dots(start[1:], start[1:])
            total = np.sqrt(np.maximum(half**2 - proper_step * gap, 0)) + np.abs(half)
            share = np.where(half < 0, ratio(gap, total), -ratio(total, proper_step))
        return start + share * step, share

    def _emission(self, points: Array) -> tuple[Array, Array, Array]:
        """The stretch (n,) on which each point is seen, the share (n,) of it, and the interval (4, n)."""
        # A worldline crosses the light cone once, so a crossing inside the likely stretch is the right one.
        index = self._likely_stretch(points)
        intervals, share = self._crossing(points, index)
        last = self._last - self._first - 1
        missed = np.flatnonzero(_is_outside(index, share, last))
        for is_first_try in (True, False):
            if not len(missed):
                break
            chosen = points.take(missed, axis=1)
            nearby = np.clip(index[missed] + np.floor(share[missed]), 0, last).astype(np.intp)
            index[missed] = nearby if is_first_try else self._bisect(chosen, last + 1)
            intervals[:, missed], share[missed] = self._crossing(chosen, index[missed])
            missed = missed[_is_outside(index[missed], share[missed], last)]
        return index, share, intervals

    def _blended(self, table: Array, index: Array, share: Array, points: Array) -> Array:
        """`_applied`, between two samples. Without that, the Doppler factor would have a step at each."""
        early, late = (self._applied(table, index + side, points) for side in (0, 1))
        blended: Array = early + np.clip(share, 0, 1) * (late - early)
        return blended

    def _beyond_ends(self, index: Array, share: Array) -> Iterator[tuple[int, Array]]:
        """Each end beyond which any points of a spinning body are seen, and which those are."""
        if self.body.spin.any():
            sample = self._first + index + share
            for end, beyond in ((0, sample < 0), (-1, sample > len(self.body.origins) - 1)):
                if beyond.any():
                    yield end, beyond

    def delays(self, points: Array) -> Array:
        points = points.astype(self._tables[points.dtype].order.dtype, copy=False)
        index, share, _ = self._emission(points)
        clock = self.now - self.body.clocks[self._first : self._last + 1, 3]
        delays: Array = clock[index] + share * np.diff(clock)[index]
        for end, beyond in self._beyond_ends(index, share):
            solver, turn = self._solver_beyond(end)
            delays[beyond] = self.now - self.body.clocks[end, 3] - solver.now + solver.delays(turn @ points[:, beyond])
        return delays

    def _tangents(self, points: Array, velocities: Array) -> Array:
        points = points.astype(np.float64)
        index, share, _ = self._emission(points)
        samples = np.arange(self._first, self._last + 1)
        clock = self.body.clocks[:, 3]
        ticks = clock[np.minimum(samples + 1, len(clock) - 1)] - clock[np.maximum(samples - 1, 0)]
        axes = np.moveaxis(self.body.events[samples] * (1, 1, 1, 0), 0, -1)
        tangents = self._blended(self._tables[points.dtype].tangents / ticks, index, share, points)
        tangents += self._blended(axes, index, share, velocities.astype(np.float64))
        for end, beyond in self._beyond_ends(index, share):
            solver, turn = self._solver_beyond(end)
            tangents[:, beyond] = solver._tangents(turn @ points[:, beyond], turn @ velocities[:, beyond])
        return tangents

    def _fill(self, points: Array, positions: Array, details: Array | None) -> None:
        points = points.astype(self._tables[positions.dtype].order.dtype, copy=False)
        index, share, intervals = self._emission(points)
        relative = self._write_positions(intervals, positions)
        if details is not None:
            tangent = self._blended(self._tables[points.dtype].tangents, index, share, points)
            self._write_details(relative, intervals, ratio(tangent, np.sqrt(_squared_proper_step(tangent))), details)
            clocks = self.body.clocks[self._first : self._last + 1].T[None]
            early = self._applied(clocks, index, points)
            late = self._applied(clocks, index + 1, points)
            details[2] = early + share * (late - early)
            if self.body.spin.any():
                # With the rim's factor s, a clock's rate sqrt((1 + a·ξ)² − v²) is s + a·ξ / s to first order.
                origin = clocks[0, 3, index] + share * np.diff(clocks[0, 3])[index]
                inverse_gamma = self._inverse_spin_gamma(points)
                details[2] = origin * inverse_gamma + (details[2] - origin) / inverse_gamma
        for end, beyond in self._beyond_ends(index, share):
            self._solve_beyond_end(end, beyond, points, positions, details)

    def _inverse_spin_gamma(self, points: Array) -> Array:
        """1/γ of rest points (3, n) from the spin alone."""
        inverse_gamma: Array = np.sqrt(np.maximum(1 - lengths(np.cross(self.body.spin, points.T)) ** 2, 1e-12))
        return inverse_gamma

    def _solver_beyond(self, end: int) -> tuple[SpinningSolver, Array]:
        """Beyond an end of the path the body spins in steady flight. Also returns how it is turned there, (3, 3)."""
        body = self.body
        four_velocity = body.to_body[end, 0] * (1, -1, -1, -1)
        beta = four_velocity[1:] / four_velocity[0]
        turn = (lorentz_matrix(-beta) @ body.events[end, :, :3])[1:]
        frame = SteadyMotion(tuple(beta.tolist()), tuple(body.origins[end, 1:].tolist()), float(body.origins[end, 0]))
        return SpinningMotion(frame, tuple((turn @ body.spin).tolist())).solver(self.observer), turn

    def _solve_beyond_end(
        self, end: int, beyond: Array, points: Array, positions: Array, details: Array | None
    ) -> None:
        """Solve again for the points that are seen `beyond` an end of the path."""
        body = self.body
        chosen = points[:, beyond].astype(np.float64)
        solver, turn = self._solver_beyond(end)
        found = np.empty((chosen.shape[1], 3))
        described = None if details is None else np.empty((3, len(found)))
        solver._fill(turn @ chosen, found, described)
        positions[beyond] = found
        if details is not None and described is not None:
            inverse_gamma = self._inverse_spin_gamma(chosen)
            described[2] += body.clocks[end, 3] * inverse_gamma + body.clocks[end, :3] @ chosen / inverse_gamma
            details[:, beyond] = described

    def hidden_bend(self, start: Array, end: Array, surface: bool) -> Array:
        """A jolt between the probes' emission times bends a segment by at most velocity change × time ÷ 16."""
        body = self.body
        length = lengths(end - start)
        ends = np.concatenate([start, end]).T
        index = self._stretch_of(ends)
        before = self._earliness(ends, index)
        after = self._earliness(ends, index + 1)
        clock = body.clocks[:, 3]
        index += self._first
        times = (clock[index] + ratio(before, before - after) * (clock[index + 1] - clock[index])).reshape(2, -1)
        first, last = times.min(axis=0), times.max(axis=0)
        if not self.observer.measured:  # Light from nearer points, within a segment or beside it, leaves later.
            eye = self._tables[ends.dtype].order[:3, index - self._first]
            distance = lengths((eye - ends).T).reshape(2, -1).min(axis=0)
            last += length * np.minimum(1, length / ((2 if surface else 4) * distance + 1e-30))
        summed = body.velocity_change.T
        origin, turning = (np.interp(last, clock, each) - np.interp(first, clock, each) for each in summed)
        bend = (origin + turning * np.maximum(lengths(start), lengths(end))) * (last - first) / 16
        largest: Array = np.maximum(bend, hidden_spin_bend(body.spin, start, end))
        return largest
