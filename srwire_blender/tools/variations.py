"""The scene at another speed or time, for a while."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from bpy.types import Object, Scene
from mathutils import Vector

from ..blender import animation
from ..core.arrays import ZERO
from ..core.motion.solver import IDENTITY
from ..core.motion.steady import SteadyMotion
from ..properties.object import object_settings
from ..properties.scene import scene_settings
from ..situation.observation import observer_object
from ..situation.situation import Situation
from ..sources.rest_shape import bounds_of
from ..store.roles import is_recorded, with_role
from ..store.velocity import animated_form, velocity_of
from .context import current_situation, evaluated
from .render_state import Borrowing


def _mute(changes: Borrowing, owner: Object | Scene, *paths: str) -> None:
    for curve in (each for each in animation.curves(owner) if each.data_path in paths and not each.mute):
        curve.mute = True
        changes.callback(setattr, curve, "mute", False)


def _set_speed(changes: Borrowing, situation: Situation, rest: Object, speed: float) -> None:
    """Its members' centre is still seen where it is now."""
    props = object_settings(rest)
    shapes = situation.moving_with(rest.session_uid)
    observer = situation.observer()
    heading = Vector(velocity_of(rest)) if any(velocity_of(rest)) else props.direction
    velocity = heading.normalized() * speed
    own = next((each for each in shapes if each.group.view == "SCENE" and not each.group.time_offset), None)
    changes.callback(setattr, props, "direction", props.direction.copy())
    changes.callback(setattr, props, "velocity", props.velocity.copy())
    if own is not None and observer is not None:
        centre = np.zeros(3) if props.roll or any(props.spin[:]) else bounds_of(shapes).mean(axis=0)
        still = replace(observer, shown_at=observer.position, velocity=ZERO, turn=IDENTITY)
        seen = situation.solver(own.group, still).solve(centre[:, None]).positions[0]
        offset = Vector((seen - centre).tolist())
        way = offset - rest.matrix_world.translation
        to_parent = (rest.matrix_world @ rest.matrix_basis.inverted_safe()).to_3x3().inverted_safe()
        changes.callback(setattr, rest, "delta_location", rest.delta_location.copy())
        changes.callback(setattr, props, "sync_time", props.sync_time)
        rest.delta_location += to_parent @ way
        props.sync_time = SteadyMotion(velocity[:], offset[:]).sync_time_to_show(centre, still)
    _mute(changes, rest, "srwire.velocity", "srwire.speed", "srwire.direction", "srwire.sync_time", "delta_location")
    props.velocity = velocity


def _steady_frames(scene: Scene) -> tuple[list[Object], list[Object]]:
    """The rest frames without a recorded path, and those of them that move."""
    steady = [each for each in with_role(scene, "REST_FRAME") if not is_recorded(each)]
    return steady, [rest for rest in steady if animated_form(rest) or any(velocity_of(rest))]


def _observer_flies(scene: Scene) -> bool:
    """Whether the observer has a steady velocity, now or on other frames."""
    is_keyed = "srwire.observer_velocity" in animation.animated_paths(scene)
    is_steady = not is_recorded(observer_object(scene, scene.camera))
    return is_steady and (is_keyed or any(scene_settings(scene).observer_velocity[:]))


def varies_observer(scene: Scene) -> bool:
    """Whether `at_speed` gives its speed to the observer."""
    return _observer_flies(scene) and not _steady_frames(scene)[1]


def runs_on_proper_time(scene: Scene) -> bool:
    """Whether the time that `at_time` sets is that of a moving observer's own watch."""
    moves = _observer_flies(scene) or is_recorded(observer_object(scene, scene.camera))
    return moves and scene_settings(scene).time_base == "OBSERVER"


@contextmanager
def at_speed(scene: Scene, speed: float) -> Iterator[None]:
    """For every rest frame in steady motion; if there is none, for a moving observer."""
    if not 0 <= speed < 1:
        raise ValueError(f"{scene.name}: a speed lies from 0 up to, but not including, 1, not at {speed:g}")
    situation = current_situation(scene)
    steady, moving = _steady_frames(scene)
    props = scene_settings(scene)
    with Borrowing() as changes:
        if varies_observer(scene):
            _mute(changes, scene, "srwire.observer_velocity")
            changes.callback(setattr, props, "observer_velocity", props.observer_velocity.copy())
            props.observer_speed = speed
        elif not moving and (not steady or any(map(is_recorded, scene.objects))):
            raise ValueError(f"{scene.name}: speeds need a rest frame or an observer in steady motion")
        else:
            for rest in moving or steady:
                _set_speed(changes, situation, rest, speed)
        evaluated(scene)
        yield
    evaluated(scene)


@contextmanager
def at_time(scene: Scene, time: float) -> Iterator[None]:
    """With the clock at that time, and all else as on the current frame."""
    if not np.isfinite(time):
        raise ValueError(f"{scene.name}: a time is a finite number, not {time:g}")
    with Borrowing() as changes:
        changes.set(scene_settings(scene), "follow_timeline", False)
        changes.set(scene_settings(scene), "time", float(time))
        evaluated(scene)
        yield
    evaluated(scene)
