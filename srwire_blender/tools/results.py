"""Making wires and solids."""

import math
import operator
from collections.abc import Sequence
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Depsgraph, Object, Scene

from ..blender.data import world_position
from ..blender.narrowing import camera_data, required
from ..live import handlers
from ..live.upkeep import anchors, hiding
from ..live.upkeep.objects import reconcile_objects
from ..live.upkeep.scene_setup import draw_round_lines, draw_thickness
from ..materials.flat import wire_material
from ..properties.common import FORMAT_VERSION
from ..properties.object import object_settings
from ..properties.object_enums import EdgeChoice, ResultRole
from ..properties.scene import scene_settings
from ..results.retiring import remove_together
from ..results.solids.object_space import add_constraints
from ..situation import cameras
from ..sources import lines
from ..sources.reading import Reader
from ..sources.rest_shape import Edges, RestShape
from ..store import selected_edges
from ..store.roles import has_geometry, hidden_sources_of, new_object, role_of, sources_of, with_role
from .context import evaluated, leave_edit_mode, require, scene_of
from .placing import Placing
from .restoring import give_back_sources

#: A new wire is about this share of the picture's height thick, unless its edges lie too close for that.
LINE_WEIGHT = 1 / 210
#: An outline is as crowded as so many edges, however many it is made of.
_OUTLINE_EDGES = 600


class Request(NamedTuple):
    """One result to make."""

    sources: list[Object]
    role: ResultRole
    name: str

    @classmethod
    def single(cls, source: Object, role: ResultRole) -> "Request":
        return cls([source], role, f"{source.name} {role.title()}")


def _new_result(request: Request, placing: Placing, rest: Object, pieces: int | None, edges: EdgeChoice) -> Object:
    first, *others = request.sources
    is_wire = request.role == "WIRE"
    data = bpy.data.hair_curves.new(request.name) if is_wire else bpy.data.meshes.new(request.name)
    if is_wire:  # The artist may edit or replace it.
        data.materials.append(wire_material(request.name))
    result = new_object(request.name, data, request.role, None)
    placing.place(result, None if others else first)
    props = object_settings(result)
    props.source = first
    props.rest_frame = rest
    props.edges = edges
    for source in others:
        props.extra_sources.add().object = source
    if pieces is not None:
        setattr(props, "segments" if is_wire else "subdivisions", min(pieces, 2**31 - 1))
    for record in (props.moves, *(link.moves for link in props.extra_sources)):
        record.is_tracked = True
    # Its origin is the world's, which is no place to turn or scale it about.
    result.lock_rotation = (True, True, True)
    result.lock_scale = (True, True, True)
    if is_wire:  # A solid takes all its source's settings in the update.
        result.visible_diffuse = False  # Lines glow to show their colour, not to light the scene.
        result.color = first.color
        result.pass_index = first.pass_index
    anchors.set_anchor(result)
    return result


def _store_selected_edges(wire: Object, reader: Reader) -> None:
    source = sources_of(wire)[0]
    subject = f'"{source.name}"'
    (vertices, edges, *_), _, is_selected, _ = lines.every_edge(
        lines.drawings_of(reader.listing(source), None), subject
    )
    if not is_selected.any():
        raise ValueError(f"{subject} has no selected edges")
    selected_edges.store(wire, selected_edges.selection_of(vertices, edges, np.flatnonzero(is_selected)))


class _Viewpoint(NamedTuple):
    """As much of the camera as decides how thick a new wire is."""

    position: tuple[float, ...]
    #: One unit ahead.
    picture_height: float
    parallel: bool


def _viewpoint(scene: Scene, depsgraph: Depsgraph) -> _Viewpoint | None:
    viewer = cameras.active_camera(scene, scene.frame_current_final)
    camera = camera_data(viewer.evaluated_get(depsgraph)) if viewer else None
    if viewer is None or camera is None:
        return None
    return _Viewpoint(world_position(viewer, depsgraph), cameras.picture_height(camera, scene), camera.type == "ORTHO")


def _thickness(shape: RestShape, edge_count: int, wire: Object, viewpoint: _Viewpoint | None) -> float:
    size = math.dist(*shape.bounds)
    if viewpoint is None:
        thickness = size / 150
    else:
        place = shape.centre + object_settings(wire).anchor[:]
        distance = 1.0 if viewpoint.parallel else max(math.dist(place, viewpoint.position), size / 4)
        thickness = LINE_WEIGHT * distance * viewpoint.picture_height
    thickness = min(thickness, 0.12 * size / math.sqrt(edge_count or 1))
    return float(f"{thickness or 0.02:.2g}")


