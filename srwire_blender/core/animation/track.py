"""Where a shape's vertices are in the rest frame, sample by sample.

Three samples in a row make a piece, along which each vertex follows a parabola. No piece spans a whole frame's
boundary, so the corners that keys make stay sharp.
"""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, column_lengths

#: A rigid shape is judged by its outermost vertices in this many directions.
_DIRECTIONS = 400
#: The most numbers in a table of the vertices' clocks.
_CLOCK_ENTRIES = 16_000_000
_KEPT_TABLES = 6
#: The places in a step at which Gauss's rule samples it.
_GAUSS = (0.5 - 12**-0.5, 0.5 + 12**-0.5)
#: Between samples, a parabola may overshoot a speed that the samples keep below that of light.
TOP_SPEED = 0.9999


def outermost(points: Array, directions: int = _DIRECTIONS) -> Array:
    """The indices of those points (3, V) that reach farthest in evenly spread directions."""
    if points.shape[1] <= directions:
        return np.arange(points.shape[1])
    height = np.linspace(-1, 1, directions)
    around = 2.399963 * np.arange(directions)
    ways = np.column_stack([np.cos(around), np.sin(around), height]) * np.sqrt(1 - height**2)[:, None] ** (1, 1, 0)
    ways = np.vstack([ways, np.eye(3), -np.eye(3)]).astype(points.dtype)
    return np.unique([(way @ points).argmax() for way in ways])


class Agility(NamedTuple):
    """For each vertex, the most that it ever has. Time is counted in pieces."""

    speeds: Array
    accelerations: Array
    #: The change of velocity from one piece to the next.
    jolts: Array


