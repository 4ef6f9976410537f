"""From a source's own coordinates to rest points."""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Quaternion

from ..blender.attributes import Layer
from ..blender.data import assign, moves_with, transformed, world_matrix
from ..core.arrays import Array, lengths, ratio
from ..materials import names
from ..properties.common import settings
from ..store.roles import is_recorded, motion_owner_of, sources_of
from .mesh_arrays import Edges, Faces


def set_anchor(result: Any) -> None:
    """Note where a result's mover stands now. Later moves count from here."""
    props, motion_owner = settings(result), motion_owner_of(result)
    assign(props, "anchored_to", motion_owner)
    if motion_owner is not None:
        location, rotation, _ = motion_owner.matrix_world.decompose()
        assign(props, "anchor", tuple(location))
        assign(props, "anchor_rotation", tuple(rotation))


def reconcile_anchor(result: Any, editing: bool) -> None:
    """Anchor anew on joining another rest frame, and keep up while parented, so that unparenting does not jump."""
    motion_owner = motion_owner_of(result)
    if motion_owner is None:
        return
    if settings(result).anchored_to != motion_owner or (
        editing and all(moves_with(each, motion_owner) for each in sources_of(result))
    ):
        set_anchor(result)


def rest_matrix(result: Any, source: Any, motion_owner: Any, depsgraph: bpy.types.Depsgraph) -> Array:
    """(4, 4). Moving the result itself moves its rest shape, so a duplicate can be put anywhere."""
    matrix = world_matrix(source, depsgraph)
    props = settings(result)
    parented = motion_owner is not None and moves_with(source, motion_owner)
    if motion_owner is None or not moves_with(result, motion_owner):
        matrix = world_matrix(result, depsgraph) @ matrix
    if not np.isfinite(matrix).all():
        raise ValueError(f'the transform of "{source.name}" is not a finite number')
    if motion_owner is None:
        return matrix
    location = props.anchor
    rotation = Quaternion(props.anchor_rotation)
    if parented:
        location, rotation, _ = Matrix(world_matrix(motion_owner, depsgraph).tolist()).decompose()
    matrix[:3, 3] -= location
    if is_recorded(motion_owner):
        matrix[:3] = np.array(rotation.to_matrix()).T @ matrix[:3]
    return matrix


def barely_differs(a: Array, b: Array, reach: float) -> bool:
    """Whether two rest matrices differ only by Blender's rounding of positions as far out as `reach`."""
    difference = np.abs(a - b)
    return bool(difference[:, :3].max() <= 1e-6 * np.abs(a[:3, :3]).max() and difference[:, 3].max() <= 3e-7 * reach)


def placed_edges(parts: list[tuple[Edges, Array]]) -> Edges:
    """Several sources' edges, each under its rest matrix, as one shape."""
    geometries = [geometry for geometry, _ in parts]
    starts = np.cumsum([0, *(len(geometry.vertices) for geometry in geometries)])
    colors = None
    if any(geometry.colors is not None for geometry in geometries):
        colors = np.concatenate(
            [np.zeros((len(s.edges), 2, 4), np.float32) if s.colors is None else s.colors for s in geometries]
        )
    return Edges(
        np.concatenate([transformed(geometry.vertices, matrix) for geometry, matrix in parts]),
        np.concatenate([geometry.edges + start for geometry, start in zip(geometries, starts, strict=False)]),
        colors,
        geometries[0].hand if len(parts) == 1 else None,
    )


def placed_faces(geometry: Faces, matrix: Array, modelled_at: Array) -> Faces:
    linear = matrix[:3, :3]
    geometry = geometry._replace(vertices=transformed(geometry.vertices, matrix), layers=dict(geometry.layers))
    if names.OBJECT in geometry.layers:
        geometry.layers[names.POSITION] = Layer("FLOAT_VECTOR", "POINT", geometry.vertices + modelled_at)
    if geometry.normals is not None:
        turned = geometry.normals @ np.linalg.pinv(linear)
        geometry = geometry._replace(normals=ratio(turned, lengths(turned)[..., None]).astype(np.float32))
    if np.linalg.det(linear) < 0:  # A mirror turns every triangle inside out.
        for name, layer in geometry.layers.items():
            if layer.domain == "CORNER":
                geometry.layers[name] = layer._replace(values=layer.values[:, ::-1])
        normals = None if geometry.normals is None else geometry.normals[:, ::-1]
        geometry = geometry._replace(
            triangles=geometry.triangles[:, ::-1], sharp=geometry.sharp[:, [1, 0, 2]], normals=normals
        )
    return geometry
