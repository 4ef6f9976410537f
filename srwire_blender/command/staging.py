"""Framing and lighting a bare model."""

import math
from typing import Any

import bpy
import numpy as np
from mathutils import Euler

from .. import api, core
from ..blender import attributes
from ..blender.data import transformed
from ..core.arrays import Array, lengths
from ..examples import kit
from ..materials.flat import plain_color
from ..properties.common import settings
from ..scene.optics import picture_size
from ..scene.roles import has_geometry

DEFAULT_BETA = (0.7, 0.0, 0.0)
#: The camera's place from the model's centre, in model radii.
_VIEWPOINT = np.array([0.0, -3.4, 0.9])
#: The share of the picture that the model fills.
_FILL = 0.8


def _vertices(objects: list[Any]) -> Array:
    depsgraph, found = bpy.context.evaluated_depsgraph_get(), [np.zeros((0, 3))]
    for obj in objects:
        evaluated = obj.evaluated_get(depsgraph)
        if evaluated.type == "MESH":
            found.append(transformed(attributes.positions(evaluated.data), np.array(evaluated.matrix_world)))
    return np.concatenate(found)


def _light(camera: Any, objects: list[Any]) -> None:
    """A key, a fill and a rim light, and a colour for surfaces that have none."""
    for strength, turn in ((3.2, (-0.6, -0.55, 0)), (0.9, (0.25, 0.9, 0)), (2.0, (-2.2, 0.5, 0))):
        kit.sun(strength, (camera.matrix_world.to_quaternion() @ Euler(turn).to_quaternion()).to_euler())
    clay = kit.material("Clay", (0.75, 0.42, 0.2))
    for obj in objects:
        materials = [each for each in obj.data.materials if each] if obj.type == "MESH" else [clay]
        if obj.type == "MESH" and not obj.data.has_custom_normals and len(obj.data.polygons) > 200:
            obj.data.shade_smooth()  # The file said nothing about shading.
            obj.data.set_sharp_from_angle(angle=math.radians(50))
        if not any(plain_color(each) or each.node_tree.links[1:] for each in materials):
            obj.data.materials.clear()
            obj.data.materials.append(kit.vertex_colors(obj.data) if obj.data.color_attributes else clay)


def _zoom_to_fit(scene: Any, points: Array, rest: Any, times: list[float]) -> None:
    camera, own = scene.camera, settings(rest)
    eye, (width, height) = np.array(camera.location), picture_size(scene)
    views = []
    for time in times:
        seen = core.apparent_positions(
            np.vstack([np.zeros(3), points]), own.velocity, eye, time, rest.location, own.sync_time
        )
        # In a square picture of 90° and size 2, these pixels are tangents of the angle off the axis.
        matrices = core.view_matrix(eye, seen[0]), core.projection_matrix(math.pi / 2, 1)
        views.append(core.project(seen[1:], *matrices, (2, 2)) - 1)
    low, high = np.concatenate(views).min(axis=0), np.concatenate(views).max(axis=0)
    across = max(high[0] - low[0], (high[1] - low[1]) * width / height) / _FILL
    camera.data.angle = 2 * math.atan(min(across, 4) / 2)
    camera.data.shift_x, camera.data.shift_y = (low + high) / 2 * (1, -1) / across
    camera.data.shift_y -= 0.015 * height / width  # Room for the caption.


def stage_model(name: str, beta: Any, time: float | None, frames: range | None, style: str, edges: str) -> None:
    """Turn the imported objects into a finished scene. At time 0 the model is seen where it stands."""
    scene: Any = bpy.context.scene
    objects = [obj for obj in scene.objects if has_geometry(obj) and obj.visible_get() and not obj.hide_render]
    points = _vertices(objects)
    centre = (points.min(axis=0) + points.max(axis=0)) / 2 if len(points) else np.zeros(3)
    radius = float(lengths(points - centre).max(initial=0))
    if not radius > 0:
        raise ValueError(f"cannot read {name}: it holds no shape, or is cut short")
    kit.slide(
        "SLIDE" if style == "solid" else "PAPER",
        scene.render.resolution_x,
        scene.render.resolution_y,
        lit=style == "solid",
    )
    camera = api.add_camera(centre + radius * _VIEWPOINT, centre)
    if style == "solid":
        _light(camera, objects)
    rest, own = api.add_rest_frame(beta, centre), settings(scene)
    settings(rest).sync_time = -radius * float(lengths(_VIEWPOINT))
    own.time, own.light_speed, times = time or 0.0, 1.5 * radius, [time or 0.0]
    if frames is not None:
        kit.timeline(frames[0], frames[-1], own.light_speed)
        passing = np.linspace(frames[0], frames[-1], 9) * own.light_speed / scene.render.fps
        own.time = -passing.mean() if time is None else time
        times = (own.time + passing).tolist()
    _zoom_to_fit(scene, points[:: max(len(points) // 50_000, 1)] - centre, rest, times)
    try:
        results = api.convert(objects, rest, style.upper(), merge=True, edges=edges.upper()).results
    except ValueError as error:
        raise ValueError(f"cannot show {name}: {error}") from None
    api.follow(results[0] if len(results) == 1 else _centre_mark(rest, radius))


def _centre_mark(rest: Any, radius: float) -> Any:
    """An invisible wire at the middle of a model in several parts, for the camera to follow."""
    mark = api.make_wire(api.add_primitive("ROD", radius / 1000, rest.location), rest, segments=1)
    settings(mark).thickness = 0
    return mark
