"""Cutting rest triangles into smaller ones, without cracks and without changing their shape.

Whether a side is halved depends on that side alone, so the triangles that share it always agree.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import Array, lengths
from .pixel_error import PixelError
from .span import Span

#: Pixels allowed at the middle of a side. The outline strays at most twice as far elsewhere.
SOLID_TOLERANCE = 0.4
MAX_DEPTH = 24
#: Either decides which sides are too coarse: for one moment of any motion, or for a stretch of steady flight.
Criterion = PixelError | Span


class Tessellation(NamedTuple):
    """Vertices (V, 3) and triangles (T, 3). Each triangle lies in an original one, `parent` (T,),
    where its corners have the barycentric `weights` (T, 3, 3). `complete` unless the limit hit.
    `halved` holds, for each round of cuts, the two vertices (K, 2) between which each new one lies."""

    vertices: Array
    triangles: Array
    parent: Array
    weights: Array
    complete: bool
    halved: tuple[Array, ...] = ()

    def at_vertices(self, values: Array) -> Array:
        """Values (V₀, …) of the original vertices, for all. What cannot be blended comes from one end of a side."""
        result = np.empty((len(self.vertices), *values.shape[1:]), values.dtype)
        result[: len(values)] = values
        start = len(values)
        for ends in self.halved:
            first, second = (result.take(each, axis=0) for each in ends.T)
            result[start : start + len(ends)] = (first + second) / 2 if values.dtype.kind == "f" else first
            start += len(ends)
        return result

    def at_corners(self, values: Array, chosen: Array | slice = slice(None)) -> Array:
        """Values (T₀, 3, …) at the original corners, at those of the `chosen` triangles."""
        of_parents = values.take(self.parent[chosen], axis=0)
        weights = self.weights[chosen]
        if values.dtype.kind != "f":
            nearest = weights.argmax(axis=2).reshape(-1, 3, *[1] * (values.ndim - 2))
            return np.take_along_axis(of_parents, nearest, axis=1)
        blended: Array = weights @ of_parents.reshape(len(of_parents), 3, -1)
        return blended.reshape(of_parents.shape)


def _patterns() -> list[Array]:
    """Children for each set of halved sides. 0 to 2 are corners, and 3 + k halves the side from k to k + 1.

    Patterns 8 and up cut the same two sides as 0 to 7, but with the other diagonal.
    """
    patterns: list[list[list[int]]] = [[[0, 1, 2]] for _ in range(16)]
    patterns[7] = [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]
    for a in range(3):
        b, c = (a + 1) % 3, (a + 2) % 3
        patterns[1 << a] = [[a, 3 + a, c], [3 + a, b, c]]
        patterns[7 - (1 << a)] = [[3 + b, c, 3 + c], [a, b, 3 + b], [a, 3 + b, 3 + c]]
        patterns[15 - (1 << a)] = [[3 + b, c, 3 + c], [a, b, 3 + c], [b, 3 + b, 3 + c]]
    return [np.array(pattern) for pattern in patterns]


_PATTERNS = _patterns()
_NEXT = [1, 2, 0]
Splitter = Callable[[Array, Array], tuple[Array, Array]]


def _pattern_of(samples: Array, triangles: Array, halved: Array) -> Array:
    """The pattern for each triangle. With two sides halved, it takes the shorter diagonal."""
    pattern: Array = halved @ np.array([1, 2, 4])
    two = np.flatnonzero(halved.sum(axis=1) == 2)
    whole = np.argmin(halved[two], axis=1)
    a, b, c = (samples[triangles[two, (whole + step) % 3], :3] for step in range(3))
    pattern[two] += 8 * (lengths(b - c) < lengths(a - c))
    return pattern


def _children(kind: int, corners: Array, middles: Array, parent: Array, weights: Array) -> tuple[Array, ...]:
    """Cut triangles by one pattern: the children's corners, parents and weights, and which sides are new."""
    pattern = _PATTERNS[kind]
    six = np.concatenate([corners, middles], axis=1)
    six_weights = np.concatenate([weights, (weights + weights[:, _NEXT]) / 2], axis=1)
    # A side between two old corners has passed its test already.
    new_side = (pattern >= 3) | (pattern[:, _NEXT] >= 3)
    return (
        six[:, pattern].reshape(-1, 3),
        parent.repeat(len(pattern)),
        six_weights[:, pattern].reshape(-1, 3, 3),
        np.tile(new_side, (len(corners), 1)),
    )


