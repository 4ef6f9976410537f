"""Reading a result and its sources from the dependency graph, as little as will do."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Curves, Depsgraph, Material, Object
from mathutils import Matrix

from ..blender.data import moves_with, world_matrix
from ..core.arrays import Array, lengths, ratio
from ..core.subdivision.faces import even_vertex_count
from ..materials import copies
from ..properties.common import FORMAT_VERSION
from ..properties.object import ObjectSettings, object_settings
from ..properties.object_enums import Role
from ..store.changes import Changes
from ..store.roles import POINT_LIMIT, motion_owner_of, source_slots, sources_of
from ..store.selected_edges import Selection
from . import placement
from .mesh_arrays import Features
from .rest_shape import Clock, Edges, Faces, MotionGroup, RestShape, Style
from .source_geometry import SourceGeometry, material_inputs, read_source

#: The kind of object that each role of result has to be.
_OBJECT_TYPES: dict[Role, str] = {"WIRE": "CURVES", "SOLID": "MESH"}
_IDENTITY = [(1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)]


class PlacedSource(NamedTuple):
    read: SourceGeometry
    #: From the source's own coordinates to rest points, (4, 4).
    matrix: Array


@dataclass
class Reading:
    """All that is known of one result."""

    shape: RestShape | None = None
    #: By the source's `session_uid`.
    parts: dict[int, PlacedSource] = field(default_factory=dict)
    #: The datablocks whose change calls for a new reading.
    inputs: set[int] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    #: Why there is no shape.
    failure: str | None = None
    #: A wire's selected edges, if this reading has found them in the source again.
    selection: Selection | None = None


def materials_of(result: Object, reading: Reading) -> list[Material | None]:
    """The artist's materials for a result: a solid's come from its source, a wire's from its own slots."""
    if isinstance(result.data, Curves):
        return [copies.original_of(each) for each in result.data.materials]
    known: dict[int | None, Material] = {each.session_uid: each for each in bpy.data.materials}
    return [known.get(uid) for part in reading.parts.values() for uid in part.read.materials] or [None]


def _check_readable(result: Object) -> None:
    props = object_settings(result)
    if props.format_version > FORMAT_VERSION:
        raise ValueError("it was made by a newer srwire; update the add-on")
    if result.type != _OBJECT_TYPES[props.role]:
        raise ValueError("it was converted to another kind of object, so it no longer updates")
    if result.mode != "OBJECT":
        raise ValueError("changes made by hand will be overwritten; edit its source instead")
    if not sources_of(result):
        raise ValueError("its source was deleted, so it keeps its last shape")


