"""Putting an object into collections so that it renders as another does."""

import bpy
from bpy.types import Collection, Object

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
