"""Framing a model, or a scene that has no camera."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import bpy
import numpy as np
from mathutils import Matrix, Vector

from ... import api, core
from ...blender.data import transformed
from ...core.arrays import Array, lengths
from ...examples import kit
from ...properties.common import settings
from ...results import modifiers
from ...situation.cameras import picture_corners, picture_size
from ...tools.context import current_situation
from . import surfaces
from .parts import Parts, parts_of

DEFAULT_BETA = (0.7, 0.0, 0.0)
#: A custom property of the scene: the frames that its camera was fitted to.
FRAMED_FOR = "srwire_framed_for"
#: The camera's place from the model's centre, in model radii.
_VIEWPOINT = np.array([0.0, -3.4, 0.9])
#: The share of the picture that the model fills.
_FILL = 0.8


class Shot(NamedTuple):
    beta: Any
    time: float | None
    frames: range | None
    style: str
    edges: str
    #: The direction that is to become Z.
    up: Vector


def axis(name: str) -> Vector:
    """For x, y, z, -x, -y or -z."""
    return Vector([(-1 if name[0] == "-" else 1) * (name[-1] == each) for each in "xyz"])


def _ball_around(points: Array) -> tuple[Array, float]:
    centre = (points.min(axis=0) + points.max(axis=0)) / 2 if len(points) else np.zeros(3)
    return centre, float(lengths(points - centre).max(initial=0))


def _turn_upright(scene: Any, points: Array, up: Vector) -> Array:
    """Turn the model upright, and bring it to where single precision can hold a camera beside it."""
    centre, radius = _ball_around(points)
    matrix = (
        Matrix.Rotation(math.pi, 4, "Y") if up.z < -0.99 else up.rotation_difference(axis("z")).to_matrix().to_4x4()
    )
    if not 1e-3 < radius < 1e5:
        matrix @= Matrix.Scale(1 / radius, 4)
    if lengths(centre) > 30 * radius:
        matrix @= Matrix.Translation((-centre).tolist())
    if not np.allclose(np.array(matrix), np.eye(4), atol=1e-6):
        roots = [obj for obj in scene.objects if obj.parent is None]
        pivot = kit.add("Model")
        pivot.matrix_world = matrix
        for obj in roots:
            obj.parent = pivot
    return transformed(points, np.array(matrix))


def _zoom_to_fit(scene: Any, views: list[Array]) -> None:
    """Each view holds apparent positions: first the point that the camera aims at, then those to be shown."""
    camera = scene.camera
    (width, height) = picture_size(scene)
    eye = np.array(camera.location)
    square = core.projection_matrix(math.pi / 2, 1)
    # In a square picture of 90° and size 2, these pixels are tangents of the angle off the axis.
    spots = np.concatenate(
        [core.project(seen[1:], core.view_matrix(eye, seen[0]), square, (2, 2)) - 1 for seen in views]
    )
    spots = spots[np.isfinite(spots).all(axis=1)]
    low, high = spots.min(axis=0), spots.max(axis=0)
    across = max(high[0] - low[0], (high[1] - low[1]) * width / height) / _FILL
    camera.data.angle = 2 * math.atan(min(across, 4) / 2)
    camera.data.shift_x, camera.data.shift_y = (low + high) / 2 * (1, -1) / across
    camera.data.shift_y -= 0.015 * height / width  # Room for the caption.


def _sample(points: Array) -> Array:
    return points[:: max(len(points) // 50_000, 1)]


def _set_clock(scene: Any, shot: Shot, radius: float) -> list[float]:
    """Returns some times that span the shot."""
    props = settings(scene)
    props.time = shot.time or 0.0
    props.light_speed = 1.5 * radius
    if shot.frames is None:
        return [props.time]
    scene[FRAMED_FOR] = str(shot.frames)
    kit.timeline(shot.frames[0], shot.frames[-1], props.light_speed)
    passing = np.linspace(shot.frames[0], shot.frames[-1], 9) * props.light_speed / scene.render.fps
    props.time = -passing.mean() if shot.time is None else shot.time
    return (props.time + passing).tolist()


def _make_dots(scene: Any, clouds: list[Any], rest: Any, count: int, distance: float) -> list[Any]:
    (dots,) = api.convert(clouds, rest, "WIRE", merge=True).results
    height = distance * np.ptp(picture_corners(scene.camera.data, scene)[:, 1])
    share = max(min(0.35 / math.sqrt(count), 0.02), 1.5 / picture_size(scene)[1])
    settings(dots).segments = 1
    settings(dots).thickness = share * height
    if count < 1000:  # Far dots of a sparse cloud would fade from sight.
        settings(scene).depth_fade /= 2
    modifiers.show_as_dots(dots)
    return [dots]


def _convert(
    scene: Any, parts: Parts, rest: Any, shot: Shot, distance: float, warn: Callable[[str], None]
) -> list[Any]:
    solids = parts.surfaces if shot.style == "solid" else []
    wires = parts.lines + ([] if solids else parts.surfaces)
    results = _make_dots(scene, parts.clouds, rest, len(parts.vertices), distance) if parts.clouds else []
    for sources, style in ((solids, "SOLID"), (wires, "WIRE")):
        if sources:
            conversion = api.convert(sources, rest, style, merge=True, edges=shot.edges.upper())
            results += conversion.results
            for reason in conversion.skipped:
                warn(f"a part stays unconverted, since {reason}")
    for result in results:
        settings(result).keep_contrast = True
    return results


def _centre_mark(rest: Any, radius: float) -> Any:
    """An invisible wire at the middle of a model in several parts, for the camera to follow."""
    mark = api.make_wire(api.add_primitive("ROD", radius / 1000, rest.location), rest, segments=1)
    settings(mark).thickness = 0
    return mark


def frame_model(name: str, shot: Shot, warn: Callable[[str], None]) -> None:
    """Turn the scene's objects into a finished scene. At time 0 the model is seen where it stands."""
    scene: Any = bpy.context.scene
    parts = parts_of(scene)
    if not _ball_around(parts.vertices)[1] > 0:
        raise ValueError(f"cannot read {name}: it holds no shape, or is cut short")
    points = _turn_upright(scene, parts.vertices, shot.up)
    centre, radius = _ball_around(points)
    lit = shot.style == "solid" and bool(parts.surfaces)
    distance = radius * float(lengths(_VIEWPOINT))
    if lit:
        surfaces.finish(parts.surfaces, warn)
    look = "SLIDE" if shot.style == "solid" and not surfaces.need_paper() else "PAPER"
    kit.slide(look, *picture_size(scene), lit=lit)
    scene.timeline_markers.clear()  # They may switch to a camera of the file's.
    camera = api.add_camera(centre + radius * _VIEWPOINT, centre)
    if lit:
        surfaces.light(camera)
    rest = api.add_rest_frame(shot.beta, centre)
    settings(rest).sync_time = -distance
    shown = np.vstack([np.zeros(3), _sample(points) - centre])
    eye = np.array(camera.location)
    times = _set_clock(scene, shot, radius)
    _zoom_to_fit(scene, [core.apparent_positions(shown, shot.beta, eye, time, centre, -distance) for time in times])
    try:
        results = _convert(scene, parts, rest, shot, distance, warn)
    except ValueError as error:
        raise ValueError(f"cannot show {name}: {error}") from None
    api.follow(results[0] if len(results) == 1 else _centre_mark(rest, radius))


def _seen(scene: Any) -> Array:
    situation = current_situation(scene)
    shapes = (shape for grouped in situation.groups.values() for shape in grouped)
    return np.concatenate([np.zeros((0, 3)), *(situation.positions(m, _sample(m.geometry.vertices)) for m in shapes)])


def frame_results(scene: Any) -> None:
    """Give a scene of wires and solids a camera that shows them as they appear on the current frame."""
    centre, radius = _ball_around(_seen(scene))
    if not radius > 0:
        return
    camera: Any = api.add_camera(centre + radius * _VIEWPOINT, centre)
    seen = _seen(scene)  # They look different to the new observer.
    centre = _ball_around(seen)[0]
    camera.matrix_world = Matrix(np.linalg.inv(core.view_matrix(camera.location, centre)).tolist())
    _zoom_to_fit(scene, [np.vstack([centre, seen])])
