"""Guides: live construction lines for a wire or solid."""

import math
from typing import Any

import numpy as np

from ..blender import attributes, geometry
from ..blender.data import transformed, world_matrix
from ..core import ApparentLine, ApparentSphere
from ..core.arrays import ZERO, Array, lengths, perpendiculars, unit
from ..core.motion.solver import Observer
from ..core.motion.steady import SteadyMotion
from ..materials import names
from ..materials.point_colors import opaque
from ..properties.common import settings
from ..situation.situation import Situation
from ..sources.rest_shape import Edges, RestShape

#: A polyline (n, 3), and whether it is drawn faintly.
Line = tuple[Array, bool]
_TURN = np.linspace(0, 2 * np.pi, 181)


def _emitters(shape: RestShape, count: int) -> Array:
    """`count` rest points: spread along a rod, or else among the vertices."""
    vertices = shape.geometry.vertices
    if len(vertices) == 2:
        return np.linspace(vertices[0], vertices[1], count)
    return vertices[np.unique(np.linspace(0, len(vertices), count, endpoint=False).astype(int))]


def _rays(shape: RestShape, situation: Situation, observer: Observer, props: Any) -> list[Line]:
    starts = situation.apparent(shape, _emitters(shape, props.ray_count)).positions
    return [(np.array([start, observer.shown_at]), False) for start in starts]


def _setup(shape: RestShape, situation: Situation, observer: Observer) -> tuple[Any, ...]:
    """The arguments that core's closed forms share."""
    motion = situation.motion(shape.group)
    if (
        not isinstance(motion, SteadyMotion)
        or any(observer.velocity)
        or observer.measured
        or shape.group.view != "SCENE"
    ):
        raise ValueError("it needs steady motion, seen by an observer at rest")
    return motion.beta, observer.position, observer.time, motion.offset, motion.sync_time


def _curvature(shape: RestShape, situation: Situation, observer: Observer, _props: Any) -> list[Line]:
    if not isinstance(shape.geometry, Edges):
        raise ValueError("it needs a wire to follow")
    start, end = shape.geometry.vertices[shape.geometry.edges[0]]
    line = ApparentLine(start, end - start, *_setup(shape, situation, observer))
    length = float(lengths(end - start))
    s = float(np.clip(line.apex, 0, length))
    tangent, normal, _ = line.frenet_frame(s)
    if not normal.any():  # A straight line or a corner.
        return []
    (centre, radius) = line.osculating_circle(s)
    apex = line.positions(s)
    situation.notes.append(f"radius = {radius:.2f}")
    lines = [(centre + radius * (np.outer(np.cos(_TURN), tangent) + np.outer(np.sin(_TURN), normal)), False)]
    lines += [(np.array([apex, centre]), False), (apex + np.outer([-0.15, 0.15], length * tangent), True)]
    if abs(unit(line.beta, "velocity") @ unit(end - start, "the rod")) < 1e-6:
        hyperbola = line.hyperbola()
        for side in (-s, length - s):
            far = hyperbola.centre + side * hyperbola.across + abs(side) * hyperbola.a / hyperbola.b * hyperbola.axis
            lines.append((np.array([hyperbola.centre, far]), True))
    return lines


def _silhouette(shape: RestShape, situation: Situation, observer: Observer, _props: Any) -> list[Line]:
    radius = float(lengths(shape.geometry.vertices - shape.centre).max())
    setup = _setup(shape, situation, observer)
    eye = np.array(observer.position)
    centre = situation.apparent(shape, shape.centre[None]).positions[0]
    moving = ApparentSphere(shape.centre, radius, *setup)
    resting = ApparentSphere(centre, radius, ZERO, eye, 0.0)
    situation.notes.append(
        f"size = {math.degrees(moving.angular_size()):.1f}° (at rest {math.degrees(resting.angular_size()):.1f}°)"
    )
    ahead = unit(centre - eye, "the line of sight")
    lines = []
    normal = np.cross(ahead, setup[0])
    normal = unit(normal, "normal") if lengths(normal) > 1e-6 else perpendiculars(ahead)[0]
    reach = 1.3 * max(lengths(sphere.outline(_TURN) - eye).max() for sphere in (moving, resting))
    for sphere in (moving, resting):
        axis, half = sphere.silhouette()
        sides = [
            eye + reach * (math.cos(half) * axis + math.sin(turn) * np.cross(normal, axis)) for turn in (-half, half)
        ]
        lines += [(np.array([eye, side]), sphere is resting) for side in sides]
    return [*lines, (resting.circle(normal, _TURN), True)]


_KINDS = {"RAYS": _rays, "CURVATURE": _curvature, "SILHOUETTE": _silhouette}


def draw_guide(guide: Any, situation: Situation) -> None:
    shape = situation.target_of(guide)
    props = settings(guide.evaluated_get(situation.depsgraph))
    lines = []
    observer = situation.observer(shape.group.time_offset) if shape else None
    if shape is not None and observer is not None:
        try:
            lines = _KINDS[props.guide](shape, situation, observer, props)
        except ValueError as error:
            situation.report(guide, error)
    lines = lines or [(np.zeros((2, 3)), True)]
    sizes = np.array([len(points) for points, _ in lines])
    faint = np.array([faint for _, faint in lines])
    to_local = np.linalg.pinv(world_matrix(guide, situation.depsgraph))
    points = transformed(np.concatenate([points for points, _ in lines]), to_local).astype(np.float32)
    if guide.type != "CURVES" or guide.mode != "OBJECT":
        return

    def write() -> None:
        geometry.resize_curves(guide.data, sizes)
        attributes.write(guide.data, "radius", np.full(len(points), props.thickness / 2 * points.any()))
        colors = np.where(faint[:, None], (0.3, 0.3, 0.3), tuple(props.color)).repeat(sizes, axis=0)
        attributes.write(guide.data, names.COLOR, opaque(colors), "FLOAT_COLOR")
        attributes.write_positions(guide.data, points)

    if not np.array_equal(attributes.positions(guide.data), points):
        situation.cache.memos.guides.drop(guide.session_uid)
    situation.cache.memos.guides.get(guide.session_uid, (props.thickness, tuple(props.color)), write)
