"""The topology of Mesh and Curves data: reading it, and giving them a new one."""

from collections.abc import Iterator
from contextlib import contextmanager

import bpy
import bmesh
import numpy as np
from bpy.types import Curves, Mesh, Object

from ..core.arrays import Array
from . import attributes

POLY = 1


def curve_sizes(curves: Curves) -> Array:
    if not len(curves.curves):  # Blender counts one offset then, but has none.
        return np.zeros(0, np.int32)
    return np.diff(attributes.gather(curves.curve_offset_data, "value", 1, np.int32))


def segment_starts(curves: Curves) -> Array:
    """The index of every point that is not the last of its curve."""
    return np.delete(np.arange(len(curves.points)), np.cumsum(curve_sizes(curves)) - 1)


def corner_edges(mesh: Mesh) -> Array:
    """The edge from each corner to the next of its face."""
    return attributes.read(mesh, ".corner_edge", np.zeros(0, np.int32))


def corner_vertices(mesh: Mesh) -> Array:
    return attributes.read(mesh, ".corner_vert", np.zeros(0, np.int32))


def edge_vertices(mesh: Mesh) -> Array:
    return attributes.read(mesh, ".edge_verts", np.zeros((0, 2), np.int32))


def corner_faces(mesh: Mesh) -> Array:
    sizes = attributes.gather(mesh.polygons, "loop_total", 1, np.int32)
    return np.arange(len(sizes)).repeat(sizes)


@contextmanager
def temporary_mesh(evaluated: Object) -> Iterator[Mesh | None]:
    """An evaluated object as a mesh. None if it has no geometry, which the stubs do not allow for."""
    try:
        yield evaluated.to_mesh()
    finally:
        evaluated.to_mesh_clear()


@contextmanager
def scratch_mesh() -> Iterator[Mesh]:
    """A mesh outside the file, for Blender to work something out on. The dependency graph does not notice it."""
    with bpy.data.temp_data() as data:  # type: ignore[attr-defined]
        yield data.meshes.new("scratch")


def replace_curves(curves: Curves, sizes: Array, kinds: Array) -> None:
    """Give `curves` new curves with these point counts and types."""
    if len(curves.curves):
        curves.remove_curves()
    attributes.remove(curves, "cyclic")
    # Blender 4.3 has no set_types, and writing the attribute leaves a stale count of types on which
    # evaluation hangs. Removing a spare curve makes Blender count again.
    curves.add_curves([*sizes.tolist(), 2])
    attributes.write(curves, "curve_type", np.append(kinds, POLY), "INT8", "CURVE")
    curves.remove_curves(indices=[len(sizes)])


def resize_curves(curves: Curves, sizes: Array) -> None:
    """Make `curves` poly curves with these point counts, changing as little as possible."""
    count = len(sizes)
    kinds = attributes.read(curves, "curve_type", np.zeros(0))
    only_sizes_differ = len(kinds) == count and (kinds == POLY).all() and "cyclic" not in curves.attributes
    if only_sizes_differ:
        changed = np.flatnonzero(curve_sizes(curves) != sizes)
        if len(changed):
            curves.resize_curves(sizes[changed].tolist(), indices=changed.tolist())
        return
    replace_curves(curves, sizes, np.full(count, POLY))


def set_triangles(mesh: Mesh, vertices: Array, triangles: Array) -> None:
    """Replace all geometry and attributes of `mesh` with smooth triangles. Materials stay."""
    mesh.clear_geometry()
    if len(triangles):
        mesh.vertices.add(len(vertices))
        mesh.loops.add(triangles.size)
        mesh.polygons.add(len(triangles))
        attributes.write(mesh, "position", vertices, "FLOAT_VECTOR")
        attributes.write(mesh, ".corner_vert", triangles, "INT", "CORNER")
        mesh.polygons.foreach_set("loop_start", np.arange(0, triangles.size, 3, dtype=np.int32))
    mesh[attributes.WRITTEN] = attributes.position_sample(vertices[: len(mesh.vertices)])
    mesh.update(calc_edges=True)


def new_ball(name: str, radius: float) -> Mesh:
    mesh = bpy.data.meshes.new(name)
    ball = bmesh.new()
    bmesh.ops.create_icosphere(ball, subdivisions=3, radius=radius)
    ball.to_mesh(mesh)
    ball.free()
    return mesh
