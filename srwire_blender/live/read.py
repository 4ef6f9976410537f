"""The second step of an update: read the results whose inputs have changed."""

from functools import cache

from ..blender.narrowing import required
from ..blender.scenes.shutter import Shutter, shutter_of
from ..properties.object_enums import RESULTS
from ..sources.reading import Reader, Reading
from ..store.changes import Changes
from .record import Update


def _may_look_different(uid: int, new: Reading, old: Reading | None, changes: Changes) -> bool:
    """A source that only moves or deforms keeps its materials, and checking those is slow."""
    return old is None or old.shape is None or changes.touch([uid, *new.shading]) or new.materials != old.materials


def _shutter(update: Update) -> Shutter | None:
    """The moment of a render's or a bake's motion blur that this update is for."""
    scene = required(update.depsgraph.scene_eval)
    is_render = update.depsgraph.mode == "RENDER" and not update.exporting
    is_sampled = is_render or (update.cache.for_export and scene.render.use_motion_blur)
    return shutter_of(scene, update.held_frame) if is_sampled else None


def read(update: Update) -> None:
    """Makes the cache's `readings` current, and fills in `reread` and `restyled`."""
    changes = update.cache.take_changes()
    update.cache.known_light.note(changes)
    old = update.cache.readings
    shutter = _shutter(update)
    outdated = {uid for each in old.values() for uid, part in each.parts.items() if part.read.is_for_another(shutter)}
    changes.ids |= outdated
    changes.geometry |= outdated
    readings = {}
    due = {}
    reader = cache(lambda: Reader(update.depsgraph, changes, update.editing, shutter))
    for uid, role in update.objects.roles.items():
        if role not in RESULTS:
            continue
        reading = old.get(uid)
        result = update.objects.by_uid[uid]
        is_doubtful = reading is not None and role == "SOLID" and not changes.settings.isdisjoint(reading.inputs)
        if (
            reading is None
            or changes.touch(reading.inputs)
            or (is_doubtful and reader().has_other_settings(result, reading))
        ):
            if not result.evaluated_get(update.depsgraph).is_evaluated:
                continue  # It is excluded or disabled here.
            due[uid] = result
        readings[uid] = reading or Reading()
    if due:
        reader().look_ahead((result, old.get(uid)) for uid, result in due.items())
        readings |= {uid: reader().read(result, old.get(uid)) for uid, result in due.items()}
    update.reread = set(due)
    update.restyled = {uid for uid in due if _may_look_different(uid, readings[uid], old.get(uid), changes)}
    update.cache.readings = readings
