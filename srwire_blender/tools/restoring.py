"""Removing wires and solids, and giving their sources back."""

import bpy
from bpy.types import Object, Scene

from ..blender.data import constraint_target
from ..live import handlers
from ..live.upkeep.objects import reconcile_objects
from ..properties.object import object_settings
from ..properties.object_enums import RESULTS
from ..results.retiring import remove_together
from ..store.roles import role_of, sources_of, with_role
from .context import evaluated, leave_edit_mode, require, scene_of


def _remove_or_disable(objects: list[Object]) -> None:
    """Part of a library override would come back with the file, so that is switched off instead."""
    overridden = {obj for each in bpy.data.collections if each.override_library for obj in each.objects}
    for obj in overridden.intersection(objects):
        object_settings(obj).role = "NONE"
        obj.hide_render = obj.hide_viewport = True
    remove_together(set(objects) - overridden)


def _stop_following(scene: Scene, helpers: list[Object]) -> None:
    for camera in (obj for obj in scene.objects if obj.type == "CAMERA"):
        for constraint in [each for each in camera.constraints if constraint_target(each) in helpers]:
            camera.constraints.remove(constraint)


def give_back_sources(scene: Scene) -> None:
    """Hide the sources that have results, and give back the rest."""
    evaluated(scene)
    objects = [obj for obj in scene.objects if role_of(obj) != "NONE"]
    reconcile_objects(scene, objects, editing=True)


def _results_for(scene: Scene, objects: tuple[Object, ...]) -> list[Object]:
    """The results among `objects`, those made from any of them, and the members of any that is a rest frame."""
    given = set(objects)
    found = [obj for obj in objects if role_of(obj) in RESULTS]
    for result in with_role(scene, *RESULTS):
        if not given.isdisjoint((object_settings(result).rest_frame, *sources_of(result))):
            found.append(result)
    return list(dict.fromkeys(found))


def restore(*objects: Object) -> list[Object]:
    """Remove results with their helpers, and show their sources again. Returns the sources.

    Each object may be a result, a source or a rest frame.
    """
    for obj in objects:
        require(obj, "an object")
    scene = scene_of(objects[0] if objects else None)
    results = _results_for(scene, objects)
    if not results:
        raise ValueError(f'"{objects[0].name}" has no wire or solid to remove' if objects else "nothing is selected")
    sources = list(dict.fromkeys(source for result in results for source in sources_of(result)))
    in_scene = set(scene.objects)
    for source in sources:
        if source not in in_scene and not source.users_collection:  # Deleted; only its result kept it alive.
            scene.collection.objects.link(source)
    chosen = set(results)
    helpers = [obj for obj in with_role(scene, "TRACKER", "GUIDE") if object_settings(obj).target in chosen]
    _stop_following(scene, helpers)
    for result in results:
        leave_edit_mode(result)
    _remove_or_disable(helpers + results)
    with handlers.paused():
        give_back_sources(scene)
    evaluated(scene)
    return sources
