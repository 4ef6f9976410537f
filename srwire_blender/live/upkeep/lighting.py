"""The Empty that instances the light helpers, and the rest frames and anchors of travelling lamps."""

import bpy
from bpy.types import Object, Scene

from ...blender.data import assign, moves_with, parents_and_targets, remove_object
from ...blender.narrowing import required
from ...blender.scenes.contents import all_objects
from ...properties.object import object_settings
from ...properties.object_enums import RESULTS
from ...properties.scene import scene_settings
from ...results.light import helpers
from ...results.light.borrowing import borrow_settings
from ...sources.light.parents import ConvertedParents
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
        set_viewport_hidden(scene, [holder], False)


def bring_along(lamp: Object, rest_frame: Object | None) -> None:
    """Let a lamp travel with a rest frame for as long as that has wires or solids."""
    props = object_settings(lamp)
    if props.rest_frame != rest_frame:
        props.rest_frame = rest_frame
        props.came_along = True


def _is_undecided(lamp: Object) -> bool:
    """Whether the artist has never chosen its rest frame, or that it has none."""
    props = object_settings(lamp)
    return props.came_along or (props.rest_frame is None and not props.chose_no_rest_frame)


def can_come_along(lamp: Object) -> bool:
    """Not if the artist has chosen its rest frame, or if it is instanced: a copy would shine for it only once."""
    is_free = (object_settings(lamp).rest_frame is None or _is_undecided(lamp)) and not lamp.library
    return is_free and not any(collection.users_dupli_group for collection in lamp.users_collection)


def is_headlamp(scene: Scene, lamp: Object) -> bool:
    """Whether the camera or the observer carries a lamp."""
    return any(moves_with(lamp, each) for each in (scene.camera, scene_settings(scene).observer))


def _choose_rest_frames(scene: Scene, lamps: list[Object], objects: list[Object]) -> bool:
    """Give a lamp the rest frame of what it hangs on, or else of the scenery. Returns whether any has changed.

    One that came along with scenery leaves with the last of that.
    """
    before = [object_settings(lamp).rest_frame for lamp in lamps]
    results = [obj for obj in objects if role_of(obj) in RESULTS] if lamps else []
    parents = ConvertedParents(results)
    in_use = {object_settings(result).rest_frame for result in results}
    of_scenery = next((obj for obj in objects if obj in in_use and object_settings(obj).takes_new_lamps), None)
    for lamp, present in zip(lamps, before, strict=True):
        parent = parents.of(lamp)
        frames = (each for each in parents_and_targets(lamp) if role_of(each) == "REST_FRAME")
        wanted = object_settings(required(parent.result)).rest_frame if parent else next(frames, None)
        if wanted is None and not _is_undecided(lamp):
            continue
        if wanted is None and not is_headlamp(scene, lamp):
            wanted = present if present is not None and present in in_use else of_scenery
        if wanted != present and (wanted is None or can_come_along(lamp)):
            bring_along(lamp, wanted)
    return before != [object_settings(lamp).rest_frame for lamp in lamps]


def reconcile_lighting(scene: Scene, objects: list[Object]) -> bool:
    """`objects` are the scene's own that have a role. Returns whether the dependency graph has more to evaluate."""
    lamps = [obj for obj in all_objects(scene) if obj.type == "LIGHT"] if bpy.data.lights else []
    have_changed = _choose_rest_frames(scene, lamps, objects)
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
        return have_changed
    holder = holder or helpers.new_holder(scene)
    _keep_in_place(holder, scene)
    skipped = {owner for owner in owners.values() if dependencies.may_be_skipped(scene, owner)}
    return (bool(skipped or holder.animation_data) and dependencies.depend_on(holder, skipped)) or have_changed
