"""Cutting rest triangles into smaller ones, without cracks and without changing their shape.

Whether a side is halved depends on that side alone, so the triangles that share it always agree.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array, dots
from ..chunks import for_chunks
from .pixel_error import PixelError
from .span import Span

#: Pixels allowed at the middle of a side. The outline strays at most twice as far elsewhere.
SOLID_TOLERANCE = 0.4
MAX_DEPTH = 24
#: Either decides which sides are too coarse: for one moment of any motion, or for a stretch of steady flight.
Criterion = PixelError | Span


class Tessellation(NamedTuple):
    """Vertices (V, 3), triangles (T, 3) and edges (E, 2). `complete` unless the limit hit."""

    vertices: Array
    triangles: Array
    edges: Array
    #: The edge from each corner to the next, (T, 3).
    sides: Array
    #: The original triangle that each lies in (T,), and where its corners lie in that (T, 3). See `weights`.
    parent: Array
    places: Array
    #: For each edge, a side of an original triangle that it lies on, counted through all of them; else −1.
    origins: Array
    #: For each round of cuts, the two vertices (K, 2) between which each new one lies.
    halved: tuple[Array, ...]
    complete: bool

    @property
    def weights(self) -> Array:
        """The corners' barycentric coordinates (T, 3, 3) in their parents."""
        return _barycentric(self.places)

    def only(self, kept: Array) -> "Tessellation":
        """With some of its triangles (T,), their edges, and all vertices."""
        used, sides = np.unique(self.sides[kept].ravel(), return_inverse=True)
        return self._replace(
            triangles=self.triangles[kept],
            edges=self.edges[used],
            sides=sides.astype(np.int32).reshape(-1, 3),
            parent=self.parent[kept],
            places=self.places[kept],
            origins=self.origins[used],
        )

    def at_vertices(self, values: Array) -> Array:
        """Values (V₀, …) of the original vertices, for all. What cannot be blended comes from one end of a side."""
        return _halfway(values, self.halved)

    def at_corners(self, values: Array, chosen: Array | slice = slice(None)) -> Array:
        """Values (T₀, 3, …) at the original corners, at those of the `chosen` triangles."""
        of_parents = values.take(self.parent[chosen], axis=0)
        weights = _barycentric(self.places[chosen])
        if values.dtype.kind != "f":
            nearest = weights.argmax(axis=2).reshape(-1, 3, *[1] * (values.ndim - 2))
            return np.take_along_axis(of_parents, nearest, axis=1)
        blended: Array = weights @ of_parents.reshape(len(of_parents), 3, -1)
        return blended.reshape(of_parents.shape)

    def at_edges(self, marked: Array) -> Array:
        """Which edges lie on marked sides (T₀, 3) of the original triangles."""
        return np.append(marked, False).take(self.origins)


def _barycentric(places: Array) -> Array:
    """A place is a complex number, which numpy moves about fastest: the weights of the second and third corner."""
    return np.stack([1 - places.real - places.imag, places.real, places.imag], axis=-1)


def _halfway(values: Array, halved: Sequence[Array]) -> Array:
    result = np.empty((len(values) + sum(map(len, halved)), *values.shape[1:]), values.dtype)
    result[: len(values)] = values
    start = len(values)
    for ends in halved:
        first, second = (result.take(each, axis=0) for each in ends.T)
        result[start : start + len(ends)] = (first + second) / 2 if values.dtype.kind == "f" else first
        start += len(ends)
    return result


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


class _Pattern(NamedTuple):
    #: The children's corners (n, 3), numbered as in `_patterns`.
    corners: Array
    #: Their sides (n, 3): k is the whole side k, 3 + k its first half, 6 + k its second, 9 and up the `inner` ones.
    sides: Array
    inner: Array


def _with_sides(corners: Array) -> _Pattern:
    known = {
        frozenset(ends): 3 * kind + k
        for k in range(3)
        for kind, ends in enumerate([(k, _NEXT[k]), (k, 3 + k), (3 + k, _NEXT[k])])
    }
    ends = np.stack([corners, corners[:, _NEXT]], axis=-1).reshape(-1, 2).tolist()
    sides = [known.setdefault(frozenset(each), len(known)) for each in ends]
    inner = [sorted(each) for each in list(known)[9:]]
    return _Pattern(corners, np.reshape(sides, (-1, 3)), np.array(inner, int).reshape(-1, 2))


