"""Constant velocity: the fast path.

In the rest frame a point at d from the observation event sent its light |d| earlier. So the picture
is one matrix applied to (d, |d|, 1): a square root and a matrix product for each point.
"""

from dataclasses import dataclass

import numpy as np

from ..arrays import ZERO, Array, column_lengths, lengths, ratio
from ..lorentz import gamma, lorentz_matrix
from ..point import origin_from
from .solver import SINGLE_PRECISION_GAMMA, Linearization, Observer, Solver, Triple, doppler_towards

#: Keeps the Doppler factor of a point at the observer finite.
_TINY = 1e-25


@dataclass(frozen=True)
class SteadyMotion:
    """A rest frame with constant velocity `beta` whose origin passes `offset` at `sync_time`."""

    beta: Triple = ZERO
    offset: Triple = ZERO
    sync_time: float = 0.0

    def __post_init__(self) -> None:
        gamma(self.beta)

    def observer_at_rest(self, observer: Observer) -> Array:
        """The observation event (4,) in the rest frame."""
        beta = np.array(self.beta)
        factor = gamma(self.beta)
        apart = -origin_from(observer.position, beta, observer.time, self.offset, self.sync_time)
        event: Array = np.append(0.0, apart) @ lorentz_matrix(-beta)
        event[0] += (observer.time - self.sync_time) / factor
        return event

    def solver(self, observer: Observer, bounds: Array | None = None) -> "SteadySolver":
        return SteadySolver(self, observer)

    def sync_time_to_show(self, point: Array, observer: Observer) -> float:
        """The sync time at which the rest point (3,) appears at offset + point, where it was modelled.

        It must pass there when the light leaves (or, if measured, now), less its lag from contraction.
        """
        beta = np.array(self.beta)
        factor = gamma(self.beta)
        apart = point + self.offset - observer.position
        delay = -apart @ observer.velocity if observer.measured else lengths(apart)
        return float(observer.time - delay - factor / (factor + 1) * (beta @ point))


