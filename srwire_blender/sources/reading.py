"""Reading a result and its sources from the dependency graph, as little as will do."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Curves, Depsgraph, Material, Object

from ..blender.data import object_with_uid, same, world_matrix
from ..blender.narrowing import required
from ..blender.objects.carriers import NO_CARRIER
from ..blender.objects.settings import Settings, read_settings
from ..blender.scenes.shutter import Shutter
from ..core.arrays import Array, lengths, ratio
from ..materials import copies, flat
from ..materials.reads import Reads, attribute_names, together
from ..properties.common import FORMAT_VERSION
from ..properties.object import ObjectSettings, object_settings
from ..properties.object_enums import Role
from ..store import shapes
from ..store.changes import Changes
from ..store.problems import SHOW_SOURCE, UPDATE_ADDON, Problem, Remedy, fault, problem_of
from ..store.roles import hidden_sources_of, motion_owner_of, source_slots, sources_of
from ..store.selected_edges import Selection
from . import emptiness, placement, recordings, solid_shape
from .instances import probe
from .instances.probe import Listing
from .lines import Lines, check_size, has_keyed_edges
from .placement import Member
from .prototypes import PrototypeReader, SolidGeometry, scene_options
from .recordings import Playing
from .rest_shape import Clock, Cover, Edges, Faces, MotionGroup, PlacedInstances, RestShape, Style, joined_covers
from .source_geometry import ReadOptions, SourceGeometry, material_inputs, materials_by_uid, options_of, read_source

#: The kind of object that each role of result has to be.
_OBJECT_TYPES: dict[Role, str] = {"WIRE": "CURVES", "SOLID": "MESH"}
_HEAVY_POINTS = 100_000
_RELEASE = Remedy("Make It an Ordinary Object", "RELEASE")
_ADD_REST_FRAME = Remedy("Give It One", "ADD_REST_FRAME")


class PlacedSource(NamedTuple):
    read: SourceGeometry
    #: From the source's own coordinates to rest points, (4, 4).
    matrix: Array
    playing: Playing | None = None


@dataclass
class Reading:
    """All that is known of one result."""

    shape: RestShape | None = None
    #: By the source's `session_uid`.
    parts: dict[int, PlacedSource] = field(default_factory=dict)
    #: The datablocks whose change calls for a new reading, and those of them that are materials or in materials.
    inputs: set[int] = field(default_factory=set)
    shading: set[int] = field(default_factory=set)
    warnings: list[str] = field(default_factory=list)
    #: Why there is no shape.
    failure: str | None = None
    #: A wire's selected edges, if this reading has found them in the source again.
    selection: Selection | None = None
    #: What a solid takes from its source.
    settings: Settings = field(default_factory=dict)
    anchor: tuple[float, ...] = ()

    @property
    def solid(self) -> SolidGeometry | None:
        geometries = (part.read.geometry for part in self.parts.values())
        return next((each for each in geometries if isinstance(each, SolidGeometry)), None)

    @property
    def materials(self) -> list[tuple[str, tuple[int | None, ...]]]:
        """Those of each of a solid's prototypes, by `session_uid`."""
        return [(each.key, each.materials) for each in self.solid.prototypes] if self.solid else []


def materials_of(result: Object, reading: Reading) -> list[Material | None]:
    """The artist's materials for a result: a solid's come from its source, a wire's from its own slots."""
    if isinstance(result.data, Curves):
        return [copies.original_of(each) for each in result.data.materials]
    own = reading.solid.own if reading.solid else None
    return materials_by_uid(own.prototypes[0].materials if own else ()) or [None]


def _check_readable(result: Object) -> None:
    props = object_settings(result)
    if props.format_version > FORMAT_VERSION:
        raise fault("it was made by a newer srwire; update the add-on", UPDATE_ADDON)
    if result.type != _OBJECT_TYPES[props.role]:
        raise fault("it was converted to another kind of object, so it no longer updates", _RELEASE)
    if result.mode != "OBJECT":
        raise ValueError("changes made by hand will be overwritten; edit its source instead")
    if not sources_of(result):
        raise fault("its source was deleted, so it keeps its last shape", _RELEASE)


def _style(props: ObjectSettings, reads: Reads) -> Style:
    pieces = props.segments if props.role == "WIRE" else props.subdivisions
    return Style(
        pieces=None if props.automatic else pieces,
        thickness=props.thickness,
        color=props.color[:] if props.use_color else None,
        use_edge_colors=props.use_edge_colors,
        details=props.write_attributes or reads.details,
        keep_contrast=props.keep_contrast,
        outline=props.role == "WIRE" and props.edges == "OUTLINE",
    )


