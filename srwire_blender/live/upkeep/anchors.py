"""A result's anchor: where its motion owner stood when it joined. Later moves count from there."""

from bpy.types import Object

from ...blender.data import assign, moves_with
from ...properties.object import object_settings
from ...store.roles import motion_owner_of, sources_of


def _note_pose(member: Object, motion_owner: Object) -> None:
    location, rotation, _ = motion_owner.matrix_world.decompose()
    assign(object_settings(member), "anchor", location[:])
    assign(object_settings(member), "anchor_rotation", rotation[:])


def _join(member: Object, motion_owner: Object | None) -> None:
    props = object_settings(member)
    assign(props, "anchored_to", motion_owner)
    if motion_owner is not None:
        _note_pose(member, motion_owner)
    for record in (props.moves, *(link.moves for link in props.extra_sources)):
        record.anchor_carrier = ""


def set_anchor(result: Object) -> None:
    """Note where a result's motion owner stands now."""
    _join(result, motion_owner_of(result))


def reconcile_anchor(result: Object, editing: bool) -> None:
    """Anchor anew on joining another rest frame. While parented keep up, since textures count from the anchor too."""
    motion_owner = motion_owner_of(result)
    if motion_owner is None:
        return
    if object_settings(result).anchored_to != motion_owner:
        set_anchor(result)
    elif editing and all(moves_with(each, motion_owner) for each in sources_of(result)):
        _note_pose(result, motion_owner)


def reconcile_lamp_anchor(lamp: Object, motion_owner: Object) -> None:
    if object_settings(lamp).anchored_to != motion_owner:
        _join(lamp, motion_owner)
        object_settings(lamp).moves.is_tracked = True
