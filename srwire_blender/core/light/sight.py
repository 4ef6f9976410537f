"""Samples of what a picture shows of one frame."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array, lengths, perpendiculars
from ..subdivision.pixel_error import Lens
from .casters import Caster, radius_of
from .emission import seen_events
from .raster import least_values

_SIZE = 48
_TRIANGLES = 100_000
#: Up to this angle from its axis, a cone of view is sampled on one plane.
_NARROW = 1.2


class Cone(NamedTuple):
    axis: Array
    half_angle: float


def aberrated(cone: Cone, matrix: Array) -> Cone:
    """A cone of lines of sight, in the frame to which `matrix` (4, 4) leads. A circle stays a circle."""
    if cone.half_angle >= math.pi:
        return cone
    # The events inside have a positive product with this covector.
    covector = np.append(math.cos(cone.half_angle), cone.axis) @ np.linalg.inv(matrix)
    length = float(lengths(covector[1:]))
    return Cone(covector[1:] / length, math.acos(np.clip(covector[0] / length, -1, 1)))


def lens_in(lens: Lens, from_picture: Array, position: Array, finer: float) -> Lens:
    """A lens at `position` in another frame that sees all that `lens` does, and so many times `finer`."""
    cone = Cone(np.array(lens.forward), lens.half_angle)
    wider = aberrated(cone, from_picture)
    # Angles shrink by D, which is most along the velocity.
    motion = from_picture[0, 1:]
    speed = float(lengths(motion))
    off_axis = math.acos(np.clip(-motion @ cone.axis / speed, -1, 1)) if speed else 0.0
    stretch = from_picture[0, 0] + speed * math.cos(max(off_axis - lens.half_angle, 0))
    place, forward = tuple(position.tolist()), tuple(wider.axis.tolist())
    return Lens(
        place, forward, wider.half_angle, lens.pixel / (stretch * finer), lens.near, panoramic=True, far=lens.far
    )


def _planes(cone: Cone) -> list[tuple[Array, float]]:
    """Axes (3, 3) and how far each plane reaches."""
    if cone.half_angle < _NARROW:
        return [(np.array([*perpendiculars(cone.axis), cone.axis]), math.tan(cone.half_angle))]
    return [(np.roll(np.eye(3), turn, axis=0) * sign, 1.0) for turn in range(3) for sign in (1, -1)]


def seen_samples(caster: Caster, eye: Array, lens: Lens, to_picture: Array) -> tuple[Array, Array]:
    """Points (N, 3) of a caster, from the eye, and the solid angle (N,) that each stands for in the picture."""
    cone = aberrated(Cone(np.array(lens.forward), lens.half_angle), np.linalg.inv(to_picture))
    ahead = caster.box.mean(axis=0) - eye
    distance, radius = float(lengths(ahead)), radius_of(caster.box)
    if radius < distance and math.asin(radius / distance) < cone.half_angle:
        cone = Cone(ahead / distance, max(math.asin(radius / distance), 1e-6))
    corners = caster.corners(_TRIANGLES) - eye[:, None, None]
    points, angles = [], []
    for axes, reach in _planes(cone):
        across, up, depth = np.tensordot(axes, corners, 1)
        on_plane = np.array([*((each / reach + depth) * _SIZE / 2 for each in (across, up)), depth])
        nearness = -least_values(on_plane, np.full(depth.shape, -1.0), (_SIZE, _SIZE))
        rows, columns = np.nonzero(nearness > 0)
        rays = np.column_stack([*(((each + 0.5) * 2 / _SIZE - 1) * reach for each in (columns, rows)), rows * 0 + 1])
        points.append(rays @ axes / nearness[rows, columns, None])
        angles.append((2 * reach / _SIZE) ** 2 / lengths(rays) ** 3)
    found = np.concatenate(points)
    shown = seen_events(found) @ to_picture.T
    sights = shown[:, 1:] / -shown[:, :1]
    is_inside = sights @ lens.forward > math.cos(lens.half_angle)
    if lens.corners:
        normals = np.cross(np.roll(lens.corners, -1, axis=0), lens.corners)
        is_inside = (sights @ (normals * np.sign(normals @ np.mean(lens.corners, axis=0))[:, None]).T > 0).all(axis=1)
    weights = np.concatenate(angles) * (lengths(found) / shown[:, 0]) ** 2
    return found[is_inside], weights[is_inside]
