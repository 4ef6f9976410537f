"""Reading a result and its sources from the dependency graph, as little as will do."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import bpy
import numpy as np

from ..blender import nodes
from ..blender.data import moves_with, world_matrix
from ..core.arrays import Array, lengths, ratio
from ..core.subdivision.faces import even_vertex_count
from ..materials import copies, rewrite
from ..materials.override import need_coordinates
from ..properties.common import FORMAT_VERSION, settings
from ..store import selected_edges
from ..store.changes import Changes
from ..store.roles import POINT_LIMIT, motion_owner_of, source_slots
from . import mesh_arrays, placement
from .mesh_arrays import Edges
from .rest_shape import Clock, MotionGroup, RestShape, Style


class SourceGeometry(NamedTuple):
    """One source. It is read again only if the options, or one of the datablocks in `inputs`, change."""

    geometry: Any
    options: Any
    inputs: frozenset[int]
    materials: tuple[int | None, ...]
    warning: str | None
    matrix: Array


@dataclass
class Reading:
    shape: RestShape | None = None
    parts: dict[int, SourceGeometry] = field(default_factory=dict)
    #: The datablocks whose change calls for a new reading.
    inputs: set[int] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    #: Why there is no member.
    failure: str | None = None


def _material_inputs(materials: list[Any]) -> set[int]:
    groups = (node.node_tree for each in materials for node in nodes.walk(nodes.tree_of(each)) if node.type == "GROUP")
    return {each.session_uid for each in (*materials, *groups) if each is not None}


def _read_edges(result: Any, mesh: Any, materials: list[Any], features: Any, editing: bool) -> tuple[Edges, str | None]:
    selection = selected_edges.stored(result)
    if selection is None:
        return mesh_arrays.read_edges(mesh, materials, None, features), None
    selected = selected_edges.resolve(selection, mesh)
    if selected is None:
        ends = selected_edges.last_ends(selection)
        kept = Edges(ends.reshape(-1, 3), np.arange(2 * len(ends)).reshape(-1, 2))
        return (
            kept,
            "its edges can no longer be found in the source, so it keeps their last shape; convert them again",
        )
    if editing:
        selected_edges.store(result, selected_edges.selection_of(mesh, selected))
    return mesh_arrays.read_edges(mesh, materials, selected, features), None


def _read_part(result: Any, source: Any, geometry_object: Any, options: Any, depsgraph: Any) -> SourceGeometry:
    evaluated = geometry_object.evaluated_get(depsgraph)
    warning = None
    mesh = evaluated.to_mesh()
    if mesh is None:
        raise ValueError(f'its source "{source.name}" has no geometry')
    try:
        slots = (
            [slot.material for slot in evaluated.material_slots] if geometry_object == source else list(mesh.materials)
        )
        materials = [each.original if each else None for each in slots]
        if result.type == "CURVES":
            editing = depsgraph.mode == "VIEWPORT" and not result.library
            geometry, warning = _read_edges(result, mesh, materials, options, editing)
        else:
            coordinates = need_coordinates(depsgraph.scene) or any(rewrite.uses_coordinates(each) for each in materials)
            geometry = mesh_arrays.read_faces(mesh, source, coordinates)  # type: ignore[assignment]
    finally:
        evaluated.to_mesh_clear()
    if not np.isfinite(geometry.vertices).all():
        raise ValueError(f'its source "{source.name}" has a vertex that is not a finite number')
    uids = tuple(each.session_uid if each else None for each in materials)
    return SourceGeometry(
        geometry, options, frozenset(_material_inputs(materials)), uids, warning, np.full((4, 4), np.nan)
    )


def _check_size(geometry: Any, pieces: int | None, names_of_sources: str) -> None:
    wire = isinstance(geometry, Edges)
    count = len(geometry.edges if wire else geometry.triangles)
    if count == 0:
        raise ValueError(f"{names_of_sources} has no {'edges' if wire else 'faces'} to show")
    if wire:
        points = count * ((pieces or 1) + 1)
    else:
        points = even_vertex_count(len(geometry.vertices), 3 * count // 2, count, min(pieces or 0, 64))
    if points > POINT_LIMIT:
        raise ValueError(f"{names_of_sources} would need {points:,} points, and the limit is {POINT_LIMIT:,}")


def materials_of(result: Any, reading: Reading) -> list[Any]:
    """The artist's materials for a result: a solid's come from its source, a wire's from its own slots."""
    if result.type == "CURVES":
        return [copies.original_of(each) for each in result.data.materials]
    known = {each.session_uid: each for each in bpy.data.materials}
    return [known.get(uid) for part in reading.parts.values() for uid in part.materials] or [None]  # type: ignore[arg-type]


