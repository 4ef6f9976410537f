"""The images that the shaders of light read: shadow maps and tables. They are made when needed, and never saved."""

from collections.abc import Callable, Hashable

import bpy
import numpy as np
from bpy.types import Image

from ...blender import nodes
from ...blender.images import write_pixels
from ...core.arrays import Array
from .helpers import MARK


def _new_image(texels: Array) -> Image:
    height, width, _ = texels.shape
    is_bytes = texels.dtype == np.uint8
    image = bpy.data.images.new(".srwire light", width, height, float_buffer=not is_bytes, is_data=True)
    image[nodes.MARK] = MARK
    pixels = np.ones((height, width, 4), np.float32)
    np.multiply(texels, 1 / 255 if is_bytes else 1, out=pixels[..., :3], casting="unsafe")
    write_pixels(image, pixels)
    return image


class Images:
    """Knows them by `session_uid`. Cycles would not notice new pixels, so each content gets a new image."""

    def __init__(self) -> None:
        self._known: dict[Hashable, int] = {}
        self._used: dict[Hashable, int] = {}

    def get(self, key: Hashable, make: Callable[[], Array]) -> Image:
        """`make()` gives colours (H, W, 3), as bytes or floats."""
        uid = self._used.get(key, self._known.get(key))
        image = next((each for each in bpy.data.images if each.session_uid == uid and each.has_data), None)
        image = image or _new_image(make())
        self._used[key] = image.session_uid
        return image

    def end_update(self) -> None:
        self._known, self._used = self._used, {}
