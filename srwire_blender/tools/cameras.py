"""Cameras: placed as in a textbook, following a result, or watching from outside."""

import math

import bpy
import numpy as np
from bpy.types import Object
from mathutils import Matrix
from numpy.typing import ArrayLike

from ..blender.data import assign
from ..core import view_matrix
from ..core.arrays import ZERO, Array, lengths, perpendiculars, thinned, unit
from ..properties.object import object_settings
from ..properties.scene import scene_settings
from ..store.roles import new_object, with_role
from .context import current_situation, evaluated, require_result, scene_of
from .teaching import add_dot, add_guide


def add_camera(location: ArrayLike, target: ArrayLike = ZERO, fov: float = 40.0, up: ArrayLike = (0, 0, 1)) -> Object:
    """A new active camera that looks at `target`. `fov` is its horizontal field of view in degrees."""
    if not 0 < fov < 180:
        raise ValueError(f"a camera's field of view lies between 0° and 180°, not {fov}°")
    scene = scene_of()
    matrix = np.linalg.inv(view_matrix(location, target, up))
    distance = float(lengths(matrix[:3, 3] - np.asarray(target)))
    data = bpy.data.cameras.new("Camera")
    data.sensor_fit = "HORIZONTAL"
    data.angle = math.radians(fov)
    # Figures hang at the near plane. Too near, and single precision would blur them.
    data.clip_start = distance * min(0.5 / fov, 0.3)
    data.clip_end = distance * 1e4
    camera = bpy.data.objects.new("Camera", data)
    camera.matrix_world = Matrix(matrix.tolist())
    scene.collection.objects.link(camera)
    scene.camera = camera
    return camera


def add_tracker(result: Object) -> Object:
    """The Empty that stays at a result's apparent centre."""
    require_result(result)
    scene = scene_of(result)
    tracker = next((each for each in with_role(scene, "TRACKER") if object_settings(each).target == result), None)
    if tracker is None:
        tracker = new_object(f"{result.name} Centre", None, "TRACKER", scene.collection)
        tracker.empty_display_size = 0.1
        object_settings(tracker).target = result
    evaluated(scene)
    return tracker


def follow(result: Object, camera: Object | None = None) -> None:
    """Keep a camera, by default the active one, aimed at a result's apparent centre, with a Track To constraint."""
    require_result(result)
    scene = scene_of(result)
    viewer = camera or scene.camera
    if viewer is None:
        raise ValueError(f"{scene.name}: there is no camera to follow with")
    constraint = viewer.constraints.get("srwire Follow") or viewer.constraints.new("TRACK_TO")
    constraint.name = "srwire Follow"
    assign(constraint, "target", add_tracker(result))
    evaluated(scene)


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
    scene_settings(situation.scene).observer = situation.observer_object
    camera = add_camera(middle + 3.6 * radius * normal, middle, 40, np.cross(across, normal))
    camera.name = "Outside Camera"
    dot = add_dot(ZERO, radius / 25)
    dot.name = "Observer Marker"
    dot.parent = situation.observer_object
    object_settings(add_guide(result, "RAYS")).thickness = radius / 250
    return camera
