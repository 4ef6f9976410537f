"""From the world to the pixels of a perspective or orthographic camera."""

from typing import NamedTuple

import numpy as np

from ..blender.narrowing import required
from ..core.arrays import Array
from ..core.camera import clip_coordinates, pixels_from_clip
from .cameras import picture_size
from .situation import Situation


class Projection(NamedTuple):
    #: From the world to the camera, and from there to clip space; each (4, 4).
    view: Array
    matrix: Array
    size: tuple[int, int]

    def clip(self, points: Array) -> Array:
        """Clip coordinates (N, 4) of world points (N, 3)."""
        return clip_coordinates(points, self.view, self.matrix)

    def pixels(self, clip: Array) -> Array:
        """(N, 2), from the top left corner."""
        return pixels_from_clip(clip[..., :4], self.size)

    def pixels_per_unit(self, clip: Array) -> Array:
        scale: Array = self.matrix[0, 0] * self.size[0] / 2 / clip[..., 3]
        return scale


def camera_projection(situation: Situation) -> Projection:
    camera = required(situation.camera).evaluated_get(situation.depsgraph)
    render = situation.scene.render
    width, height = picture_size(situation.evaluated)
    matrix = camera.calc_matrix_camera(
        situation.depsgraph, x=width, y=height, scale_x=render.pixel_aspect_x, scale_y=render.pixel_aspect_y
    )
    return Projection(np.array(camera.matrix_world.normalized().inverted()), np.array(matrix), (width, height))