_NEXT = [1, 2, 0]
_PATTERNS = list(map(_with_sides, _patterns()))
#: The numbers of the edges to halve, and the samples at their middles.
Halving = tuple[Array, Array]
Splitter = Callable[[Array, Array], tuple[Array, Array]]


class _Triangles(NamedTuple):
    """As in a tessellation. The sides number all the edges that there have been."""

    corners: Array
    sides: Array
    parent: Array
    places: Array

    def only(self, rows: Array) -> "_Triangles":
        return _Triangles(*(each.take(rows, axis=0) for each in self))


def _uncut(triangles: Array) -> tuple[_Triangles, Array, Array]:
    """With their edges (E, 2), and one of the sides that each of those is."""
    here, there = triangles.ravel(), triangles[:, _NEXT].ravel()
    keys = np.minimum(here, there).astype(np.int64) << 32 | np.maximum(here, there)
    keys, origins, sides = np.unique(keys, return_index=True, return_inverse=True)
    places = np.tile(np.array([0, 1, 1j], np.complex64), (len(triangles), 1))
    uncut = _Triangles(
        triangles.astype(np.int32),
        sides.astype(np.int32).reshape(-1, 3),
        np.arange(len(triangles), dtype=np.int32),
        places,
    )
    return uncut, np.column_stack([keys >> 32, keys & 0xFFFFFFFF]).astype(np.int32), origins.astype(np.int32)


def _tested(samples: Array, edges: Array, split: Splitter) -> Halving:
    found = {}

    def test(part: slice) -> None:
        coarse, middle = split(*(samples.take(each, axis=0) for each in edges[part].T))
        found[part.start] = coarse, middle.compress(coarse, axis=0)

    for_chunks(test, len(edges))
    coarse, middles = map(np.concatenate, zip(*(found[start] for start in sorted(found)), strict=True))
    return np.flatnonzero(coarse), middles


def _pattern_of(samples: Array, corners: Array, halved: Array) -> Array:
    """The pattern for each triangle. With two sides halved, it takes the shorter diagonal."""
    bits = halved.view(np.uint8)
    pattern: Array = bits[:, 0] | bits[:, 1] << 1 | bits[:, 2] << 2
    for whole in range(3):
        rows = np.flatnonzero(pattern == 7 - (1 << whole))
        a, b, c = (samples.take(corners[rows, (whole + step) % 3], axis=0)[:, :3] for step in range(3))
        pattern[rows[dots(b - c, b - c) < dots(a - c, a - c)]] += 8
    return pattern


class _Round(NamedTuple):
    """The edges that one round halves. In turn, each gets one new vertex and two new edges."""

    ends: Array
    first_vertex: int
    first_edge: int


def _children(
    pattern: _Pattern, parents: _Triangles, ranks: Array, cuts: _Round, first_inner: int
) -> tuple[_Triangles, Array]:
    """Cut triangles whose sides have these ranks (n, 3) among the halved edges. Also returns the new inner edges."""
    corners, sides, parent, places = parents
    six = np.hstack([corners, cuts.first_vertex + ranks])
    backwards = cuts.ends[:, 0].take(ranks) != corners
    halves = cuts.first_edge + 2 * ranks
    inner = np.arange(first_inner, first_inner + len(six) * len(pattern.inner), dtype=np.int32).reshape(len(six), -1)
    every_side = np.hstack([sides, halves + backwards, halves + ~backwards, inner])
    six_places = np.hstack([places, (places + places[:, _NEXT]) * 0.5])
    children = _Triangles(
        six.take(pattern.corners, axis=1).reshape(-1, 3),
        every_side.take(pattern.sides, axis=1).reshape(-1, 3),
        parent.repeat(len(pattern.corners)),
        six_places.take(pattern.corners, axis=1).reshape(-1, 3),
    )
    return children, six.take(pattern.inner, axis=1).reshape(-1, 2)


