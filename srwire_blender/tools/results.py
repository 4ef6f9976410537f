"""Making wires and solids, and giving sources back."""

import operator
from collections.abc import Callable, Sequence
from typing import Any

import bpy
import numpy as np

from ..blender import attributes
from ..blender.data import remove_object
from ..core.arrays import lengths
from ..live import handlers
from ..live.upkeep import anchors, dependencies, hiding
from ..live.upkeep import objects as upkeep
from ..materials.flat import wire_material
from ..properties.common import FORMAT_VERSION, settings
from ..results import modifiers
from ..situation import cameras
from ..sources.reading import Reader
from ..sources.rest_shape import RestShape
from ..store import selected_edges
from ..store.roles import has_geometry, new_object, results_of, sources_of, with_role
from .context import evaluated, leave_edit_mode, require, scene_of

#: A new wire is about this share of the picture's height thick, unless its edges lie too close for that.
LINE_WEIGHT = 1 / 210


def _collection_for(scene: Any, source: Any) -> Any:
    """The source's collection, so that hiding or excluding it acts on the result too."""
    own = {scene.collection, *scene.collection.children_recursive}
    editable = (
        each for each in source.users_collection if each in own and not each.library and not each.override_library
    )
    return next(editable, scene.collection)


def _new_result(scene: Any, sources: Sequence[Any], rest: Any, role: str, name: str, pieces: int | None) -> Any:
    data = bpy.data.hair_curves.new(name) if role == "WIRE" else bpy.data.meshes.new(name)
    result = new_object(name, data, role, _collection_for(scene, sources[0]) if len(sources) == 1 else scene.collection)
    own = settings(result)
    own.source = sources[0]
    own.rest_frame = rest
    for source in sources[1:]:
        own.extra_sources.add().object = source
    if pieces is not None:
        setattr(own, "segments" if role == "WIRE" else "subdivisions", min(pieces, 2**31 - 1))
    # Its origin is the world's, which is no place to turn or scale it about.
    result.lock_rotation = result.lock_scale = (True, True, True)
    result.visible_diffuse = role == "SOLID"  # Lines glow to show their colour, not to light the scene.
    result.color = sources[0].color
    result.pass_index = sources[0].pass_index
    # Upkeep would add these, but Blender would then rebuild its whole dependency graph once more.
    if role == "WIRE":
        data.materials.append(wire_material(name))
    modifiers.ensure_modifiers(result, scene)
    return result


def _store_selected_edges(wire: Any, geometry_object: Any, depsgraph: Any) -> None:
    evaluated_source = geometry_object.evaluated_get(depsgraph)
    mesh = evaluated_source.to_mesh()
    try:
        selected = np.flatnonzero(attributes.gather(mesh.edges, "select", 1, bool))
        if not len(selected):
            raise ValueError(f'"{settings(wire).source.name}" has no selected edges')
        selected_edges.store(wire, selected_edges.selection_of(mesh, selected))
    finally:
        evaluated_source.to_mesh_clear()


def _thickness(shape: RestShape, wire: Any, scene: Any, depsgraph: Any) -> float:
    size = float(lengths(np.ptp(shape.bounds, axis=0)))
    camera = cameras.active_camera(scene, scene.frame_current_final)
    thickness = size / 150
    if camera is not None and camera.type == "CAMERA":
        seen = camera.evaluated_get(depsgraph)
        place = shape.centre + settings(wire).anchor
        distance = (
            1.0 if seen.data.type == "ORTHO" else max(float(lengths(place - seen.matrix_world.translation)), size / 4)
        )
        thickness = LINE_WEIGHT * distance * np.ptp(cameras.picture_corners(seen.data, scene)[:, 1])
    return float(f"{min(thickness, 0.12 * size / np.sqrt(len(shape.geometry.edges))) or 0.02:.2g}")


def _reconcile(scene: Any) -> None:
    """Hide the sources that have results, and give back the rest."""
    objects = [obj for obj in scene.objects if settings(obj).role != "NONE"]
    upkeep.reconcile_objects(scene, objects, evaluated(scene), editing=True)


Request = tuple[Sequence[Any], str, str]


