"""Finding a free corner of the picture for a diagram."""

import itertools

import numpy as np
from bpy.types import Object
from mathutils import Vector

from ...blender.narrowing import required
from ...core.arrays import Array
from ...figures import panels
from ...figures.objects import items_of
from ...properties.object import object_settings
from ...situation import cameras, picture
from ...situation.situation import Situation
from ...store.roles import with_role
from ..context import current_situation, evaluated, scene_of

_SCALES = (1.0, 0.9, 0.8, 0.7, 0.6)
#: What it costs to cover all of a moving thing, a thing at rest and a figure, and to shrink to nothing.
_MOVING, _RESTING, _FIGURE, _SHRINKING = 1.0, 0.1, 4.0, 0.05


def _box(points: Array) -> Array:
    return np.array([points.min(axis=0), points.max(axis=0)])


def _occupied(situation: Situation, diagram: Object, corners: Array) -> list[tuple[Array, float]]:
    """Boxes (2, 2) in a picture that is 1 high, each with what it costs to cover it."""
    low, high = corners
    width, height = high - low
    found = []
    moving = picture.moving_groups(situation)
    for group in list(situation.groups)[:32]:
        local = picture.in_camera(situation, picture.seen_points(situation, group))
        local = local[local[:, 2] < 0]
        if len(local):
            flat = local[:, :2] / (1 if situation.lens.parallel else -local[:, 2:])
            box = _box((flat - low) / height) + np.array([[-0.02], [0.02]])
            found.append((box.clip(0, (width / height, 1)), _MOVING if group in moving else _RESTING))
    for figure in with_role(situation.scene, "FIGURE"):
        if figure != diagram and (items := items_of(figure, situation, width / height)):
            found.append((_box(np.concatenate([item.triangles().reshape(-1, 2) for item in items])), _FIGURE))
    return found


def _covered(box: Array, panel: Array) -> float:
    """The share of a box that a panel covers; both (2, 2)."""
    common = np.maximum(np.minimum(box[1], panel[1]) - np.maximum(box[0], panel[0]), 0)
    return float(common.prod() / max((box[1] - box[0]).prod(), 1e-9))


def move_to_free_corner(diagram: Object) -> None:
    """The corner and size at which an inset covers least."""
    scene = scene_of(diagram)
    object_settings(diagram).placement = "INSET"
    situation = current_situation(scene)
    if situation.evaluated_camera is None:
        raise ValueError(f"{scene.name}: there is no camera to show a diagram to")
    corners = cameras.picture_corners(required(situation.evaluated_camera), situation.evaluated)
    whole = (corners[1] - corners[0]) / (corners[1, 1] - corners[0, 1])
    occupied = _occupied(situation, diagram, corners)
    home = panels.home_panel(diagram, whole[0])

    def panel(scale: float, top: int, right: int) -> Array:
        size = (home[1] - home[0]) * scale
        start = (whole - size) * (right, top)
        return np.array([start, start + size])

    def cost(choice: tuple[float, int, int]) -> float:
        return _SHRINKING * (1 - choice[0]) + sum(weight * _covered(box, panel(*choice)) for box, weight in occupied)

    scale, top, right = min(itertools.product(_SCALES, (1, 0), (1, 0)), key=cost)
    diagram.location = Vector((*(panel(scale, top, right) - home).mean(axis=0), 0))
    diagram.scale = Vector((scale,) * 3)
    evaluated(scene)
