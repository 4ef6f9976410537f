"""Removing the objects that an update's writers no longer need, after that update.

The dependency graph goes on listing a removed object until it is built again, and reading that entry crashes Blender.
So a writer only marks what it is done with.
"""

from collections.abc import Collection

import bpy
from bpy.types import Object

from ..blender import nodes
from ..blender.scenes.removal import remove_objects, remove_unused

_RETIRED = "srwire_retired"


def retire(obj: Object) -> None:
    """Mark one of srwire's own objects for `remove_retired`."""
    obj[_RETIRED] = True


def remove_together(objects: Collection[Object]) -> None:
    """Remove some of srwire's own objects, with the data and node groups that only they used.

    Each removal searches the whole file, so one call for all is far quicker than one for each.
    """
    if objects:
        trees = {each.node_group for obj in objects for each in nodes.modifiers_of(obj)}
        used = {obj.data for obj in objects} | set(filter(nodes.mark_of, trees))
        remove_objects(objects)
        remove_unused(each for each in used if each is not None and each.users == 0)


def remove_retired() -> None:
    """Remove the marked objects. Use no evaluated data after it."""
    remove_together([obj for obj in bpy.data.objects if obj.get(_RETIRED) and not obj.library])