def _check_size(geometry: Edges | Faces, pieces: int | None, subject: str) -> None:
    if isinstance(geometry, Edges):
        kind = "edges"
        count = len(geometry.edges)
        points = count * ((pieces or 1) + 1)
    else:
        kind = "faces"
        count = len(geometry.triangles)
        points = even_vertex_count(len(geometry.vertices), 3 * count // 2, count, min(pieces or 0, 64))
    if count == 0:
        raise ValueError(f"{subject} has no {kind} to show")
    if points > POINT_LIMIT:
        raise ValueError(f"{subject} would need {points:,} points, and the limit is {POINT_LIMIT:,}")


def _features(props: ObjectSettings) -> Features | None:
    if props.edges != "FEATURE":
        return None
    angle = None if props.fit_angle else props.feature_angle
    return Features(angle, props.use_sharp, props.use_seams, props.use_boundaries)


def _style(props: ObjectSettings, is_wire: bool, materials: list[Material | None]) -> Style:
    pieces = props.segments if is_wire else props.subdivisions
    return Style(
        pieces=None if props.automatic else pieces,
        thickness=props.thickness,
        color=props.color[:] if props.use_color else None,
        use_edge_colors=props.use_edge_colors,
        details=props.write_attributes or any(map(copies.reads_details, materials)),
        keep_contrast=props.keep_contrast,
    )


def _placed(parts: list[PlacedSource], anchor: tuple[float, ...]) -> Edges | Faces:
    """A wire may have many sources, a solid has one."""
    first, matrix = parts[0]
    if isinstance(first.geometry, Faces):
        return placement.placed_faces(first.geometry, matrix, np.array(anchor))
    edges = [(read.geometry, matrix) for read, matrix in parts if isinstance(read.geometry, Edges)]
    return placement.placed_edges(edges)


def _to_local(to_world: Matrix) -> Array | None:
    """None for a result that has not been moved, as most are."""
    if [row[:] for row in to_world[:]] == _IDENTITY:
        return None
    matrix = np.array(to_world)
    if np.linalg.det(matrix) == 0:
        raise ValueError("its scale is zero")
    return np.linalg.inv(matrix)


@dataclass
class Reader:
    """Reads results for one update."""

    depsgraph: Depsgraph
    #: By the source's `session_uid`: the object whose evaluated mesh is its shape.
    geometry_objects: dict[int, Object]
    changes: Changes = field(default_factory=Changes)

    def read(self, result: Object, old: Reading | None = None) -> Reading:
        """Read a result again. If nothing about it differs, the shape is the old one itself."""
        old = old or Reading()
        reading = Reading(inputs={each.session_uid for each in (result, result.data, *source_slots(result)) if each})
        motion_owner = motion_owner_of(result)
        try:
            _check_readable(result)
            if motion_owner is None:
                reading.warnings.append("it has no rest frame, so it is shown at rest")
            features = _features(object_settings(result.evaluated_get(self.depsgraph)))
            for source in sources_of(result):
                part = old.parts.get(source.session_uid)
                read = self._geometry(result, source, features, part, reading)
                matrix = self._matrix(result, source, motion_owner, part)
                reading.parts[source.session_uid] = PlacedSource(read, matrix)
                reading.inputs |= read.inputs
                reading.warnings += filter(None, [read.warning])
            shape = self._rest_shape(result, motion_owner, reading)
            reading.shape = old.shape if old.shape is not None and shape.equals(old.shape) else shape
        except ValueError as error:
            reading.failure = str(error)
        return reading

    def _geometry(
        self, result: Object, source: Object, features: Features | None, old: PlacedSource | None, reading: Reading
    ) -> SourceGeometry:
        geometry_object = self.geometry_objects.get(source.session_uid, source)
        reading.inputs.add(geometry_object.session_uid)
        reshaped = not self.changes.geometry.isdisjoint((source.session_uid, geometry_object.session_uid))
        if old and old.read.features == features:
            recolored = self.changes.touch(old.read.inputs)
            if not (reshaped or recolored):
                return old.read
        read = read_source(result, source, geometry_object, features, self.depsgraph)
        reading.selection = read.selection
        return read

    def _matrix(self, result: Object, source: Object, motion_owner: Object | None, old: PlacedSource | None) -> Array:
        if old and not self.changes.touch((source.session_uid, result.session_uid)):
            return old.matrix
        matrix = placement.rest_matrix(result, source, motion_owner, self.depsgraph)
        if old and moves_with(source, motion_owner):
            reach = np.abs(world_matrix(source, self.depsgraph)).max()
            if placement.barely_differs(matrix, old.matrix, reach):
                return old.matrix
        return matrix

    def _clock(self, source: Object | None, geometry: Edges | Faces, matrix: Array) -> Clock | None:
        if source is None or geometry.hand is None:
            return None
        period = object_settings(source.evaluated_get(self.depsgraph)).clock_period
        axis = matrix[:3, 2]
        return Clock(matrix[:3, 3], ratio(axis, lengths(axis)), period) if period > 0 else None

    def _rest_shape(self, result: Object, motion_owner: Object | None, reading: Reading) -> RestShape:
        props = object_settings(result.evaluated_get(self.depsgraph))
        source = object_settings(result).source
        parts = list(reading.parts.values())
        geometry = _placed(parts, props.anchor[:])
        materials = materials_of(result, reading)
        reading.inputs |= material_inputs(materials)
        style = _style(props, isinstance(geometry, Edges), materials)
        subject = f'its source "{source.name}"' if source and len(parts) == 1 else "its collection"
        _check_size(geometry, style.pieces, subject)
        if not (math.isfinite(props.thickness) and math.isfinite(props.time_offset)):
            raise ValueError("its thickness or time offset is not a finite number")
        to_local = _to_local(result.evaluated_get(self.depsgraph).matrix_world)
        group = MotionGroup(motion_owner.session_uid if motion_owner else None, props.view, props.time_offset)
        return RestShape(
            result.session_uid, group, geometry, style, to_local, self._clock(source, geometry, parts[0].matrix)
        )
