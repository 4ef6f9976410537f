"""The pinhole camera. It looks along its −z axis, as Blender's does."""

import math

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, point_array, unit, vector


def view_matrix(eye: ArrayLike, target: ArrayLike, up: ArrayLike = (0, 0, 1)) -> Array:
    """World to camera, (4, 4). Each row is a camera axis e, followed by −e·eye."""
    position = vector(eye, "eye")
    back = unit(position - vector(target, "target"), "the line from target to eye")
    right = unit(np.cross(vector(up, "up"), back), "up × line of sight")
    matrix = np.eye(4)
    matrix[:3, :3] = right, np.cross(back, right), back
    matrix[:3, 3] = -matrix[:3, :3] @ position
    return matrix


def projection_matrix(fov_y: float, aspect: float, near: float = 0.1, far: float = 1000.0) -> Array:
    """Camera to clip space, (4, 4), for a vertical field of view in radians and aspect = width ÷ height."""
    if not (0 < fov_y < math.pi and aspect > 0 and 0 < near < far):
        raise ValueError("a pinhole camera needs 0 < fov_y < π, aspect > 0 and 0 < near < far")
    zoom = 1 / math.tan(fov_y / 2)
    matrix = np.diag([zoom / aspect, zoom, -(far + near) / (far - near), 0.0])
    matrix[2, 3] = -2 * far * near / (far - near)
    matrix[3, 2] = -1
    return matrix


def clip_coordinates(points: ArrayLike, view: Array, projection: Array) -> Array:
    """P V (x, 1) for world points (N, 3), shape (N, 4). A point is in front of the near plane if z > −w."""
    matrix = projection @ view
    clip: Array = point_array(points) @ matrix[:, :3].T + matrix[:, 3]
    return clip


def pixels_from_clip(clip: Array, size: tuple[float, float]) -> Array:
    """Clip coordinates (N, 4) as pixels (N, 2) from the picture's top left corner."""
    return (clip[..., :2] / clip[..., 3:] * (1, -1) + 1) / 2 * size


def project(points: ArrayLike, view: Array, projection: Array, size: tuple[float, float]) -> Array:
    """World points (N, 3) as pixels (N, 2) from the top left corner of a picture of `size`."""
    return pixels_from_clip(clip_coordinates(points, view, projection), size)
