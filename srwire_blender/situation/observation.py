"""The clock and the observer."""

import numpy as np
from bpy.types import Object, Scene

from ..blender.animation import frames_per_second
from ..blender.scenes.contents import holds
from ..core.arrays import Array, finite
from ..core.lorentz import gamma
from ..core.motion.solver import Observer, Triple
from ..core.motion.worldline import Worldline
from ..properties.scene import scene_settings
from ..store.problems import SLOW_DOWN, Remedy, problem_of
from ..store.roles import is_recorded


def path_time(scene: Scene) -> float:
    """The time at which the current frame's animation takes place."""
    return scene_settings(scene).light_speed * scene.frame_current_final / frames_per_second(scene)


def clock_time(scene: Scene) -> float:
    """time + light_speed × frame ÷ fps, or just time."""
    props = scene_settings(scene)
    return float(finite(props.time + (path_time(scene) if props.follow_timeline else 0), "the clock's time"))


def observer_object(scene: Scene, camera: Object | None) -> Object | None:
    """The chosen observer while it is in the scene, else the camera."""
    chosen = scene_settings(scene).observer
    return chosen if chosen is not None and holds(scene, chosen) else camera


def _numbers(values: Array) -> Triple:
    return tuple(values.ravel().tolist())


def observer_of(scene: Scene, place: Triple, worldline: Worldline | None, later: float = 0.0) -> Observer:
    """The observation event, `later` than the evaluated scene's clock, for an observer shown at `place`."""
    props = scene_settings(scene)
    time = clock_time(scene) + later
    shown_at = _numbers(finite(place, "its position"))
    measured = props.view == "MEASURED"
    is_proper_time = props.time_base == "OBSERVER"
    if worldline is None:
        velocity = np.array(props.observer_velocity)
        factor = gamma(velocity)
        time *= factor if is_proper_time else 1
        position = velocity * time * props.observer_travels + shown_at
        return Observer(_numbers(position), time, shown_at, _numbers(velocity), measured)
    time = worldline.time_at(time) if is_proper_time else time
    # Blender's camera stands as on this frame, which need not be the moment observed. Turn the picture to fit.
    turn = worldline.rotation_at(path_time(scene)) @ worldline.rotation_at(time).T
    position = worldline.position_at(time)
    velocity = worldline.velocity_at(time)
    return Observer(_numbers(position), time, shown_at, _numbers(velocity), measured, _numbers(turn))


def remedy_for(error: ValueError, scene: Scene, observer: Object) -> Remedy:
    """For an error in reading the observer."""
    props = scene_settings(scene)
    otherwise = Remedy("Reset Its Location", "RESET", "location")
    if not np.isfinite([props.time, props.light_speed]).all():
        otherwise = Remedy("Reset the Clock", "RESET", "srwire.time;srwire.light_speed", target="SCENE")
    elif not (is_recorded(observer) or props.observer_velocity.length < 1):
        otherwise = SLOW_DOWN._replace(target="SCENE")
    return problem_of(error, otherwise).remedy
