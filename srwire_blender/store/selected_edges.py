"""Which edges were selected when a wire was made. They are stored on the wire; the source stays as it is."""

from typing import TypedDict

import numpy as np
from bpy.types import Object

from ..core.arrays import Array

PROPERTY = "srwire_picks"


class Selection(TypedDict):
    """Selected edges as a wire stores them."""

    #: How many edges the mesh had in all.
    count: int
    indices: Array
    #: Flat: x, y and z of both ends of each edge.
    ends: Array


def selection_of(vertices: Array, edges: Array, indices: Array) -> Selection:
    ends = vertices[edges[indices]].astype(np.float32)
    return Selection(count=len(edges), indices=indices.astype(np.int32), ends=ends.ravel())


def store(wire: Object, selection: Selection) -> None:
    wire[PROPERTY] = selection


def stored(wire: Object) -> Selection | None:
    """None for a wire that shows all edges."""
    selection: Selection | None = wire.get(PROPERTY)
    return selection


def last_ends(selection: Selection) -> Array:
    """The selected edges as they last were, (E, 2, 3)."""
    return np.array(selection["ends"], np.float32).reshape(-1, 2, 3)


def _keys(ends: Array) -> list[frozenset[bytes]]:
    return [frozenset((a.tobytes(), b.tobytes())) for a, b in ends + np.float32(0)]


def resolve(selection: Selection, vertices: Array, edges: Array) -> Array | None:
    """The selected edges' indices among `edges`. After a change of topology they are found again by position."""
    if selection["count"] == len(edges):
        return np.array(selection["indices"], np.intp)
    every_edge = vertices[edges].astype(np.float32)
    known = {key: index for index, key in enumerate(_keys(every_edge))}
    found = [known.get(key) for key in _keys(last_ends(selection))]
    return None if None in found else np.array(found)
