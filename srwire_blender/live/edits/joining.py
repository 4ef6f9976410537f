"""Saving what Ctrl+J has joined into a result or a diagram, whose points the update would overwrite.

Blender appends the other objects' points and deletes those objects. Points that came from another result stand for
that one's sources, and any others become an object again. The result's rest frame then shows them all.
"""

from collections.abc import Iterator
from typing import NamedTuple

import bpy
import bmesh
import numpy as np
from bpy.types import Curves, Depsgraph, Mesh, Object, Scene
from mathutils import Matrix

from ...blender import attributes, geometry
from ...blender.data import transformed, world_matrix
from ...blender.narrowing import Geometry, geometry_of
from ...core.arrays import Array
from ...properties.moves import MoveRecord
from ...properties.object import object_settings
from ...properties.object_enums import RESULTS
from ...sources import placement
from ...store.roles import motion_owner_of, role_of, sources_of

#: On a result's data, which outlasts the object when that is joined into another: what it showed, and where.
_SHOWN = "srwire_shown"
#: The attributes that a result has, apart from those whose names start with "srwire".
_DETAILS = ("doppler", "emission_time", "proper_time")


class _Joined(NamedTuple):
    source: Object
    #: From where the source stands to where it was shown at rest, (4, 4).
    shift: Array


def note_contents(result: Object, depsgraph: Depsgraph) -> None:
    """Note on a result's data what is needed to recognise it inside another, and to show its sources again."""
    members = list(placement.members_of(result))
    if members and not result.library and isinstance(result.data, Geometry):
        offset, owner = placement.offset_of(result, depsgraph), members[0].owner
        result.data[_SHOWN] = {
            "sources": [each.source.session_uid for each in members],
            "to_rest_points": np.ravel([placement.to_rest_points(each, depsgraph) for each in members]).tolist(),
            "owner": owner.session_uid if owner else 0,
            "to_world": np.ravel([offset, offset @ world_matrix(members[0].source, depsgraph)]).tolist(),
        }


def _point_count(data: Geometry) -> int:
    return len(data.vertices if isinstance(data, Mesh) else data.points)


def _seams(data: Geometry) -> Array:
    """The indices at which one object's points may end and another's begin, since no edge or curve spans them."""
    if isinstance(data, Curves):
        return np.append(0, np.cumsum(geometry.curve_sizes(data)))
    ends, size = np.sort(geometry.edge_vertices(data), axis=1), len(data.vertices) + 1
    spanning = np.bincount(ends[:, 0] + 1, minlength=size) - np.bincount(ends[:, 1] + 1, minlength=size)
    return np.flatnonzero(np.cumsum(spanning) == 0)


def _own_count(data: Geometry) -> int | None:
    """How many of the points are those that srwire wrote. None unless others have been appended to them."""
    if not _point_count(data):
        data[attributes.WRITTEN] = [0.0]
    written = data.get(attributes.WRITTEN)
    if written is None or _point_count(data) <= (count := int(written[0])):
        return None
    is_whole = np.allclose(attributes.position_sample(attributes.positions(data)[:count]), list(written), atol=1e-5)
    return count if is_whole and count in _seams(data) else None


def _find_block(points: Array, block: Array, starts: Array) -> int | None:
    """The first of `starts` at which `points` go on as `block` does."""
    tolerance = 1e-4 * max(np.abs(block).max(), 1.0)
    starts = starts[starts + len(block) <= len(points)]
    likely = starts[np.abs(points[starts] - block[0]).max(axis=1) < tolerance].tolist()
    return next((at for at in likely if np.abs(points[at : at + len(block)] - block).max() < tolerance), None)


def _joined_results(target: Object, is_foreign: Array, depsgraph: Depsgraph) -> Iterator[_Joined]:
    """The sources of the results that were joined into `target`. Their points are struck from `is_foreign`."""
    data = geometry_of(target)
    points, seams = transformed(attributes.positions(data), world_matrix(target, depsgraph)), _seams(data)
    objects = {obj.session_uid: obj for obj in bpy.data.objects}
    for orphan in bpy.data.meshes if isinstance(data, Mesh) else bpy.data.hair_curves:
        shown = orphan.get(_SHOWN) if orphan.users == 0 and _point_count(orphan) else None
        if shown is None or not all(uid in objects for uid in shown["sources"]):
            continue
        starts = seams[np.append(is_foreign, False)[seams]]
        blocks = (transformed(attributes.positions(orphan), each) for each in np.reshape(shown["to_world"], (2, 4, 4)))
        start = next((at for block in blocks if (at := _find_block(points, block, starts)) is not None), None)
        if start is not None:
            is_foreign[start : start + _point_count(orphan)] = False
            to_world = placement.from_rest_points(objects.get(shown["owner"]), depsgraph)
            for uid, matrix in zip(shown["sources"], np.reshape(shown["to_rest_points"], (-1, 4, 4)), strict=True):
                yield _Joined(objects[uid], to_world @ matrix)


