"""Noticing a picture that shows nothing, and finding out why."""

from pathlib import Path

import bpy
import numpy as np
from bpy.types import Scene, bpy_struct

from ..blender import attributes, images
from ..blender.data import PropertyValue, transformed, world_matrix
from ..blender.narrowing import geometry_of, required
from ..core.arrays import Array
from ..figures.objects import is_diagram, items_of
from ..materials import names
from ..properties.object_enums import RESULTS
from ..properties.scene import scene_settings
from ..situation.projection import camera_projection
from ..store.roles import with_role
from ..tools.context import current_situation
from .rendering import first_view, rendered

_EMPTY = "nothing is in the camera's view"
_SAME_AS_BACKGROUND = "all in the camera's view has the colour of the background"
#: In shares of white, as displayed: the least difference that dithering cannot make.
_VISIBLE = 0.02
#: Larger pictures are scaled down to this many pixels a side before they are judged.
_LARGEST = 4096


def _pixels(path: Path) -> Array:
    """RGBA (height, width, 4), roughly as displayed over black, with the bottom row first."""
    image = bpy.data.images.load(str(path))
    width, height = image.size
    if max(width, height) > _LARGEST:
        image.scale(min(width, _LARGEST), min(height, _LARGEST))
    pixels = images.read_pixels(image)
    linear = image.is_float
    bpy.data.images.remove(image)
    return np.sqrt(np.abs(pixels)) if linear else np.dstack([pixels[..., :3] * pixels[..., 3:], pixels[..., 3]])


def _outside_text(scene: Scene, pixels: Array) -> Array:
    """The pixels (n, 4) that neither the caption nor the legend covers."""
    height, width = pixels.shape[:2]
    free = np.ones((height, width), bool)
    situation = current_situation(scene)
    for figure in with_role(scene, "FIGURE"):
        items = [] if is_diagram(figure) else items_of(figure, situation, width / height)
        if items:
            corners = height * np.concatenate([item.triangles().reshape(-1, 2) for item in items])
            left, bottom = np.maximum(corners.min(axis=0) - 2, 0).astype(int)
            right, top = (corners.max(axis=0) + 3).astype(int)
            free[bottom:top, left:right] = False
    return pixels[free] if free.any() else pixels.reshape(-1, 4)


def _coverage(scene: Scene) -> Array:
    """How much of each pixel something covers, from a quick render without a background."""
    render = scene.render
    image = render.image_settings
    quick: list[tuple[bpy_struct, str, PropertyValue]] = [(render, "film_transparent", True)]
    quick += [(required(scene.cycles), "samples", 1)]
    quick += [(image, "file_format", "PNG"), (image, "color_mode", "RGBA"), (image, "color_depth", "8")]
    quick += [] if scene_settings(scene).ray_traced else [(render, "use_compositing", False)]
    before = [(owner, name, getattr(owner, name)) for owner, name, _ in quick]
    try:
        for owner, name, value in quick:
            setattr(owner, name, value)
        with rendered(scene, "PNG") as views:
            return _outside_text(scene, _pixels(first_view(views)))[:, 3]
    finally:
        for owner, name, value in before:
            setattr(owner, name, value)


def why_blank(scene: Scene, picture: Path) -> str | None:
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


def _lies_beyond_one_side(clip: Array) -> bool:
    """Whether all points, in clip coordinates (N, 4), are outside the same plane of the view."""
    return any((sign * clip[:, :3] > clip[:, 3:]).all(axis=0).any() for sign in (1, -1))


def all_out_of_view(scene: Scene) -> bool:
    """Whether there are wires or solids, and each surely lies outside the picture."""
    situation = current_situation(scene)
    shown = situation.rendered(*RESULTS)
    can_project = situation.camera is not None and not (situation.lens.panoramic or situation.settings.ray_traced)
    if not (shown and can_project):
        return False
    projection = camera_projection(situation)
    for obj in shown:
        if situation.shape_of(obj) is None:  # The viewport does not evaluate it, so its place is not known.
            return False
        points = transformed(attributes.positions(geometry_of(obj)), world_matrix(obj, situation.depsgraph))
        if not _lies_beyond_one_side(projection.clip(points)):
            return False
    return True


def why_drawing_is_blank(scene: Scene) -> str | None:
    """None if an SVG of the current frame shows something."""
    situation = current_situation(scene)
    if any(map(is_diagram, situation.rendered("FIGURE"))) or situation.rendered("GUIDE"):
        return None
    wires = situation.rendered("WIRE")
    if all_out_of_view(scene) or (with_role(scene, "WIRE") and not wires):
        return _EMPTY
    colors_are_known = wires and all(map(situation.shape_of, wires))
    if scene.render.film_transparent or not colors_are_known:
        return None
    rgba = np.concatenate([attributes.read(geometry_of(obj), names.COLOR, np.zeros((1, 4))) for obj in wires])
    paper = np.clip(situation.shading.paper, 0, 1)
    contrast = np.abs(np.sqrt(rgba[:, :3].clip(0, 1)) - np.sqrt(paper)).max(initial=0)
    return None if contrast > _VISIBLE else _SAME_AS_BACKGROUND