def _finish(result: Object, reader: Reader, viewpoint: _Viewpoint | None, selected_only: bool) -> None:
    """Raise ValueError if a new result has nothing to show. Otherwise fit it to its shape."""
    if selected_only and role_of(result) == "WIRE":
        _store_selected_edges(result, reader)
    reading = reader.read(result)
    shape = reading.shape
    if shape is None:
        raise ValueError((reading.failure or "").removeprefix("its source "))
    if isinstance(shape.geometry, Edges):
        edge_count = len(shape.geometry.edges) + (int(shape.instances.sizes.sum()) // 2 if shape.instances else 0)
        edge_count = min(edge_count, _OUTLINE_EDGES) if shape.style.outline else edge_count
        object_settings(result).thickness = _thickness(shape, edge_count, result, viewpoint)


def _note_visibility(scene: Scene, sources: list[Object]) -> None:
    layer, hidden = required(evaluated(scene).view_layer), hidden_sources_of(scene)
    hiding.note_visibility(scene, [source for source in sources if source.session_uid not in hidden], layer)


def make_results(
    requests: Sequence[Request],
    rest: Object,
    pieces: int | None = None,
    selected_only: bool = False,
    edges: EdgeChoice = "ALL",
) -> tuple[list[Object], list[str]]:
    """One result for each request, in two evaluations. Also returns why any were left out."""
    require(rest, "a rest frame", "REST_FRAME")
    sources = list(dict.fromkeys(source for request in requests for source in request.sources))
    for source in sources:
        require(source, "an object")
        if not has_geometry(source, as_solid=True):
            raise ValueError(f'"{source.name}" has no edges or faces of its own to convert')
        leave_edit_mode(source)
    scene = scene_of(sources[0])
    if scene_settings(scene).format_version > FORMAT_VERSION:
        raise ValueError(f"{scene.name}: it was saved by a newer srwire; update the add-on")
    made = []
    failures = []
    with handlers.paused():
        _note_visibility(scene, sources)
        if any(each.role == "WIRE" for each in requests) and not with_role(scene, "WIRE"):
            draw_thickness(scene)
            draw_round_lines(scene)
        placing = Placing(scene)
        results = [_new_result(request, placing, rest, pieces, edges) for request in requests]
        add_constraints([each for each in results if role_of(each) == "SOLID" and pieces is None])
        reconcile_objects(scene, [obj for obj in scene.objects if role_of(obj) != "NONE"], False, results)
        reader = Reader(evaluated(scene))
        reader.look_ahead((result, None) for result in results)
        viewpoint = _viewpoint(scene, reader.depsgraph)
        for result in results:
            try:
                _finish(result, reader, viewpoint, selected_only)
            except ValueError as error:
                failures.append(str(error))
            else:
                made.append(result)
        if failures:
            remove_together(set(results) - set(made))  # Not before: the reader uses the dependency graph.
            give_back_sources(scene)
    evaluated(scene)
    return made, failures


def _make_one(
    source: Object, rest: Object, role: ResultRole, pieces: int | None, selected_only: bool = False
) -> Object:
    require(source, "an object")
    name, least = ("segments", 1) if role == "WIRE" else ("subdivisions", 0)
    if pieces is not None:
        is_valid = hasattr(pieces, "__index__") and operator.index(pieces) >= least
        if not is_valid:
            expected = f"a whole number of at least {least}, or None"
            raise ValueError(f'"{source.name}": {name} must be {expected}, not {pieces!r}')
        pieces = int(pieces)
    made, failures = make_results([Request.single(source, role)], rest, pieces, selected_only)
    if failures:
        raise ValueError(failures[0])
    return made[0]


def make_wire(source: Object, rest: Object, selected_only: bool = False, segments: int | None = None) -> Object:
    """Show the source's edges moving with `rest`, each in `segments` pieces (None: automatic). Hides the source."""
    return _make_one(source, rest, "WIRE", segments, selected_only)


def make_solid(source: Object, rest: Object, subdivisions: int | None = None) -> Object:
    """Show the source's surfaces moving with `rest`, each side halved `subdivisions` times (None: automatic)."""
    return _make_one(source, rest, "SOLID", subdivisions)
