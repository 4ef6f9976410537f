"""The clock and the observer."""

from typing import Any

import numpy as np

from ..blender.animation import frames_per_second
from ..blender.scenes import holds
from ..core.arrays import finite
from ..core.lorentz import gamma
from ..core.motion.solver import Observer
from ..core.motion.worldline import Worldline
from ..properties.common import settings


def path_time(scene: Any) -> float:
    """The time at which the current frame's animation takes place."""
    return settings(scene).light_speed * scene.frame_current_final / frames_per_second(scene)


def clock_time(scene: Any) -> float:
    """time + light_speed × frame ÷ fps, or just time."""
    props = settings(scene)
    return float(finite(props.time + (path_time(scene) if props.follow_timeline else 0), "the clock's time"))


def observer_object(scene: Any, camera: Any) -> Any:
    """The chosen observer while it is in the scene, else the camera."""
    chosen = settings(scene).observer
    return chosen if chosen is not None and holds(scene, chosen) else camera


def observer_of(scene: Any, place: Any, worldline: Worldline | None, later: float = 0.0) -> Observer:
    """The observation event, `later` than the evaluated scene's clock, for an observer shown at `place`."""
    props = settings(scene)
    time = clock_time(scene) + later
    shown_at = tuple(finite(place, "its position").tolist())
    measured = props.view == "MEASURED"
    proper = props.time_base == "OBSERVER"
    if worldline is None:
        velocity = np.array(props.observer_velocity)
        factor = gamma(velocity)
        time *= factor if proper else 1
        position = velocity * time * props.observer_travels + shown_at
        return Observer(tuple(position.tolist()), time, shown_at, tuple(velocity.tolist()), measured)
    time = worldline.time_at(time) if proper else time
    # Blender's camera stands as on this frame, which need not be the moment observed. Turn the picture to fit.
    turn = worldline.rotation_at(path_time(scene)) @ worldline.rotation_at(time).T
    position, velocity = worldline.position_at(time), worldline.velocity_at(time)
    return Observer(
        tuple(position.tolist()), time, shown_at, tuple(velocity.tolist()), measured, tuple(turn.ravel().tolist())
    )
