"""Bringing a dependency graph up to date from inside a handler."""

from collections.abc import Container

import bpy
import numpy as np
from bpy.types import Depsgraph, Object

from ..attributes import gather
from ..narrowing import original, required

#: The kinds of datablock that srwire adds and removes, by their names in `bpy.data`.
_KINDS = ("objects", "collections", "meshes", "hair_curves", "lights", "materials", "worlds", "node_groups", "images")


def datablocks_in_file() -> list[bytes]:
    """A value that changes whenever a datablock is added to the file or removed from it."""
    return [gather(getattr(bpy.data, kind), "session_uid", 1, np.int32).tobytes() for kind in _KINDS]


def evaluate_again(depsgraph: Depsgraph, changed: Container[int], reshaped: Container[int]) -> None:
    """Rebuild and evaluate whatever is out of date. Evaluated data from before the call must not be used after it.

    Blender then forgets what had changed before, and a render with Persistent Data would keep its old copies. So the
    datablocks that had `changed`, and those of them that were `reshaped`, are marked again. Both are `session_uid`s.
    The mark goes on the evaluated copy: one on the original would bring back the values that its keys have replaced.
    """
    depsgraph.update()
    if depsgraph.mode != "RENDER" or not required(depsgraph.scene).render.use_persistent_data:
        return
    for item in depsgraph.ids:
        uid = original(item).session_uid
        if uid in changed and isinstance(item, Object) and uid not in reshaped:
            item.update_tag(refresh={"OBJECT"})
        elif uid in changed:
            item.update_tag()
