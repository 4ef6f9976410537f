"""Recorded paths: how they are stored on an object, and how they become worldlines."""

import json
import math
from collections.abc import Callable, Container
from typing import NotRequired, TypedDict, TypeVar

import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix

from ..blender.animation import frames_per_second
from ..blender.digest import digest
from ..core.arrays import ZERO, Array, dots, finite
from ..core.motion.smoothing import without_rounding
from ..core.motion.worldline import FasterThanLight, Worldline
from ..properties.object import object_settings
from ..properties.scene import scene_settings
from .memos import Memos
from .problems import Remedy, fault, scene_setting
from .roles import PATH, is_recorded
from .verdicts import StoredCheck

SAMPLES_PER_FRAME = 8
#: Numbers in a sample: a location and a quaternion.
SAMPLE_SIZE = 7

_Value = TypeVar("_Value")


class StoredPath(TypedDict):
    """The custom property of a recorded object."""

    #: The first frame.
    first: int
    #: Flat, `SAMPLES_PER_FRAME` for each frame.
    samples: Array
    #: A digest of the samples.
    stamp: str
    #: Whether the object was linked from a library then.
    linked: NotRequired[bool]
    #: Not empty if a rigid body simulation moved it.
    simulation: NotRequired[str]
    check: NotRequired[StoredCheck]


def path_of(obj: Object) -> StoredPath:
    path: StoredPath = obj[PATH]
    return path


def pose(matrix: Matrix) -> list[float]:
    """One sample: a location and a quaternion."""
    location, rotation, _ = matrix.decompose()
    return [*location[:], *rotation[:]]


def copy_path(obj: Object) -> StoredPath | None:
    """An object's path as plain Python values."""
    return obj[PATH].to_dict() if is_recorded(obj) else None


def set_path(obj: Object, path: StoredPath | None) -> None:
    obj.pop(PATH, None)
    if path is not None:
        obj[PATH] = path


def store(samples: dict[Object, Array], first_frame: int, simulated: Container[Object]) -> None:
    for obj, poses in samples.items():
        values = poses.astype(np.float32).ravel()
        path = StoredPath(first=first_frame, samples=values, stamp=digest([values.tobytes()]), linked=bool(obj.library))
        if obj in simulated:
            path["simulation"] = "rigid bodies"
        obj[PATH] = path
        obj.update_tag()


def keep_on_override(obj: Object) -> None:
    """Note a library override's path, or that it has none, where the file will keep it."""
    if obj.override_library:
        object_settings(obj).override_path = json.dumps(copy_path(obj))


def restore_override(obj: Object) -> None:
    """Opening a file gives an override its library's path again. Put its own back."""
    if obj.override_library and object_settings(obj).override_path:
        set_path(obj, json.loads(object_settings(obj).override_path))
        obj.update_tag()


def is_unsaved(obj: Object) -> bool:
    """Whether the path was recorded on a linked object, of which a file keeps nothing."""
    return bool(obj.library and path_of(obj).get("linked"))


def frame_range(obj: Object) -> tuple[int, int]:
    path = path_of(obj)
    steps = len(path["samples"]) // SAMPLE_SIZE - 1
    return path["first"], path["first"] + steps // SAMPLES_PER_FRAME


def is_elsewhere(obj: Object, evaluated: Object, frame: float) -> bool:
    """Whether an object stands elsewhere on this frame than it was recorded. It is quick enough for every update.

    A rigid body is in its place only while Blender has its cache, so of one this cannot tell.
    """
    path = path_of(obj)
    first, last = frame_range(obj)
    if path.get("simulation") or not (first <= frame <= last and frame.is_integer()):
        return False
    start = SAMPLE_SIZE * SAMPLES_PER_FRAME * (int(frame) - first)
    recorded = path["samples"][start : start + 3]
    return not math.dist(recorded, evaluated.matrix_world.translation[:]) <= 2e-4 + 1e-5 * math.hypot(*recorded)


def too_fast(subject: str, error: FasterThanLight, first: int, per_frame: int, light_speed: float) -> ValueError:
    """The error in terms of frames and of the cure. Its samples start on frame `first`."""
    ranges = ((first + start // per_frame, first + math.ceil(end / per_frame)) for start, end in error.stretches)
    spans = list(dict.fromkeys(f"{start}-{end}" for start, end in ranges))
    listed = ", ".join(spans[:6]) + (" and more" if len(spans) > 6 else "")
    return fault(
        f"{subject} faster than light on frames {listed} (up to {error.speed:.3g}c); "
        f"a light speed above {error.speed * light_speed * 1.001:.4g} would cure that",
        scene_setting("Raise Light Speed", "srwire.light_speed", error.speed * light_speed / 0.9),
    )


def check_light_speed(light_speed: float, subject: str) -> None:
    if not light_speed > 0:
        raise fault(
            f"{subject} needs a light speed above zero",
            Remedy("Reset Light Speed", "RESET", "srwire.light_speed", target="SCENE"),
        )


def explained(obj: Object, light_speed: float, attempt: Callable[[], _Value]) -> _Value:
    """`attempt()`, with a faster-than-light error put in terms of frames and of the cure."""
    try:
        return attempt()
    except FasterThanLight as error:
        raise too_fast("it moves", error, path_of(obj)["first"], SAMPLES_PER_FRAME, light_speed) from None


def smooth_samples(path: StoredPath) -> tuple[Array, Array]:
    """The recorded positions (K, 3) and quaternions (K, 4), without their rounding."""
    samples = finite(np.array(path["samples"]), "a recorded position").reshape(-1, SAMPLE_SIZE)
    quaternions = samples[:, 3:]
    # q and −q are the same orientation, and Blender may give either.
    flips = np.where(dots(quaternions[1:], quaternions[:-1]) < 0, -1, 1)
    quaternions[1:] *= np.cumprod(flips)[:, None]
    return without_rounding(samples[:, :3]), without_rounding(quaternions)


def samples_of(obj: Object, memos: Memos) -> tuple[Array, Array]:
    """`smooth_samples` of an object's path, remembered."""
    path = path_of(obj)
    return memos.samples.get(obj.session_uid, path["stamp"], lambda: smooth_samples(path))


def worldline(obj: Object, memos: Memos, scene: Scene, spin: tuple[float, ...] = ZERO) -> Worldline:
    """In the scene's frame. Frame f of the recording is at time light_speed × f ÷ fps."""
    path = path_of(obj)
    light_speed = scene_settings(scene).light_speed
    fps = frames_per_second(scene)

    def build() -> Worldline:
        check_light_speed(light_speed, "a recorded path")
        positions, quaternions = samples_of(obj, memos)
        times = (path["first"] + np.arange(len(positions)) / SAMPLES_PER_FRAME) * light_speed / fps
        return Worldline(times, positions, quaternions, spin)

    key = (path["stamp"], path["first"], light_speed, fps, spin)
    return memos.worldlines.get(obj.session_uid, key, lambda: explained(obj, light_speed, build), any(spin))
