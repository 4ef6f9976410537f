"""Going through frames of animation, which is what keys count, whatever Time Stretching does to the timeline."""

import math
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager

from bpy.types import Constraint, Depsgraph, Object, Scene

from ...blender.animation import time_stretch
from ...blender.data import assign, constraint_target
from ...blender.scenes import simulations
from ...live import handlers
from ...store.roles import role_of
from ..context import evaluated
from . import unkeyed

#: The longest recording, in frames.
FRAME_LIMIT = 100_000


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
    for frame in simulations.frames_before(scene, first) if is_simulated else ():
        scene.frame_set(frame)
        yield 0.0


@contextmanager
def playing(scene: Scene) -> Iterator[Depsgraph]:
    """Within the block srwire does not follow frame changes. Afterwards the frame is as it was."""
    frame, subframe = scene.frame_current, scene.frame_subframe
    stretched = scene.render.frame_map_new
    with handlers.paused():
        depsgraph = evaluated(scene)
        try:
            assign(scene.render, "frame_map_new", scene.render.frame_map_old)
            yield depsgraph
        finally:
            assign(scene.render, "frame_map_new", stretched)
            scene.frame_set(frame, subframe=subframe)


@contextmanager
def replaying(scene: Scene) -> Iterator[None]:
    """`playing` that the artist has not asked for. Simulations and values that were set but not keyed come back too."""
    values = unkeyed.animated_values(evaluated(scene))
    frame, subframe = scene.frame_current, scene.frame_subframe
    try:
        with playing(scene):
            yield
    finally:
        with handlers.paused():
            if earlier := simulations.frames_before(scene, frame):
                for each in earlier:
                    scene.frame_set(each)
                scene.frame_set(frame, subframe=subframe)
            unkeyed.put_back(scene, values)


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
