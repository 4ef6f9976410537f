"""The Empty that instances the light helpers, and the anchors of travelling lamps."""

import bpy
from bpy.types import Object, Scene

from ...blender.data import assign, remove_object
from ...blender.scenes.contents import all_objects
from ...results.light import helpers
from ...results.light.borrowing import borrow_settings
from ...store.roles import lamp_owner_of, light_helpers, role_of
from . import anchors, dependencies
from .hiding import set_viewport_hidden
from .switches import switches_of


def _is_own(holder: Object, scene: Scene) -> bool:
    """A copy of the scene shares the Empty or its collection."""
    collection = holder.instance_collection
    is_whole = collection is not None and collection.users == 1 and not holder.library
    return is_whole and holder.users == 1 and holder.name in scene.collection.objects


def _remove(holder: Object, scene: Scene) -> None:
    if len(holder.users_scene) > 1 and holder.name in scene.collection.objects:
        scene.collection.objects.unlink(holder)
        return
    collection = holder.instance_collection
    members = light_helpers(holder) if collection and collection.users == 1 else []
    remove_object(holder)
    helpers.remove_helpers(members)


def _keep_in_place(holder: Object, scene: Scene) -> None:
    for name, value in (("location", 0.0), ("rotation_euler", 0.0), ("scale", 1.0)):
        assign(holder, name, (value,) * 3)
    assign(holder, "hide_render", False)
    assign(holder, "hide_viewport", False)
    if any(holder.hide_get(view_layer=layer) for layer in scene.view_layers if holder.name in layer.objects):
        set_viewport_hidden(scene, holder, False)


def reconcile_lighting(scene: Scene, objects: list[Object], editing: bool) -> bool:
    """`objects` are the scene's own that have a role. Returns whether the dependency graph has more to evaluate."""
    lamps = [obj for obj in all_objects(scene) if obj.type == "LIGHT"] if bpy.data.lights else []
    owners = {lamp: owner for lamp in lamps if (owner := lamp_owner_of(lamp))}
    for lamp, owner in owners.items():
        anchors.reconcile_lamp_anchor(lamp, owner)
    is_traced = switches_of(scene).ray_traced
    has_rest_frames = any(role_of(obj) in ("REST_FRAME", "SOLID") for obj in objects)
    wanted = bool(owners) or (is_traced and (has_rest_frames or bool(lamps)))
    found = [obj for obj in objects if role_of(obj) == "LIGHTING"]
    holder = next((each for each in found if wanted and _is_own(each, scene)), None)
    for other in (each for each in found if each != holder):
        _remove(other, scene)
    if not is_traced:
        borrow_settings(scene, {})
    if not wanted:
        return False
    holder = holder or helpers.new_holder(scene)
    _keep_in_place(holder, scene)
    skipped = {owner for owner in owners.values() if dependencies.may_be_skipped(scene, owner)}
    return bool(skipped or holder.animation_data) and dependencies.depend_on(holder, skipped)
