"""Going through frames of animation, which is what keys count, whatever Time Stretching does to the timeline."""

import math
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager

from bpy.types import Constraint, Object, Scene

from ...blender.animation import time_stretch
from ...blender.data import assign, constraint_target
from ...blender.scenes import simulations
from ...live import handlers
from ...store.roles import role_of
from .unkeyed import Unkeyed

#: The longest recording, in frames.
FRAME_LIMIT = 100_000
#: After Esc, simulations get so many seconds to come back to the current frame.
_PATIENCE = 1.0


def range_of(scene: Scene) -> tuple[float, float]:
    """The frames of animation at the two ends of the timeline."""
    return scene.frame_start * time_stretch(scene), scene.frame_end * time_stretch(scene)


def range_to_record(
    name: str, scene: Scene, frames: tuple[int, int] | None, others: Iterable[float]
) -> tuple[int, int]:
    """The first and last frame. By default they span the scene's range and the `others`."""
    known = frames or [*range_of(scene), *others]
    try:
        first = math.floor(min(known))
        last = max(math.ceil(max(known)), first + 1)
    except (TypeError, ValueError, OverflowError):
        raise ValueError(f"{name}: frames must be the first and the last, not {frames!r}") from None
    if last - first > FRAME_LIMIT:
        raise ValueError(f"{name}: frames {first} to {last} are more than the limit of {FRAME_LIMIT:,}")
    return first, last


def go_to(scene: Scene, frame: float) -> None:
    scene.frame_set(math.floor(frame), subframe=frame % 1)


def run_up(scene: Scene, first: int, is_simulated: bool) -> Iterator[float]:
    """Steps that play a simulation up to the first frame."""
    if is_simulated:
        simulations.reset_spoilt_caches(scene)
    for frame in simulations.frames_before(scene, first) if is_simulated else ():
        scene.frame_set(frame)
        yield 0.0


def _go_back(scene: Scene, frame: int, subframe: float, seconds: float) -> None:
    """By way of the earlier frames if a simulation needs them, as far as there is time."""
    until = time.monotonic() + seconds
    for earlier in simulations.frames_before(scene, frame):
        if time.monotonic() > until:
            break
        scene.frame_set(earlier)
    scene.frame_set(frame, subframe=subframe)


@contextmanager
def playing(scene: Scene, patience: float = math.inf) -> Iterator[Unkeyed]:
    """Within the block srwire does not follow frame changes.

    Afterwards all is as it was: the frame, the active camera, and values that were set but not keyed. Simulations get
    `patience` seconds to come back.
    """
    frame, subframe = scene.frame_current, scene.frame_subframe
    stretched, camera = scene.render.frame_map_new, scene.camera
    with handlers.paused():
        unkeyed = Unkeyed(scene)
        try:
            assign(scene.render, "frame_map_new", scene.render.frame_map_old)
            yield unkeyed
        except (GeneratorExit, KeyboardInterrupt):
            patience = min(patience, _PATIENCE)
            raise
        finally:
            assign(scene.render, "frame_map_new", stretched)
            _go_back(scene, frame, subframe, patience)
            assign(scene, "camera", camera)
            unkeyed.put_back()


def following_constraints(obj: Object) -> list[Constraint]:
    """Those that aim an object at where srwire shows something. That is no part of its own motion."""
    return [each for each in obj.constraints if (target := constraint_target(each)) and role_of(target) == "TRACKER"]


@contextmanager
def without_following(objects: Iterable[Object]) -> Iterator[None]:
    with ExitStack() as undo:
        for constraint in (each for obj in objects for each in following_constraints(obj) if each.enabled):
            constraint.enabled = False
            undo.callback(setattr, constraint, "enabled", True)
        yield
