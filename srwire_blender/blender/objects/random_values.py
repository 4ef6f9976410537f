"""The values behind the shader outputs called Random. Blender derives them from names and indices.

It hashes with the final mix of Bob Jenkins's lookup3.
"""

import bpy
import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Array

#: Pads a persistent ID.
NO_ID = 2**31 - 1


def _hashed(*keys: ArrayLike) -> Array:
    """Of one or two arrays of 32-bit numbers."""
    given = [np.atleast_1d(each).astype(np.uint32) for each in keys]
    start = np.full(np.broadcast(*given).shape, 0xDEADBEEF + 4 * len(keys) + 13, np.uint32)
    words = [start + each for each in given] + [start] * (3 - len(keys))
    for step, turn in enumerate((14, 11, 25, 16, 4, 14, 24)):
        changed, other = (step + 2) % 3, words[(step + 1) % 3]
        words[changed] = (words[changed] ^ other) - (other << np.uint32(turn) | other >> np.uint32(32 - turn))
    return words[2]


def _share(hashes: Array) -> Array:
    return (hashes / 0xFFFFFFFF).astype(np.float32)


def name_hash(name: str) -> int:
    value = 0
    for byte in np.frombuffer(name.encode(), np.uint8).tolist():
        value = (37 * value + byte) % 2**32
    return value


def of_instances(names: Array, ids: Array, instancer: int) -> Array:
    """Object Info's Random (N,), from name hashes (N,), persistent IDs (N, depth) and the instancer's name hash.

    A row without any ID is the instancer itself.
    """
    hashes = names.astype(np.uint32)
    for column in np.pad(ids, ((0, 0), (0, 8 - ids.shape[1])), constant_values=NO_ID).T:
        counts = (column != NO_ID) | (bpy.app.version < (5, 0))
        hashes = np.where(counts, _hashed(hashes, column), hashes)
    hashes = np.where(names == instancer, hashes, hashes ^ _hashed(instancer, 0))
    return _share(np.where(ids[:, 0] == NO_ID, _hashed(names, 0), hashes))


def of_particles(indices: Array) -> Array:
    return _share(_hashed(indices, 0))


def of_islands(vertex_count: int, edges: Array) -> Array:
    """Random Per Island for each vertex. It comes from the vertex that ends up as the root in a union by rank."""
    parents = list(range(vertex_count))
    ranks = [0] * vertex_count

    def root(vertex: int) -> int:
        while parents[vertex] != vertex:
            vertex = parents[vertex]
        return vertex

    for start, end in edges.tolist():
        kept, joined = root(start), root(end)
        if ranks[kept] < ranks[joined]:
            kept, joined = joined, kept
        if kept != joined:
            parents[joined] = kept
            ranks[kept] += ranks[kept] == ranks[joined]
    return _share(_hashed(list(map(root, range(vertex_count)))))