def _is_in_place(reading: Reading, old: Reading) -> bool:
    """Whether all sources are as they were. A recorded one moves on every frame, and that changes nothing."""
    pairs = zip(reading.parts.values(), old.parts.values(), strict=False)
    return list(old.parts) == list(reading.parts) and all(
        a.read is b.read
        and same(a.matrix, b.matrix)
        and (a.playing and a.playing.clip) is (b.playing and b.playing.clip)
        for a, b in pairs
    )


def _covers(reading: Reading) -> tuple[Cover, ...]:
    """One for each recorded source, and one for all others."""
    recorded, rigid = [], []
    for read, matrix, playing in reading.parts.values():
        if playing is not None:
            recorded += [playing.cover] if playing.cover else []
        elif isinstance(read.geometry, Lines) and read.geometry.cover:
            rigid.append((read.geometry.cover, matrix[:3, :, None]))
    return (*recorded, joined_covers(rigid)) if rigid else tuple(recorded)


def _placed_wire(result: Object, reading: Reading, old: Reading, style: Style) -> tuple[Edges, tuple[Cover, ...]]:
    """A wire may have many sources."""
    if old.shape is not None and isinstance(old.shape.geometry, Edges) and _is_in_place(reading, old):
        edges, covers = old.shape.geometry, old.shape.covers
    else:
        parts = [
            (read.geometry.edges, matrix)
            for read, matrix, _ in reading.parts.values()
            if isinstance(read.geometry, Lines)
        ]
        edges, covers = placement.placed_edges(parts), _covers(reading)
    subject = f'its source "{sources_of(result)[0].name}"' if len(reading.parts) == 1 else "its collection"
    is_made = old.shape is not None and old.shape.style.pieces == style.pieces
    is_absent = any(part.read.geometry is emptiness.NO_LINES for part in reading.parts.values())
    if not len(edges.edges) and has_keyed_edges(result):
        edges, is_absent = emptiness.NO_LINES.edges, True
    check_size(edges, style.pieces, subject, is_made, is_absent or (style.outline and bool(covers)))
    return edges, covers


