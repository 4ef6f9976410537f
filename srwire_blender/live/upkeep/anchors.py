"""A result's anchor: where its motion owner stood when it joined. Later moves count from there."""

from bpy.types import Object

from ...blender.data import assign, moves_with
from ...properties.object import object_settings
from ...store.roles import motion_owner_of, sources_of


def set_anchor(result: Object) -> None:
    """Note where a result's motion owner stands now."""
    _anchor(result, motion_owner_of(result))


def _anchor(member: Object, motion_owner: Object | None) -> None:
    props = object_settings(member)
    assign(props, "anchored_to", motion_owner)
    if motion_owner is not None:
        location, rotation, _ = motion_owner.matrix_world.decompose()
        assign(props, "anchor", location[:])
        assign(props, "anchor_rotation", rotation[:])


def reconcile_anchor(result: Object, editing: bool) -> None:
    """Anchor anew on joining another rest frame, and keep up while parented, so that unparenting does not jump."""
    motion_owner = motion_owner_of(result)
    if motion_owner is None:
        return
    has_joined = object_settings(result).anchored_to != motion_owner
    keeps_up = editing and all(moves_with(each, motion_owner) for each in sources_of(result))
    if has_joined or keeps_up:
        set_anchor(result)


def reconcile_lamp_anchor(lamp: Object, motion_owner: Object, editing: bool) -> None:
    if object_settings(lamp).anchored_to != motion_owner or (editing and moves_with(lamp, motion_owner)):
        _anchor(lamp, motion_owner)
