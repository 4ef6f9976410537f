"""Cutting straight rest edges into pieces: evenly, or where their image bends."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, lengths
from ..chunks import for_chunks
from .pixel_error import PixelError

#: Pixels allowed at a segment's middle. A convex arc strays at most twice as far elsewhere.
WIRE_TOLERANCE = 0.2
#: Neighbouring segments differ in length by at most this. Cycles 4 draws a spline, which loops beyond 5.
GRADING = 4.0
MAX_DEPTH = 26


class Cuts(NamedTuple):
    """Inner points, sorted: the edge of each and its share along it. `complete` unless the limit hit."""

    edge: Array
    share: Array
    complete: bool = True


UNCUT = Cuts(np.zeros(0, np.intp), np.zeros(0))


def even_points(vertices: Array, edges: Array, segments: int) -> Array:
    """Rest points (3, E × (segments + 1)) in float32, edge by edge, from vertices (V, 3) and edges (E, 2)."""
    shares = np.linspace(0, 1, segments + 1)
    points = np.empty((3, len(edges), segments + 1), np.float32)

    def fill(part: slice) -> None:
        for axis, out in zip(vertices.T, points, strict=True):
            out[part] = axis[edges[part]] @ np.array([1 - shares, shares])

    for_chunks(fill, len(edges))
    return points.reshape(3, -1)


def cut_points(vertices: Array, edges: Array, cuts: Cuts) -> tuple[Array, Array]:
    """Rest points (3, N) in float32, edge by edge, and the number (E,) on each edge."""
    ends = vertices[edges[cuts.edge]]
    inner = ends[:, 0] + cuts.share[:, None] * (ends[:, 1] - ends[:, 0])
    outer = vertices.T.astype(np.float32).take(edges.ravel(), axis=1)
    return np.insert(outer, 2 * cuts.edge + 1, inner.T, axis=1), np.bincount(cuts.edge, minlength=len(edges)) + 2


def _edges_to_test(vertices: Array, edges: Array, edge_lengths: Array, pixel_error: PixelError) -> Array:
    """The edges that a cheap bound cannot clear. On a dense model that is hardly any."""
    seen = pixel_error.solver.solve(vertices.T).positions
    safe = pixel_error.straight_length(vertices, lengths(seen - pixel_error.lens.position))
    if safe is None:
        return np.arange(len(edges))
    long = np.flatnonzero(edge_lengths > safe.min())
    doubtful: Array = long[edge_lengths[long] > safe[edges[long, 0]]]
    return doubtful


def _ungraded(edge: Array, length: Array) -> Array:
    """Which of the ordered segments are much longer than a neighbour on the same edge."""
    joined = edge[1:] == edge[:-1]
    long = np.zeros(len(edge), bool)
    long[1:] = joined & (length[1:] > GRADING * length[:-1])
    long[:-1] |= joined & (length[:-1] > GRADING * length[1:])
    return long


def adaptive_cuts(vertices: Array, edges: Array, edge_lengths: Array, pixel_error: PixelError, limit: int) -> Cuts:
    """Halve segments until each is within the pixel tolerance, using at most `limit` points in all."""
    edge = _edges_to_test(vertices, edges, edge_lengths, pixel_error)
    if not len(edge):
        return UNCUT
    used, ends = np.unique(edges[edge].ravel(), return_inverse=True)
    samples = pixel_error.sample(vertices[used])
    return cuts_of(edge, samples[ends[0::2]], samples[ends[1::2]], pixel_error, limit - 2 * len(edges))


def cuts_of(edge: Array, start: Array, end: Array, pixel_error: PixelError, room: int) -> Cuts:
    """The same for some edges (n,), in rising order, between samples. There is `room` for so many more points."""
    share = np.zeros(len(edge))
    width = np.ones(len(edge))
    untested = np.ones(len(edge), bool)
    complete = True
    for _ in range(2 * MAX_DEPTH):
        forced = _ungraded(edge, lengths(end[:, 3:6] - start[:, 3:6]))
        tested = np.flatnonzero((untested | forced) & (width > 0.5**MAX_DEPTH))
        coarse, middle = pixel_error.too_coarse(start[tested], end[tested], sliding_shows=False)
        coarse |= forced[tested]
        halved = tested[coarse]
        room -= len(halved)
        complete = room >= 0
        if not len(halved) or not complete:
            break
        copies = np.ones(len(edge), int)
        copies[halved] = 2
        width[halved] /= 2
        edge, share, width, start, end = (a.repeat(copies, axis=0) for a in (edge, share, width, start, end))
        first = halved + np.arange(len(halved))
        end[first] = start[first + 1] = middle[coarse]
        share[first + 1] += width[first]
        untested = (copies == 2).repeat(copies)
    return Cuts(edge[share > 0], share[share > 0], complete)
