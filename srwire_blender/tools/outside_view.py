"""A second camera that watches the photo-object, the observer and the light between them."""

import numpy as np
from bpy.types import Object, Scene

from ..blender.data import assign, constraint_target, remove_object
from ..core.arrays import ZERO, Array, lengths, perpendiculars, thinned, unit
from ..properties.object import object_settings
from ..properties.scene import scene_settings
from ..store.roles import OUTSIDE, is_outside_camera, with_role
from .cameras import add_camera, stop_following
from .context import current_situation, evaluated, require_result, scene_of
from .teaching import add_dot, add_guide


def _turn_labels(scene: Scene, old: Object | None, new: Object | None) -> None:
    for constraint in (each for label in with_role(scene, "MARK") for each in label.constraints):
        if constraint.type == "COPY_ROTATION" and constraint_target(constraint) == old:
            assign(constraint, "target", new)


def _flattest_direction(points: Array, across: Array) -> Array:
    """The unit vector (3,), upwards and at right angles to `across`, along which points (N, 3) spread least."""
    widest = np.linalg.svd(points - np.outer(points @ across, across), full_matrices=False)[2][0]
    normal: Array = np.cross(across, widest) if abs(widest @ across) < 0.5 else perpendiculars(across)[0]
    return -normal if normal[2] < 0 else normal


def add_outside_view(result: Object) -> Object:
    """Watch the photo-object from the side. The observer stays, marked by a dot and met by light rays."""
    require_result(result)
    situation = current_situation(scene_of(result))
    shape = situation.shape_of(result)
    observer = situation.observer()
    if shape is None or observer is None:
        raise ValueError(situation.problems[0] if situation.problems else f"{result.name}: it has nothing to show")
    seen = situation.positions(shape, thinned(shape.points, 1000))
    points = np.vstack([seen, observer.shown_at])
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    ahead = seen.mean(axis=0) - observer.shown_at
    across = unit(ahead, "the line of sight") if ahead.any() else np.array([1.0, 0, 0])
    # Look along the direction in which observer, light and motion are flattest.
    travel = situation.velocity(shape.group) * lengths(ahead)
    normal = _flattest_direction(np.vstack([points - middle, travel]), across)
    radius = float(lengths(points - middle).max())
    scene = situation.scene
    before = {"camera": scene.camera, "observer": scene_settings(scene).observer}
    scene_settings(scene).observer = situation.observer_object
    camera = add_camera(middle + 3.6 * radius * normal, middle, 40, np.cross(across, normal))
    camera.name = "Outside Camera"
    dot = add_dot(ZERO, radius / 25)
    dot.name = "Observer Marker"
    dot.parent = situation.observer_object
    rays = add_guide(result, "RAYS")
    object_settings(rays).thickness = radius / 250
    bound = [marker for marker in scene.timeline_markers if marker.camera]
    markers = {str(marker.frame): marker.camera for marker in bound}
    for marker in bound:
        marker.camera = camera
    _turn_labels(scene, before["camera"], camera)
    camera[OUTSIDE] = {**before, "markers": markers, "dot": dot, "rays": rays}
    scene.update_tag()
    return camera


def leave_outside_view(scene: Scene) -> None:
    """Take back all that `add_outside_view` has done."""
    while (camera := scene.camera) is not None and is_outside_camera(camera):
        stop_following(scene)
        before = camera[OUTSIDE].to_dict()
        for marker in (each for each in scene.timeline_markers if each.camera == camera):
            marker.camera = before["markers"].get(str(marker.frame)) or before.get("camera")
        scene.camera = before.get("camera")
        scene_settings(scene).observer = before.get("observer")
        _turn_labels(scene, camera, scene.camera)
        for obj in filter(None, (camera, before.get("dot"), before.get("rays"))):
            remove_object(obj)
    evaluated(scene)
