"""From a source's own coordinates to rest points."""

import numpy as np
from bpy.types import Constraint, Depsgraph, Object
from mathutils import Quaternion, Vector

from ..blender.data import SPACE_CONSTRAINT, constraint_target, moves_with, transformed, world_matrix
from ..blender.narrowing import required
from ..core.arrays import Array
from ..materials.reads import LOCATION
from ..properties.object import ObjectSettings, object_settings
from ..store.problems import Remedy, fault
from ..store.roles import is_recorded
from .rest_shape import Edges, Instances, PlacedInstances, joined


def space_constraint(result: Object) -> Constraint | None:
    """The constraint that gives a solid its source's transform on top of its own, if it has one in force."""
    constraint = result.constraints.get(SPACE_CONSTRAINT)
    return (
        constraint
        if constraint is not None and constraint.enabled and constraint.influence and constraint_target(constraint)
        else None
    )


def is_invertible(matrix: Array) -> bool:
    """Whether a transform (4, 4) is far enough from flat to be undone in single precision."""
    return bool(abs(np.linalg.det(matrix[:3, :3])) > 1e-4 * np.abs(matrix[:3, :3]).max() ** 3)


def offset_of(result: Object, depsgraph: Depsgraph) -> Array:
    """A result's own transform in the world (4, 4), without its source's."""
    constraint = space_constraint(result)
    if constraint is None:
        return world_matrix(result, depsgraph)
    if len(result.constraints) > 1 or result.parent is not None:
        of_source = world_matrix(required(constraint_target(constraint)), depsgraph)
        if is_invertible(of_source):
            return world_matrix(result, depsgraph) @ np.linalg.inv(of_source)
    evaluated = result.evaluated_get(depsgraph)
    parent = evaluated.parent
    return np.array(
        parent.matrix_world @ evaluated.matrix_parent_inverse @ evaluated.matrix_basis
        if parent
        else evaluated.matrix_basis
    )


def rest_matrix(result: Object, source: Object, motion_owner: Object | None, depsgraph: Depsgraph) -> Array:
    """(4, 4). Moving the result itself moves its rest shape, so a duplicate can be put anywhere."""
    matrix = world_matrix(source, depsgraph)
    if not moves_with(result, motion_owner):
        matrix = offset_of(result, depsgraph) @ matrix
    if not np.isfinite(matrix).all():
        raise ValueError(f'the transform of "{source.name}" is not a finite number')
    if motion_owner is None:
        return matrix
    return into_rest_frame(matrix, object_settings(result), motion_owner, moves_with(source, motion_owner), depsgraph)


def into_rest_frame(
    matrix: Array, props: ObjectSettings, motion_owner: Object, is_carried: bool, depsgraph: Depsgraph
) -> Array:
    """Make a transform (4, 4) in the world count from a motion owner, or from the anchor if that does not carry it."""
    if is_carried:
        location, rotation, _ = motion_owner.evaluated_get(depsgraph).matrix_world.decompose()
    else:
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


def placed_edges(parts: list[tuple[Edges, Array]]) -> Edges:
    """Several sources' edges, each under its rest matrix, as one shape."""
    return joined([edges._replace(vertices=transformed(edges.vertices, matrix)) for edges, matrix in parts])


def placed_instances(instances: Instances, matrix: Array, anchor: Array) -> PlacedInstances:
    matrices = np.tensordot(matrix[:3, :3], instances.matrices, 1)
    matrices[:, 3] += matrix[:3, 3:]
    own_centres = np.array([each.centre for each in instances.prototypes]).T.take(instances.which, axis=1)
    centres = np.einsum("ijn,jn->in", matrices[:, :3], own_centres) + matrices[:, 3]
    # No eigenvalue of MᵀM exceeds its largest sum of a row.
    scales = np.sqrt(np.abs(np.einsum("ijn,ikn->jkn", matrices[:, :3], matrices[:, :3])).sum(axis=1).max(axis=0))
    radii = scales * np.array([each.radius for each in instances.prototypes])[instances.which]
    values = dict(instances.values)
    if LOCATION.attribute in values:
        values[LOCATION.attribute] = (matrices[:, 3].T + anchor).astype(np.float32)
    return PlacedInstances(instances.prototypes, instances.which, matrices, values, centres, radii, scales, anchor)


def to_local_matrix(offset: Array, space: Array | None) -> Array | None:
    """From the world to a result with its own transform `offset`, in its source's `space`. None for the identity."""
    to_world = offset if space is None else offset @ space
    if np.array_equal(to_world, np.eye(4)):
        return None
    if np.linalg.det(offset) == 0:
        raise fault("its scale is zero", Remedy("Reset Its Scale", "RESET", "scale"))
    return np.linalg.inv(to_world)