class SteadySolver(Solver):
    convex = True

    def __init__(self, motion: SteadyMotion, observer: Observer) -> None:
        super().__init__(observer)
        self.eye = motion.observer_at_rest(observer)
        self.now = float(self.eye[0])
        self._to_scene = to_scene = lorentz_matrix(motion.beta)
        #: From rest-frame intervals to the picture's. Two boosts in a row hold the Wigner rotation.
        self.boost = self.from_scene @ to_scene
        # Rows are multiplied with (d, rest-frame delay, 1).
        self._to_picture = np.vstack([self.boost[1:, 1:].T, -self.boost[1:, 0], observer.shown_at])
        self._to_time = np.array([*to_scene[0, 1:], -to_scene[0, 0]])
        self.largest_gamma = float(self.boost[0, 0])
        self._single = self.largest_gamma < SINGLE_PRECISION_GAMMA

    def delays(self, points: Array) -> Array:
        apart = points - self.eye[1:, None].astype(points.dtype)
        if self.observer.measured:
            along: Array = (self.boost[0, 1:] / self.boost[0, 0]).astype(points.dtype) @ apart
            return along
        return column_lengths(apart)

    def rest_points(self, positions: Array, seen_from: Array) -> Array | None:
        if not self.observer.measured and (seen_from != self.observer.shown_at).any():
            return None
        apart = positions - self.observer.shown_at
        back = self.boost.T[1:] * (-1, 1, 1, 1)  # The inverse of a Lorentz matrix is η Λᵀ η.
        points: Array = apart @ back[:, 1:].T + self.eye[1:]
        return points if self.observer.measured else points - np.outer(lengths(apart), back[:, 0])

    def _tangents(self, points: Array, velocities: Array) -> Array:
        tangents: Array = self._to_scene[:, 1:] @ velocities + self._to_scene[:, :1]
        return tangents

    def doppler_of_moving(self, points: Array, velocities: Array, rigid: Array) -> Array:
        """Within the rest frame the light is shifted by sqrt(1 − β²) ÷ (1 + β·d̂), with d from the observer."""
        if self.observer.measured:
            return super().doppler_of_moving(points, velocities, rigid)
        apart = points - self.eye[1:, None].astype(points.dtype)
        receding = np.einsum("ij,ij->j", apart, velocities) / (column_lengths(apart) + _TINY)
        doppler: Array = rigid * np.sqrt(1 - np.einsum("ij,ij->j", velocities, velocities)) / (1 + receding)
        return doppler

    def _fill(self, points: Array, positions: Array, details: Array | None) -> None:
        kind = positions.dtype if self._single else np.dtype(np.float64)
        terms = np.empty((5, points.shape[1]), kind)
        apart = terms[:3]
        delay = terms[3]
        np.subtract(points, self.eye[1:, None].astype(np.result_type(points, kind)), out=apart)
        if self.observer.measured:
            np.matmul((self.boost[0, 1:] / self.boost[0, 0]).astype(kind), apart, out=delay)
        else:
            np.einsum("ij,ij->j", apart, apart, out=delay)
            np.sqrt(delay, out=delay)
        terms[4] = 1
        np.matmul(terms.T, self._to_picture.astype(kind), out=positions)
        if details is not None:
            self._fill_details(terms[:4], details)

    def _fill_details(self, terms: Array, details: Array) -> None:
        """From rows (d, rest-frame delay)."""
        delay = terms[3]
        if self.observer.measured:
            details[0] = doppler_towards(terms.T @ self._to_picture[:4], self.boost[:, 0])
        else:  # D = the delay in the picture ÷ that in the rest frame.
            to_seen_delay = np.array([*-self.boost[0, 1:], self.boost[0, 0]], terms.dtype)
            np.divide(
                np.einsum("i,ij->j", to_seen_delay, terms) + _TINY / float(self.boost[0, 0]),
                delay + _TINY,
                out=details[0],
            )
        np.add(np.einsum("i,ij->j", self._to_time.astype(terms.dtype), terms), self.observer.time, out=details[1])
        np.subtract(float(self.eye[0]), delay, out=details[2])

    def linearize(self, centres: Array, radii: Array, details: bool) -> Linearization:
        """The gradient of |d| is the direction of d."""
        if self.observer.measured:
            return super().linearize(centres, radii, details)
        apart = centres - self.eye[1:, None]
        delay = np.sqrt(np.einsum("ij,ij->j", apart, apart))
        outward = ratio(apart, delay)
        turn, push = self.boost[1:, 1:], self.boost[1:, :1]
        positions = turn @ apart - push * delay + np.array(self.observer.shown_at)[:, None]
        jacobians = turn[..., None] - push[..., None] * outward
        if not details:
            return Linearization(positions, jacobians)
        doppler = self.boost[0, 0] - self.boost[0, 1:] @ outward
        sideways = self.boost[0, 1:, None] - outward * (self.boost[0, 1:] @ outward)
        aging = self._to_time[:3, None] + self._to_time[3] * outward
        values = np.array([doppler, self.observer.time + (aging * apart).sum(axis=0), self.eye[0] - delay])
        return Linearization(positions, jacobians, values, np.array([-ratio(sideways, delay), aging, -outward]))

    def nearest(self, bounds: Array) -> tuple[Array, float]:
        point = np.clip(self.eye[1:], *bounds)
        return point, float(lengths(point - self.eye[1:]) / (2 * self.boost[0, 0]))

    def straight_length(self, points: Array, distance: Array, tolerance: Array) -> Array:
        """Only |d| is not linear, and along a length L it sags by at most L² / (8 |d|)."""
        push = np.zeros(1) if self.observer.measured else lengths(self.boost[1:, 0])
        if not push.any():
            return np.full(points.shape[1], np.inf)
        apart = points - self.eye[1:, None]
        reach = np.sqrt(np.einsum("ij,ij->j", apart, apart))
        # An edge this short stays within a tenth of both distances, hence the two factors of 0.9.
        short = 0.1 * np.minimum(reach, distance / (2 * self.boost[0, 0]))
        length: Array = np.minimum(short, np.sqrt(ratio(8 * 0.9 * 0.9 * reach * tolerance, push)))
        return length
