"""An image's pixels as an array. The stubs take `pixels` for a single number."""

import numpy as np
from bpy.types import Image

from ..core.arrays import Array
from .float_range import saturated


def read_pixels(image: Image) -> Array:
    """(height, width, channels), with the bottom row first."""
    width, height = image.size
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())  # type: ignore[attr-defined]
    return pixels


def write_pixels(image: Image, pixels: Array) -> None:
    image.pixels.foreach_set(saturated(pixels).ravel())  # type: ignore[attr-defined]
