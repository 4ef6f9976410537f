"""Noticing Apply and Set Origin, which change a transform but are not meant to move anything."""

import numpy as np
from bpy.types import Depsgraph, Object
from mathutils import Matrix

from ...blender import attributes
from ...blender.narrowing import Geometry
from ...properties.object import object_settings
from ...sources.placement import is_invertible, offset_of, space_constraint, stored
from ...store.changes import Changes

#: By `session_uid`, the transform that an object had before it was last applied. Undo can bring back the moment
#: after that operator, and Blender then no longer says what it was.
_before_applying: dict[int, tuple[float, ...]] = {}


def _is_reported(obj: Object, before: tuple[float, ...], is_tagged: bool, changes: Changes) -> bool:
    """Whether Blender has tagged an object as Apply does, now or before an undo."""
    if is_tagged:
        _before_applying[obj.session_uid] = before
    elif not changes.everything:
        _before_applying.pop(obj.session_uid, None)
    return _before_applying.get(obj.session_uid) == before


def is_applied(result: Object, depsgraph: Depsgraph, changes: Changes) -> bool:
    """Whether a result's transform has changed together with its points."""
    before, data = object_settings(result).moves.last_offset, result.data
    if not isinstance(data, Geometry) or np.allclose(stored(before), offset_of(result, depsgraph), 1e-6, 1e-6):
        return False
    sample = attributes.position_sample(attributes.positions(data))
    if len(sample) == 1:  # It has only instances.
        return _is_reported(result, before[:], data.session_uid in changes.geometry, changes)
    written = list(data.get(attributes.WRITTEN, sample))
    return written[0] == sample[0] and written != sample


def parenting_of(obj: Object) -> str:
    """A text that changes when an object gets another parent, or its parent's transform is applied."""
    return f"{obj.parent.name} {np.array(obj.matrix_parent_inverse).sum():.6g}" if obj.parent else ""


def unbake_constraint(solid: Object, depsgraph: Depsgraph) -> bool:
    """Take its source's transform out of a solid's own, if Blender has just put it there. Returns whether it had.

    To keep an object in place, as when clearing its parent, Blender writes into its transform what its constraints
    give it. A solid's constraint would then add its source's transform a second time.
    """
    record = object_settings(solid).moves
    parenting, last_parenting = parenting_of(solid), record.last_parenting
    record.last_parenting = parenting
    if not record.link_carrier or space_constraint(solid) is None:
        return False
    before, copied, now = stored(record.last_offset), stored(record.last_world), offset_of(solid, depsgraph)
    if np.allclose(before, now, 1e-6, 1e-6) or not is_invertible(now):
        return False
    baked = np.array(Matrix.LocRotScale(*Matrix((before @ copied).tolist()).decompose()))
    could_be_by_hand = parenting == last_parenting and np.allclose(copied[:3, :3], np.eye(3))
    if could_be_by_hand or not np.allclose(now, baked, atol=1e-4 * np.abs(baked).max()):
        return False
    solid.matrix_basis = Matrix((np.array(solid.matrix_basis) @ np.linalg.inv(now) @ before).tolist())
    return True


def keep_in_place(rest_frame: Object, depsgraph: Depsgraph, changes: Changes) -> bool:
    """Put a rest frame back where it stood before its location was applied. Returns whether it was.

    An Empty has no points to take up its location, so Blender moves it to the origin, which would move its members.
    """
    record = object_settings(rest_frame).moves
    before, now = stored(record.last_world), rest_frame.evaluated_get(depsgraph).matrix_world.copy()
    if not record.is_tracked or any(rest_frame.location[:]) or np.allclose(before[:3, 3], now.translation[:]):
        return False
    if not _is_reported(rest_frame, record.last_world[:], rest_frame.session_uid in changes.applied, changes):
        return False
    back = now.copy()
    back.translation[:] = before[:3, 3].tolist()
    rest_frame.matrix_world = back
    for child in rest_frame.children:  # Blender has kept them in place.
        child.matrix_parent_inverse = back.inverted_safe() @ now @ child.matrix_parent_inverse
    record.last_world = np.array(back).ravel().tolist()
    return True
