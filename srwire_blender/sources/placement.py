"""From a source's own coordinates to rest points."""

from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Quaternion

from ..blender.attributes import Layer
from ..blender.data import assign, carriers, transformed, world_matrix
from ..core.arrays import Array, lengths, ratio
from ..materials import names
from ..properties.common import settings
from ..store.roles import is_recorded, mover_of, sources_of
from .mesh_arrays import Edges, Faces


def is_carried(obj: Any, mover: Any) -> bool:
    return mover in carriers(obj)


def drop_anchor(result: Any) -> None:
    """Note where a result's mover stands now. Later moves count from here."""
    own, mover = settings(result), mover_of(result)
    assign(own, "anchored_to", mover)
    if mover is not None:
        location, rotation, _ = mover.matrix_world.decompose()
        assign(own, "anchor", tuple(location))
        assign(own, "anchor_rotation", tuple(rotation))


def tend_anchor(result: Any, editing: bool) -> None:
    """Anchor anew on joining another rest frame, and keep up while parented, so that unparenting does not jump."""
    mover = mover_of(result)
    if mover is None:
        return
    if settings(result).anchored_to != mover or (
        editing and all(is_carried(each, mover) for each in sources_of(result))
    ):
        drop_anchor(result)


def rest_matrix(result: Any, source: Any, mover: Any, depsgraph: bpy.types.Depsgraph) -> Array:
    """(4, 4). Moving the result itself moves its rest shape, so a duplicate can be put anywhere."""
    matrix, own = world_matrix(source, depsgraph), settings(result)
    carried = mover is not None and is_carried(source, mover)
    if mover is None or not is_carried(result, mover):
        matrix = world_matrix(result, depsgraph) @ matrix
    if not np.isfinite(matrix).all():
        raise ValueError(f'the transform of "{source.name}" is not a finite number')
    if mover is None:
        return matrix
    location, rotation = own.anchor, Quaternion(own.anchor_rotation)
    if carried:
        location, rotation, _ = Matrix(world_matrix(mover, depsgraph).tolist()).decompose()
    matrix[:3, 3] -= location
    if is_recorded(mover):
        matrix[:3] = np.array(rotation.to_matrix()).T @ matrix[:3]
    return matrix


def barely_differs(a: Array, b: Array, reach: float) -> bool:
    """Whether two rest matrices differ only by Blender's rounding of positions as far out as `reach`."""
    difference = np.abs(a - b)
    return bool(difference[:, :3].max() <= 1e-6 * np.abs(a[:3, :3]).max() and difference[:, 3].max() <= 3e-7 * reach)


def placed_edges(parts: list[tuple[Edges, Array]]) -> Edges:
    """Several sources' edges, each under its rest matrix, as one shape."""
    shapes = [shape for shape, _ in parts]
    starts = np.cumsum([0, *(len(shape.vertices) for shape in shapes)])
    colors = None
    if any(shape.colors is not None for shape in shapes):
        colors = np.concatenate(
            [np.zeros((len(s.edges), 2, 4), np.float32) if s.colors is None else s.colors for s in shapes]
        )
    return Edges(
        np.concatenate([transformed(shape.vertices, matrix) for shape, matrix in parts]),
        np.concatenate([shape.edges + start for shape, start in zip(shapes, starts, strict=False)]),
        colors,
        shapes[0].hand if len(parts) == 1 else None,
    )


def placed_faces(shape: Faces, matrix: Array, modelled_at: Array) -> Faces:
    linear = matrix[:3, :3]
    shape = shape._replace(vertices=transformed(shape.vertices, matrix), layers=dict(shape.layers))
    if names.OBJECT in shape.layers:
        shape.layers[names.POSITION] = Layer("FLOAT_VECTOR", "POINT", shape.vertices + modelled_at)
    if shape.normals is not None:
        turned = shape.normals @ np.linalg.pinv(linear)
        shape = shape._replace(normals=ratio(turned, lengths(turned)[..., None]).astype(np.float32))
    if np.linalg.det(linear) < 0:  # A mirror turns every triangle inside out.
        for name, layer in shape.layers.items():
            if layer.domain == "CORNER":
                shape.layers[name] = layer._replace(values=layer.values[:, ::-1])
        normals = None if shape.normals is None else shape.normals[:, ::-1]
        shape = shape._replace(triangles=shape.triangles[:, ::-1], sharp=shape.sharp[:, [1, 0, 2]], normals=normals)
    return shape
