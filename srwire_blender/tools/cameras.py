"""Cameras: placed as in a textbook, or following a result."""

import math
from collections.abc import Callable

import bpy
import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix
from numpy.typing import ArrayLike

from ..blender.data import assign, remove_object
from ..core import view_matrix
from ..core.arrays import ZERO, lengths
from ..properties.object import object_settings
from ..properties.scene import scene_settings
from ..store.homes import home
from ..store.roles import FOLLOW, followed_tracker, new_object, role_of, with_role
from .context import evaluated, require_result, scene_of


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


def tracker_for(result: Object, suits: Callable[[Object], bool]) -> Object:
    """One of a result's trackers that suits, or a new one."""
    require_result(result)
    scene = scene_of(result)
    own = (each for each in with_role(scene, "TRACKER") if object_settings(each).target == result)
    tracker = next(filter(suits, own), None)
    if tracker is None:
        tracker = new_object(f"{result.name} Centre", None, "TRACKER", home(scene, "Helpers"))
        tracker.empty_display_size = 0.1
        object_settings(tracker).target = result
    evaluated(scene)
    return tracker


def add_tracker(result: Object) -> Object:
    """The Empty that stays at a result's apparent centre."""
    return tracker_for(result, lambda _: True)


def follow(result: Object, camera: Object | None = None) -> None:
    """Keep a camera, by default the active one, aimed at a result's apparent centre, with a Track To constraint."""
    require_result(result)
    scene = scene_of(result)
    viewer = camera or scene.camera
    if viewer is None:
        raise ValueError(f"{scene.name}: there is no camera to follow with")
    constraint = viewer.constraints.get(FOLLOW) or viewer.constraints.new("TRACK_TO")
    constraint.name = FOLLOW
    is_traced = scene_settings(scene).ray_traced  # See `locate_trackers`.
    assign(constraint, "target", tracker_for(result, lambda each: not (is_traced and each.children)))
    evaluated(scene)


def stop_following(scene: Scene) -> None:
    """The active camera turns back. Its tracker goes, unless something else uses that."""
    camera = scene.camera
    if camera is None or FOLLOW not in camera.constraints:
        return
    tracker = followed_tracker(camera)
    camera.constraints.remove(camera.constraints[FOLLOW])
    if tracker is not None and role_of(tracker) == "TRACKER":
        users = bpy.data.user_map(subset=[tracker])[tracker]
        if all(user.id_type in ("SCENE", "COLLECTION") for user in users):
            remove_object(tracker)
    evaluated(scene)
