"""Figures as mesh objects that hang just behind the camera's near plane."""

from typing import Any

import bpy
import numpy as np

from ..blender import attributes, geometry, nodes
from ..blender.data import assign, for_camera_only
from ..materials import names
from ..materials.copies import original_of
from ..materials.flat import figure_material
from ..properties.common import settings
from ..scene import optics
from ..scene.paint import opaque
from ..scene.roles import new_object
from ..scene.stage import Stage
from . import captions, lengths, minkowski
from .drawing import Item
from .plot import Plot

_NAMES = {"CAPTION": "Caption", "LEGEND": "Legend", "MINKOWSKI": "Minkowski Diagram", "LENGTHS": "Length Chart"}
#: The depths, in near distances, of each kind's last and first item. Later items cover earlier ones.
_DEPTHS = {"CAPTION": (1.01, 1.02), "LEGEND": (1.03, 1.04), "MINKOWSKI": (1.05, 1.09), "LENGTHS": (1.095, 1.12)}


def new_figure(scene: Any, kind: str) -> Any:
    mesh = bpy.data.meshes.new(_NAMES[kind])
    mesh.materials.append(figure_material("figure", 1.0))
    mesh.materials.append(figure_material("figure ground", 0.03))
    obj = new_object(_NAMES[kind], mesh, "FIGURE", scene.collection)
    settings(obj).figure = kind
    obj.hide_select = kind in ("CAPTION", "LEGEND")
    for_camera_only(obj)
    return obj


def _panel(placement: str, aspect: float) -> tuple[float, ...]:
    return {
        "FULL": (0, 0, aspect, 1),
        "LEFT": (0, 0, aspect / 2, 1),
        "RIGHT": (aspect / 2, 0, aspect, 1),
        "INSET": (0.62 * aspect, 0.45, aspect, 1),
    }[placement]


def items_of(figure: Any, stage: Stage, aspect: float) -> list[Item]:
    own, on_ground = (settings(figure.evaluated_get(stage.depsgraph)), not stage.evaluated.render.film_transparent)
    if own.figure in ("CAPTION", "LEGEND"):
        if stage.is_borrowed(figure):  # This scene has its own, if it wants one.
            return []
        # On plain white paper, words need no plate behind them.
        world = original_of(stage.scene.world)
        plain = own.figure == "CAPTION" and world is not None and nodes.MARK in world and stage.palette.on_white
        return (captions.caption if own.figure == "CAPTION" else captions.legend)(
            stage, aspect, on_ground and not plain
        )
    plot = Plot(_panel(own.placement, aspect), stage.palette, on_ground)
    (minkowski if own.figure == "MINKOWSKI" else lengths).draw(plot, stage, own)
    return plot.items


def draw_figure(figure: Any, stage: Stage) -> None:
    if stage.camera is None or stage.camera.type != "CAMERA" or figure.type != "MESH" or figure.mode != "OBJECT":
        return
    # As the camera's child it keeps up with a camera that turns only after this update.
    assign(figure, "parent", stage.camera)
    camera = stage.camera.evaluated_get(stage.depsgraph)
    low, high = optics.picture_corners(camera.data, stage.evaluated)
    items = items_of(figure, stage, (high - low)[0] / (high - low)[1])
    shapes = [item.triangles().reshape(-1, 2) for item in items]
    counts = [len(shape) for shape in shapes]
    nearest, farthest = _DEPTHS[settings(figure).figure]
    depth = np.linspace(farthest, nearest, len(items)).repeat(counts)[:, None] * camera.data.clip_start
    flat = low + np.concatenate([np.zeros((0, 2)), *shapes]) * (high - low)[1]
    points = np.hstack([flat * (1 if camera.data.type == "ORTHO" else depth), -depth])
    points = points @ optics.picture_axes(camera.data, stage.evaluated)
    points = (points / np.maximum(np.abs(camera.matrix_world.to_scale()), 1e-9)).astype(np.float32)
    colors = opaque(np.reshape([item.color for item in items], (-1, 3)).repeat(counts, axis=0))
    old_colors = attributes.read(figure.data, names.COLOR, np.zeros((0, 4)))
    if not (np.array_equal(attributes.positions(figure.data), points) and np.array_equal(old_colors, colors)):
        geometry.set_triangles(figure.data, points, np.arange(len(points)).reshape(-1, 3))
        if len(points):
            attributes.write(figure.data, names.COLOR, colors, "FLOAT_COLOR")
            ground = np.repeat([item.color == stage.palette.paper for item in items], counts)[::3]
            attributes.write(figure.data, "material_index", ground, "INT", "FACE")
