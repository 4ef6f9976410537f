"""Making, finding and retiring the objects in a scene's collection of light helpers."""

from collections.abc import Callable
from functools import cached_property

import bpy
from bpy.types import ID, Collection, Material, Object, Scene

from ...blender import nodes
from ...blender.data import assign
from ...blender.narrowing import required
from ...blender.objects.collections import Linking, own_collections
from ...materials.flat import skip_light_sampling
from ...properties.object_enums import Role
from ...store.roles import light_helpers, new_object
from ..retiring import remove_together, retire

_KEY = "srwire_helper"
#: The mark of the collections, node groups, materials and images that only helpers use.
MARK = "light"
LINKING = ("receiver_collection", "blocker_collection")


def new_holder(scene: Scene) -> Object:
    holder = new_object("srwire Light", None, "LIGHTING", scene.collection)
    holder.hide_select = True
    holder.empty_display_size = 0
    holder.instance_type = "COLLECTION"
    holder.instance_collection = collection = bpy.data.collections.new(".srwire light")
    collection[nodes.MARK] = MARK
    return holder


def new_material(name: str) -> Material:
    material = bpy.data.materials.new(f".srwire {name}")
    material[nodes.MARK] = MARK
    nodes.enable_nodes(material)
    skip_light_sampling(material)
    return material


def discard_unused() -> None:
    """Remove what helpers have let go of. Each kind may hold those after it, and a group may hold groups."""
    data = bpy.data
    for listed in (data.collections, data.lights, data.materials, data.node_groups, data.node_groups, data.images):
        if unused := [each for each in listed if each.users == 0 and nodes.mark_of(each) == MARK]:
            data.batch_remove(unused)


def remove_helpers(helpers: list[Object]) -> None:
    remove_together(helpers)
    discard_unused()


class Helpers:
    """Lives for one update only."""

    def __init__(self, holder: Object, for_bake: bool) -> None:
        self.holder = holder
        #: A bake needs every helper that any frame has used, as it was then.
        self.for_bake = for_bake
        self._all = light_helpers(holder)
        self._by_key = {each.get(_KEY): each for each in self._all}
        self._used: set[Object] = set()
        self._written: set[str] = set()

    @cached_property
    def _collections(self) -> dict[str, Collection]:
        used = {each for helper in self._all if helper.type == "LIGHT" for each in own_collections(helper) if each}
        return {each[_KEY]: each for each in used if each.get(_KEY)}

    def linking_collection(self, key: str, linking: Linking, lamp: Object) -> Collection:
        """The collection for light linking that all copies of lamps with this `key` share. `lamp` is one of them."""
        if key not in self._collections:
            self._collections[key] = collection = bpy.data.collections.new(".srwire linking")
            collection[nodes.MARK], collection[_KEY] = MARK, key
        if key not in self._written:
            self._written.add(key)
            linking.write(self._collections[key], lamp, only_add=self.for_bake)
        return self._collections[key]

    def get(self, key: str, data: Callable[[], ID], edition: str = "", role: Role = "LIGHT_HELPER") -> Object:
        """Two `editions` of a helper differ in more than what can be keyed."""
        key += f" {edition}" * self.for_bake
        if key not in self._by_key:
            helper = new_object(f".srwire {key}"[:60], data(), role, required(self.holder.instance_collection))
            helper[_KEY] = key
            if cycles := getattr(helper, "cycles", None):  # The numbers in the shaders are for one moment.
                cycles.use_motion_blur = False
            self._by_key[key] = helper
        self._used.add(self._by_key[key])
        return self._by_key[key]

    def finish(self, for_good: bool) -> None:
        """Removing an object makes the next update read everything, so between frames a spare one is only hidden."""
        spare = [each for each in self._all if each not in self._used]
        for helper in () if self.for_bake else spare:
            if for_good:
                retire(helper)
            for name in LINKING:  # Blender counts the collections of a hidden lamp too.
                assign(required(helper.light_linking), name, None)
        for helper in (*spare, *self._used):
            assign(helper, "hide_render", helper not in self._used)
            assign(helper, "hide_viewport", helper not in self._used)
