"""Removing wires and solids, and giving their sources back."""

from bpy.types import Object, Scene

from ..blender.data import constraint_target, remove_object
from ..live import handlers
from ..live.upkeep.objects import reconcile_objects
from ..properties.object import object_settings
from ..store.roles import results_of, role_of, sources_of, with_role
from .context import evaluated, leave_edit_mode, require, scene_of


def _remove_or_disable(obj: Object) -> None:
    """Remove an object. Part of a library override would come back with the file, so that is switched off instead."""
    if any(collection.override_library for collection in obj.users_collection):
        object_settings(obj).role = "NONE"
        obj.hide_render = obj.hide_viewport = True
    else:
        remove_object(obj)


def _remove_helper(scene: Scene, helper: Object) -> None:
    for camera in (obj for obj in scene.objects if obj.type == "CAMERA"):
        for constraint in [each for each in camera.constraints if constraint_target(each) == helper]:
            camera.constraints.remove(constraint)
    _remove_or_disable(helper)


def give_back_sources(scene: Scene) -> None:
    """Hide the sources that have results, and give back the rest."""
    objects = [obj for obj in scene.objects if role_of(obj) != "NONE"]
    reconcile_objects(scene, objects, evaluated(scene), editing=True)


def restore(*objects: Object) -> list[Object]:
    """Remove results with their helpers, and show their sources again. Returns the sources.

    Each object may be a result, a source or a rest frame.
    """
    for obj in objects:
        require(obj, "an object")
    scene = scene_of(objects[0] if objects else None)
    results = list(dict.fromkeys(result for obj in objects for result in results_of(scene, obj)))
    if not results:
        raise ValueError(f'"{objects[0].name}" has no wire or solid to remove' if objects else "nothing is selected")
    sources = list(dict.fromkeys(source for result in results for source in sources_of(result)))
    for source in sources:
        if not source.users_collection:  # The artist deleted it, and only its result kept it alive.
            scene.collection.objects.link(source)
    for helper in with_role(scene, "TRACKER", "GUIDE"):
        if object_settings(helper).target in results:
            _remove_helper(scene, helper)
    for result in results:
        leave_edit_mode(result)
        _remove_or_disable(result)
    with handlers.paused():
        give_back_sources(scene)
    evaluated(scene)
    return sources
