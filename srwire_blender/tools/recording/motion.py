"""Turning an object's animation into a worldline."""

import math

import numpy as np
from bpy.types import Object, Scene

from ...blender.animation import time_stretch
from ...blender.data import assign
from ...core.arrays import Array
from ...live import cache as caches
from ...live import handlers
from ...live.upkeep.scene_setup import initialize_scene
from ...properties.object_enums import RESULTS
from ...store import paths
from ...store.fingerprint import keyed_frames
from ...store.roles import PATH, is_recorded, role_of
from ..context import evaluated, require, scene_of

#: The longest recording, in frames.
FRAME_LIMIT = 100_000


def sample(scene: Scene, obj: Object, first: int, last: int) -> Array:
    """Poses by frames of animation, which is what keys count, whatever Time Stretching does to the timeline."""
    frame, subframe = scene.frame_current, scene.frame_subframe
    stretched = scene.render.frame_map_new
    samples = []
    with handlers.paused():
        depsgraph = evaluated(scene)
        try:
            assign(scene.render, "frame_map_new", scene.render.frame_map_old)
            for index in range((last - first) * paths.SAMPLES_PER_FRAME + 1):
                whole, part = divmod(index, paths.SAMPLES_PER_FRAME)
                scene.frame_set(first + whole, subframe=part / paths.SAMPLES_PER_FRAME)
                samples.append(paths.pose(obj.evaluated_get(depsgraph)))
        finally:
            assign(scene.render, "frame_map_new", stretched)
            scene.frame_set(frame, subframe=subframe)
    return np.array(samples)


def note_change(scene: Scene, obj: Object) -> None:
    paths.keep_on_override(obj)
    caches.forget()
    evaluated(scene)


def _frames_of_interest(scene: Scene, obj: Object) -> list[float]:
    """The ends of the scene's range, of all keys, and of an earlier recording."""
    frames = [scene.frame_start * time_stretch(scene), scene.frame_end * time_stretch(scene), *keyed_frames(obj)]
    return [*frames, *paths.frame_range(obj)] if is_recorded(obj) else frames


def frames_to_record(obj: Object, frames: tuple[int, int] | None) -> tuple[int, int]:
    """The first and the last. Raises ValueError for what cannot be recorded."""
    require(obj, "an object")
    if role_of(obj) in RESULTS:
        raise ValueError(f"{obj.name}: animate and record its rest frame or its source instead")
    known = frames or _frames_of_interest(scene_of(obj), obj)
    first = math.floor(min(known))
    last = max(math.ceil(max(known)), first + 1)
    if last - first > FRAME_LIMIT:
        raise ValueError(f"{obj.name}: frames {first} to {last} are more than the limit of {FRAME_LIMIT:,}")
    return first, last


def record_motion(obj: Object, frames: tuple[int, int] | None = None) -> None:
    """Make a rest frame, an observer or a source follow its own animation as real motion.

    `frames` is the first and last frame; by default the scene's range and all keys. Beyond them the
    motion goes on steadily. A path that is faster than light raises ValueError and changes nothing.
    """
    first, last = frames_to_record(obj, frames)
    scene = scene_of(obj)
    initialize_scene(scene)
    earlier = paths.copy_path(obj)
    paths.store(obj, first, sample(scene, obj, first, last))
    try:
        paths.worldline(obj, caches.of(scene).memos, scene)
    except ValueError as error:
        paths.set_path(obj, earlier)
        raise ValueError(f"{obj.name}: {error}") from None
    finally:
        note_change(scene, obj)


def clear_motion(obj: Object) -> None:
    """Forget a recorded path. The animation itself stays."""
    require(obj, "an object")
    if obj.pop(PATH, None) is not None:
        note_change(scene_of(obj), obj)
