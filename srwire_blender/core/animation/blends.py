"""Points on the edges and triangles of a shape that changes. Each stays a fixed blend of up to three vertices."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..arrays import Array


class Blends(NamedTuple):
    """Vertices (n, m) and their weights (n, m)."""

    vertices: Array
    weights: Array

    @classmethod
    def of_vertices(cls, vertices: Array) -> "Blends":
        return cls(np.tile(vertices[:, None], 3), np.tile(np.array([1, 0, 0], np.float32), (len(vertices), 1)))

    @classmethod
    def along(cls, edges: Array, shares: Array) -> "Blends":
        """At `shares` (n,) of the way along edges (n, 2)."""
        return cls(edges, np.column_stack([1 - shares, shares]).astype(np.float32))

    def only(self, rows: Array | slice) -> "Blends":
        return Blends(self.vertices[rows], self.weights[rows])

    def applied(self, values: Array) -> Array:
        """From the values (V, …) of the vertices, those (n, …) of the points."""
        blended: Array = np.einsum("nm,nm...->n...", self.weights, values.take(self.vertices, axis=0))
        return blended

    def towards(self, other: "Blends", share: float) -> "Blends":
        """`share` of the way to other points of the same triangles. Both have three columns."""
        vertices = self.vertices.copy()
        weights = self.weights * np.float32(1 - share)
        rows = np.arange(len(vertices))
        for vertex, weight in zip(other.vertices.T, other.weights.T, strict=True):
            fits = np.where(weights > 0, 2 * (vertices == vertex[:, None]), 1)  # The same vertex, or else a free place.
            place = fits.argmax(axis=1)
            vertices[rows, place] = np.where(weight > 0, vertex, vertices[rows, place])
            weights[rows, place] += weight * np.float32(share)
        return Blends(vertices, weights)


def halfway_blends(count: int, halved: Sequence[Array]) -> Blends:
    """The points that rounds of cuts add to `count` vertices. Each round has the ends (K, 2) of what it halves."""
    total = count + sum(map(len, halved))
    every = Blends.of_vertices(np.arange(total))
    start = count
    for ends in halved:
        part = slice(start, start + len(ends))
        every.vertices[part], every.weights[part] = every.only(ends[:, 0]).towards(every.only(ends[:, 1]), 0.5)
        start = part.stop
    return every.only(slice(count, total))
