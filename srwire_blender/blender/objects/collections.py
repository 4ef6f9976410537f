"""Putting an object into collections so that it renders as another does."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import bpy
from bpy.types import Collection, Object

from ..data import assign
from ..narrowing import required


def linking_collections() -> set[Collection]:
    """Those that say whom a lamp lights, or who casts its shadows."""
    every = (required(obj.light_linking) for obj in bpy.data.objects)
    return set(
        filter(None, (each for linking in every for each in (linking.receiver_collection, linking.blocker_collection)))
    )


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


def _linked(collection: Collection, is_excluded: bool = False) -> Iterator[tuple[Object, bool]]:
    """Each object, and whether it is excluded."""
    for obj, entry in zip(collection.objects, collection.collection_objects, strict=True):
        yield obj, is_excluded or required(entry.light_linking).link_state == "EXCLUDE"
    for child, link in zip(collection.children, collection.collection_children, strict=True):
        yield from _linked(child, is_excluded or required(link.light_linking).link_state == "EXCLUDE")


class Linking(NamedTuple):
    """Whom a lamp lights, or who casts its shadows."""

    #: None means all.
    included: frozenset[Object] | None = None
    excluded: frozenset[Object] = frozenset()

    @classmethod
    def of(cls, collection: Collection | None) -> "Linking":
        found = list(_linked(collection)) if collection else []
        included = frozenset(obj for obj, is_excluded in found if not is_excluded)
        return cls(included or None, frozenset(obj for obj, is_excluded in found if is_excluded))

    def holds(self, obj: Object) -> bool:
        return (self.included is None or obj in self.included) and obj not in self.excluded

    def without(self, objects: Iterable[Object]) -> "Linking":
        return self._replace(excluded=self.excluded.union(objects))

    def write(self, collection: Collection, nobody: Object, only_add: bool = False) -> None:
        """An empty collection would mean all, so then it gets `nobody`, an object that is not drawn."""
        members = self.excluded if self.included is None else self.included - self.excluded or {nobody}
        present = set(collection.objects)
        for obj in () if only_add else present - members:
            collection.objects.unlink(obj)
        for obj in members - present:
            collection.objects.link(obj)
        for entry in collection.collection_objects:
            assign(required(entry.light_linking), "link_state", "EXCLUDE" if self.included is None else "INCLUDE")
