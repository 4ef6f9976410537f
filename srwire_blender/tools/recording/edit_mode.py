"""Which geometry has been changed in Edit Mode. Until that mode ends, Blender shows such changes to no script."""

from bpy.types import ID

#: For each datablock in Edit Mode, by `session_uid`: whether it has been changed there.
_is_changed: dict[int, bool] = {}


def is_in_edit_mode(item: ID) -> bool:
    return bool(getattr(item, "is_editmode", False))


def note_update(item: ID) -> None:
    """Call it when Blender has evaluated a datablock's geometry anew. The first time is for entering the mode."""
    if is_in_edit_mode(item):
        _is_changed[item.session_uid] = item.session_uid in _is_changed
    else:
        _is_changed.pop(item.session_uid, None)


def is_changed(item: ID) -> bool:
    return _is_changed.get(item.session_uid, False)


def forget() -> None:
    _is_changed.clear()
