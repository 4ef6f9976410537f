"""Figures as mesh objects that hang in front of the camera."""

from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Camera, Mesh, Object, Scene
from mathutils import Matrix

from ..blender import attributes, geometry, nodes
from ..blender.data import assign, for_camera_only, set_flag, transformed
from ..blender.narrowing import expect, required
from ..core.arrays import Array
from ..materials import names
from ..materials.copies import original_of
from ..materials.flat import figure_material
from ..materials.point_colors import opaque
from ..properties.object import object_settings
from ..properties.object_enums import FIGURES, FigureKind
from ..situation import cameras
from ..situation.situation import Situation
from ..store.homes import home
from ..store.roles import new_object
from . import captions, lengths, minkowski, panels
from .depth import THICKNESS, FigureDepth, figure_depth
from .drawing import Item
from .plot import Plot

_NAMES: dict[FigureKind, str] = {kind: name for kind, name, _ in FIGURES}
#: The depths, as shares of the figures' thickness, of each kind's last and first item. Later items cover earlier ones.
_DEPTHS: dict[FigureKind, tuple[float, float]] = {
    "CAPTION": (0.08, 0.17),
    "LEGEND": (0.25, 0.33),
    "MINKOWSKI": (0.42, 0.75),
    "LENGTHS": (0.79, 1.0),
}


def is_diagram(figure: Object) -> bool:
    """False for the caption and the legend."""
    return object_settings(figure).figure in ("MINKOWSKI", "LENGTHS")


def new_figure(scene: Scene, kind: FigureKind) -> Object:
    mesh = bpy.data.meshes.new(_NAMES[kind])
    mesh.materials.append(figure_material("figure", 1.0))
    mesh.materials.append(figure_material("figure ground", 0.03))
    helpers = home(scene, "Helpers")
    is_shared = helpers.users > 1  # With a linked copy of the scene, which has switches of its own.
    obj = new_object(_NAMES[kind], mesh, "FIGURE", scene.collection if is_shared else helpers)
    object_settings(obj).figure = kind
    obj.hide_select = not is_diagram(obj)
    for_camera_only(obj)
    return obj


def items_of(figure: Object, situation: Situation, aspect: float) -> list[Item]:
    evaluated = figure.evaluated_get(situation.depsgraph)
    props = object_settings(evaluated)
    on_ground = not situation.evaluated.render.film_transparent
    if props.figure in ("CAPTION", "LEGEND") and situation.is_from_background(figure):
        return []  # This scene has its own, if it wants one.
    if props.figure == "CAPTION":
        # On plain white paper, words need no plate behind them.
        on_white_paper = nodes.mark_of(original_of(situation.scene.world)) and situation.shading.on_white
        return captions.caption(situation, aspect, on_ground and not on_white_paper)
    if props.figure == "LEGEND":
        return captions.legend(situation, aspect, on_ground)
    zoom = float(panels.scale_of(evaluated).min())
    plot = Plot(panels.panel_of(evaluated, aspect), situation.shading, on_ground, zoom)
    if props.figure == "MINKOWSKI":
        minkowski.draw(plot, situation, props)
    else:
        lengths.draw(plot, situation)
    return plot.items


class Drawing(NamedTuple):
    """A figure's items, and their triangles' corners (n, 2) in the picture at depth 1."""

    items: list[Item]
    corners: Array
    counts: list[int]


def _drawing_of(figure: Object, camera: Camera, situation: Situation) -> Drawing:
    low, high = cameras.picture_corners(camera, situation.evaluated)
    width, height = high - low
    items = items_of(figure, situation, width / height)
    triangles = [item.triangles().reshape(-1, 2) for item in items]
    corners = low + np.concatenate([np.zeros((0, 2)), *triangles]) * height
    return Drawing(items, corners, [len(each) for each in triangles])


def _points(kind: FigureKind, drawing: Drawing, placed: FigureDepth, situation: Situation) -> Array:
    """A drawing's corners (n, 3) in the camera object's coordinates."""
    nearest, farthest = _DEPTHS[kind]
    layers = 1 + placed.spread * THICKNESS * np.linspace(farthest, nearest, len(drawing.items))
    depth = placed.distance * layers.repeat(drawing.counts)[:, None]
    return _in_camera(np.hstack([drawing.corners * (1 if situation.lens.parallel else depth), -depth]), situation)


