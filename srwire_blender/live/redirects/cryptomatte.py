"""Keeping converted objects in the Cryptomatte mattes that pick them by object or by asset."""

from collections.abc import Callable, Iterator
from functools import cache, partial

import bpy
from bpy.types import Object, Scene

from ...blender.scenes.cryptomatte import id_of, names_with_id_of
from ...blender.scenes.cryptomatte_picks import extend_picks
from ...properties.object_enums import RESULTS
from ...sources.rest_shape import Prototype
from ...store.object_index import SceneObjects
from ...store.roles import PART_KEY, parts_of, sources_of

#: The start of a part's name, by which Blender numbers it.
_NUMBER = 8


def _asset(obj: Object) -> Object:
    return obj if obj.parent is None else _asset(obj.parent)


def _name_like(part: Object, owner: Object) -> None:
    """Give a part a name with the Cryptomatte ID of the object whose instances it draws."""
    if not part.library and id_of(part.name) != id_of(owner.name):
        part.name = next(names_with_id_of(owner.name, f"{part.name[:_NUMBER]}{part.session_uid} ", ""))


def _stand_ins(results: list[Object], instanced: set[Object], layer: str) -> set[tuple[str, str]]:
    pairs = [(source, result) for result in results for source in sources_of(result)]
    if layer == "CryptoObject":
        return {(source.name, result.name) for source, result in pairs}
    # A result that has a parent belongs to that asset, like any object. A part has none, and its owner's ID.
    names = {(_asset(source).name, result.name) for source, result in pairs if result.parent is None}
    return names | {(_asset(owner).name, owner.name) for owner in instanced}


def _parts(results: list[Object], in_use: Callable[[int], dict[str, Prototype]]) -> Iterator[tuple[Object, Object]]:
    """Each part of a solid, with the object that it draws."""
    by_uid = cache(lambda: {obj.session_uid: obj for obj in bpy.data.objects})
    for result in results:
        prototypes = in_use(result.session_uid)
        for part in parts_of(result):
            if (prototype := prototypes.get(part.get(PART_KEY))) and (owner := by_uid().get(prototype.owner)):
                yield part, owner


def follow_results(scene: Scene, objects: SceneObjects, in_use: Callable[[int], dict[str, Prototype]]) -> None:
    """`in_use` gives the prototypes of a result's parts, by its `session_uid`."""
    if any(each.use_pass_cryptomatte_object or each.use_pass_cryptomatte_asset for each in scene.view_layers):
        results = objects.with_role(*RESULTS)
        parts = list(_parts(results, in_use))
        for part, owner in parts:
            _name_like(part, owner)
        extend_picks(scene, cache(partial(_stand_ins, results, {owner for _, owner in parts})))
