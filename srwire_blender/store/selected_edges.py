"""Which edges were selected when a wire was made. They are stored on the wire; the source stays as it is."""

from typing import Any

import numpy as np

from ..blender import attributes
from ..core.arrays import Array

PROPERTY = "srwire_picks"


def _ends(mesh: Any, indices: Array) -> Array:
    return attributes.positions(mesh)[attributes.gather(mesh.edges, "vertices", 2, np.int32)[indices]]


def store(wire: Any, mesh: Any, indices: Array) -> None:
    wire[PROPERTY] = {
        "count": len(mesh.edges),
        "indices": indices.astype(np.int32),
        "ends": _ends(mesh, indices).ravel(),
    }


def stored_ends(wire: Any) -> Array:
    """The picked edges as they last were, (E, 2, 3)."""
    return np.array(wire[PROPERTY]["ends"], np.float32).reshape(-1, 2, 3)


def _keys(ends: Array) -> list[frozenset[bytes]]:
    return [frozenset((a.tobytes(), b.tobytes())) for a, b in ends + np.float32(0)]


def resolve(wire: Any, mesh: Any) -> Array | None:
    """The picked edges' indices in `mesh`. After a change of topology they are found again by position."""
    stored = wire[PROPERTY]
    if stored["count"] == len(mesh.edges):
        return np.array(stored["indices"], np.intp)
    known = {key: index for index, key in enumerate(_keys(_ends(mesh, np.arange(len(mesh.edges)))))}
    found = [known.get(key) for key in _keys(stored_ends(wire))]
    return None if None in found else np.array(found)