@dataclass(frozen=True, eq=False)
class Track:
    """`positions` (3, K, V) has every sample. A rigid shape has one row, and an affine map (3, 4, K) for each."""

    first_frame: int
    pieces_per_frame: int
    pieces: int
    positions: Array
    matrices: Array | None = None
    #: Tables that take a pass over all samples, by what they were made for.
    _tables: dict[Hashable, Array] = field(default_factory=dict)

    @classmethod
    def standing(cls, vertices: Array) -> "Track":
        return cls(0, 1, 1, np.ascontiguousarray(vertices.T[:, None], np.float32))

    @property
    def is_still(self) -> bool:
        return self.positions.shape[1] == 1 and self.matrices is None

    @property
    def width(self) -> int:
        width: int = self.positions.shape[2]
        return width

    @property
    def last_frame(self) -> int:
        return self.first_frame + self.pieces // self.pieces_per_frame

    def row(self, sample: int) -> Array:
        """All vertices (3, V) at one sample."""
        if self.matrices is None:
            return self.positions[:, min(sample, self.positions.shape[1] - 1)]
        placed: Array = self.matrices[:, :3, sample] @ self.positions[:, 0] + self.matrices[:, 3:, sample]
        return placed

    def at(self, samples: Array, columns: Array) -> Array:
        """(3, R, n): the vertices `columns` (n,), each at its own `samples` (R, n)."""
        flat = self.positions.reshape(3, -1)
        if self.positions.shape[1] > 1:
            found: Array = flat.take(samples * self.width + columns, axis=1, mode="clip")
            return found
        own = flat.take(columns, axis=1, mode="clip")
        if self.matrices is None:
            return own[:, None].repeat(len(samples), axis=1)
        maps = self.matrices.take(samples, axis=2, mode="clip")
        placed: Array = np.einsum("ijrn,jn->irn", maps[:, :3], own) + maps[:, 3]
        return placed

    @cached_property
    def _hull(self) -> "Track":
        """Enough of its vertices to tell how far and how fast it gets."""
        if self.positions.shape[1] > 1:
            return self
        kept = self.positions[..., outermost(self.positions[:, 0])]
        return Track(self.first_frame, self.pieces_per_frame, self.pieces, kept, self.matrices)

    def _kept(self, key: Hashable, make: Callable[[], Array]) -> Array:
        table = self._tables.pop(key, None)
        self._tables[key] = table = make() if table is None else table
        if len(self._tables) > _KEPT_TABLES:
            del self._tables[next(iter(self._tables))]
        return table

    def _each_piece(self) -> Iterator[tuple[Array, Array, Array]]:
        end = self.row(0)
        for piece in range(0 if self.is_still else self.pieces):
            start, middle, end = end, self.row(2 * piece + 1), self.row(2 * piece + 2)
            yield start, middle, end

    @cached_property
    def outline(self) -> Array:
        """Points (n, 3) around all the places where it ever is."""
        hull = self._hull
        rows = (hull.row(sample) for sample in range(1 if self.is_still else 2 * self.pieces + 1))
        extremes = [row[:, np.concatenate([row.argmin(axis=1), row.argmax(axis=1)])] for row in rows]
        spread = (hull.row(int(sample)) for sample in np.linspace(0, 2 * self.pieces, 9))
        points = np.hstack([*extremes, *(row[:, outermost(row, 64)] for row in spread)])
        return points[:, outermost(points)].T.astype(float)

    def paces(self, linear: Array, spin: Array | None = None, centre: Array | None = None) -> Array:
        """(K − 1,): how far any vertex gets from one sample to the next, after a linear map (3, 3).

        `spin` (3,), in radians for each sample, turns it as well. The map's origin then lies at `centre` (3,).
        """
        key = tuple(np.asarray(each).tobytes() for each in (linear, spin, centre) if each is not None)
        return self._kept(("paces", key), lambda: self._paces(linear, spin, centre))

    def _paces(self, linear: Array, spin: Array | None, centre: Array | None) -> Array:
        found = []
        for start, middle, end in self._hull._each_piece():
            for before, after in ((start, middle), (middle, end)):
                step = linear.astype(np.float32) @ (after - before)
                if spin is not None and centre is not None:
                    step = step + np.cross(spin, linear @ (before + after) / 2 + centre[:, None], axis=0)
                found.append(column_lengths(step).max())
        return np.array(found or [0.0])

    @cached_property
    def gap(self) -> float:
        """How far any vertex ends from where it began."""
        return float(column_lengths(self.row(2 * self.pieces) - self.row(0)).max())

    @cached_property
    def agility(self) -> Agility:
        hull = self._hull
        found = np.zeros((3, hull.width), np.float32)
        leaving = None
        for start, middle, end in hull._each_piece():
            chord = end - start
            bend = 2 * (start - 2 * middle + end)
            jolt = np.zeros_like(chord) if leaving is None else chord - bend - leaving
            leaving = chord + bend
            half_change = column_lengths(bend)
            fastest = np.maximum(column_lengths(leaving), column_lengths(chord - bend))
            np.maximum(found, [fastest, 2 * half_change, column_lengths(jolt)], out=found)
        return Agility(*(found if hull is self else found.max(axis=1, keepdims=True).repeat(self.width, axis=1)))

    def edge_extremes(self, ends: Array) -> Array:
        """(2, E) for edges (E, 2): the greatest length of each, and the most that it changes along one piece."""
        return self._kept(ends.tobytes(), lambda: self._edge_extremes(ends))

    def _edge_extremes(self, ends: Array) -> Array:
        first, second = np.ascontiguousarray(ends.T)

        def vectors(row: Array) -> Array:
            found: Array = row.take(second, axis=1) - row.take(first, axis=1)
            return found

        before = vectors(self.positions[:, 0])
        longest = column_lengths(before)
        if self.matrices is not None:
            linear = np.moveaxis(self.matrices[:, :3], 2, 0)
            stretch, turn = (np.linalg.norm(each, 2, axis=(1, 2)).max() for each in (linear, np.diff(linear, axis=0)))
            return np.array([longest * stretch, longest * 2 * turn])
        change = np.zeros_like(longest)
        for sample in range(2, self.positions.shape[1], 2):
            after = vectors(self.positions[:, sample])
            np.maximum(longest, column_lengths(after), out=longest)
            np.maximum(change, column_lengths(after - before), out=change)
            before = after
        return np.array([longest, change])

    def clock_losses(self, to_beta: Array) -> Array:
        """`losses_along` for all vertices, at evenly spread moments."""
        steps = min(2 * self.pieces, max(_CLOCK_ENTRIES // self.width, 1))
        key = "clocks", to_beta.tobytes()
        return self._kept(key, lambda: losses_along(self._each_piece(), self.pieces, steps, to_beta))

    def blended_losses(self, columns: Array, weights: Array, to_beta: Array) -> Array:
        """The same for blends (n, m) of vertices, whose speeds are not blends of those vertices' speeds."""

        def samples_of(piece: int) -> tuple[Array, Array, Array]:
            samples = np.arange(2 * piece, 2 * piece + 3)[:, None].repeat(columns.size, axis=1)
            rows = self.at(samples, columns.ravel()).reshape(3, 3, *columns.shape)
            start, middle, end = np.einsum("irnm,nm->rin", rows, weights)
            return start, middle, end

        steps = min(2 * self.pieces, max(_CLOCK_ENTRIES // len(columns), 1))
        return losses_along(map(samples_of, range(self.pieces)), self.pieces, steps, to_beta)


def losses_along(each_piece: Iterator[tuple[Array, Array, Array]], pieces: int, steps: int, to_beta: Array) -> Array:
    """∫ (1 − sqrt(1 − β²)) dt in pieces, (steps + 1, n): what moving clocks have lost since the first sample.

    `to_beta` (3, 3) turns a displacement along one piece into β.
    """
    table: list[Array] = []
    total: Array = np.zeros(1)
    for piece, (start, middle, end) in enumerate(each_piece):
        chord = to_beta @ (end - start)
        bend = to_beta @ (2 * (start - 2 * middle + end))
        for half in (0, 1):
            speeds = np.minimum([column_lengths(chord + (half + place - 1) * bend) for place in _GAUSS], TOP_SPEED)
            loss = (speeds**2 / (1 + np.sqrt(1 - speeds**2))).sum(axis=0) / 4
            done = 2 * piece + half
            while (share := len(table) * 2 * pieces / steps - done) <= 1 and len(table) <= steps:
                table.append((total + share * loss).astype(np.float32))
            total = total + loss
    return np.array(table)
