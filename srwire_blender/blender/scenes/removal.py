"""Removing many unused datablocks at a cost that grows only with their number.

For each datablock that it frees, Blender searches its queue of notices to the interface. Without a window that queue is
never emptied, and grows with every edit. The search can be left out for a datablock that no interface has ever shown.
"""

from collections.abc import Collection, Iterable

import bpy
import numpy as np
from bpy.types import ID, Object

from ..attributes import gather
from ..objects.collections import is_editable

#: By `id_type`, the names in `bpy.data` of the kinds that take the quick way.
_KINDS = {
    "OBJECT": "objects",
    "MESH": "meshes",
    "CURVES": "hair_curves",
    "MATERIAL": "materials",
    "NODETREE": "node_groups",
}
#: Fewer objects than this are not worth unlinking first.
_MANY = 20
#: The highest `session_uid` among those that came with the file. An editor saved in it may point to them.
_newest_in_file = 2**32


def note_opened_file() -> None:
    global _newest_in_file
    uids = (gather(getattr(bpy.data, kind), "session_uid", 1, np.int32) for kind in _KINDS.values())
    _newest_in_file = max(int(each.max(initial=0)) for each in uids)


def _is_unseen(item: ID) -> bool:
    is_new = bpy.app.background and item.session_uid > _newest_in_file and not item.library
    return is_new and item.id_type in _KINDS and item.users == 0 and not getattr(item, "shape_keys", None)


def remove_unused(items: Iterable[ID]) -> None:
    """Remove some of srwire's own datablocks that are no longer needed. Use no evaluated data after it."""
    listed = list(items)
    # At least one goes the usual way, which has the dependency graphs rebuilt.
    unseen = list(filter(_is_unseen, listed[1:]))
    users = bpy.data.user_map(subset=unseen) if unseen else {}  # Unlike `users`, it counts a driver's target too.
    quick = {item for item in unseen if not users[item]}
    others = [item for item in listed if item not in quick]
    for item in quick:
        getattr(bpy.data, _KINDS[item.id_type]).remove(item, do_unlink=False, do_ui_user=False)
    if others:
        bpy.data.batch_remove(others)


def remove_objects(objects: Collection[Object]) -> None:
    """Remove some of srwire's own objects from the file, and clear whatever points to them."""
    if not bpy.app.background or len(objects) < _MANY:
        bpy.data.batch_remove(objects)
        return
    chosen = set(objects)
    for collection in (*bpy.data.collections, *(scene.collection for scene in bpy.data.scenes)):
        for obj in chosen.intersection(collection.objects) if is_editable(collection) else ():
            collection.objects.unlink(obj)
    remove_unused(chosen)
