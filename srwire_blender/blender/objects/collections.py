"""Putting an object into collections so that it renders as another does."""

from collections.abc import Iterable
from typing import NamedTuple

import bpy
from bpy.types import Collection, Object

from ..data import assign
from ..narrowing import required

#: Blender numbers the collections of receivers in a 64-bit mask, and the sets of objects too. So it does for blockers.
LINKING_LIMIT = 64


def own_collections(lamp: Object) -> tuple[Collection | None, Collection | None]:
    """The collections that say whom a lamp lights, and who casts its shadows."""
    linking = required(lamp.light_linking)
    return linking.receiver_collection, linking.blocker_collection


def linking_collections() -> set[Collection]:
    """Those that any lamp has as its `own_collections`."""
    return {each for obj in bpy.data.objects for each in own_collections(obj) if each}


def instanced_objects() -> set[Object]:
    """Those in a collection that some object instances. Asking each one would walk the whole file each time."""
    collections = {obj.instance_collection for obj in bpy.data.objects}
    return {obj for collection in collections if collection for obj in collection.all_objects}


def in_scenes() -> set[Collection]:
    return {each for scene in bpy.data.scenes for each in scene.collection.children_recursive}


def is_editable(collection: Collection) -> bool:
    return not (collection.library or collection.override_library)


def link_alike(obj: Object, model: Object, collection: Collection) -> None:
    """Link `obj`, and exclude it from light linking if `model` is."""
    collection.objects.link(obj)
    place = collection.objects.find(model.name)
    state = required(collection.collection_objects[place].light_linking).link_state if place >= 0 else "INCLUDE"
    if state != "INCLUDE":
        required(collection.collection_objects[-1].light_linking).link_state = state


def _link_states(collection: Collection) -> dict[Object, str]:
    """Each object's. As in Blender, only the outermost link counts, and an object's own overrules its collection's."""
    states: dict[Object, str] = {}
    for child, link in zip(collection.children, collection.collection_children, strict=True):
        states |= dict.fromkeys(child.all_objects, required(link.light_linking).link_state)
    for obj, entry in zip(collection.objects, collection.collection_objects, strict=True):
        states[obj] = required(entry.light_linking).link_state
    return states


class Linking(NamedTuple):
    """Whom a lamp lights, or who casts its shadows."""

    #: None means all.
    included: frozenset[Object] | None = None
    excluded: frozenset[Object] = frozenset()

    @classmethod
    def of(cls, collection: Collection | None) -> "Linking":
        states = _link_states(collection) if collection else {}
        included = frozenset(obj for obj, state in states.items() if state == "INCLUDE")
        return cls(included or None, frozenset(states.keys() - included))

    def holds(self, obj: Object) -> bool:
        return (self.included is None or obj in self.included) and obj not in self.excluded

    def without(self, objects: Iterable[Object]) -> "Linking":
        return self._replace(excluded=self.excluded.union(objects))

    @property
    def members(self) -> frozenset[Object]:
        """The objects that its collection has to name."""
        return self.excluded if self.included is None else self.included - self.excluded

    def write(self, collection: Collection, nobody: Object, only_add: bool = False) -> None:
        """An empty collection would mean all, so then it gets `nobody`, an object that is not drawn."""
        members = self.members if self.included is None else self.members or {nobody}
        present = set(collection.objects)
        for obj in () if only_add else present - members:
            collection.objects.unlink(obj)
        for obj in members - present:
            collection.objects.link(obj)
        for entry in collection.collection_objects:
            assign(required(entry.light_linking), "link_state", "EXCLUDE" if self.included is None else "INCLUDE")


def fit_together(linkings: list[Linking]) -> bool:
    """Whether Blender can hold a scene's collections of receivers, or those of blockers.

    Objects that are in the same collections form a set, and one set is taken by those that are in none.
    """
    memberships: dict[Object | int, int] = {}
    for number, linking in enumerate(linkings):
        for member in linking.members or [number]:
            memberships[member] = memberships.get(member, 0) | 1 << number
    return len(linkings) <= LINKING_LIMIT and len(set(memberships.values())) < LINKING_LIMIT
