"""From a source's own coordinates to rest points."""

import numpy as np
from bpy.types import Depsgraph, Object
from mathutils import Quaternion, Vector

from ..blender.attributes import Layer
from ..blender.data import moves_with, transformed, world_matrix
from ..core.arrays import Array, lengths, ratio
from ..materials import names
from ..properties.object import object_settings
from ..store.roles import is_recorded
from .rest_shape import Edges, Faces, joined_edges


def rest_matrix(result: Object, source: Object, motion_owner: Object | None, depsgraph: Depsgraph) -> Array:
    """(4, 4). Moving the result itself moves its rest shape, so a duplicate can be put anywhere."""
    matrix = world_matrix(source, depsgraph)
    if not moves_with(result, motion_owner):
        matrix = world_matrix(result, depsgraph) @ matrix
    if not np.isfinite(matrix).all():
        raise ValueError(f'the transform of "{source.name}" is not a finite number')
    if motion_owner is None:
        return matrix
    if moves_with(source, motion_owner):
        location, rotation, _ = motion_owner.evaluated_get(depsgraph).matrix_world.decompose()
    else:
        props = object_settings(result)
        location = Vector(props.anchor[:])
        rotation = Quaternion(props.anchor_rotation[:])
    matrix[:3, 3] -= location[:]
    if is_recorded(motion_owner):
        matrix[:3] = np.array(rotation.to_matrix()).T @ matrix[:3]
    return matrix


def barely_differs(a: Array, b: Array, reach: float) -> bool:
    """Whether two rest matrices differ only by Blender's rounding of positions as far out as `reach`."""
    difference = np.abs(a - b)
    return bool(difference[:, :3].max() <= 1e-6 * np.abs(a[:3, :3]).max() and difference[:, 3].max() <= 3e-7 * reach)


def _end_colors(part: Edges) -> Array:
    return np.zeros((len(part.edges), 2, 4), np.float32) if part.colors is None else part.colors


def placed_edges(parts: list[tuple[Edges, Array]]) -> Edges:
    """Several sources' edges, each under its rest matrix, as one shape."""
    placed = [geometry._replace(vertices=transformed(geometry.vertices, matrix)) for geometry, matrix in parts]
    if len(placed) == 1:
        return placed[0]
    vertices = np.concatenate([geometry.vertices for geometry in placed])
    colored = any(geometry.colors is not None for geometry in placed)
    colors = np.concatenate([_end_colors(geometry) for geometry in placed]) if colored else None
    return Edges(vertices, joined_edges(placed), colors)


def _mirrored(faces: Faces) -> Faces:
    """A mirror turns every triangle inside out."""
    layers = dict(faces.layers)
    for name, layer in faces.layers.items():
        if layer.domain == "CORNER":
            layers[name] = layer._replace(values=layer.values[:, ::-1])
    normals = None if faces.normals is None else faces.normals[:, ::-1]
    return faces._replace(
        triangles=faces.triangles[:, ::-1], sharp=faces.sharp[:, [1, 0, 2]], normals=normals, layers=layers
    )


def placed_faces(faces: Faces, matrix: Array, modelled_at: Array) -> Faces:
    linear = matrix[:3, :3]
    faces = faces._replace(vertices=transformed(faces.vertices, matrix), layers=dict(faces.layers))
    if names.OBJECT in faces.layers:
        faces.layers[names.POSITION] = Layer("FLOAT_VECTOR", "POINT", faces.vertices + modelled_at)
    if faces.normals is not None:
        turned = faces.normals @ np.linalg.pinv(linear)
        faces = faces._replace(normals=ratio(turned, lengths(turned)[..., None]).astype(np.float32))
    return _mirrored(faces) if np.linalg.det(linear) < 0 else faces
