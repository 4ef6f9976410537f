"""Figures as mesh objects that hang in front of the camera."""

from typing import Any, NamedTuple

import bpy
import numpy as np

from ..blender import attributes, geometry, nodes
from ..blender.data import assign, for_camera_only, set_flag
from ..core.arrays import Array
from ..materials import names
from ..materials.copies import original_of
from ..materials.flat import figure_material
from ..materials.point_colors import opaque
from ..properties.common import settings
from ..situation import cameras
from ..situation.situation import Situation
from ..store.roles import new_object
from . import captions, lengths, minkowski
from .depth import THICKNESS, FigureDepth, figure_depth
from .drawing import Item
from .plot import Plot

_NAMES = {"CAPTION": "Caption", "LEGEND": "Legend", "MINKOWSKI": "Minkowski Diagram", "LENGTHS": "Length Chart"}
#: The depths, as shares of the figures' thickness, of each kind's last and first item. Later items cover earlier ones.
_DEPTHS = {"CAPTION": (0.08, 0.17), "LEGEND": (0.25, 0.33), "MINKOWSKI": (0.42, 0.75), "LENGTHS": (0.79, 1.0)}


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


def items_of(figure: Any, situation: Situation, aspect: float) -> list[Item]:
    props = settings(figure.evaluated_get(situation.depsgraph))
    on_ground = not situation.evaluated.render.film_transparent
    if props.figure in ("CAPTION", "LEGEND"):
        if situation.is_from_background(figure):  # This scene has its own, if it wants one.
            return []
        # On plain white paper, words need no plate behind them.
        world = original_of(situation.scene.world)
        plain = props.figure == "CAPTION" and world is not None and nodes.MARK in world and situation.shading.on_white
        return (captions.caption if props.figure == "CAPTION" else captions.legend)(
            situation, aspect, on_ground and not plain
        )
    plot = Plot(_panel(props.placement, aspect), situation.shading, on_ground)
    (minkowski if props.figure == "MINKOWSKI" else lengths).draw(plot, situation, props)
    return plot.items


class Drawing(NamedTuple):
    """A figure's items, and their triangles' corners (n, 2) in the picture at depth 1."""

    items: list[Item]
    corners: Array
    counts: list[int]


def drawing_of(figure: bpy.types.Object, situation: Situation) -> Drawing:
    low, high = cameras.picture_corners(situation.camera.evaluated_get(situation.depsgraph).data, situation.evaluated)
    width, height = high - low
    items = items_of(figure, situation, width / height)
    shapes = [item.triangles().reshape(-1, 2) for item in items]
    return Drawing(items, low + np.concatenate([np.zeros((0, 2)), *shapes]) * height, [len(each) for each in shapes])


def _write(figure: Any, drawing: Drawing, placed: FigureDepth, situation: Situation) -> None:
    # As the camera's child it keeps up with a camera that turns only after this update.
    assign(figure, "parent", situation.camera)
    set_flag(figure, names.UNLIT, True)
    camera = situation.camera.evaluated_get(situation.depsgraph)
    (items, corners, counts) = drawing
    nearest, farthest = _DEPTHS[settings(figure).figure]
    layers = 1 + placed.spread * THICKNESS * np.linspace(farthest, nearest, len(items))
    depth = placed.distance * layers.repeat(counts)[:, None]
    points = np.hstack([corners * (1 if situation.lens.parallel else depth), -depth])
    points = points @ cameras.picture_axes(camera.data, situation.evaluated)
    points = (points / np.maximum(np.abs(camera.matrix_world.to_scale()), 1e-9)).astype(np.float32)
    colors = opaque(np.reshape([item.color for item in items], (-1, 3)).repeat(counts, axis=0))
    old_colors = attributes.read(figure.data, names.COLOR, np.zeros((0, 4)))
    if not (np.array_equal(attributes.positions(figure.data), points) and np.array_equal(old_colors, colors)):
        geometry.set_triangles(figure.data, points, np.arange(len(points)).reshape(-1, 3))
        if len(points):
            attributes.write(figure.data, names.COLOR, colors, "FLOAT_COLOR")
            ground = np.repeat([item.color == situation.shading.paper for item in items], counts)[::3]
            attributes.write(figure.data, "material_index", ground, "INT", "FACE")


def draw_figures(figures: list[bpy.types.Object], situation: Situation) -> None:
    if situation.camera is None or situation.camera.type != "CAMERA":
        return
    drawings = {obj: drawing_of(obj, situation) for obj in figures if obj.type == "MESH" and obj.mode == "OBJECT"}
    placed = figure_depth(
        situation, [each.corners for obj, each in drawings.items() if each.items and not obj.hide_render]
    )
    for figure, drawing in drawings.items():
        _write(figure, drawing, placed, situation)
