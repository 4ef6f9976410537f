"""The file's working colour space, which Blender 5 and OCIO configs let differ from linear sRGB."""

import contextlib

import bpy
import numpy as np
from mathutils import Color
from numpy.typing import ArrayLike

from ..core.arrays import Array

#: What configs call the view that applies no tone mapping.
_PLAIN_VIEWS = ("Standard", "Un-tone-mapped", "sRGB", "Video (colorimetric)", "Rec.709")


def to_srgb() -> tuple[float, ...] | None:
    """The flat 3×3 matrix from the working space to linear sRGB, or None if they are the same."""
    matrix = np.array([Color(each).from_scene_linear_to_rec709_linear() for each in np.eye(3).tolist()]).T
    return None if np.allclose(matrix, np.eye(3), atol=2e-3) else tuple(matrix.round(5).ravel().tolist())


def as_srgb(colors: ArrayLike) -> Array:
    """Colours (..., 3) of the working space in linear sRGB."""
    matrix = to_srgb()
    return np.asarray(colors) if matrix is None else np.asarray(colors) @ np.reshape(matrix, (3, 3)).T


def from_srgb(colors: ArrayLike, matrix: tuple[float, ...] | None) -> Array:
    """Linear sRGB colours (..., 3) in the space whose `to_srgb` is `matrix`."""
    return np.asarray(colors) if matrix is None else np.asarray(colors) @ np.linalg.inv(np.reshape(matrix, (3, 3))).T


def show_true_colors(view: bpy.types.ColorManagedViewSettings) -> None:
    """Take away tone mapping and grading. A config that has no plain view keeps the one it has."""
    for name in _PLAIN_VIEWS:
        with contextlib.suppress(TypeError):
            view.view_transform = name  # type: ignore[assignment]
            break
    view.look = "None"  # type: ignore[assignment]
    view.exposure = 0
    view.gamma = 1
    view.use_curve_mapping = view.use_white_balance = False
