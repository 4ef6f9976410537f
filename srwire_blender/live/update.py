"""One update: read what has changed, then write every result that is out of date."""

from typing import Any

import bpy
import numpy as np

from ..blender.attributes import gather
from ..blender.scenes import all_objects, with_backgrounds
from ..figures.objects import draw_figures
from ..materials import override
from ..properties.common import FORMAT_VERSION, settings
from ..properties.object_enums import RESULTS
from ..results import clipping, clocks, guides, material_slots, modifiers, ray_traced, trackers
from ..results.batch import AUTOMATIC_LIMIT
from ..results.solids import SolidBatch
from ..results.wires import WireBatch
from ..situation import cameras, render_checks
from ..situation.situation import Situation
from ..sources.reading import Reader
from ..sources.rest_shape import Edges, RestShape
from ..store import selected_edges
from ..store.changes import Changes
from ..store.roles import is_recorded, role_of
from . import cache as caches
from .cache import SceneCache
from .upkeep import dependencies, hiding
from .upkeep import objects as upkeep

#: A wire with more points than this is computed alone.
_SMALL = 5000
#: The most members in a batch, since an edit to one rewrites them all.
_BATCH = 250


def _find_objects(scene: Any, cache: SceneCache) -> tuple[dict[int, Any], bool]:
    """The scene's objects by identity, and whether any have come, gone or changed their role."""
    known = cache.in_file
    cache.in_file = set(gather(bpy.data.objects, "session_uid", 1, np.int32).tolist())
    cache.changes.everything |= not known <= cache.in_file  # Blender clears pointers to a removed object in silence.
    objects: dict[int, Any] = {}
    changes = cache.changes
    for each in with_backgrounds(scene):
        objects.update(zip(gather(each.objects, "session_uid", 1, np.int32).tolist(), each.objects, strict=True))
    uids = list(objects)
    regrouped, cache.in_scene, new = uids != cache.in_scene, uids, objects.keys() - cache.in_scene
    changes.ids |= new
    roles = {uid: role for uid, role in cache.roles.items() if uid in objects}
    roles |= {uid: role_of(objects[uid]) for uid in (uids if changes.everything else objects.keys() & changes.ids)}
    if regrouped or roles != cache.roles:  # In the scene's order, so that nothing depends on what came first.
        roles = {uid: roles[uid] for uid in uids if roles.get(uid, "NONE") != "NONE"}
        regrouped = regrouped or roles != cache.roles
        cache.roles = roles
    return objects, regrouped


def _with_role(cache: SceneCache, objects: dict[int, Any], *roles: str) -> list[Any]:
    return [objects[uid] for uid, role in cache.roles.items() if role in roles]


def _reconcile(
    scene: Any,
    depsgraph: Any,
    cache: SceneCache,
    objects: dict[int, Any],
    regrouped: bool,
    editing: bool,
    on: dict[str, bool],
) -> bool:
    """Run the upkeep if anything calls for it. Returns whether it ran."""
    changes = cache.changes
    observer = settings(scene).observer
    render = scene.render
    state = (on, observer and observer.session_uid, render.engine, render.use_lock_interface, len(scene.view_layers))
    if editing or cache.reconciled is None:
        motion_owners = filter(None, (observer, *_with_role(cache, objects, "REST_FRAME")))
        skipped = [obj.session_uid for obj in motion_owners if dependencies.may_be_skipped(scene, obj)]
    else:
        skipped = cache.reconciled[1]
    everything = changes.everything or (state, skipped) != cache.reconciled
    touched = [
        objects[uid]
        for uid, role in cache.roles.items()
        if everything
        or (uid in cache.readings and changes.touch(cache.readings[uid].inputs))
        or (uid in changes.ids and role != "REST_FRAME" and (editing or role in RESULTS))
    ]
    if not (everything or regrouped or touched):
        return False
    if upkeep.reconcile(scene, [objects[uid] for uid in cache.roles], depsgraph, editing, touched):
        depsgraph.update()
    cache.reconciled = (state, skipped)
    return True


def _read(scene: Any, depsgraph: Any, cache: SceneCache, objects: dict[int, Any], changes: Changes) -> list[int]:
    """Make `cache.readings` current. Returns the results that were read again."""
    readings = {}
    again = []
    geometry_objects = None
    for uid, role in cache.roles.items():
        if role in RESULTS:
            reading = cache.readings.get(uid)
            if reading is None or changes.touch(reading.inputs):
                if not objects[uid].evaluated_get(depsgraph).is_evaluated:
                    continue  # It is excluded or disabled here.
                geometry_objects = hiding.geometry_objects_of(scene) if geometry_objects is None else geometry_objects
                reading = Reader(depsgraph, geometry_objects, changes).read(objects[uid], reading)
                if reading.selection and depsgraph.mode == "VIEWPORT" and not objects[uid].library:
                    selected_edges.store(objects[uid], reading.selection)
                again.append(uid)
            readings[uid] = reading
    cache.readings = readings
    return again


def _sorted_into_batches(situation: Situation) -> list[list[RestShape]]:
    lists: dict[Any, list[RestShape]] = {}
    for group, grouped in situation.groups.items():
        for shape in grouped:
            geometry, style = shape.geometry, shape.style
            small = (
                type(geometry) is Edges and shape.clock is None and len(geometry.edges) * (style.pieces or 8) < _SMALL
            )
            key = (group, style.pieces, style.details) if small else shape.uid
            lists.setdefault(key, []).append(clocks.with_turned_hand(shape, situation))
    return [each[start : start + _BATCH] for each in lists.values() for start in range(0, len(each), _BATCH)]


