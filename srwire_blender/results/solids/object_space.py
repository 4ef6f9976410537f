"""Giving a solid its source's transform, so that whatever Blender does in object space comes out alike."""

import numpy as np
from bpy.types import Constraint, CopyTransformsConstraint, Mesh, Object
from mathutils import Matrix

from ...blender import attributes
from ...blender.data import SPACE_CONSTRAINT, assign, constraint_target
from ...blender.narrowing import expect
from ...properties.object import object_settings
from ...sources.rest_shape import RestShape
from ...store.roles import TRANSFORM, role_of, table_of

#: On a solid: from the world to its coordinates, as last written.
_TO_LOCAL = "srwire_to_local"


def _new_constraint(solid: Object) -> Constraint:
    constraint = expect(solid.constraints.new("COPY_TRANSFORMS"), CopyTransformsConstraint)
    constraint.name = SPACE_CONSTRAINT
    constraint.mix_mode = "AFTER_FULL"
    constraint.show_expanded = False
    return constraint


def add_constraints(solids: list[Object]) -> None:
    """Give new solids their constraints, still without a target.

    Naming a constraint makes Blender search the whole file for paths to it, and copying one does not.
    """
    if solids:
        first = _new_constraint(solids[0])
        for solid in solids[1:]:
            solid.constraints.copy(first)


def set_space(result: Object, shape: RestShape, own_space: bool) -> None:
    """The source's transform comes on top of the result's own, which still moves its rest shape."""
    constraint = result.constraints.get(SPACE_CONSTRAINT)
    if result.library or role_of(result) == "TWIN" or (constraint is None and not own_space):
        return
    constraint = constraint or _new_constraint(result)
    assign(constraint, "target", object_settings(result).source)
    assign(constraint, "influence", float(own_space))
    if result.constraints[-1] != constraint:
        result.constraints.move(result.constraints.find(SPACE_CONSTRAINT), len(result.constraints) - 1)
    result[_TO_LOCAL] = (np.eye(4) if shape.to_local is None else shape.to_local).ravel().tolist()


def leave_space(result: Object) -> None:
    """Once its source is gone, the transform that a solid had goes into its points."""
    constraint = result.constraints.get(SPACE_CONSTRAINT)
    if constraint is None or constraint_target(constraint) or result.library or not isinstance(result.data, Mesh):
        return
    result.constraints.remove(constraint)
    to_local = np.reshape(result.pop(_TO_LOCAL, np.eye(4)), (4, 4))
    change = np.linalg.pinv(to_local @ np.array(result.matrix_world))
    result.data.transform(Matrix(change.tolist()))
    if table_object := table_of(result):
        table = expect(table_object.data, Mesh)
        transforms = attributes.read(table, TRANSFORM, np.zeros((0, 16))).reshape(-1, 4, 4)
        attributes.write(table, TRANSFORM, transforms @ change.T, "FLOAT4X4")
        table.update_tag()
