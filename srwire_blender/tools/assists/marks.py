"""Labels and dots of a size that suits the picture, on a result or at a fixed place."""

import math

import numpy as np
from bpy.types import Object, Scene
from mathutils import Vector

from ...core.arrays import Array, thinned
from ...situation import cameras, picture
from ...situation.situation import Situation
from ...store.roles import followed_tracker
from ..cameras import tracker_for
from ..context import current_situation
from ..teaching import add_dot, add_label

#: In picture heights.
_TEXT, _DOT = 0.06, 0.012


def _picture_height(situation: Situation, place: Array) -> float:
    """In scene units, as far off as `place`."""
    if situation.evaluated_camera is None:
        return 5.0
    distance = 1 if situation.lens.parallel else math.dist(place, situation.lens.position)
    return cameras.picture_height(situation.evaluated_camera, situation.evaluated) * distance or 1.0


def _carrier(scene: Scene, result: Object) -> Object:
    return tracker_for(result, lambda each: each != followed_tracker(scene.camera))


def _above(situation: Situation, result: Object, centre: Array, size: float) -> Array:
    """From a result's apparent centre to just above its outline in the picture, (3,)."""
    shape = situation.shape_of(result)
    if shape is None or situation.camera is None or situation.evaluated_camera is None:
        return np.zeros(3)
    up = np.array(situation.camera.evaluated_get(situation.depsgraph).matrix_world.col[1].xyz.normalized())
    local = picture.in_camera(situation, np.vstack([centre, situation.positions(shape, thinned(shape.points, 500))]))
    depths = np.ones(len(local)) if situation.lens.parallel else np.maximum(-local[:, 2], 1e-6)
    heights = local[:, 1] / depths
    highest = cameras.picture_corners(situation.evaluated_camera, situation.evaluated)[1, 1] * depths[0]
    wanted = min(heights.max() * depths[0] + size, highest - size)
    rise: Array = up * max(wanted - local[0, 1], 0)
    return rise


def add_mark(scene: Scene, text: str | None, result: Object | None) -> Object:
    """A label, or without `text` a dot. It moves along with `result`, or else stands at the 3D cursor."""
    carrier = _carrier(scene, result) if result else None
    situation = current_situation(scene)
    shape = situation.shape_of(result) if result else None
    place = situation.positions(shape, shape.centre[None])[0] if shape else np.array(scene.cursor.location)
    height = _picture_height(situation, place)
    offset = _above(situation, result, place, _TEXT * height) if result and text is not None else np.zeros(3)
    mark = add_dot(place, _DOT * height) if text is None else add_label(text, place, _TEXT * height)
    if carrier is not None:
        mark.parent = carrier
        mark.location = Vector(offset.tolist())
    return mark
