"""How the observer's frame changes while the shutter is open, which is what blurs the sky.

Cycles asks for geometry at several times within a frame, but for a shader's numbers only once. So the observer at the
other times is worked out ahead, from its recording and the scene's keys.
"""

from dataclasses import replace

import numpy as np
from bpy.types import ID, Driver, FCurve, Object, Scene

from ..blender import animation
from ..blender.data import parents_and_targets
from ..blender.narrowing import required
from ..blender.scenes.contents import engine_of, uses_cycles
from ..core.arrays import Array, lengths, ratio
from ..core.motion.solver import Observer
from ..materials.ray_map import DRIFT_TERMS
from ..materials.world import sky
from ..store.problems import scene_setting
from ..store.roles import is_recorded
from .observation import clock_time, path_time
from .situation import Situation

#: Where the shutter is sampled: −1 when it opens, and 1 when all the light is in.
_MOMENTS = np.linspace(-1, 1, 9)
_OPENING = {"START": 0.0, "CENTER": -0.5, "END": -1.0}
#: A streak that is off by fewer pixels than this passes.
_TOLERANCE = 2.0


def _shares_of_shutter(scene: Scene) -> Array:
    """For each of `_MOMENTS`, how much of the shutter's time has passed, by Cycles' Shutter Curve."""
    mapping = required(scene.render.motion_blur_shutter_curve)
    times = np.linspace(0, 1, 65)
    mapping.initialize()
    openness = np.maximum([mapping.evaluate(mapping.curves[0], each) for each in times.tolist()], 1e-6)
    light = np.concatenate([[0], np.cumsum(openness[1:] + openness[:-1])])
    shares: Array = np.interp((_MOMENTS + 1) / 2, light / light[-1], times)
    return shares


def _frame_offsets(situation: Situation) -> Array | None:
    """For each of `_MOMENTS`, the frames of animation since this update's. None without Motion Blur."""
    scene = situation.evaluated
    is_blurred = scene.render.use_motion_blur and engine_of(scene) != "BLENDER_WORKBENCH"
    if not is_blurred or not required(situation.depsgraph.view_layer).use_motion_blur:
        return None
    length = scene.render.motion_blur_shutter * animation.time_stretch(scene)
    if uses_cycles(scene):
        return (_shares_of_shutter(scene) + _OPENING[scene.render.motion_blur_position]) * length
    return _MOMENTS / 2 * length / required(scene.eevee).motion_blur_steps  # Each step is an update, at its middle.


def _curves(owner: ID, *paths: str) -> list[FCurve]:
    return [each for each in animation.curves(owner) if each.data_path in paths and not each.mute]


def _follows_time(driver: Driver) -> bool:
    for target in (each for variable in driver.variables for each in variable.targets if each.id):
        owners = parents_and_targets(target.id) if isinstance(target.id, Object) else [required(target.id)]
        paths = {path for owner in owners for path in animation.animated_paths(owner)}
        if "frame" in target.data_path or any(
            target.data_path.startswith(path) or not target.data_path for path in paths
        ):
            return True
    return "frame" in driver.expression


def _warn(situation: Situation, fault: str) -> None:
    """Only for a sky that shows, and has something in it to blur."""
    world = required(situation.depsgraph.view_layer).world_override or situation.scene.world
    if sky.has_pattern(world) and not situation.evaluated.render.film_transparent:
        remedy = scene_setting("Switch Off Motion Blur", "render.use_motion_blur", False)
        situation.report(situation.scene, f"Motion Blur {fault}", remedy)


def _keyed_setting(situation: Situation, name: str, frames: Array) -> Array:
    """One of the scene's settings on other frames, (N, components)."""
    values = np.tile(np.ravel(getattr(situation.settings, name)), (len(frames), 1))
    now = situation.evaluated.frame_current_final
    for curve in _curves(situation.scene, f"srwire.{name}"):
        # A driver, or a strip that retimes or blends, gives another value than the curve does.
        if curve.driver or not np.isclose(curve.evaluate(now), values[0, curve.array_index], atol=1e-6):
            if not curve.driver or _follows_time(curve.driver):
                _warn(situation, f"leaves the sky sharp, as a driver or NLA strip animates {name}; key it directly")
        else:
            values[:, curve.array_index] = [curve.evaluate(frame) for frame in frames.tolist()]
    return values


