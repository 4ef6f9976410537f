"""Which collections a new result goes into: its source's, since they hide, hold out and light what is in them."""

import bpy
from bpy.types import ID, Collection, Object, Scene

from ..blender.narrowing import required
from ..blender.objects.collections import in_scenes, is_editable, link_alike, linking_collections
from ..live.redirects import line_art
from ..store.homes import home


def _counts_members(user: ID, collection: Collection) -> bool:
    """Whether one more object in a collection would change what `user` makes of it, as for particles or a Boolean."""
    if isinstance(user, Object):
        linking = required(user.light_linking)
        outlined = [each.source_collection for each in line_art.modifiers_of(user)]
        harmless = (user.instance_collection, linking.receiver_collection, linking.blocker_collection, *outlined)
        return collection not in harmless
    if isinstance(user, Scene):
        world = user.rigidbody_world
        return world is not None and collection == world.collection
    return user.id_type in ("NODETREE", "PARTICLE")


class Placing:
    """Looks at the file once. Asking each object for its collections is far slower."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        own = scene.collection.children_recursive
        #: A collection within one of these would lose each object's own setting for light linking.
        self._lit = {each for top in linking_collections() for each in (top, *top.children_recursive)}
        linking = self._lit - in_scenes()
        users = bpy.data.user_map(subset=own) if own else {}
        counted = [each for each in own if any(_counts_members(user, each) for user in users[each])]
        closed = {each for top in counted for each in (top, *top.children_recursive)}
        parents = {child: each for each in own for child in each.children}
        self._shown: dict[Object, list[Collection]] = {obj: [scene.collection] for obj in scene.collection.objects}
        self._linking: dict[Object, list[Collection]] = {}
        for collection in own:
            holder: Collection | None = collection
            while holder is not None and (holder in closed or not is_editable(holder)):
                holder = parents.get(holder)
            for obj in collection.objects:
                self._shown.setdefault(obj, []).append(holder or scene.collection)
        for collection in filter(is_editable, linking):
            for obj in collection.objects:
                self._linking.setdefault(obj, []).append(collection)

    def place(self, result: Object, source: Object | None) -> None:
        """`source` is None for a wire that many share."""
        if source is None or source not in self._shown:
            home(self._scene, "Results").objects.link(result)
            return
        linking = self._linking.get(source, []) if result.type == "MESH" else []
        for collection in dict.fromkeys(self._shown[source] + linking):
            chosen = collection if collection in self._lit else home(self._scene, "Results", collection)
            link_alike(result, source, chosen)
