"""Framing a model, or a scene that has no camera."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from bpy.types import Camera, Object, Scene
from mathutils import Matrix, Vector

from ... import api, core
from ...blender.data import transformed
from ...blender.narrowing import camera_data, current_scene, expect, required
from ...core.arrays import Array, lengths, ratio, thinned
from ...core.motion.solver import Triple
from ...examples import kit
from ...properties.object import object_settings
from ...properties.object_enums import EdgeChoice, ResultRole
from ...properties.scene import scene_settings
from ...results import modifiers
from ...situation.cameras import picture_height, picture_size
from ...tools.assists.outlining import DENSE
from ...tools.context import current_situation
from ...tools.looks import Look
from . import surfaces
from .parts import Parts, parts_of

DEFAULT_BETA = (0.7, 0.0, 0.0)
#: A custom property of the scene: the frames that its camera was fitted to.
FRAMED_FOR = "srwire_framed_for"
#: The camera's place from the model's centre, in model radii.
_VIEWPOINT = np.array([0.0, -3.4, 0.9])
#: The share of the picture that the model fills.
_FILL = 0.8
#: About so many of a shape's points decide the framing.
_SAMPLES = 50_000


class Shot(NamedTuple):
    beta: Triple
    time: float | None
    frames: range | None
    #: Those of a strip, which all have to fit.
    speeds: tuple[float, ...]
    times: tuple[float, ...]
    style: ResultRole
    #: None suits the model.
    edges: EdgeChoice | None
    #: The direction that is to become Z.
    up: Vector


def axis(name: str) -> Vector:
    """For x, y, z, -x, -y or -z."""
    return Vector([(-1 if name[0] == "-" else 1) * (name[-1] == each) for each in "xyz"])


def _ball_around(points: Array) -> tuple[Array, float]:
    centre = (points.min(axis=0) + points.max(axis=0)) / 2 if len(points) else np.zeros(3)
    return centre, float(lengths(points - centre).max(initial=0))


def _turn_upright(scene: Scene, points: Array, up: Vector) -> Array:
    """Turn the model upright, and bring it to where single precision can hold a camera beside it."""
    centre, radius = _ball_around(points)
    if up.z < -0.99:
        matrix = Matrix.Rotation(math.pi, 4, "Y")
    else:
        matrix = up.rotation_difference(axis("z")).to_matrix().to_4x4()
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


def _zoom_to_fit(scene: Scene, camera: Object, views: list[Array]) -> None:
    """Each view holds apparent positions: first the point that the camera aims at, then those to be shown."""
    width, height = picture_size(scene)
    eye = np.array(camera.location)
    square = core.projection_matrix(math.pi / 2, 1)
    # In a square picture of 90° and size 2, these pixels are tangents of the angle off the axis.
    tangents = [core.project(seen[1:], core.view_matrix(eye, seen[0]), square, (2, 2)) - 1 for seen in views]
    spots = np.concatenate(tangents)
    spots = spots[np.isfinite(spots).all(axis=1)]
    low, high = spots.min(axis=0), spots.max(axis=0)
    across = max(high[0] - low[0], (high[1] - low[1]) * width / height) / _FILL
    data = expect(camera.data, Camera)
    data.angle = 2 * math.atan(min(across, 4) / 2)
    data.shift_x, data.shift_y = (low + high) / 2 * (1, -1) / across
    data.shift_y -= 0.015 * height / width  # Room for the caption.


def _set_clock(scene: Scene, shot: Shot, radius: float) -> list[float]:
    """Returns some times that span the shot."""
    props = scene_settings(scene)
    props.time = shot.time or 0.0
    props.light_speed = 1.5 * radius
    if shot.frames is None:
        return [props.time]
    scene[FRAMED_FOR] = str(shot.frames)
    kit.timeline(shot.frames[0], shot.frames[-1], props.light_speed)
    passing = np.linspace(shot.frames[0], shot.frames[-1], 9) * props.light_speed / scene.render.fps
    props.time = -passing.mean() if shot.time is None else shot.time
    return [props.time + each for each in passing.tolist()]


def _make_dots(scene: Scene, clouds: list[Object], rest: Object, count: int, distance: float) -> list[Object]:
    (dots,) = api.convert(clouds, rest, "WIRE", merge=True).results
    height = distance * picture_height(required(camera_data(scene.camera)), scene)
    share = max(min(0.35 / math.sqrt(count), 0.02), 1.5 / picture_size(scene)[1])
    props = object_settings(dots)
    props.segments = 1
    props.thickness = share * height
    if count < 1000:  # Far dots of a sparse cloud would fade from sight.
        scene_settings(scene).depth_fade /= 2
    modifiers.show_as_dots(dots)
    return [dots]


def _convert(
    scene: Scene, parts: Parts, rest: Object, shot: Shot, distance: float, warn: Callable[[str], None]
) -> list[Object]:
    solids = parts.surfaces if shot.style == "SOLID" else []
    by_style: dict[ResultRole, list[Object]] = {
        "SOLID": solids,
        "WIRE": parts.lines + ([] if solids else parts.surfaces),
    }
    results = _make_dots(scene, parts.clouds, rest, len(parts.vertices), distance) if parts.clouds else []
    for style, sources in by_style.items():
        if sources:
            conversion = api.convert(sources, rest, style, merge=True, edges=shot.edges or "ALL")
            results += conversion.results
            for reason in conversion.skipped:
                warn(f"a part stays unconverted, since {reason}")
    for result in results:
        object_settings(result).keep_contrast = True
    return results


def _centre_mark(rest: Object, radius: float) -> Object:
    """An invisible wire at the middle of a model in several parts, for the camera to follow."""
    mark = api.make_wire(api.add_primitive("ROD", radius / 1000, rest.location[:]), rest, segments=1)
    object_settings(mark).thickness = 0
    return mark


def frame_model(name: str, shot: Shot, warn: Callable[[str], None], say: Callable[[str], None]) -> None:
    """Turn the scene's objects into a finished scene. At time 0 the model is seen where it stands."""
    scene = current_scene()
    parts = parts_of(scene)
    if not _ball_around(parts.vertices)[1] > 0:
        raise ValueError(f"cannot read {name}: it holds no shape, or is cut short")
    points = _turn_upright(scene, parts.vertices, shot.up)
    centre, radius = _ball_around(points)
    lit = shot.style == "SOLID" and bool(parts.surfaces)
    distance = radius * float(lengths(_VIEWPOINT))
    if lit:
        surfaces.finish(parts.surfaces, warn)
    look: Look = "SLIDE" if shot.style == "SOLID" and not surfaces.need_paper() else "PAPER"
    kit.slide(look, *picture_size(scene), lit=lit)
    scene.timeline_markers.clear()  # They may switch to a camera of the file's.
    camera = api.add_camera(centre + radius * _VIEWPOINT, centre)
    if lit:
        surfaces.light(camera)
    rest = api.add_rest_frame(shot.beta, centre)
    object_settings(rest).sync_time = -distance
    shown = np.vstack([np.zeros(3), thinned(points, _SAMPLES) - centre])
    eye = np.array(camera.location)
    times = _set_clock(scene, shot, radius)
    views = [core.apparent_positions(shown, shot.beta, eye, time, centre, -distance) for time in times]
    views += [core.apparent_positions(shown, shot.beta, eye, time, centre, -distance) for time in shot.times]
    for beta in (speed * ratio(np.array(shot.beta), lengths(np.array(shot.beta))) for speed in shot.speeds):
        views.append(core.apparent_positions(shown, beta, eye, times[0], centre, -distance))
    _zoom_to_fit(scene, camera, views)
    if shot.edges is None and shot.style == "WIRE" and parts.edge_count > DENSE:
        say(f"With {parts.edge_count:,} edges, it is drawn as an outline; --edges all draws every one")
        shot = shot._replace(edges="OUTLINE")
    if shot.edges == "OUTLINE":
        scene_settings(scene).hidden_lines = "HIDE"
        scene_settings(scene).depth_fade = scene_settings(scene).depth_thickness = 0.25
    try:
        results = _convert(scene, parts, rest, shot, distance, warn)
    except ValueError as error:
        raise ValueError(f"cannot show {name}: {error}") from None
    api.follow(results[0] if len(results) == 1 else _centre_mark(rest, radius))


def _seen(scene: Scene) -> Array:
    situation = current_situation(scene)
    shapes = (shape for grouped in situation.groups.values() for shape in grouped)
    seen = [situation.positions(shape, thinned(shape.points, _SAMPLES)) for shape in shapes]
    return np.concatenate([np.zeros((0, 3)), *seen])


def frame_results(scene: Scene) -> None:
    """Give a scene of wires and solids a camera that shows them as they appear on the current frame."""
    centre, radius = _ball_around(_seen(scene))
    if not radius > 0:
        return
    camera = api.add_camera(centre + radius * _VIEWPOINT, centre)
    seen = _seen(scene)  # They look different to the new observer.
    centre = _ball_around(seen)[0]
    camera.matrix_world = Matrix(np.linalg.inv(core.view_matrix(camera.location[:], centre)).tolist())
    _zoom_to_fit(scene, camera, [np.vstack([centre, seen])])
