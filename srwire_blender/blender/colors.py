"""The file's working colour space, which Blender 5 and OCIO configs let differ from linear sRGB."""

import contextlib

import numpy as np
from bpy.types import Scene
from mathutils import Color
from numpy.typing import ArrayLike

from ..core.arrays import Array
from .narrowing import required

#: What configs call the view that applies no tone mapping.
_PLAIN_VIEWS = ("Standard", "Un-tone-mapped", "sRGB", "Video (colorimetric)", "Rec.709")


def to_srgb() -> tuple[float, ...] | None:
    """The flat 3×3 matrix from the working space to linear sRGB, or None if they are the same."""
    primaries = [Color(each).from_scene_linear_to_rec709_linear() for each in np.eye(3).tolist()]
    matrix = np.array(primaries).T
    if np.allclose(matrix, np.eye(3), atol=2e-3):
        return None
    return tuple(matrix.round(5).ravel().tolist())


def as_srgb(colors: ArrayLike) -> Array:
    """Colours (..., 3) of the working space in linear sRGB."""
    matrix = to_srgb()
    given = np.asarray(colors)
    return given if matrix is None else given @ np.reshape(matrix, (3, 3)).T


def from_srgb(colors: ArrayLike, matrix: tuple[float, ...] | None) -> Array:
    """Linear sRGB colours (..., 3) in the space whose `to_srgb` is `matrix`."""
    given = np.asarray(colors)
    return given if matrix is None else given @ np.linalg.inv(np.reshape(matrix, (3, 3))).T


def show_true_colors(scene: Scene) -> None:
    """Take away tone mapping and grading. A config that has no plain view keeps the one it has."""
    view = required(scene.view_settings)
    # The OCIO config names views and looks, so the stubs know none.
    for name in _PLAIN_VIEWS:
        with contextlib.suppress(TypeError):
            view.view_transform = name  # type: ignore[assignment]
            break
    view.look = "None"  # type: ignore[assignment]
    view.exposure = 0
    view.gamma = 1
    view.use_curve_mapping = view.use_white_balance = False