def _in_camera(points: Array, situation: Situation) -> Array:
    """From the picture's axes to the camera object's coordinates, (n, 3)."""
    points = points @ cameras.picture_axes(required(situation.evaluated_camera), situation.evaluated)
    scale = required(situation.camera).evaluated_get(situation.depsgraph).matrix_world.to_scale()
    unscaled: Array = points / np.maximum(np.abs(scale[:]), 1e-9)
    return unscaled


def _handle(diagram: Object, placed: FigureDepth, situation: Situation) -> Array:
    """A parent inverse (4, 4) that puts a diagram's origin at its middle, and makes a picture height its unit."""
    low, high = cameras.picture_corners(required(situation.evaluated_camera), situation.evaluated)
    width, height = high - low
    depth = placed.distance * (1 + placed.spread * THICKNESS / 2)
    spread = 1 if situation.lens.parallel else depth
    middle = low + panels.home_panel(diagram, width / height).mean(axis=0) * height
    columns = np.vstack([np.eye(3) * height * spread, [*(middle * spread), -depth]])
    return np.vstack([_in_camera(columns, situation).T, (0, 0, 0, 1)])


def _in_diagram(diagram: Object, points: Array, placed: FigureDepth, situation: Situation) -> Array:
    """From the camera's coordinates to a diagram's own, (n, 3). The drawing has followed its transform already."""
    if situation.depsgraph.mode == "VIEWPORT":
        wanted = np.eye(4) if situation.for_export else _handle(diagram, placed, situation)
        if not np.allclose(np.array(diagram.matrix_parent_inverse), wanted, rtol=1e-5, atol=1e-9):
            diagram.matrix_parent_inverse = Matrix(wanted.tolist())
        assign(diagram, "lock_location", (False, False, True))
        assign(diagram, "lock_rotation", (True, True, True))
    to_camera = diagram.matrix_parent_inverse @ diagram.evaluated_get(situation.depsgraph).matrix_basis
    return transformed(points, np.linalg.pinv(np.nan_to_num(np.array(to_camera))))


def _write(figure: Object, drawing: Drawing, placed: FigureDepth, situation: Situation) -> None:
    # As the camera's child it keeps up with a camera that turns only after this update.
    assign(figure, "parent", situation.camera)
    set_flag(figure, names.UNLIT, True)
    mesh = expect(figure.data, Mesh)
    points = _points(object_settings(figure).figure, drawing, placed, situation)
    if is_diagram(figure):
        points = _in_diagram(figure, points, placed, situation)
    points = points.astype(np.float32)
    item_colors = [item.color for item in drawing.items]
    colors = opaque(np.reshape(item_colors, (-1, 3)).repeat(drawing.counts, axis=0))
    old_colors = attributes.read(mesh, names.COLOR, np.zeros((0, 4)))
    if np.array_equal(attributes.positions(mesh), points) and np.array_equal(old_colors, colors):
        return
    geometry.set_triangles(mesh, points, np.arange(len(points)).reshape(-1, 3))
    if len(points):
        attributes.write(mesh, names.COLOR, colors, "FLOAT_COLOR")
        is_ground = np.repeat([color == situation.shading.paper for color in item_colors], drawing.counts)[::3]
        attributes.write(mesh, "material_index", is_ground, "INT", "FACE")


def draw_figures(situation: Situation) -> None:
    figures = situation.objects.with_role("FIGURE")
    camera = situation.evaluated_camera
    if not figures or camera is None:
        return
    writable = [obj for obj in figures if obj.type == "MESH" and obj.mode == "OBJECT"]
    drawings = {obj: _drawing_of(obj, camera, situation) for obj in writable}
    rendered = [each.corners for obj, each in drawings.items() if each.items and not obj.hide_render]
    placed = figure_depth(situation, camera, rendered)
    for figure, drawing in drawings.items():
        _write(figure, drawing, placed, situation)
