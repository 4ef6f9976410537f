"""Which edges were selected when a wire was made. They are stored on the wire; the source stays as it is."""

from typing import TypedDict

import numpy as np
from bpy.types import Mesh, Object

from ..blender import attributes
from ..core.arrays import Array

PROPERTY = "srwire_picks"


class Selection(TypedDict):
    """Selected edges as a wire stores them."""

    #: How many edges the mesh had in all.
    count: int
    indices: Array
    #: Flat: x, y and z of both ends of each edge.
    ends: Array


def _ends(mesh: Mesh, indices: Array) -> Array:
    edges = attributes.gather(mesh.edges, "vertices", 2, np.int32)
    ends: Array = attributes.positions(mesh)[edges[indices]]
    return ends


def selection_of(mesh: Mesh, indices: Array) -> Selection:
    return Selection(count=len(mesh.edges), indices=indices.astype(np.int32), ends=_ends(mesh, indices).ravel())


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


def resolve(selection: Selection, mesh: Mesh) -> Array | None:
    """The selected edges' indices in `mesh`. After a change of topology they are found again by position."""
    if selection["count"] == len(mesh.edges):
        return np.array(selection["indices"], np.intp)
    every_edge = _ends(mesh, np.arange(len(mesh.edges)))
    known = {key: index for index, key in enumerate(_keys(every_edge))}
    found = [known.get(key) for key in _keys(last_ends(selection))]
    return None if None in found else np.array(found)
