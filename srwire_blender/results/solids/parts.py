"""A result's parts: the objects that it instances, and the table that says where. No scene holds them."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

import bpy
from bpy.types import Collection, Mesh, Object

from ...blender import nodes
from ...blender.data import assign, object_with_uid
from ...blender.narrowing import Geometry, expect
from ...blender.objects.collections import in_scenes, is_editable, link_alike, linking_collections
from ...properties.object import object_settings
from ...sources.rest_shape import Prototype
from ...store.roles import PART_KEY, TABLE, new_object, table_of
from ..retiring import retire
from .prototype_data import new_data

#: On the collection: changes whenever an update rearranges it. Another scene may show the same result.
_STAMP = "srwire_stamp"
_stamps = itertools.count(1)


def _own_collection(result: Object) -> Collection:
    """A duplicate or a library override starts afresh. The result and its modifier are the only users."""
    props = object_settings(result)
    if props.parts is None or props.parts.library or props.parts.users > 2:
        props.parts = bpy.data.collections.new(f".{result.name} Parts")
        props.parts[nodes.MARK] = "parts"
    return props.parts


def _copy_of(owner: Object) -> Object:
    part = owner.copy()
    for path in ("hide_render", "hide_viewport"):
        part.driver_remove(path)
        setattr(part, path, False)
    if not part.modifiers:  # Only those could ask where it stands.
        part.parent = None
        part.constraints.clear()
        part.animation_data_clear()
    return part


def linking_for_parts() -> list[Collection]:
    """The collections for light linking that parts can join. One that a scene holds would show the part itself."""
    return list(filter(is_editable, linking_collections() - in_scenes()))


class Parts:
    """Lives for one update only."""

    def __init__(self, result: Object, linking: Callable[[], list[Collection]] = linking_for_parts) -> None:
        """Many results can share one cached `linking`, which walks the whole file."""
        self._linking = linking
        self._collection = _own_collection(result)
        self.by_key: dict[str, Object] = {obj.get(PART_KEY): obj for obj in self._collection.objects}
        if TABLE not in self.by_key:
            self._add(TABLE, new_object("table", bpy.data.meshes.new("srwire table"), "PART", self._collection))

    @property
    def table(self) -> Object:
        return self.by_key[TABLE]

    @property
    def stamp(self) -> int | None:
        stamp: int | None = self._collection.get(_STAMP)
        return stamp

    def new_stamp(self) -> int:
        self._collection[_STAMP] = stamp = next(_stamps)
        return stamp

    def _add(self, key: str, part: Object) -> None:
        """Blender numbers a collection's instances by their names."""
        part.name = f".{next(self._free_numbers):06} {key}"[:50]
        part[PART_KEY] = key
        self.by_key[key] = part

    @cached_property
    def _free_numbers(self) -> Iterator[int]:
        taken = (int(each.name[1:7]) for each in self.by_key.values() if each.name[1:7].isdigit())
        return itertools.count(max(taken, default=-1) + 1)

    def ensure(self, key: str, prototype: Prototype, shared: Geometry | None = None) -> Object:
        """A part has data of its own unless it is given `shared` data."""
        if key in self.by_key:
            if shared is not None:
                assign(self.by_key[key], "data", shared)
            return self.by_key[key]
        owner = object_with_uid(prototype.owner)
        if prototype.stand_in == "COPY":
            part = _copy_of(owner)
            object_settings(part).role = "PART"
            self._collection.objects.link(part)
        else:
            part = new_object("part", shared or new_data(prototype.model), "PART", self._collection)
        for collection in self._linking():
            if owner.name in collection.objects:
                link_alike(part, owner, collection)
        self._add(key, part)
        return part

    def remove_others(self, keys: Iterable[str]) -> None:
        for key in self.by_key.keys() - {TABLE, *keys}:
            part = self.by_key.pop(key)
            self._collection.objects.unlink(part)
            retire(part)

    def numbers(self) -> dict[str, int]:
        """Each part's index among the collection's instances."""
        return {key: number for number, key in enumerate(sorted(self.by_key, key=lambda key: self.by_key[key].name))}


def drop_parts(result: Object, for_good: bool) -> None:
    """Let a result show no instances. The upkeep removes the parts if that is `for_good`.

    Otherwise only the table is emptied: a bake or an export needs the same parts on all of its frames.
    """
    if object_settings(result).parts is None or result.library:
        return
    table = table_of(result)
    if for_good or table is None or not isinstance(table.data, Mesh):
        object_settings(result).parts = None
    elif len(table.data.vertices):
        parts = Parts(result)
        expect(parts.table.data, Mesh).clear_geometry()
        parts.new_stamp()
