"""What casts shadows, as triangles at rest in one frame."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..arrays import Array, lengths

_CORNERS = np.array(list(itertools.product((0, 1), repeat=3)))
#: A group is split only if that makes its larger part at least this much smaller, or its other part far smaller.
_GAIN, _SMALL = 0.6, 0.3


def box_around(boxes: Iterable[Array]) -> Array:
    """(2, 3), for boxes (2, 3)."""
    stacked = np.array(list(boxes))
    return np.array([stacked[:, 0].min(axis=0), stacked[:, 1].max(axis=0)])


def corners_of(box: Array) -> Array:
    """(8, 3)."""
    return np.take_along_axis(box, _CORNERS, axis=0)


def grid_in(box: Array, count: int) -> Array:
    """(count³, 3), with the corners."""
    return np.stack(np.meshgrid(*np.linspace(box[0], box[1], count).T), axis=-1).reshape(-1, 3)


def radius_of(box: Array) -> float:
    return float(lengths(box[1] - box[0])) / 2


def grown(box: Array, share: float) -> Array:
    """By a share of its radius on every side. It is never flat."""
    larger: Array = box + np.array([[-1], [1]]) * (share * radius_of(box) + 1e-4)
    return larger


@dataclass(frozen=True, eq=False)
class Piece:
    """Vertices (V, 3) and triangles (T, 3), placed by each of the affine maps (3, 4, N). V and N are not 0."""

    vertices: Array
    triangles: Array
    matrices: Array

    @cached_property
    def _own_box(self) -> Array:
        return np.array([(axis.min(), axis.max()) for axis in self.vertices.T], float).T

    @cached_property
    def boxes(self) -> Array:
        """(2, 3, N): one around each copy."""
        low, high = self._own_box
        middle = np.einsum("ijn,j->in", self.matrices[:, :3], (low + high) / 2) + self.matrices[:, 3]
        half = np.einsum("ijn,j->in", np.abs(self.matrices[:, :3]), (high - low) / 2)
        return np.array([middle - half, middle + half])

    @property
    def box(self) -> Array:
        return np.array([self.boxes[0].min(axis=1), self.boxes[1].max(axis=1)])

    def only(self, chosen: Array) -> "Piece":
        return self if chosen.all() else Piece(self.vertices, self.triangles, self.matrices[..., chosen])

    def moved(self, shift: Array) -> "Piece":
        matrices = self.matrices.astype(float)
        matrices[:, 3] += shift[:, None]
        return Piece(self.vertices, self.triangles, matrices)

    def coarser(self, length: float) -> "Piece":
        """With the vertices merged that share a cube of about this side, after placing. Some triangles always stay."""
        scale = max(float(np.abs(self.matrices[:, :3]).max()), 1e-30)
        side = max(min(length / scale, radius_of(self._own_box) / 2), 1e-30)
        cubes = ((self.vertices - self._own_box[0]) / side).astype(np.int64) @ np.array([1, 1 << 21, 1 << 42])
        _, merged, counts = np.unique(cubes, return_inverse=True, return_counts=True)
        vertices = np.column_stack([np.bincount(merged, axis) / counts for axis in self.vertices.T])
        triangles = np.sort(merged[self.triangles], axis=1)
        triangles = triangles[(np.diff(triangles, axis=1) > 0).all(axis=1)]
        _, firsts = np.unique(triangles @ np.array([1, len(counts), len(counts) ** 2 % (1 << 42)]), return_index=True)
        return Piece(vertices, triangles[firsts], self.matrices)

    def corners(self) -> Array:
        """(3, 3, T × N), by coordinate, corner and triangle."""
        placed = np.einsum("ijn,vj->ivn", self.matrices[:, :3], self.vertices) + self.matrices[:, 3, None]
        corners: Array = placed.astype(np.float32).take(self.triangles.T, axis=1).reshape(3, 3, -1)
        return corners


def _size(pieces: list[Piece]) -> int:
    return sum(len(piece.triangles) * piece.matrices.shape[2] for piece in pieces)


@dataclass(frozen=True, eq=False)
class Caster:
    """Pieces that share a shadow map. There is at least one."""

    pieces: tuple[Piece, ...]

    @cached_property
    def box(self) -> Array:
        return box_around(piece.box for piece in self.pieces)

    def corners(self, most: int, matters: Callable[[Array], Array] | None = None) -> Array:
        """About `most` triangles at the most, as `Piece.corners`. `matters` chooses among boxes (2, 3, N)."""
        chosen = (piece.only(matters(piece.boxes)) if matters else piece for piece in self.pieces)
        pieces = [piece for piece in chosen if piece.matrices.shape[2]]
        for step in range(-11, 0):
            if _size(pieces) > most:
                pieces = [piece.coarser(radius_of(self.box) * 2.0**step) for piece in pieces]
        stride = _size(pieces) // (4 * most) + 1
        pieces = [piece.only(np.arange(piece.matrices.shape[2]) % stride == 0) for piece in pieces]
        return np.concatenate([np.zeros((3, 3, 0), np.float32), *(piece.corners() for piece in pieces)], axis=2)

    def _part(self, chosen: Array) -> "Caster":
        ends = np.cumsum([piece.matrices.shape[2] for piece in self.pieces])
        masks = np.split(chosen, ends[:-1])
        return Caster(tuple(piece.only(mask) for piece, mask in zip(self.pieces, masks, strict=True) if mask.any()))

    def halves(self) -> "tuple[Caster, Caster] | None":
        """The large pieces and the others, or those on each side of the middle. None if neither way helps."""
        boxes = np.concatenate([piece.boxes for piece in self.pieces], axis=2)
        radius = radius_of(self.box)
        axis = np.argmax(self.box[1] - self.box[0])
        is_large = lengths((boxes[1] - boxes[0]).T) / 2 > _GAIN * radius
        for chosen in (is_large, boxes[:, axis].mean(axis=0) < self.box[:, axis].mean()):
            if chosen.any() and not chosen.all():
                parts = self._part(chosen), self._part(~chosen)
                smaller, larger = sorted(radius_of(part.box) / max(radius, 1e-30) for part in parts)
                if larger < _GAIN or smaller < _SMALL or (chosen is is_large and smaller < _GAIN):
                    return parts
        return None


def grouped(pieces: Iterable[Piece], most: int) -> list[Caster]:
    """At most `most` compact casters, so that a map spends few of its texels on empty space."""
    casting = tuple(piece for piece in pieces if len(piece.triangles))
    done: list[Caster] = []
    waiting = [Caster(casting)] if casting else []
    while waiting and len(done) + len(waiting) < most:
        caster = waiting.pop(0)
        halves = caster.halves()
        waiting += halves or ()
        done += [] if halves else [caster]
    return done + waiting
