"""Where in the camera's picture the groups of a situation are seen.

It is for the situations that tools get, in which nothing is ray-traced.
"""

from collections.abc import Iterator

import numpy as np

from ..blender.data import transformed
from ..blender.narrowing import required
from ..core.arrays import Array, lengths, thinned
from ..sources.rest_shape import MotionGroup, RestShape
from . import cameras
from .situation import Situation

#: So many groups are looked at, and about so many points of each shape.
_MOST_GROUPS, _POINTS = 32, 16


def moving_groups(situation: Situation) -> list[MotionGroup]:
    """Those that are not simply where they were modelled."""
    return [group for group in list(situation.groups)[:_MOST_GROUPS] if situation.camera_view(group).static_at is None]


def samples_of(shapes: list[RestShape]) -> Array:
    """Rest points (shapes, n, 3): some of each shape's own, and its middle."""
    rows = np.linspace(0, 1, _POINTS)
    picked = np.array([shape.points[(rows * (len(shape.points) - 1)).astype(int)] for shape in shapes])
    middles = picked.mean(axis=1, keepdims=True)
    return np.concatenate([picked, middles], axis=1)


def seen_points(situation: Situation, group: MotionGroup, count: int = 2000) -> Array:
    """Apparent positions (about `count`, 3) in the world, from all over a group."""
    shapes = situation.groups[group]
    shapes = shapes[:: len(shapes) // 200 + 1]
    points = np.concatenate([thinned(shape.points, count // len(shapes)) for shape in shapes])
    return situation.camera_view(group).solver.solve(points.T).positions


def in_camera(situation: Situation, points: Array) -> Array:
    """World points (…, 3) along the picture's right, up and back."""
    camera = required(situation.camera).evaluated_get(situation.depsgraph)
    axes = cameras.picture_axes(required(situation.evaluated_camera), situation.evaluated)
    local: Array = transformed(points, np.array(camera.matrix_world.normalized().inverted_safe())) @ axes.T
    return local


def margins(situation: Situation, points: Array) -> Array:
    """For world points (…, 3), their distances (…, k) from the picture's sides. Inside it, all are positive."""
    lens = situation.lens
    if lens.panoramic:
        apart = points - lens.position
        return np.stack([apart @ lens.forward - lengths(apart) * np.cos(lens.half_angle)], axis=-1)
    low, high = cameras.picture_corners(required(situation.evaluated_camera), situation.evaluated)
    local = in_camera(situation, points)
    depth = -local[..., 2:]
    spread = 1 if lens.parallel else depth
    return np.concatenate([local[..., :2] - low * spread, high * spread - local[..., :2], depth], axis=-1)


def _batches(shapes: list[RestShape]) -> Iterator[list[RestShape]]:
    """A few first, since one of those is usually in the picture."""
    step = len(shapes) // 8 + 1
    yield shapes[::step]
    if step > 1:
        yield shapes


def is_out_of_view(situation: Situation, group: MotionGroup) -> bool:
    """Whether each of a group's shapes lies beyond one side of the picture."""
    for shapes in _batches(situation.groups[group]):
        samples = samples_of(shapes)
        seen = situation.camera_view(group).solver.solve(samples.reshape(-1, 3).T).positions.reshape(samples.shape)
        if not (margins(situation, seen) < 0).all(axis=1).any(axis=-1).all():
            return False
    return True


def lost_groups(situation: Situation) -> list[MotionGroup]:
    """Those that their motion has taken out of the picture, and that the artist has not hidden."""
    if situation.evaluated_camera is None or situation.observer() is None:
        return []
    lost = (group for group in moving_groups(situation) if is_out_of_view(situation, group))
    return [
        group for group in lost if not all(situation.object_of(each).hide_render for each in situation.groups[group])
    ]
