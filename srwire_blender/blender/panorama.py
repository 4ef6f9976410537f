"""Where the pixels of Cycles' panoramic cameras look."""

import numpy as np
from bpy.types import Camera

from ..core.arrays import Array, lengths, ratio


def _sensor(camera: Camera, aspect: float) -> tuple[float, float]:
    """The width and height in millimetres that a picture covers."""
    size = camera.sensor_height if camera.sensor_fit == "VERTICAL" else camera.sensor_width
    across = camera.sensor_fit == "HORIZONTAL" or (camera.sensor_fit == "AUTO" and aspect > 1)
    return (size, size / aspect) if across else (size * aspect, size)


def _off_axis(camera: Camera, radius: Array) -> Array:
    """A round lens's angle from its axis. The radius is in millimetres, or 1 at the edge if it has no sensor."""
    widest = camera.fisheye_fov / 2
    if camera.panorama_type == "MIRRORBALL":
        angle: Array = 2 * np.arcsin(np.minimum(radius, 1))
    elif camera.panorama_type == "FISHEYE_EQUIDISTANT":
        angle = np.minimum(radius, 1) * widest
    elif camera.panorama_type == "FISHEYE_EQUISOLID":
        angle = np.minimum(2 * np.arcsin(np.minimum(radius / (2 * camera.fisheye_lens), 1)), widest)
    else:
        terms = [getattr(camera, f"fisheye_polynomial_k{power}") for power in range(5)]
        angle = np.asarray(-np.polynomial.polynomial.polyval(radius, terms)).clip(-widest, widest)
    return angle


def directions(camera: Camera, aspect: float, u: Array, v: Array) -> Array:
    """Unit vectors (..., 3) in the camera's axes for places from 0 to 1 across and up the picture.

    A place beyond the rim of a round lens gets the rim's direction.
    """
    kind = camera.panorama_type
    u, v = u + camera.shift_x, v + camera.shift_y
    if kind == "EQUIRECTANGULAR":
        longitude = camera.longitude_min + u * (camera.longitude_max - camera.longitude_min)
        latitude = camera.latitude_min + v * (camera.latitude_max - camera.latitude_min)
        axes = np.cos(latitude) * np.sin(longitude), np.sin(latitude), -np.cos(latitude) * np.cos(longitude)
    elif kind == "CENTRAL_CYLINDRICAL":
        left = camera.central_cylindrical_range_u_min
        right = camera.central_cylindrical_range_u_max
        low = camera.central_cylindrical_range_v_min
        high = camera.central_cylindrical_range_v_max
        longitude = left + u * (right - left)
        axes = np.sin(longitude), (low + v * (high - low)) / camera.central_cylindrical_radius, -np.cos(longitude)
    elif kind == "EQUIANGULAR_CUBEMAP_FACE":
        axes = np.tan((u - 0.5) * np.pi / 2), np.tan((v - 0.5) * np.pi / 2), -np.ones_like(u)
    else:
        width, height = (2, 2) if kind in ("MIRRORBALL", "FISHEYE_EQUIDISTANT") else _sensor(camera, aspect)
        x, y = (u - 0.5) * width, (v - 0.5) * height
        radius = np.hypot(x, y)
        angle = _off_axis(camera, radius)
        axes = np.sin(angle) * ratio(x, radius), np.sin(angle) * ratio(y, radius), -np.cos(angle)
    vectors = np.stack(axes, axis=-1)
    units: Array = vectors / lengths(vectors)[..., None]
    return units