def _cut(triangles: _Triangles, ranks: Array, samples: Array, cuts: _Round) -> tuple[_Triangles, _Triangles, Array]:
    """The triangles that are done, the children of the others, and the new edges."""
    middles = np.arange(cuts.first_vertex, cuts.first_vertex + len(cuts.ends), dtype=np.int32)
    edges = [np.column_stack([cuts.ends[:, 0], middles, middles, cuts.ends[:, 1]]).reshape(-1, 2)]
    pattern = _pattern_of(samples, triangles.corners, ranks >= 0)
    children = []
    for kind in np.flatnonzero(np.bincount(pattern)[1:]) + 1:
        rows = np.flatnonzero(pattern == kind)
        first_inner = cuts.first_edge + sum(map(len, edges))
        made, inner = _children(_PATTERNS[kind], triangles.only(rows), ranks.take(rows, axis=0), cuts, first_inner)
        children.append(made)
        edges.append(inner)
    return triangles.only(np.flatnonzero(pattern == 0)), _joined(children), np.concatenate(edges)


def _joined(parts: list[_Triangles]) -> _Triangles:
    return _Triangles(*map(np.concatenate, zip(*parts, strict=True)))


def refine(
    vertices: Array,
    samples: Array,
    corners: Array,
    split: Splitter,
    rounds: int,
    limit: int,
    first: Halving | None = None,
) -> Tessellation:
    """`split` tells which sides between `samples` to halve, and their middles. Each round tests the new ones.

    `first` is the outcome of the first round, if that is known. It numbers the edges as an uncut tessellation does.
    """
    triangles, edges, origins = _uncut(corners)
    done, kept = [], []
    halved: list[Array] = []
    start = 0
    complete = True
    for _ in range(rounds):
        coarse, middles = first if first and not halved else _tested(samples, edges, split)
        complete = len(samples) + len(coarse) <= limit
        if not len(coarse) or not complete:
            break
        rank = np.full(len(edges) + 1, -1, np.int32)  # Its first entry stands for all earlier edges.
        rank[coarse + 1] = np.arange(len(coarse))
        cuts = _Round(edges.take(coarse, axis=0), len(samples), start + len(edges))
        kept.append((edges, origins, rank[1:] < 0))
        finished, triangles, edges = _cut(
            triangles, rank.take(triangles.sides - (start - 1), mode="clip"), samples, cuts
        )
        origins = np.append(origins[coarse].repeat(2), np.full(len(edges) - 2 * len(coarse), -1, np.int32))
        done.append(finished)
        halved.append(cuts.ends)
        samples = np.concatenate([samples, middles])
        start = cuts.first_edge
    edges, origins, alive = map(np.concatenate, zip(*kept, (edges, origins, np.ones(len(edges), bool)), strict=True))
    corners, sides, parent, places = _joined([*done, triangles])
    sides = (np.cumsum(alive, dtype=np.int32) - 1).take(sides)
    edges = edges.compress(alive, axis=0)
    return Tessellation(
        _halfway(vertices, halved), corners, edges, sides, parent, places, origins[alive], tuple(halved), complete
    )


def even_vertex_count(vertex_count: int, side_count: int, triangle_count: int, levels: int) -> int:
    """How many vertices `even_tessellation` makes."""
    inner = (1 << levels) - 1
    return vertex_count + side_count * inner + triangle_count * inner * (inner - 1) // 2


def even_tessellation(vertices: Array, triangles: Array, levels: int, limit: int) -> Tessellation:
    """Halve every side `levels` times."""
    return refine(vertices, vertices, triangles, lambda a, b: (np.ones(len(a), bool), (a + b) / 2), levels, limit)


def adaptive_tessellation(vertices: Array, triangles: Array, pixel_error: Criterion, limit: int) -> Tessellation:
    """Halve sides until each is within the pixel tolerance, using at most `limit` vertices."""
    samples = pixel_error.sample(vertices)
    return refine(
        vertices, samples, triangles, lambda a, b: pixel_error.too_coarse(a, b, sliding_shows=True), MAX_DEPTH, limit
    )
