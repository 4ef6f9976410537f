"""A track as one shape plays it, and the search for the moment at which each of its points is seen."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, column_lengths
from .blends import Blends
from .looks import Looks
from .track import TOP_SPEED, Track

#: A root may lie this share of a piece outside it.
_SLACK = 1e-4
#: If the lateness along a piece bends by more than this, its root is polished.
_CURVED = 0.02
_THREE = np.arange(3)[:, None]


class Timing(NamedTuple):
    """When rest points (3, n) are seen: `delays` (n,) before `now`, by the rest frame's clock."""

    now: float
    delays: Callable[[Array], Array]
    #: That clock's time for one frame of animation.
    frame_time: float


class Pose(NamedTuple):
    """Points as they were when their light left: rest points (3, n), and the frames (n,) of animation then."""

    points: Array
    frames: Array
    #: β (3, n) in the rest frame, on request.
    velocities: Array | None = None


def _root(late: Array) -> tuple[Array, Array, Array]:
    """For values (3, n) at 0, ½ and 1: where their parabola rises through zero, its slope at 0 and its bend."""
    start, middle, end = late
    bend = 2 * (start + end) - 4 * middle
    slope = end - start - bend
    total = np.maximum(slope + np.sqrt(np.maximum(slope * slope - 4 * bend * start, 0)), 1e-6)
    return np.clip(-2 * start / total, 0, 1), slope, bend


def _on_parabolas(samples: Array, share: Array) -> Array:
    """Points (3, n) from samples (3, 3, n)."""
    twice = 2 * share - 1
    points: Array = np.einsum("irn,rn->in", samples, np.array([(share - 1) * twice, 1 - twice * twice, share * twice]))
    return points