def _path_times(situation: Situation, frames: Array) -> Array:
    times: Array = _keyed_setting(situation, "light_speed", frames)[:, 0] * frames
    return times / animation.frames_per_second(situation.evaluated)


def _observers(situation: Situation, now: Observer, frames: Array) -> list[Observer]:
    """Only their velocities and turns are meant."""
    obj = required(situation.observer_object)
    if not is_recorded(obj):
        velocities = _keyed_setting(situation, "observer_velocity", frames)
        return [replace(now, velocity=tuple(each.tolist())) if lengths(each) < 1 else now for each in velocities]
    worldline = situation.motions.worldline(obj)
    path_times = _path_times(situation, frames)
    clocks = _keyed_setting(situation, "time", frames)[:, 0] + path_times * situation.settings.follow_timeline
    undone = worldline.rotation_at(path_time(situation.evaluated)).T
    found = []
    for later, time in zip((clocks - clock_time(situation.evaluated)).tolist(), path_times.tolist(), strict=True):
        observer = situation.observer(later) or now
        turn = worldline.rotation_at(time) @ undone @ np.reshape(observer.turn, (3, 3))
        found.append(replace(observer, turn=tuple(turn.ravel().tolist())))
    return found


def _camera_turn(situation: Situation, frames: Array) -> float:
    """About how far the camera turns between the first and last of `frames`, in radians."""
    total = 0.0
    for obj in parents_and_targets(situation.camera) if situation.camera else ():
        if is_recorded(obj):
            first, last = map(situation.motions.worldline(obj).rotation_at, _path_times(situation, frames)[[0, -1]])
            return total + float(np.linalg.norm(last - first)) / 2**0.5
        for path, factor in (("rotation_euler", 1), ("rotation_quaternion", 2)):
            keyed = (each for each in _curves(obj, path) if not each.driver)
            total += factor * float(
                np.linalg.norm([each.evaluate(frames[-1]) - each.evaluate(frames[0]) for each in keyed])
            )
    return total


def _check_turning(situation: Situation, matrices: Array, frames: Array) -> None:
    """Blender blurs the camera's turn at the ray's own time, and the shader the aberration at another."""
    lens = situation.lens
    axes = np.vstack([np.eye(3), -np.eye(3)]) * min(np.tan(min(lens.half_angle, 1.5)), 1) + lens.forward
    rays = np.column_stack([-lengths(axes), axes])
    in_scene = rays @ matrices[0].T
    later = (in_scene @ np.linalg.inv(matrices[-1]).T)[:, 1:]
    drift = lengths(ratio(later, lengths(later)[:, None]) - ratio(axes, lengths(axes)[:, None])).max()
    if min(drift, _camera_turn(situation, frames)) > _TOLERANCE * lens.pixel:
        _warn(
            situation,
            "smears the sky too widely while the camera both turns and accelerates, "
            "as Blender does not tell a world the time of a ray; shorten the Shutter",
        )


def sky_drift(situation: Situation, observer: Observer) -> Array | None:
    """How the matrix from the picture's intervals to the scene's changes under Motion Blur, or None without that.

    These are the coefficients (DRIFT_TERMS, 4, 4) of a polynomial in a moment that is spread evenly from −1 to 1.
    """
    offsets = _frame_offsets(situation)
    if offsets is None:
        return None
    frames = situation.evaluated.frame_current_final + offsets
    matrices = np.linalg.inv([each.from_scene for each in _observers(situation, observer, frames)])
    changes = matrices - np.linalg.inv(observer.from_scene)
    if np.abs(changes).max() < 1e-6:
        return np.zeros((DRIFT_TERMS, 4, 4)) if situation.for_export else None  # A bake keys it on every frame.
    _check_turning(situation, matrices, frames)
    if situation.is_preview:  # It gets the warnings of a render, but no blur.
        return None
    coefficients: Array = np.polynomial.polynomial.polyfit(_MOMENTS, changes.reshape(-1, 16), DRIFT_TERMS - 1)
    return coefficients.reshape(DRIFT_TERMS, 4, 4)
