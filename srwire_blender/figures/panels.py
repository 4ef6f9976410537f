"""Where in the picture a diagram lies: at its Place, moved and scaled by its object's own transform.

The picture is 1 high and `aspect` wide, so a location of 1 is one picture height.
"""

import numpy as np
from bpy.types import Object

from ..core.arrays import Array
from ..properties.object import object_settings
from ..properties.object_enums import Placement
from .drawing import Rectangle

_SCALES = (0.15, 4.0)


def home_panel(diagram: Object, aspect: float) -> Array:
    """The bottom left and top right (2, 2) of its Place."""
    panels: dict[Placement, Rectangle] = {
        "FULL": (0, 0, aspect, 1),
        "LEFT": (0, 0, aspect / 2, 1),
        "RIGHT": (aspect / 2, 0, aspect, 1),
        "INSET": (0.62 * aspect, 0.45, aspect, 1),
    }
    return np.reshape(panels[object_settings(diagram).placement], (2, 2))


def scale_of(diagram: Object) -> Array:
    scale: Array = np.clip(np.abs(np.nan_to_num(diagram.scale[:2], nan=1)), *_SCALES)
    return scale


def panel_of(diagram: Object, aspect: float) -> Rectangle:
    """Its middle never leaves the picture, so no drag can lose it."""
    low, high = home_panel(diagram, aspect)
    middle = np.clip((low + high) / 2 + np.nan_to_num(diagram.location[:2]), 0, (aspect, 1))
    half = (high - low) / 2 * scale_of(diagram)
    left, bottom, right, top = np.concatenate([middle - half, middle + half]).tolist()
    return left, bottom, right, top
