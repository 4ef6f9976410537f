"""Recorded paths: how they are stored on an object, and how they become worldlines."""

import json
import math
from collections.abc import Callable
from typing import Any

import bpy
import numpy as np

from ..blender.digest import digest
from ..core.arrays import ZERO, Array, dots, finite
from ..core.motion.smoothing import without_rounding
from ..core.motion.worldline import FasterThanLight, Worldline
from ..properties.common import settings
from .cache import SceneCache
from .fingerprint import fingerprint
from .roles import PATH, is_recorded

SAMPLES_PER_FRAME = 8


def pose(evaluated: Any) -> list[float]:
    """One sample: a location and a quaternion."""
    location, rotation, _ = evaluated.matrix_world.decompose()
    return [*location, *rotation]


def store(obj: Any, first_frame: int, samples: Array) -> None:
    values = samples.astype(np.float32).ravel()
    obj[PATH] = {
        "first": first_frame,
        "samples": values,
        "stamp": digest([values.tobytes()]),
        "animation": fingerprint(obj),
        "linked": bool(obj.library),
    }
    obj.update_tag()


def keep_on_override(obj: bpy.types.Object) -> None:
    """Note a library override's path, or that it has none, where the file will keep it."""
    if obj.override_library:
        path = obj[PATH].to_dict() if is_recorded(obj) else None
        settings(obj).override_path = json.dumps(path)


def restore_override(obj: bpy.types.Object) -> None:
    """Opening a file gives an override its library's path again. Put its own back."""
    if obj.override_library and settings(obj).override_path:
        path = json.loads(settings(obj).override_path)
        obj.pop(PATH, None)
        if path is not None:
            obj[PATH] = path
        obj.update_tag()


def is_unsaved(obj: bpy.types.Object) -> bool:
    """Whether the path was recorded on a linked object, of which a file keeps nothing."""
    return bool(obj.library and obj[PATH].get("linked"))


def frame_range(obj: Any) -> tuple[int, int]:
    first = obj[PATH]["first"]
    return first, first + (len(obj[PATH]["samples"]) // 7 - 1) // SAMPLES_PER_FRAME


def is_stale(obj: Any, evaluated: Any, frame: float) -> bool:
    """Whether the animation was edited after recording, or the object is not where it was recorded."""
    first, last = frame_range(obj)
    index = (frame - first) * SAMPLES_PER_FRAME
    if first <= frame <= last and index.is_integer():
        recorded = np.array(obj[PATH]["samples"][7 * int(index) : 7 * int(index) + 3])
        if not np.allclose(recorded, pose(evaluated)[:3], rtol=1e-5, atol=1e-4):
            return True
    return fingerprint(obj) != obj[PATH]["animation"]


def explained(obj: Any, light_speed: float, attempt: Callable[[], Any]) -> Any:
    """`attempt()`, with a faster-than-light error put in terms of frames and of the cure."""
    try:
        return attempt()
    except FasterThanLight as error:
        first = obj[PATH]["first"]
        spans = []
        for start, end in error.stretches:
            spans.append(f"{first + start // SAMPLES_PER_FRAME}-{first + math.ceil(end / SAMPLES_PER_FRAME)}")
        spans = list(dict.fromkeys(spans))
        listed = ", ".join(spans[:6]) + (" and more" if len(spans) > 6 else "")
        raise ValueError(
            f"it moves faster than light on frames {listed} (up to {error.speed:.3g}c); "
            f"a light speed above {error.speed * light_speed * 1.001:.4g} would cure that"
        ) from None


def _smooth_samples(obj: bpy.types.Object) -> tuple[Array, Array]:
    """The recorded positions (K, 3) and quaternions (K, 4), without their rounding."""
    samples = finite(np.array(obj[PATH]["samples"]), "a recorded position").reshape(-1, 7)
    quaternions = samples[:, 3:]
    # q and −q are the same orientation, and Blender may give either.
    quaternions[1:] *= np.cumprod(np.where(dots(quaternions[1:], quaternions[:-1]) < 0, -1, 1))[:, None]
    return without_rounding(samples[:, :3]), without_rounding(quaternions)


def worldline(obj: Any, cache: SceneCache, light_speed: float, fps: float, spin: Any = ZERO) -> Worldline:
    """Frame f of the recording is at time light_speed × f ÷ fps."""
    path = obj[PATH]

    def build() -> Worldline:
        if not light_speed > 0:
            raise ValueError("a recorded path needs a light speed above zero")
        positions, quaternions = cache.memo(("samples", obj.session_uid), path["stamp"], lambda: _smooth_samples(obj))
        times = (path["first"] + np.arange(len(positions)) / SAMPLES_PER_FRAME) * light_speed / fps
        return Worldline(times, positions, quaternions, spin)

    key = (path["stamp"], path["first"], light_speed, fps)
    return cache.memo(
        ("worldline", obj.session_uid, any(spin)), (key, spin), lambda: explained(obj, light_speed, build)
    )
