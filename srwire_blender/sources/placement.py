"""From a source's own coordinates to rest points.

    rest point = anchor⁻¹ · offset · link · the source's transform in the world · point

The *offset* is the result's own transform. The *anchor* is where the rest frame stood when the result joined it, and
its rotation counts only on a recorded path. The *link* is the identity until result and source are moved together.
A *carrier* is what moves two of them alike, such as a parent of both. Link and anchor follow their carriers in a way
that makes each move count once. `live/edits/moves.py` does the same for moves by hand.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from bpy.types import Constraint, Depsgraph, Object
from mathutils import Matrix, Quaternion

from ..blender.data import SPACE_CONSTRAINT, constraint_target, moves_with, transformed, world_matrix
from ..blender.narrowing import required
from ..blender.objects.carriers import NO_CARRIER, Carrier, shared_carrier
from ..core.arrays import Array
from ..materials.reads import LOCATION
from ..properties.moves import MoveRecord
from ..properties.object import object_settings
from ..store.problems import Remedy, fault
from ..store.roles import is_recorded, lamp_owner_of, motion_owner_of
from .rest_shape import Edges, Instances, PlacedInstances, joined

if TYPE_CHECKING:
    from bpy.types import bpy_prop_array


class Member(NamedTuple):
    """What is placed in a rest frame: one source of a result, or a lamp, which has no result."""

    result: Object | None
    source: Object
    #: The rest frame or recorded object that gives it its motion.
    owner: Object | None
    record: MoveRecord


def members_of(result: Object) -> Iterator[Member]:
    """One for each of its sources."""
    props, owner = object_settings(result), motion_owner_of(result)
    for source, record in ((props.source, props.moves), *((each.object, each.moves) for each in props.extra_sources)):
        if source is not None:
            yield Member(result, source, owner, record)


def lamp_member(lamp: Object) -> Member:
    return Member(None, lamp, lamp_owner_of(lamp), object_settings(lamp).moves)


def stored(values: "bpy_prop_array[float]") -> Array:
    """A matrix of a `MoveRecord`, (4, 4)."""
    return np.array(values[:]).reshape(4, 4)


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


def link_carrier(member: Member, depsgraph: Depsgraph) -> Carrier:
    return shared_carrier(member.source, [required(member.result)], depsgraph)


def link_of(member: Member, depsgraph: Depsgraph) -> Array:
    """(4, 4). It takes out of the source's transform what the result's holds already."""
    result, record = required(member.result), member.record
    if not record.is_tracked:  # In older files, the offset of a rest frame's child does not count.
        return _inverse(offset_of(result, depsgraph)) if moves_with(result, member.owner) else np.eye(4)
    correction = stored(record.link_correction)
    carrier = link_carrier(member, depsgraph) if record.link_carrier else NO_CARRIER
    return correction if carrier is NO_CARRIER else correction @ _inverse(carrier.matrix)


def _inverse(matrix: Array) -> Array:
    return np.linalg.pinv(matrix) if np.isfinite(matrix).all() else matrix


def _pose(matrix: Matrix) -> Array:
    """A transform without its scale."""
    location, rotation, _ = matrix.decompose()
    return np.array(Matrix.LocRotScale(location, rotation, None))


def _pose_of(owner: Object | None, depsgraph: Depsgraph) -> Array:
    return _pose(required(owner).evaluated_get(depsgraph).matrix_world)


def _joining_pose(member: Member) -> Array:
    props = object_settings(member.result or member.source)
    return np.array(Matrix.LocRotScale(props.anchor[:], Quaternion(props.anchor_rotation[:]), None))


def is_carried_by_owner(member: Member, by_source_only: bool = False) -> bool:
    """Whether the motion owner moves the source, or the result, as a parent does."""
    if moves_with(member.source, member.owner):
        return True
    return not by_source_only and member.result is not None and moves_with(member.result, member.owner)


def anchor_carrier(member: Member, depsgraph: Depsgraph) -> Carrier:
    """For a member that has a motion owner."""
    if is_carried_by_owner(member):
        return Carrier("owner", _pose_of(member.owner, depsgraph), member.owner)
    others = [member.source] if member.result is None else [member.source, member.result]
    return shared_carrier(required(member.owner), others, depsgraph)


def anchor_of(member: Member, depsgraph: Depsgraph) -> Array:
    """(4, 4), for a member that has a motion owner."""
    if not member.record.anchor_carrier:
        return _pose_of(member.owner, depsgraph) if moves_with(member.source, member.owner) else _joining_pose(member)
    carrier, correction = anchor_carrier(member, depsgraph), stored(member.record.anchor_correction)
    return correction @ _joining_pose(member) if carrier is NO_CARRIER else carrier.matrix @ correction


def anchor_correction(member: Member, carrier: Carrier, anchor: Array) -> Array:
    """The correction with which `anchor_of` gives `anchor`."""
    base = _joining_pose(member) if carrier is NO_CARRIER else carrier.matrix
    if np.array_equal(anchor, base):
        return np.eye(4)
    return anchor @ _inverse(base) if carrier is NO_CARRIER else _inverse(base) @ anchor


def _counted_from(pose: Array, owner: Object) -> Array:
    """From the world to points that count from `pose`."""
    matrix = np.eye(4)
    matrix[:3, 3] = -pose[:3, 3]
    if is_recorded(owner):
        matrix[:3] = _pose(Matrix(pose.tolist()))[:3, :3].T @ matrix[:3]
    return matrix


def from_rest_points(owner: Object | None, depsgraph: Depsgraph) -> Array:
    """(4, 4), to where rest points would stand in the world if nothing were contracted or delayed."""
    return np.eye(4) if owner is None else np.linalg.inv(_counted_from(_pose_of(owner, depsgraph), owner))


def from_anchor(member: Member, depsgraph: Depsgraph) -> Array:
    """(4, 4), from the world to rest points, for what neither offset nor link applies to."""
    return np.eye(4) if member.owner is None else _counted_from(anchor_of(member, depsgraph), member.owner)


def to_rest_points(member: Member, depsgraph: Depsgraph) -> Array:
    """(4, 4), from the world in which the source stands."""
    matrix = from_anchor(member, depsgraph)
    if member.result is None:
        return matrix
    placed: Array = matrix @ offset_of(member.result, depsgraph) @ link_of(member, depsgraph)
    return placed


def rest_matrix(member: Member, depsgraph: Depsgraph) -> Array:
    """(4, 4), from the source's own coordinates to rest points."""
    with np.errstate(invalid="ignore"):
        matrix = to_rest_points(member, depsgraph) @ world_matrix(member.source, depsgraph)
    if not np.isfinite(matrix).all():
        raise ValueError(f'the transform of "{member.source.name}" is not a finite number')
    return matrix


def track_matrix(member: Member, is_carried: bool, depsgraph: Depsgraph) -> Array:
    """(4, 4), from a recorded shape's points to rest points. Carried ones count from their motion owner already."""
    matrix = to_rest_points(member, depsgraph)
    if member.owner is None or not is_carried:
        return matrix
    to_world = from_rest_points(member.owner, depsgraph)
    matrix = matrix @ to_world
    return np.eye(4) if barely_differs(np.eye(4), matrix, np.abs(to_world).max()) else matrix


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
