"""Making sure that the update may write to an object's data, and that nothing else shows it."""

import bpy
from bpy.types import Object

from ...blender import nodes
from ...results import material_swaps
from ...results.retiring import remove_together
from ...store.roles import role_of

_LINKED_ORIGINAL = "srwire_stands_for"


def make_data_single_user(obj: Object) -> None:
    """Copy data that is shared, as after Alt-D, or linked: Blender ignores writes to that."""
    data = obj.data
    if data is not None and (data.library or data.users > 1 + data.use_fake_user):
        obj.data = copy = data.copy()
        copy.pop(_LINKED_ORIGINAL, None)
        if obj.library:
            copy[_LINKED_ORIGINAL] = data.get(_LINKED_ORIGINAL, data)


def return_linked_data() -> None:
    """A linked object may point to local data only for the moment: neither undo nor a file can hold that."""
    for obj in bpy.data.objects if getattr(bpy.data, "libraries", None) else ():
        local_copy = obj.data
        if obj.library and local_copy is not None and local_copy.get(_LINKED_ORIGINAL):
            obj.data = local_copy[_LINKED_ORIGINAL]
            bpy.data.batch_remove([local_copy])


def discard_unused_parts() -> None:
    """Remove the collections and node trees that only a result or probe used, once that has let go of them."""
    marks = ("parts", "probe", material_swaps.OF_SOLID, material_swaps.OF_WIRE)
    if trees := [tree for tree in bpy.data.node_groups if tree.users == 0 and nodes.mark_of(tree) in marks]:
        bpy.data.batch_remove(trees)
    unused = [each for each in bpy.data.collections if each.users == 0 and nodes.mark_of(each)]
    members = {obj for each in unused if nodes.mark_of(each) == "parts" for obj in each.objects}
    if unused:
        bpy.data.batch_remove(unused)
        remove_together([obj for obj in members if role_of(obj) == "PART" and not obj.library])
