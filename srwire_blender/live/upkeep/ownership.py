"""Making sure that the update may write to an object's data, and that nothing else shows it."""

from typing import Any

import bpy

_STANDS_FOR = "srwire_stands_for"


def own_data(obj: Any) -> None:
    """Copy data that is shared, as after Alt-D, or linked: Blender ignores writes to that."""
    data = obj.data
    if data is not None and (data.library or data.users > 1 + data.use_fake_user):
        obj.data = data.copy()
        obj.data.pop(_STANDS_FOR, None)
        if obj.library:
            obj.data[_STANDS_FOR] = data.get(_STANDS_FOR, data)


def return_linked_data() -> None:
    """A linked object may point to local data only for the moment: neither undo nor a file can hold that."""
    for obj in bpy.data.objects if getattr(bpy.data, "libraries", None) else ():
        stand_in: Any = obj.data
        if obj.library and stand_in is not None and stand_in.get(_STANDS_FOR):
            obj.data = stand_in[_STANDS_FOR]
            bpy.data.batch_remove([stand_in])
