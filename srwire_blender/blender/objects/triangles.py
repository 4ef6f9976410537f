"""A model's triangles and normals as Blender makes them, and custom normals for a mesh of triangles."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import bpy
import numpy as np
from bpy.types import Mesh

from ...core.arrays import Array, lengths, ratio
from .. import attributes, geometry
from .model import RELATIVE_NORMALS, Model, write_layer, write_topology


class Triangles(NamedTuple):
    """Each field has a row for each triangle."""

    corners: Array
    vertices: Array
    faces: Array
    #: The edge that the side from each corner to the next lies on, or −1 inside a face.
    edges: Array
    #: Sides on a sharp edge or around a flat face. The inside of a flat face is smooth, so that it can bend.
    sharp: Array
    #: (T, 3, 3), and whether a triangle would be shaded otherwise without them.
    normals: Array
    needs_normals: Array

    def placed(self, linear: Array) -> "Triangles":
        """After a linear map (3, 3). A mirror would turn every triangle inside out."""
        turned = self.normals @ np.linalg.pinv(linear).astype(np.float32)
        placed = self._replace(normals=ratio(turned, lengths(turned)[..., None]))
        if np.linalg.det(linear) >= 0:
            return placed
        corners, vertices, normals = (each[:, ::-1] for each in (self.corners, self.vertices, placed.normals))
        edges, sharp = (each[:, [1, 0, 2]] for each in (self.edges, self.sharp))
        return Triangles(corners, vertices, self.faces, edges, sharp, normals, self.needs_normals)


_known: WeakKeyDictionary[Model, Triangles] = WeakKeyDictionary()


def _flags(model: Model, name: str, count: int) -> Array:
    layer = model.layers.get(name)
    return np.zeros(count, bool) if layer is None else layer.values.copy()


def _from_blender(model: Model) -> tuple[Array, Array]:
    """Each triangle's corners (T, 3), and each corner's normal (C, 3)."""
    with geometry.scratch_mesh() as mesh:
        write_topology(mesh, model)
        for name in model.layers.keys() & {"sharp_edge", "sharp_face", RELATIVE_NORMALS}:
            write_layer(mesh, name, model.layers[name])
        normals = attributes.gather(mesh.corner_normals, "vector", 3, np.float32)
        if model.normals is not None:
            normals = np.where(model.normals.any(axis=1, keepdims=True), model.normals, normals)
        return attributes.gather(mesh.loop_triangles, "loops", 3, np.int32), normals


def _triangulate(model: Model) -> Triangles:
    sizes, edges, corner_vertices, corner_edges = model.topology
    corners, normals = _from_blender(model)
    faces = np.arange(len(sizes), dtype=np.int32).repeat(sizes - 2)
    flat = _flags(model, "sharp_face", len(sizes))
    sharp = _flags(model, "sharp_edge", len(edges))
    sharp[corner_edges[flat.repeat(sizes)]] = True
    on_an_edge = (np.roll(corners, -1, axis=1) - corners) % sizes[faces, None] == 1
    side_edges = np.where(on_an_edge, corner_edges[corners], -1)

    vertices = corner_vertices[corners]
    first, second, third = (model.positions.take(each, axis=0) for each in vertices.T)
    own = np.cross(second - first, third - first)
    normals = normals.take(corners, axis=0)
    differs = (lengths(normals - ratio(own, lengths(own)[:, None])[:, None]) > 2e-3).any(axis=1)
    needs = np.bincount(faces, differs, len(sizes)) > 0
    if needs[~flat].any():  # Smooth faces share their normals, so they get them all together.
        needs |= ~flat
    return Triangles(corners, vertices, faces, side_edges, on_an_edge & sharp[side_edges], normals, needs[faces])


def triangles_of(model: Model) -> Triangles:
    if model not in _known:
        _known[model] = _triangulate(model)
    return _known[model]


def set_custom_normals(mesh: Mesh, chosen: Array, normals: Array, sharp: Array) -> None:
    """Give the `chosen` triangles (T,) normals (n, 3, 3). Their `sharp` sides (n, 3) part them from the others.

    Blender takes a microsecond for every corner of the mesh, so it gets the chosen triangles alone where it can.
    """
    normals = ratio(normals, lengths(normals)[..., None]).astype(np.float32).reshape(-1, 3)
    if chosen.all() or bpy.app.version < (4, 5):
        every = np.zeros((len(chosen), 9), np.float32)
        every[chosen] = normals.reshape(-1, 9)
        mesh.normals_split_custom_set(every.reshape(-1, 3))
        return
    used, triangles = np.unique(geometry.corner_vertices(mesh).reshape(-1, 3)[chosen], return_inverse=True)
    with geometry.scratch_mesh() as part:
        geometry.set_triangles(part, attributes.positions(mesh)[used], triangles.reshape(-1, 3))
        sharp_edges = np.zeros(len(part.edges), bool)
        sharp_edges[geometry.corner_edges(part)[sharp.ravel()]] = True
        attributes.write(part, "sharp_edge", sharp_edges, "BOOLEAN", "EDGE")
        part.normals_split_custom_set(normals)
        relative = np.zeros((len(chosen), 6), np.int16)
        relative[chosen] = attributes.read(part, RELATIVE_NORMALS, relative[:1]).reshape(-1, 6)
    attributes.write(mesh, RELATIVE_NORMALS, relative, "INT16_2D", "CORNER")