class Reader:
    """Reads results for one update."""

    def __init__(
        self,
        depsgraph: Depsgraph,
        changes: Changes | None = None,
        editing: bool = False,
        shutter: Shutter | None = None,
    ) -> None:
        self.depsgraph = depsgraph
        self._changes = changes or Changes()
        self._editing = editing
        scene = required(depsgraph.scene)
        self._hidden = hidden_sources_of(scene)
        self._prototypes = PrototypeReader(depsgraph, scene_options(scene), shutter)
        self._listings: dict[int, Listing | None] = {}

    @cached_property
    def _parents(self) -> set[Object]:
        return {obj.parent for obj in bpy.data.objects if obj.parent}

    def _has_sampler(self, source: Object) -> bool:
        entry = self._hidden.get(source.session_uid)
        return entry is not None and entry.sampler is not None

    def _has_changed_members(self, solid: SolidGeometry) -> bool:
        """Whether any object that a solid instances has other settings than when it was read."""
        doubtful = (
            each
            for each in (solid.instances.prototypes if solid.instances else ())
            if each.owner in self._changes.settings
        )
        return any(
            each.settings != read_settings(object_with_uid(each.owner).evaluated_get(self.depsgraph))
            for each in doubtful
        )

    def has_other_settings(self, result: Object, reading: Reading) -> bool:
        solid = reading.solid
        return solid is not None and (
            self._settings(result, reading) != reading.settings or self._has_changed_members(solid)
        )

    def _is_current(self, source: Object, options: ReadOptions, old: SourceGeometry) -> bool:
        if old.options != options or self._changes.everything:
            return False
        if options.recording:  # Only its materials are live.
            return not (self._editing and self._changes.touch([source.session_uid, *old.shading]))
        if old.is_reshaped(source, self._changes, self._editing):
            return False
        if isinstance(old.geometry, SolidGeometry) and self._has_changed_members(old.geometry):
            return False
        if not self._changes.touch(old.shading):
            return True
        if isinstance(old.geometry, Lines):  # Its colours come from the materials.
            return False
        return all(
            each.reads == self._prototypes.reads(materials_by_uid(each.materials)) for each in old.geometry.prototypes
        )

    def _options(self, result: Object, source: Object) -> ReadOptions:
        options = options_of(
            object_settings(result.evaluated_get(self.depsgraph)), self._prototypes.options.hides_lines
        )
        holder = shapes.holder_of(source)
        return options._replace(recording=shapes.stored_on(holder)["stamp"]) if holder else options

    def _on_frame(self, old: PlacedSource | None, options: ReadOptions) -> SourceGeometry | None:
        return old.read.back_on_frame(self._prototypes.shutter, options) if old else None

    def look_ahead(self, due: Iterable[tuple[Object, Reading | None]]) -> None:
        """List in one pass the instances of all sources that reading these results will need."""
        wanted = set()
        for result, old in due:
            for source in filter(self._has_sampler, sources_of(result)):
                part = old.parts.get(source.session_uid) if old else None
                options = self._options(result, source)
                is_known = options.recording or source.session_uid in self._listings or self._on_frame(part, options)
                if not is_known and not (part and self._is_current(source, options, part.read)):
                    wanted.add(source)
        if wanted:
            found = probe.list_sources(self.depsgraph, self._hidden, list(wanted))
            self._listings |= {source.session_uid: found.get(source.session_uid) for source in wanted}

    def listing(self, source: Object) -> Listing:
        """For a source that `look_ahead` has been told of."""
        if holder := shapes.holder_of(source):
            return recordings.listing_of(source.evaluated_get(self.depsgraph), holder)
        if not self._has_sampler(source):
            return probe.listing_of_plain(source.evaluated_get(self.depsgraph))
        listing = self._listings.get(source.session_uid)
        if listing is None:
            raise ValueError(f'its source "{source.name}" has no geometry')
        return listing

    def read(self, result: Object, old: Reading | None = None) -> Reading:
        """Read a result again. If nothing about it differs, the shape is the old one itself."""
        old = old or Reading()
        reading = Reading(inputs={each.session_uid for each in (result, result.data, *source_slots(result)) if each})
        motion_owner = motion_owner_of(result)
        try:
            _check_readable(result)
            if motion_owner is None:
                reading.warnings.append(Problem("it has no rest frame, so it is shown at rest", _ADD_REST_FRAME))
            for member in placement.members_of(result):
                part = old.parts.get(member.source.session_uid)
                read = self._geometry(result, member.source, part, reading)
                placed = reading.parts[member.source.session_uid] = self._placed(member, read, part)
                if placed.playing is not None:
                    reading.warnings += placed.playing.warnings
                reading.inputs |= read.instanced
                reading.shading |= read.shading
                reading.warnings += read.geometry.warnings
            shape = self._rest_shape(result, motion_owner, reading, old)
            reading.shape = old.shape if old.shape is not None and shape.equals(old.shape) else shape
            reading.settings = self._settings(result, reading)
        except ValueError as error:
            reading.failure = problem_of(error, SHOW_SOURCE)
        reading.inputs |= reading.shading
        return reading

    def _settings(self, result: Object, reading: Reading) -> Settings:
        source = object_settings(result).source
        if source is None or reading.solid is None:
            return {}
        is_merged = any(part.read.merged for part in reading.parts.values())
        reads = Reads() if is_merged else solid_shape.own_reads(reading.solid)
        overridden = self._prototypes.options.of_overrides.slides
        evaluated = source.evaluated_get(self.depsgraph)
        return solid_shape.settings_of(evaluated, self._hidden.get(source.session_uid), reads, overridden)

    def _geometry(self, result: Object, source: Object, old: PlacedSource | None, reading: Reading) -> SourceGeometry:
        options = self._options(result, source)
        if on_frame := self._on_frame(old, options):
            return on_frame
        if old and self._is_current(source, options, old.read):
            return old.read
        self.look_ahead([(result, None)])
        listing = self.listing(source)
        read = read_source(result, source, listing, options, self._prototypes, old.read if old else None)
        if read.drawn == [] and not options.recording and emptiness.is_absent(source, listing):
            read = read._replace(geometry=emptiness.NO_LINES)
        reading.selection = read.geometry.selection if isinstance(read.geometry, Lines) else None
        holder = shapes.holder_of(source)
        return read._replace(merged=bool(shapes.stored_on(holder)["merged"])) if holder else read

    def _placed(self, member: Member, read: SourceGeometry, old: PlacedSource | None) -> PlacedSource:
        holder = shapes.holder_of(member.source)
        if holder is None:
            return PlacedSource(read, self._matrix(member, None if old and old.playing else old))
        before = old.playing if old and old.read.options.recording == read.options.recording else None
        is_reread = old is None or read is not old.read
        playing = recordings.playing(member, holder, read, self.depsgraph, before, is_reread)
        return PlacedSource(read, playing.matrix, playing)

    def _matrix(self, member: Member, old: PlacedSource | None) -> Array:
        if old and not self._changes.touch((member.source.session_uid, required(member.result).session_uid)):
            return old.matrix
        matrix = placement.rest_matrix(member, self.depsgraph)
        if old and member.record.anchor_carrier != NO_CARRIER.name:
            reach = np.abs(world_matrix(member.source, self.depsgraph)).max()
            if placement.barely_differs(matrix, old.matrix, reach):
                return old.matrix
        return matrix

    def _clock(self, source: Object | None, geometry: Edges | Faces, matrix: Array) -> Clock | None:
        if source is None or geometry.hand is None:
            return None
        period = object_settings(source.evaluated_get(self.depsgraph)).clock_period
        axis = matrix[:3, 2]
        return Clock(matrix[:3, 3], ratio(axis, lengths(axis)), period) if period > 0 else None

    def _solid(
        self, result: Object, solid: SolidGeometry, reading: Reading, old: Reading, style: Style
    ) -> tuple[Faces, PlacedInstances | None]:
        source = sources_of(result)[0]
        if not (solid.prototypes or emptiness.may_be_empty(source)):
            raise ValueError(f'its source "{source.name}" has no faces to show')
        is_needed = style.pieces is None or solid_shape.own_reads(solid).object_space
        own_space = solid_shape.has_own_space(result, source, is_needed, self._parents, self.depsgraph)
        read, matrix, _ = reading.parts[source.session_uid]
        before = old.parts.get(source.session_uid)
        if old.shape is not None and before is not None and isinstance(faces := old.shape.geometry, Faces):
            is_in_place = np.array_equal(before.matrix, matrix) and old.anchor == reading.anchor
            if before.read is read and is_in_place and faces.own_space == own_space:
                return faces, old.shape.instances
        return solid_shape.placed_solid(solid, read.merged, matrix, np.array(reading.anchor), own_space)

    def _rest_shape(self, result: Object, motion_owner: Object | None, reading: Reading, old: Reading) -> RestShape:
        props = object_settings(result.evaluated_get(self.depsgraph))
        source = object_settings(result).source
        reading.anchor = props.anchor[:]
        geometry: Edges | Faces
        instances = space = None
        covers: tuple[Cover, ...] = ()
        if solid := reading.solid:
            style = _style(props, together(each.reads for each in solid.prototypes))
            geometry, instances = self._solid(result, solid, reading, old, style)
            space = world_matrix(sources_of(result)[0], self.depsgraph) if geometry.own_space else None
        else:
            materials = materials_of(result, reading)
            reading.shading |= material_inputs(materials)
            style = _style(props, Reads(attributes=attribute_names(materials)))
            geometry, covers = _placed_wire(result, reading, old, style)
            read, matrix, _ = next(iter(reading.parts.values()))
            if isinstance(read.geometry, Lines) and read.geometry.instances:
                instances = placement.placed_instances(read.geometry.instances, matrix, np.array(reading.anchor))
            is_large = len(geometry.edges) * ((style.pieces or 1) + 1) > _HEAVY_POINTS
            style = style._replace(
                is_heavy=is_large and not read.options.with_cover and len(materials) == 1 and flat.is_own(materials[0])
            )
        if not (math.isfinite(props.thickness) and math.isfinite(props.time_offset)):
            raise fault(
                "its thickness or time offset is not a finite number",
                Remedy("Reset Them", "RESET", "srwire.thickness;srwire.time_offset"),
            )
        to_local = placement.to_local_matrix(placement.offset_of(result, self.depsgraph), space)
        group = MotionGroup(motion_owner.session_uid if motion_owner else None, props.view, props.time_offset)
        if recorded := recordings.recorded_of([(each.read, each.playing) for each in reading.parts.values()], geometry):
            return RestShape(
                result.session_uid,
                group,
                geometry,
                style._replace(is_heavy=False),
                to_local,
                recorded=recorded,
                covers=covers,
            )
        clock = self._clock(source, geometry, next(iter(reading.parts.values())).matrix)
        return RestShape(result.session_uid, group, geometry, style, to_local, clock, instances, covers=covers)
