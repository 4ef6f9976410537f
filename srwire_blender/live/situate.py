"""The third step of an update: the observer, the camera, and what is decided from them for this frame."""

from bpy.types import Depsgraph, Object, Scene

from ..blender.data import object_with_uid
from ..blender.narrowing import required
from ..blender.scenes.viewports import only_previews
from ..results.light import fog
from ..situation import cameras, false_color, ray_tracing, tracking
from ..situation.situation import Situation
from ..store.object_index import SceneObjects, objects_by_uid
from ..store.problems import SHOW_SOURCE
from ..store.roles import is_recorded
from .record import Update
from .redirects import source_users


def _bare_situation(update: Update) -> Situation:
    cache = update.cache
    present = update.objects.by_uid
    shapes = [reading.shape for uid, reading in cache.readings.items() if reading.shape and uid in present]
    return Situation(update.depsgraph, update.objects, shapes, _camera(update), cache.memos)


def situation_of(scene: Scene, depsgraph: Depsgraph) -> Situation:
    """For tools to look at a scene that is up to date. Nothing is decided in it yet, such as ray tracing."""
    update = Update(scene, depsgraph)
    present = objects_by_uid(scene)
    update.objects = SceneObjects(
        present, {uid: role for uid, role in update.cache.index.roles.items() if uid in present}
    )
    return _bare_situation(update)


def _camera(update: Update) -> Object | None:
    if update.camera is not None:
        return object_with_uid(update.camera)
    now = required(update.depsgraph.scene_eval).frame_current_final
    return cameras.active_camera(update.scene, now if update.held_frame is None else update.held_frame)


def observer_can_move(update: Update, situation: Situation) -> bool:
    return update.switches.observer_velocity or is_recorded(situation.observer_object)


def _report_readings(update: Update, situation: Situation) -> None:
    for uid, reading in update.cache.readings.items():
        if reading.failure or reading.warnings:
            for message in filter(None, (reading.failure, *reading.warnings)):
                situation.report(update.objects.by_uid[uid], message, SHOW_SOURCE)


def _report_source_users(update: Update, situation: Situation) -> None:
    cache = update.cache
    if update.editing or cache.source_user_problems is None:
        cache.source_user_problems = source_users.find_problems(update.objects)
    situation.problems.extend(cache.source_user_problems)


def situate(update: Update) -> Situation:
    if update.depsgraph.mode == "RENDER" and update.objects.has("PORTAL"):
        fog.move_back(update.depsgraph, [obj for obj in update.objects.by_uid.values() if obj.type == "CAMERA"])
        fog.move_back(update.depsgraph, update.objects.with_role("FIGURE"))
    situation = _bare_situation(update)
    situation.for_export = update.exporting or update.cache.for_export
    situation.needs_real_lines = update.exporting or update.cache.needs_real_lines
    _report_readings(update, situation)
    _report_source_users(update, situation)
    needs_observer = situation.groups or observer_can_move(update, situation)
    if needs_observer or update.objects.with_role("PORTAL", "TRACKER", "GUIDE", "FIGURE"):
        situation.observer()  # Its problems come before those that follow from them.
    in_viewport = update.depsgraph.mode == "VIEWPORT"
    if in_viewport:
        update.cache.previewing = only_previews(update.scene)
    if update.objects.has("PORTAL"):
        previewing = in_viewport and update.cache.previewing and not situation.for_export
        tracking.aim_lens(situation)
        update.tracing = ray_tracing.decide(situation, previewing, update.light.lamps, lambda: update.light.bodies)
    update.cache.lamps_rest_with_scenery = situation.has_moving_home
    tracking.locate_trackers(situation, update.tracing.at_home if update.tracing else situation)
    false_color.fit_range(situation)
    return situation