@dataclass(frozen=True, eq=False)
class Clip:
    """A shape's vertices are the track's `columns` (V,), under the affine map `matrix` (4, 4)."""

    track: Track
    columns: Array
    matrix: Array = field(default_factory=lambda: np.eye(4))
    #: Otherwise the first and last shapes are held.
    loops: bool = False
    looks: Looks | None = None

    @property
    def period(self) -> int | None:
        """In frames."""
        return self.track.last_frame - self.track.first_frame if self.loops else None

    @cached_property
    def scale(self) -> float:
        return float(np.linalg.norm(self.matrix[:3, :3], 2))

    @cached_property
    def _linear(self) -> Array | None:
        linear = self.matrix[:3, :3]
        return None if np.array_equal(linear, np.eye(3)) else linear.astype(np.float32)

    @cached_property
    def outline(self) -> Array:
        outline: Array = self.track.outline @ self.matrix[:3, :3].T + self.matrix[:3, 3]
        return outline

    def _placed(self, points: Array) -> Array:
        """From the track's coordinates (3, …) to rest points. It may overwrite them."""
        flat = points.reshape(3, -1)
        placed: Array = flat if self._linear is None else self._linear @ flat
        if self.matrix[:3, 3].any():
            placed += self.matrix[:3, 3:].astype(np.float32)
        return placed.reshape(points.shape)

    def _samples(self, samples: Array, which: Array | Blends) -> Array:
        """Rest points (3, R, n), for samples (R, n) that exist. `which` counts the track's columns."""
        if not isinstance(which, Blends):
            return self._placed(self.track.at(samples, which))
        (first, weight), *others = zip(which.vertices.T, which.weights.T, strict=True)
        total = self.track.at(samples, first) * weight
        for columns, weight in others:
            total += self.track.at(samples, columns) * weight
        return self._placed(total)

    def _of_pieces(self, pieces: Array, which: Array | Blends) -> Array:
        """The samples (3, 3, n) of any pieces (n,)."""
        if self.loops:
            return self._samples(2 * (pieces % self.track.pieces) + _THREE, which)
        return self._samples(np.clip(2 * pieces + _THREE, 0, 2 * self.track.pieces), which)

    def _near(self, place: float, which: Array | Blends) -> Array:
        """Rest points (3, n) at the sample that is nearest to a time in pieces."""
        last = 2 * self.track.pieces
        row = self.track.row(round(2 * place) % last if self.loops else min(max(round(2 * place), 0), last))
        if isinstance(which, Blends):
            return self._placed(np.einsum("inm,nm->in", row.take(which.vertices, axis=1), which.weights))
        return self._placed(row.take(which, axis=1, mode="clip"))

    def pose(self, which: Array | Blends, timing: Timing, velocities: bool) -> Pose:
        """For vertices (n,) or blends of them: solve t = now − delay(x(t)), whose left side rises faster."""
        track = self.track
        which = (
            which._replace(vertices=self.columns[which.vertices]) if isinstance(which, Blends) else self.columns[which]
        )
        piece_time = timing.frame_time / track.pieces_per_frame
        now = timing.now / piece_time - track.first_frame * track.pieces_per_frame

        def delays(points: Array) -> Array:
            found: Array = timing.delays(points.reshape(3, -1)).reshape(points.shape[1:]) / piece_time
            return found

        one = which.only(slice(1)) if isinstance(which, Blends) else which[:1]
        points = self._near(now - float(delays(self._near(now, one))[0]), which)
        places = now - delays(points).astype(float)
        moving = np.zeros_like(points) if velocities else None
        if not track.is_still:
            pieces, shares, samples = self._search(np.floor(places).astype(np.intp), which, now, delays)
            points = _on_parabolas(samples, shares)
            places = pieces + shares
            if velocities:
                start, middle, end = np.moveaxis(samples, 1, 0)
                moving = (end - start + (4 * shares - 2) * (start + end - 2 * middle)) / piece_time
                moving *= TOP_SPEED / np.maximum(column_lengths(moving), TOP_SPEED)
        return Pose(points, places / track.pieces_per_frame + track.first_frame, moving)

    def _search(
        self, pieces: Array, which: Array | Blends, now: float, delays: Callable[[Array], Array]
    ) -> tuple[Array, Array, Array]:
        """From a guess: the piece on which each point is seen, how far along it, and its samples."""

        def lateness(tried: Array, found: Array) -> Array:
            late: Array = delays(found)
            late += (tried - now).astype(late.dtype)
            late[1] += 0.5
            late[2] += 1
            return late

        samples = self._of_pieces(pieces, which)
        late = lateness(pieces, samples)
        open_ = np.flatnonzero((late[0] > _SLACK) | (late[2] < -_SLACK))
        tried, missed = pieces.take(open_), late.take(open_, axis=1)
        low, high = np.full(len(open_), -np.inf), np.full(len(open_), np.inf)
        for attempt in range(100):
            if not len(open_):
                break
            is_late = missed[0] > 0
            low, high = np.where(is_late, low, tried + 1), np.where(is_late, tried - 1, high)
            guess = tried - missed[0] / np.maximum(missed[2] - missed[0], 0.1)
            if attempt > 1:  # Secants may go round in circles.
                closed = np.isfinite(high - low)
                guess[closed] = (low[closed] + high[closed] + 1) / 2
            tried = np.clip(np.floor(guess), low, high).astype(np.intp)
            found = self._of_pieces(tried, which.only(open_) if isinstance(which, Blends) else which.take(open_))
            missed = lateness(tried, found)
            pieces[open_] = tried
            for whole, part in zip((*samples.reshape(9, -1), *late), (*found.reshape(9, -1), *missed), strict=True):
                whole[open_] = part
            left = np.flatnonzero(((missed[0] > _SLACK) | (missed[2] < -_SLACK)) & (low < high))
            open_, tried, low, high, missed = (each.take(left, axis=-1) for each in (open_, tried, low, high, missed))
        shares, slopes, bends = _root(late)
        curved = np.flatnonzero(np.abs(bends) > _CURVED)
        for _ in range(2 if len(curved) else 0):
            share = shares[curved]
            off = pieces[curved] - now + share + delays(_on_parabolas(samples[..., curved], share))
            slope = np.maximum(slopes[curved] + 2 * bends[curved] * share, 0.05)
            shares[curved] = np.clip(share - off / slope, 0, 1)
        return pieces, shares.astype(np.float32, copy=False), samples

    def clock_loss(self, which: Array | Blends, frames: Array, frame_time: float, exact: bool) -> Array:
        """How much points' own clocks (n,) have lost since frame 0, by their own movement.

        Unless it has to be `exact`, a blend gets the blend of its vertices' losses.
        """
        track = self.track
        if track.is_still:
            return np.zeros(len(frames))
        piece_time = frame_time / track.pieces_per_frame
        to_beta = (self.matrix[:3, :3] / piece_time).astype(np.float32)
        blends = which if isinstance(which, Blends) else Blends(which[:, None], np.ones((len(which), 1), np.float32))
        columns, weights = self.columns[blends.vertices], blends.weights
        if exact and isinstance(which, Blends):
            table = track.blended_losses(columns, weights, to_beta)
            columns, weights = np.arange(len(frames))[:, None], np.ones((len(frames), 1))
        else:
            table = track.clock_losses(to_beta)
        steps, width = len(table) - 1, table.shape[1]

        def since_first(frame: Array) -> Array:
            share = (frame[:, None] - track.first_frame) / (track.last_frame - track.first_frame)
            laps = np.floor(share) * self.loops
            place = np.clip(share - laps, 0, 1) * steps
            row = np.minimum(place.astype(np.intp), steps - 1)
            before, after = (table.take((row + side) * width + columns) for side in (0, 1))
            lost: Array = before + (place - row) * (after - before) + laps * table[-1].take(columns)
            return lost

        loss: Array = ((since_first(frames) - since_first(np.zeros(1))) * weights).sum(axis=1) * piece_time
        return loss

    def looks_at(self, frames: Array, channels: range) -> Array:
        """(len(channels), n)."""
        if self.looks is None:
            raise TypeError("it has no looks")
        first = self.track.first_frame
        return self.looks.at(frames if self.period is None else first + (frames - first) % self.period, channels)
