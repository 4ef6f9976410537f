"""Guides: live construction lines for a wire or solid."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from bpy.types import Curves, Object

from ..blender import attributes, geometry
from ..blender.data import transformed, world_matrix
from ..blender.scenes.contents import on_this_frame
from ..core import ApparentLine, ApparentSphere
from ..core.arrays import ZERO, Array, lengths, perpendiculars, unit
from ..core.motion.solver import Observer, Triple
from ..core.motion.steady import SteadyMotion
from ..materials import names
from ..materials.point_colors import opaque
from ..properties.object import ObjectSettings, object_settings
from ..situation.poses import as_seen
from ..situation.situation import Situation
from ..sources.rest_shape import Edges, RestShape
from ..store.problems import Remedy

_TURN = np.linspace(0, 2 * np.pi, 181)


class Line(NamedTuple):
    #: A polyline (n, 3) in the world.
    points: Array
    faint: bool = False


def _emitters(shape: RestShape, count: int) -> Array:
    """`count` rest points: spread along a rod, or else among the vertices."""
    vertices = shape.points
    if len(vertices) == 2:
        return np.linspace(vertices[0], vertices[1], count)
    indices = np.linspace(0, len(vertices), count, endpoint=False).astype(int)
    return vertices.take(np.unique(indices), axis=0)


def _rays(shape: RestShape, situation: Situation, observer: Observer, count: int) -> list[Line]:
    starts = situation.positions(shape, _emitters(shape, count))
    return [Line(np.array([start, observer.shown_at])) for start in starts]


def _closed_form_arguments(
    shape: RestShape, situation: Situation, observer: Observer
) -> tuple[Triple, Triple, float, Triple, float]:
    """β, observer, time, offset and sync time, as core's closed forms take them."""
    motion = situation.motion(shape.group)
    seen_from_rest = shape.group.view == "SCENE" and not (observer.measured or any(observer.velocity))
    if not (isinstance(motion, SteadyMotion) and seen_from_rest):
        raise ValueError("it needs steady motion, seen by an observer at rest")
    return motion.beta, observer.position, observer.time, motion.offset, motion.sync_time


def _asymptotes(line: ApparentLine, sides: tuple[float, float]) -> Iterator[Line]:
    hyperbola = line.hyperbola()
    for side in sides:
        far = hyperbola.centre + side * hyperbola.across + abs(side) * hyperbola.a / hyperbola.b * hyperbola.axis
        yield Line(np.array([hyperbola.centre, far]), faint=True)


def _curvature(shape: RestShape, situation: Situation, observer: Observer) -> list[Line]:
    if not isinstance(shape.geometry, Edges) or not len(shape.geometry.edges):
        raise ValueError("it needs a wire to follow")
    start, end = shape.geometry.vertices[shape.geometry.edges[0]]
    line = ApparentLine(start, end - start, *_closed_form_arguments(shape, situation, observer))
    length = float(lengths(end - start))
    s = float(np.clip(line.apex, 0, length))
    tangent, normal, _ = line.frenet_frame(s)
    if not normal.any():  # A straight line or a corner.
        return []
    centre, radius = line.osculating_circle(s)
    apex = line.positions(s)
    situation.notes.append(f"radius = {radius:.2f}")
    lines = [
        Line(centre + radius * (np.outer(np.cos(_TURN), tangent) + np.outer(np.sin(_TURN), normal))),
        Line(np.array([apex, centre])),
        Line(apex + np.outer([-0.15, 0.15], length * tangent), faint=True),
    ]
    is_across_motion = abs(unit(line.beta, "velocity") @ unit(end - start, "the rod")) < 1e-6
    if is_across_motion:
        lines += _asymptotes(line, (-s, length - s))
    return lines


def _silhouette(shape: RestShape, situation: Situation, observer: Observer) -> list[Line]:
    radius = float(lengths(shape.points - shape.centre).max())
    moving = ApparentSphere(shape.centre, radius, *_closed_form_arguments(shape, situation, observer))
    eye = np.array(observer.position)
    centre = situation.positions(shape, shape.centre[None])[0]
    resting = ApparentSphere(centre, radius, ZERO, eye, 0.0)
    size, size_at_rest = (math.degrees(sphere.angular_size()) for sphere in (moving, resting))
    situation.notes.append(f"size = {size:.1f}° (at rest {size_at_rest:.1f}°)")
    ahead = unit(centre - eye, "the line of sight")
    normal = np.cross(ahead, np.asarray(moving.beta))
    normal = unit(normal, "normal") if lengths(normal) > 1e-6 else perpendiculars(ahead)[0]
    reach = 1.3 * max(lengths(sphere.outline(_TURN) - eye).max() for sphere in (moving, resting))
    lines = []
    for sphere in (moving, resting):
        axis, half = sphere.silhouette()
        for turn in (-half, half):
            side = eye + reach * (math.cos(half) * axis + math.sin(turn) * np.cross(normal, axis))
            lines.append(Line(np.array([eye, side]), faint=sphere is resting))
    return [*lines, Line(resting.circle(normal, _TURN), faint=True)]


def _lines(guide: Object, props: ObjectSettings, situation: Situation) -> list[Line]:
    shape = situation.target_of(guide)
    observer = situation.observer(shape.group.time_offset) if shape else None
    if shape is None or observer is None:
        return []
    shape = as_seen(situation, shape)
    try:
        match props.guide:
            case "RAYS":
                return _rays(shape, situation, observer, props.ray_count)
            case "CURVATURE":
                return _curvature(shape, situation, observer)
            case "SILHOUETTE":
                return _silhouette(shape, situation, observer)
    except ValueError as error:
        situation.report(guide, error, Remedy("Remove the Guide", "REMOVE"))
        return []


def draw_guide(guide: Object, situation: Situation) -> None:
    props = object_settings(guide.evaluated_get(situation.depsgraph))
    noted = len(situation.notes)
    lines = _lines(guide, props, situation) or [Line(np.zeros((2, 3)), faint=True)]
    if any(on_this_frame(guide, situation.depsgraph, "hide_render")):  # The caption speaks only of what is shown.
        del situation.notes[noted:]
    data = guide.data
    if not isinstance(data, Curves) or guide.mode != "OBJECT":
        return
    to_local = np.linalg.pinv(world_matrix(guide, situation.depsgraph))
    points = transformed(np.concatenate([line.points for line in lines]), to_local).astype(np.float32)

    def write() -> None:
        sizes = np.array([len(line.points) for line in lines])
        colors = np.array([(0.3, 0.3, 0.3) if line.faint else props.color[:] for line in lines])
        geometry.resize_curves(data, sizes)
        attributes.write(data, "radius", np.full(len(points), props.thickness / 2 * points.any()))
        attributes.write(data, names.COLOR, opaque(colors.repeat(sizes, axis=0)), "FLOAT_COLOR")
        attributes.write_positions(data, points)

    written = situation.memos.guides
    if not np.array_equal(attributes.positions(data), points):
        written.drop(guide.session_uid)
    written.get(guide.session_uid, (props.thickness, props.color[:]), write)
