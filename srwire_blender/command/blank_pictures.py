"""Noticing a picture that shows nothing, and finding out why."""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from ..blender import attributes
from ..blender.data import transformed, world_matrix
from ..blender.scenes import rendered_objects
from ..core.arrays import Array
from ..export.svg import view_of
from ..figures.objects import items_of
from ..materials import names
from ..properties.common import settings
from ..properties.object_enums import RESULTS
from ..store.roles import with_role
from ..tools.context import current_situation
from .rendering import rendered

_EMPTY = "nothing is in the camera's view"
_SAME_AS_BACKGROUND = "all in the camera's view has the colour of the background"
#: In shares of white, as displayed: the least difference that dithering cannot make.
_VISIBLE = 0.02
#: Larger pictures are scaled down to this many pixels a side before they are judged.
_LARGEST = 4096


def _pixels(path: Path) -> Array:
    """RGBA (height, width, 4), roughly as displayed over black, with the bottom row first."""
    image: Any = bpy.data.images.load(str(path))
    if max(image.size) > _LARGEST:
        image.scale(*(min(side, _LARGEST) for side in image.size))
    width, height = image.size
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    linear = image.is_float
    bpy.data.images.remove(image)
    return np.sqrt(np.abs(pixels)) if linear else np.dstack([pixels[..., :3] * pixels[..., 3:], pixels[..., 3]])


def _outside_text(scene: Any, pixels: Array) -> Array:
    """The pixels (n, 4) that neither the caption nor the legend covers."""
    height, width = pixels.shape[:2]
    free = np.ones((height, width), bool)
    situation = current_situation(scene)
    for figure in with_role(scene, "FIGURE"):
        items = items_of(figure, situation, width / height) if settings(figure).figure in ("CAPTION", "LEGEND") else []
        if items:
            corners = height * np.concatenate([item.triangles().reshape(-1, 2) for item in items])
            left, bottom = np.maximum(corners.min(axis=0) - 2, 0).astype(int)
            right, top = (corners.max(axis=0) + 3).astype(int)
            free[bottom:top, left:right] = False
    return pixels[free] if free.any() else pixels.reshape(-1, 4)


def _coverage(scene: Any) -> Array:
    """How much of each pixel something covers, from a quick render without a background."""
    render = scene.render
    image = scene.render.image_settings
    quick: list[tuple[Any, str, Any]] = [(render, "film_transparent", True), (scene.cycles, "samples", 1)]
    quick += [(image, "file_format", "PNG"), (image, "color_mode", "RGBA"), (image, "color_depth", "8")]
    quick += [] if settings(scene).ray_traced else [(render, "use_compositing", False)]
    before = [(owner, name, getattr(owner, name)) for owner, name, _ in quick]
    try:
        for owner, name, value in quick:
            setattr(owner, name, value)
        with rendered(scene, "PNG") as views:
            return _outside_text(scene, _pixels(next(iter(views.values()))))[:, 3]
    finally:
        for owner, name, value in before:
            setattr(owner, name, value)


def why_blank(scene: Any, picture: Path) -> str | None:
    """None if a picture of the current frame shows something. One surface that fills it counts, unless black."""
    pixels = _outside_text(scene, _pixels(picture))
    if np.ptp(pixels, axis=0).max() > _VISIBLE:
        return None
    coverage = _coverage(scene)
    if not coverage.any():
        return f"{_EMPTY}, or all that is there is transparent"
    if pixels[:, :3].max() <= _VISIBLE:
        return "all in the camera's view is black; it may need a light"
    return None if coverage.min() > 0.99 else _SAME_AS_BACKGROUND


def all_out_of_view(scene: Any) -> bool:
    """Whether there are wires or solids, and each surely lies outside the picture."""
    situation = current_situation(scene)
    rendered_now = rendered_objects(scene, situation.depsgraph.view_layer)
    shown = [obj for obj in with_role(scene, *RESULTS) if obj in rendered_now]
    if not shown or situation.camera is None or situation.lens.panoramic or situation.settings.ray_traced:
        return False
    view = view_of(situation)
    for obj in shown:
        if situation.shape_of(obj) is None:  # The viewport does not evaluate it, so its place is not known.
            return False
        points = transformed(attributes.positions(obj.data), world_matrix(obj, situation.depsgraph))
        clip = view.clip(points)
        if not any((sign * clip[:, :3] > clip[:, 3:]).all(axis=0).any() for sign in (1, -1)):
            return False
    return True


def why_drawing_is_blank(scene: Any) -> str | None:
    """None if an SVG of the current frame shows something."""
    diagrams = any(settings(obj).figure in ("MINKOWSKI", "LENGTHS") for obj in with_role(scene, "FIGURE"))
    if diagrams or with_role(scene, "GUIDE"):
        return None
    if all_out_of_view(scene):
        return _EMPTY
    situation = current_situation(scene)
    shown = rendered_objects(scene, situation.depsgraph.view_layer)
    wires = [obj for obj in with_role(scene, "WIRE") if obj in shown]
    if not wires or scene.render.film_transparent or not all(map(situation.shape_of, wires)):
        return None
    colors = np.concatenate([attributes.read(obj.data, names.COLOR, np.zeros((1, 4)))[:, :3] for obj in wires])
    contrast = np.abs(np.sqrt(colors.clip(0, 1)) - np.sqrt(np.clip(situation.shading.paper, 0, 1))).max()
    return None if contrast > _VISIBLE else _SAME_AS_BACKGROUND