def _write(situation: Situation, again: set[int], hold: bool) -> None:
    previous = situation.cache.batches
    situation.cache.batches = {}
    for listed in _sorted_into_batches(situation):
        uids = tuple(shape.uid for shape in listed)
        batch = previous.pop(uids, None)
        first = situation.objects[uids[0]]
        reusable = batch is not None and batch.shapes == listed
        if reusable and again:  # Someone else may have written to the data: the artist, or another scene.
            reusable = all(
                batch.is_intact(i, situation.objects[uid].data) for i, uid in enumerate(uids) if uid in again
            )
        if not reusable:
            batch = (WireBatch if first.type == "CURVES" else SolidBatch)(listed, batch)
        try:
            batch.update(situation, hold)
        except (ArithmeticError, MemoryError, ValueError) as error:
            situation.report(first, f"it cannot be computed: {error}")
        else:
            situation.cache.batches[uids] = batch
            if not batch.complete:
                situation.report(first, f"it needs more than {AUTOMATIC_LIMIT:,} automatic points; set a fixed number")


def _assign_materials(situation: Situation, again: list[int], shift: bool) -> None:
    shading, cache = situation.shading, situation.cache
    material_state = (shift, shading.false_color, shading.ink, shading.space)
    changed = cache.material_state != material_state
    cache.material_state = material_state
    for uid in cache.readings if changed else again:
        if cache.readings[uid].shape is not None:
            material_slots.assign_materials(situation.objects[uid], cache.readings[uid], shading, shift)
            modifiers.ensure_modifiers(situation.objects[uid], situation.scene.render.engine)


def _show(situation: Situation, again: list[int], hold: bool, on: dict[str, bool]) -> None:
    cache, objects = situation.cache, situation.objects
    helpers = _with_role(cache, objects, "PORTAL", "TRACKER", "GUIDE", "FIGURE")

    def helping(role: str) -> list[Any]:
        return [obj for obj in helpers if role_of(obj) == role]

    for uid, reading in cache.readings.items():
        if reading.failure or reading.warnings:
            for message in filter(None, (reading.failure, *reading.warnings)):
                situation.report(objects[uid], message)
    observer_can_move = on["observer_velocity"] or (
        situation.observer_object is not None and is_recorded(situation.observer_object)
    )
    if situation.groups or helpers or observer_can_move:
        ray_traced.update_portals(situation, helping("PORTAL"))
    ray_traced.update_sky(situation, observer_can_move, on["doppler"] or on["searchlight"])
    for tracker in helping("TRACKER"):
        trackers.move_tracker(tracker, situation)
    situation.fit_false_colors()
    shift = situation.shading.shifting and not situation.ray_traced
    _assign_materials(situation, again, shift)
    unlit = bool(helping("FIGURE"))
    override.adapt(
        situation.scene, override.Needs("SOLID" in cache.roles.values(), shift, unlit, bool(helping("PORTAL")))
    )
    _write(situation, set(again), hold)
    clipping.widen(situation)
    for guide in helping("GUIDE"):
        guides.draw_guide(guide, situation)
    if figures := helping("FIGURE"):
        draw_figures(figures, situation)
    render_checks.check(situation)


def situation_of(
    scene: Any,
    depsgraph: Any,
    objects: dict[int, Any] | None = None,
    frame: float | None = None,
    camera: int | None = None,
) -> Situation:
    """The situation of a scene whose readings are current."""
    cache = caches.of(scene)
    objects = objects or {obj.session_uid: obj for obj in all_objects(scene)}
    found = [reading.shape for uid, reading in cache.readings.items() if reading.shape is not None and uid in objects]
    if camera is None:
        viewer = cameras.active_camera(scene, depsgraph.scene_eval.frame_current_final if frame is None else frame)
    else:
        viewer = next(obj for obj in bpy.data.objects if obj.session_uid == camera)
    return Situation(scene, depsgraph, cache, objects, found, viewer)


def update(
    scene: Any, depsgraph: Any, editing: bool, held_frame: float | None = None, camera: int | None = None
) -> list[str]:
    """Returns the scene's problems.

    `held_frame` is the frame whose motion blur is being sampled. `camera` is a strip's own, by `session_uid`.
    """
    own = settings(scene)
    cache = caches.of(scene)
    if own.format_version > FORMAT_VERSION:
        return [f"{scene.name}: it was saved by a newer srwire, so nothing is updated; update the add-on"]
    if cache.graph != (graph := (depsgraph.as_pointer(), depsgraph.mode)):
        cache.graph = graph
        cache.changes.everything = True
    if cache.override_coordinates != (needed := override.need_coordinates(scene)):
        cache.override_coordinates = needed
        cache.changes.everything = True
    on = upkeep.switches(scene)
    in_use = any(settings(each).format_version for each in with_backgrounds(scene)) or any(on.values())
    objects, regrouped = _find_objects(scene, cache)
    if not in_use and not cache.roles:
        cache.changes = Changes(everything=False)
        return []
    if not own.format_version:
        upkeep.initialize_scene(scene)
        depsgraph.update()  # It may have taken over its background's settings.
        on = upkeep.switches(scene)
    reconciled = _reconcile(scene, depsgraph, cache, objects, regrouped, editing, on)
    objects = _find_objects(scene, cache)[0] if reconciled else objects
    changes = cache.changes
    cache.changes = Changes(everything=False)
    again = _read(scene, depsgraph, cache, objects, changes)
    situation = situation_of(scene, depsgraph, objects, held_frame, camera)
    _show(situation, again, held_frame is not None, on)
    if regrouped:
        cache.memos.keep_only(objects)
    return situation.problems
