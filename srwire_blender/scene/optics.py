"""The scene's camera, as core needs it."""

import math
from typing import Any

import numpy as np

from ..core.arrays import Array, lengths
from ..core.lens import Lens


def active_camera(scene: Any, frame: float) -> Any:
    """The camera at a frame. Blender switches to a marker's camera only after the frame handlers have run."""
    markers = [each for each in scene.timeline_markers if each.camera and not each.camera.hide_render]
    passed = [each for each in markers if each.frame <= frame]
    if passed:
        return max(passed, key=lambda each: each.frame).camera
    return min(markers, key=lambda each: each.frame).camera if markers else scene.camera


def picture_size(scene: Any) -> tuple[int, int]:
    render = scene.render
    width, height = (
        max(n * render.resolution_percentage // 100, 1) for n in (render.resolution_x, render.resolution_y)
    )
    return width, height


def picture_corners(camera: Any, scene: Any) -> Array:
    """The bottom left and top right of the picture (2, 2), one unit in front of a camera's data."""
    if camera.type not in ("PERSP", "ORTHO"):
        width, height = picture_size(scene)
        return np.array([[-0.5, -0.5 * height / width], [0.5, 0.5 * height / width]])
    frame = np.array(camera.view_frame(scene=scene))
    flat = frame[:, :2] / (1 if camera.type == "ORTHO" else -frame[:, 2:])
    return np.array([flat.min(axis=0), flat.max(axis=0)])


def lens_of(viewer: Any, scene: Any, detail: float) -> Lens:
    """The lens of an evaluated camera. Any other object looks all around, like a panoramic one."""
    matrix, size = np.array(viewer.matrix_world), np.array(picture_size(scene))
    position, forward = (tuple(matrix[:3, 3].tolist()), tuple((-viewer.matrix_world.col[2].xyz.normalized())[:]))
    camera = viewer.data if viewer.type == "CAMERA" else None
    near = camera.clip_start if camera else 0.01
    if camera is None or camera.type not in ("PERSP", "ORTHO"):
        return Lens(position, forward, math.pi, 0.7 * float((np.array([2, 1]) * math.pi / size).min()) / detail, near)
    corners = picture_corners(camera, scene)
    pixel = float(((corners[1] - corners[0]) / size).min()) / detail
    if camera.type == "ORTHO":
        return Lens(position, forward, math.pi, pixel, near, parallel=True)
    half_angle = math.atan(lengths(np.abs(corners).max(axis=0)))
    # Pixels cover the smallest angle in the picture's corners.
    return Lens(position, forward, half_angle, pixel * math.cos(half_angle) ** 2, near)
