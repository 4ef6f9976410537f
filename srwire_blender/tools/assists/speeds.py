"""Setting a speed, also where it is keyed."""

import numpy as np
from bpy.types import FCurve, Object, Scene
from mathutils import Vector

from ...blender import animation
from ...core.arrays import lengths
from ...properties.object import object_settings
from ...properties.scene import scene_settings
from ...store.roles import is_recorded
from ...store.velocity import animated_form


def _top_speed(curves: list[FCurve], values: list[float]) -> float:
    """`values` are the components, of which `curves` animate some."""
    keyed = [key.co.x for curve in curves for key in curve.keyframe_points]
    frames = np.union1d(keyed, np.linspace(min(keyed), max(keyed), 500))
    table = np.tile(values, (len(frames), 1))
    for curve in curves:
        table[:, curve.array_index] = [curve.evaluate(frame) for frame in frames]
    return float(lengths(table).max())


def _scale_keys(owner: Object | Scene, curves: list[FCurve], values: list[float], speed: float) -> float:
    """Make `speed` the highest that the keys reach. Returns the factor."""
    if any(curve.driver or not curve.keyframe_points for curve in curves):
        raise ValueError(f"{owner.name}: a driver or modifier sets its speed, so change that instead")
    top = _top_speed(curves, values)
    if not 0 < top < np.inf:
        raise ValueError(f"{owner.name}: its keys hold no speed to scale")
    for curve in curves:
        for key in curve.keyframe_points:
            for point in (key.co, key.handle_left, key.handle_right):
                point.y *= speed / top
        curve.update()
    owner.update_tag(refresh={"TIME"} if isinstance(owner, Object) else set())
    return speed / top


def _curves(owner: Object | Scene, name: str) -> list[FCurve]:
    return [each for each in animation.curves(owner) if each.data_path == f"srwire.{name}" and not each.mute]


def _set_observer_speed(scene: Scene, speed: float) -> None:
    props = scene_settings(scene)
    if curves := _curves(scene, "observer_velocity"):
        props.observer_velocity *= _scale_keys(scene, curves, list(props.observer_velocity[:]), speed)
    else:
        props.observer_speed = speed


def set_speed(owner: Object | Scene, speed: float) -> None:
    """Of a rest frame, or of a scene's observer. Keys are scaled, so that it is their top speed."""
    if not 0 <= speed < 1:
        raise ValueError(f"{owner.name}: a speed lies from 0 up to, but not including, 1")
    if isinstance(owner, Scene):
        _set_observer_speed(owner, speed)
        return
    if is_recorded(owner):
        raise ValueError(f"{owner.name}: it follows a recorded path, so Record Motion sets its top speed")
    props = object_settings(owner)
    if animated_form(owner) == "COMPONENTS":
        props.velocity *= _scale_keys(owner, _curves(owner, "velocity"), list(props.velocity[:]), speed)
    elif curves := _curves(owner, "speed"):
        props.speed *= _scale_keys(owner, curves, [props.speed], speed)
    else:
        if not 0 < props.direction.length < np.inf:
            props.direction = Vector((1, 0, 0))
        props.speed = speed