def _rest_shape(result: Any, reading: Reading, motion_owner: Any, depsgraph: Any) -> RestShape:
    props = settings(result.evaluated_get(depsgraph))
    parts = list(reading.parts.values())
    wire = result.type == "CURVES"
    source = settings(result).source
    placed = [(part.geometry, part.matrix) for part in parts]
    geometry = placement.placed_edges(placed) if wire else placement.placed_faces(*placed[0], np.array(props.anchor))
    pieces = None if props.automatic else props.segments if wire else props.subdivisions
    _check_size(geometry, pieces, f'its source "{source.name}"' if source and len(parts) == 1 else "its collection")
    if not np.isfinite([props.thickness, props.time_offset]).all():
        raise ValueError("its thickness or time offset is not a finite number")
    materials = materials_of(result, reading)
    reading.inputs |= _material_inputs(materials)
    details = props.write_attributes or any(map(copies.reads_details, materials))
    color = tuple(props.color) if props.use_color else None
    style = Style(pieces, props.thickness, color, props.use_edge_colors, details, props.keep_contrast)
    matrix = world_matrix(result, depsgraph)
    if np.linalg.det(matrix) == 0:
        raise ValueError("its scale is zero")
    period = settings(source.evaluated_get(depsgraph)).clock_period if source and geometry.hand is not None else 0
    axis = parts[0].matrix[:3, 2]
    return RestShape(
        result.session_uid,
        MotionGroup(motion_owner.session_uid if motion_owner else None, props.view, props.time_offset),
        geometry,
        style,
        None if np.array_equal(matrix, np.eye(4)) else np.linalg.inv(matrix),
        Clock(parts[0].matrix[:3, 3], ratio(axis, lengths(axis)), period) if period > 0 else None,
    )


def _read_parts(
    result: Any, reading: Reading, old: Reading, geometry_objects: dict[int, Any], changes: Changes, depsgraph: Any
) -> None:
    props = settings(result.evaluated_get(depsgraph))
    motion_owner = motion_owner_of(result)
    options = None
    if props.edges == "FEATURE":
        options = mesh_arrays.Features(
            None if props.fit_angle else props.feature_angle, props.use_sharp, props.use_seams, props.use_boundaries
        )
    for source in filter(None, source_slots(result)):
        uid = source.session_uid
        geometry_object = geometry_objects.get(uid, source)
        part = old.parts.get(uid)
        reading.inputs |= {uid, geometry_object.session_uid}
        reshaped = not changes.geometry.isdisjoint((uid, geometry_object.session_uid))
        if part is None or reshaped or part.options != options or changes.touch(part.inputs):
            fresh = _read_part(result, source, geometry_object, options, depsgraph)
            part = fresh if part is None else fresh._replace(matrix=part.matrix)
        if np.isnan(part.matrix[0, 0]) or changes.touch((uid, result.session_uid)):
            matrix = placement.rest_matrix(result, source, motion_owner, depsgraph)
            parented = motion_owner is not None and moves_with(source, motion_owner)
            if not (
                parented
                and placement.barely_differs(matrix, part.matrix, np.abs(world_matrix(source, depsgraph)).max())
            ):
                part = part._replace(matrix=matrix)
        reading.parts[uid] = part
        reading.inputs |= part.inputs
        reading.warnings += filter(None, [part.warning])


def read(result: Any, old: Reading, geometry_objects: dict[int, Any], changes: Changes, depsgraph: Any) -> Reading:
    """Read a result again. If nothing about it differs, the member is the old one itself."""
    reading = Reading(inputs={result.session_uid})
    motion_owner = motion_owner_of(result)
    reading.inputs |= {each.session_uid for each in (result.data, *source_slots(result)) if each is not None}
    try:
        if settings(result).format_version > FORMAT_VERSION:
            raise ValueError("it was made by a newer srwire; update the add-on")
        if result.type != {"WIRE": "CURVES", "SOLID": "MESH"}[settings(result).role]:
            raise ValueError("it was converted to another kind of object, so it no longer updates")
        if result.mode != "OBJECT":
            raise ValueError("changes made by hand will be overwritten; edit its source instead")
        if not any(source_slots(result)):
            raise ValueError("its source was deleted, so it keeps its last shape")
        if motion_owner is None:
            reading.warnings.append("it has no rest frame, so it is shown at rest")
        _read_parts(result, reading, old, geometry_objects, changes, depsgraph)
        shape = _rest_shape(result, reading, motion_owner, depsgraph)
        reading.shape = old.shape if old.shape is not None and shape.equals(old.shape) else shape
    except ValueError as error:
        reading.failure = str(error)
    return reading