def _keep_only(data: Geometry, kept: Array) -> None:
    if isinstance(data, Curves):
        data.remove_curves(indices=np.flatnonzero(~kept[_seams(data)[:-1]]).tolist())
        return
    editable = bmesh.new()
    editable.from_mesh(data)
    dropped = [vertex for vertex, is_kept in zip(editable.verts, kept.tolist(), strict=True) if not is_kept]
    bmesh.ops.delete(editable, geom=dropped, context="VERTS")
    editable.to_mesh(data)
    editable.free()


def _link_beside(obj: Object, neighbour: Object, scene: Scene) -> None:
    editable = [each for each in neighbour.users_collection if not (each.library or each.override_library)]
    for collection in editable or [scene.collection]:
        collection.objects.link(obj)


def _split_off(target: Object, is_foreign: Array, scene: Scene, depsgraph: Depsgraph) -> Object:
    """An ordinary object with some of the points of `target`, where they are."""
    data = geometry_of(target).copy()
    _keep_only(data, is_foreign)
    for name in [each.name for each in data.attributes if each.name.startswith("srwire") or each.name in _DETAILS]:
        attributes.remove(data, name)
    data.id_properties_clear()
    data.name = f"{target.name} Joined"
    obj = bpy.data.objects.new(data.name, data)
    obj.matrix_world = Matrix(world_matrix(target, depsgraph).tolist())
    _link_beside(obj, target, scene)
    return obj


def _another_result(model: Object, source: Object, scene: Scene) -> Object:
    """A result with the settings of `model`, for another source."""
    result = model.copy()
    result.name = f"{source.name} {role_of(model).title()}"
    result.data = data = geometry_of(model).copy()
    data.pop(attributes.WRITTEN, None)
    result.animation_data_clear()
    result.constraints.clear()
    result.parent, result.matrix_basis = None, Matrix.Identity(4)
    props = object_settings(result)
    props.property_unset("moves")
    props.extra_sources.clear()
    props.source, props.anchored_to = source, None
    _link_beside(result, model, scene)
    return result


def _shift_by(record: MoveRecord, link: Array) -> None:
    record.is_tracked = True
    record.link_correction = link.ravel().tolist()


def _show(target: Object, joined: _Joined, scene: Scene, depsgraph: Depsgraph) -> None:
    """A wire can take more sources. A solid shows only one, so it gets a neighbour."""
    props = object_settings(target)
    can_share = role_of(target) == "WIRE" and motion_owner_of(target) == props.rest_frame
    if not can_share or joined.source in sources_of(target):
        _shift_by(object_settings(_another_result(target, joined.source, scene)).moves, joined.shift)
        return
    link = props.extra_sources.add()
    link.object = joined.source
    member = placement.Member(target, joined.source, props.rest_frame, link.moves)
    link.moves.is_tracked = True
    as_shown = placement.from_rest_points(member.owner, depsgraph) @ placement.to_rest_points(member, depsgraph)
    _shift_by(link.moves, np.linalg.pinv(as_shown) @ joined.shift)


def rescue(target: Object, scene: Scene, depsgraph: Depsgraph) -> bool:
    """Save whatever has been joined into an object whose points srwire writes. Returns whether there was any."""
    data = target.data
    is_result = role_of(target) in RESULTS
    if not isinstance(data, Geometry) or target.mode != "OBJECT" or (is_result and not sources_of(target)):
        return False
    count = _own_count(data)
    if count is None:
        return False
    is_foreign = np.arange(_point_count(data)) >= count
    joined = list(_joined_results(target, is_foreign, depsgraph))
    if is_foreign.any():
        joined.append(_Joined(_split_off(target, is_foreign, scene, depsgraph), np.eye(4)))
    _keep_only(data, np.arange(len(is_foreign)) < count)
    for each in joined if is_result else ():
        _show(target, each, scene, depsgraph)
    return True
