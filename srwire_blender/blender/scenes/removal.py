"""Removing many unused datablocks at a cost that grows only with their number.

For each datablock that it frees, Blender searches its queue of notices to the interface. Without a window that queue is
never emptied, and grows with every edit. The search can be left out for a datablock that no interface has ever shown.
"""

from collections.abc import Iterable

import bpy
import numpy as np
from bpy.types import ID

from ..attributes import gather

#: By `id_type`, the names in `bpy.data` of the kinds that take the quick way.
_KINDS = {"MESH": "meshes", "CURVES": "hair_curves", "MATERIAL": "materials", "NODETREE": "node_groups"}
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
    """Remove some of srwire's own datablocks, which only each other may use. Use no evaluated data after it."""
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