def make_results(
    requests: Sequence[Request],
    rest: Any,
    pieces: int | None = None,
    selected_only: bool = False,
    edges: str = "ALL",
    progress: Callable[[float], None] | None = None,
) -> tuple[list[Any], list[str]]:
    """One result for each (sources, role, name), in two evaluations. Also returns why any were left out."""
    require(rest, "a rest frame", "REST_FRAME")
    sources = list(dict.fromkeys(source for request in requests for source in request[0]))
    for source in sources:
        require(source, "an object")
        if not has_geometry(source):
            raise ValueError(f'"{source.name}" has no edges or faces of its own to convert')
        leave_edit_mode(source)
    scene = scene_of(sources[0])
    made = []
    failures = []
    if settings(scene).format_version > FORMAT_VERSION:
        raise ValueError(f"{scene.name}: it was saved by a newer srwire; update the add-on")
    with handlers.paused():
        depsgraph = evaluated(scene)
        hidden = hiding.geometry_objects_of(scene)
        for source in sources:
            if source.session_uid not in hidden:
                hiding.hide(scene, source, depsgraph)
        geometry_objects = hiding.geometry_objects_of(scene)
        results = [_new_result(scene, listed, rest, role, name, pieces) for listed, role, name in requests]
        for result in results:
            anchors.set_anchor(result)
            settings(result).edges = edges
        dependencies.depend_on_inputs(scene, results)
        depsgraph = evaluated(scene)
        for done, result in enumerate(results):
            try:
                if selected_only and result.type == "CURVES":
                    _store_selected_edges(result, geometry_objects[settings(result).source.session_uid], depsgraph)
                reading = Reader(depsgraph, geometry_objects).read(result)
                if reading.shape is None:
                    raise ValueError((reading.failure or "").removeprefix("its source "))
            except ValueError as error:
                failures.append(str(error))
                remove_object(result)
            else:
                if result.type == "CURVES":
                    settings(result).thickness = _thickness(reading.shape, result, scene, depsgraph)
                made.append(result)
            if progress:
                progress((done + 1) / len(results))
        if failures:
            _reconcile(scene)
    evaluated(scene)
    return made, failures


def _make_one(
    source: Any, rest: Any, role: str, pieces: Any, name: str, least: int, selected_only: bool = False
) -> Any:
    require(source, "an object")
    if pieces is not None and not (hasattr(pieces, "__index__") and operator.index(pieces) >= least):
        raise ValueError(f'"{source.name}": {name} must be a whole number of at least {least}, or None, not {pieces!r}')
    request = ([source], role, f"{source.name} {role.title()}")
    made, failures = make_results([request], rest, None if pieces is None else int(pieces), selected_only)
    if failures:
        raise ValueError(failures[0])
    return made[0]


def make_wire(
    source: bpy.types.Object, rest: bpy.types.Object, selected_only: bool = False, segments: int | None = None
) -> bpy.types.Object:
    """Show the source's edges moving with `rest`, each in `segments` pieces (None: automatic). Hides the source."""
    return _make_one(source, rest, "WIRE", segments, "segments", 1, selected_only)


def make_solid(source: bpy.types.Object, rest: bpy.types.Object, subdivisions: int | None = None) -> bpy.types.Object:
    """Show the source's surfaces moving with `rest`, each side halved `subdivisions` times (None: automatic)."""
    return _make_one(source, rest, "SOLID", subdivisions, "subdivisions", 0)


def restore(*objects: bpy.types.Object) -> list[bpy.types.Object]:
    """Remove results with their helpers, and show their sources again. Returns the sources.

    Each object may be a result, a source or a rest frame.
    """
    for obj in objects:
        require(obj, "an object")
    scene = scene_of(objects[0] if objects else None)
    results = list(dict.fromkeys(result for obj in objects for result in results_of(scene, obj)))
    if not results:
        raise ValueError(f'"{objects[0].name}" has no wire or solid to remove' if objects else "nothing is selected")
    sources = list(dict.fromkeys(source for result in results for source in sources_of(result)))
    for source in sources:
        if not source.users_collection:  # The artist deleted it, and only its result kept it alive.
            scene.collection.objects.link(source)
    for helper in with_role(scene, "TRACKER", "GUIDE"):
        if settings(helper).target in results:
            _remove_helper(scene, helper)
    for result in results:
        leave_edit_mode(result)
        _remove_or_disable(result)
    with handlers.paused():
        _reconcile(scene)
    evaluated(scene)
    return sources


def _remove_or_disable(obj: bpy.types.Object) -> None:
    """Remove an object. Part of a library override would come back with the file, so that is switched off instead."""
    if any(collection.override_library for collection in obj.users_collection):
        settings(obj).role = "NONE"
        obj.hide_render = obj.hide_viewport = True
    else:
        remove_object(obj)


def _remove_helper(scene: Any, helper: Any) -> None:
    for camera in (obj for obj in scene.objects if obj.type == "CAMERA"):
        for constraint in [each for each in camera.constraints if getattr(each, "target", None) == helper]:
            camera.constraints.remove(constraint)
    _remove_or_disable(helper)