def _unique(keys: Array) -> tuple[Array, Array]:
    """`np.unique` with its inverse. The keys come in ordered runs, which only the stable sort makes use of."""
    order = np.argsort(keys, kind="stable")
    keys = keys.take(order)
    is_first = np.append(True, keys[1:] != keys[:-1])
    inverse = np.empty(len(keys), np.int32)
    inverse[order] = np.cumsum(is_first, dtype=np.int32) - 1
    return keys[is_first], inverse


def _refine(samples: Array, triangles: Array, split: Splitter, rounds: int, limit: int) -> Tessellation:
    parent = np.arange(len(triangles))
    weights = np.broadcast_to(np.eye(3, dtype=np.float32), (len(triangles), 3, 3))
    untested = np.ones(triangles.shape, bool)
    done = []
    new_vertices = []
    complete = True
    for _ in range(rounds):
        here = triangles[untested].astype(np.int64)
        there = triangles[:, _NEXT][untested]
        # A side's key holds both its ends, the lower one first.
        keys, side = _unique(np.minimum(here, there) << 32 | np.maximum(here, there))
        ends = np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1)
        coarse, middle = split(samples.take(ends[:, 0], axis=0), samples.take(ends[:, 1], axis=0))
        complete = len(samples) + int(coarse.sum()) <= limit
        if not coarse.any() or not complete:
            break
        halved = np.zeros(triangles.shape, bool)
        halved[untested] = coarse[side]
        middles = np.zeros_like(triangles)
        middles[untested] = (len(samples) + np.cumsum(coarse) - 1)[side]
        pattern = _pattern_of(samples, triangles, halved)
        samples = np.concatenate([samples, middle[coarse]])
        new_vertices.append(ends[coarse].astype(np.int32))
        done.append((triangles[pattern == 0], parent[pattern == 0], weights[pattern == 0]))
        children = []
        for kind in np.unique(pattern[pattern > 0]):
            chosen = np.flatnonzero(pattern == kind)
            children.append(_children(kind, triangles[chosen], middles[chosen], parent[chosen], weights[chosen]))
        triangles, parent, weights, untested = map(np.concatenate, zip(*children, strict=True))
    triangles, parent, weights = map(np.concatenate, zip(*done, (triangles, parent, weights), strict=True))
    return Tessellation(samples[:, :3], triangles, parent, weights, complete, tuple(new_vertices))


def even_vertex_count(vertex_count: int, side_count: int, triangle_count: int, levels: int) -> int:
    """How many vertices `even_tessellation` makes."""
    inner = (1 << levels) - 1
    return vertex_count + side_count * inner + triangle_count * inner * (inner - 1) // 2


def even_tessellation(vertices: Array, triangles: Array, levels: int, limit: int) -> Tessellation:
    """Halve every side `levels` times."""
    return _refine(vertices, triangles, lambda a, b: (np.ones(len(a), bool), (a + b) / 2), levels, limit)


def adaptive_tessellation(vertices: Array, triangles: Array, pixel_error: Criterion, limit: int) -> Tessellation:
    """Halve sides until each is within the pixel tolerance, using at most `limit` vertices."""
    samples = pixel_error.sample(vertices)
    return _refine(samples, triangles, lambda a, b: pixel_error.too_coarse(a, b, sliding_shows=True), MAX_DEPTH, limit)
