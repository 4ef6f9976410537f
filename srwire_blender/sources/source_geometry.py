"""One source's geometry in its own coordinates, and what it has to be read again for."""

from collections.abc import Iterable
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Depsgraph, Material, Object

from ..blender import attributes, nodes
from ..blender.narrowing import original, required
from ..blender.scenes.shutter import Shutter
from ..core.subdivision.faces import even_vertex_count
from ..materials.limits import eevee
from ..materials.stored_inputs import object_attributes_of_instances
from ..properties.object import ObjectSettings
from ..store import limits
from ..store.changes import Changes
from ..store.problems import AUTOMATIC_DETAIL, OVERRIDE, Problem
from ..store.roles import role_of
from . import lines, realizing, subframes
from .instances.probe import Listing
from .lines import Drawing, Lines
from .mesh_arrays import Features
from .prototypes import PrototypeReader, SceneOptions, SolidGeometry

_OVERRIDE = Problem("make a library override of it", OVERRIDE)

_MOST_POINTS_FOR_EEVEE = 2_000_000
#: By `session_uid`, each material's name and library when they were last listed.
_material_names: dict[int, tuple[str, str | None]] = {}


class ReadOptions(NamedTuple):
    """The result's settings that decide how its source is read."""

    features: Features | None = None
    #: A solid's fixed number of subdivisions.
    levels: int | None = None
    #: Whether a wire may keep instances as instances.
    may_instance: bool = False
    #: The stamp of the recorded shape that is read in the source's stead, if any.
    recording: str = ""
    #: Whether a wire needs its source's faces.
    with_cover: bool = False


class SourceGeometry(NamedTuple):
    """Datablocks are known by `session_uid`."""

    geometry: Lines | SolidGeometry
    options: ReadOptions
    #: The objects and collections that it instances.
    instanced: frozenset[int]
    #: Its materials and their node groups.
    shading: frozenset[int]
    #: Whether a solid's own mesh consists of instances that were made real.
    merged: bool = False
    #: Whether its instances depend on where the source stands, and on which children it has.
    has_particles: bool = False
    instances_children: bool = False
    #: What motion blur draws, for its subframes to hold on to; and the moment that this reading is for.
    drawn: SolidGeometry | list[Drawing] | None = None
    shutter: Shutter | None = None
    #: For a subframe: the reading of the frame itself.
    on_frame: "SourceGeometry | None" = None

    def back_on_frame(self, shutter: Shutter | None, options: ReadOptions) -> "SourceGeometry | None":
        """The frame's own reading, if EEVEE is back there. Listing the source again would copy the evaluated scene."""
        known = self.on_frame or self
        if shutter is None or not shutter.is_back or known.options != options:
            return None
        return known if known.shutter == shutter._replace(is_back=False) else None

    def is_for_another(self, shutter: Shutter | None) -> bool:
        """Whether it has to be read again for a moment of motion blur, even if its source has not changed."""
        if shutter == self.shutter:
            return False
        was_held = self.shutter is not None and self.shutter.seconds != 0
        models = [each.model for each in self.drawn.prototypes] if isinstance(self.drawn, SolidGeometry) else []
        has_velocity = any(
            each and each.layers.keys() & {attributes.KEPT_VELOCITY, attributes.VELOCITY} for each in models
        )
        return was_held or has_velocity or self.has_particles

    def is_reshaped(self, source: Object, changes: Changes, editing: bool) -> bool:
        uid = source.session_uid
        if uid in changes.geometry or changes.touch(self.instanced):
            return True
        return (self.has_particles and uid in changes.ids) or (self.instances_children and editing)


def material_inputs(materials: Iterable[Material | None]) -> set[int]:
    """The materials and their node groups, by `session_uid`."""
    used = [each for each in materials if each is not None]
    groups = (group for each in used for group in nodes.groups_in(nodes.tree_of(each)))
    return {each.session_uid for each in (*used, *groups)}


def _material_with(uid: int) -> Material | None:
    """Found by the name that it had, since a search among all would make each result cost as much as all of them."""
    found = bpy.data.materials.get(_material_names[uid]) if uid in _material_names else None
    if found is not None and found.session_uid == uid:
        return found
    every = {each.session_uid: each for each in bpy.data.materials}
    _material_names.clear()
    for key, each in every.items():
        _material_names[key] = each.name, each.library.filepath if each.library else None
    return every.get(uid)


def materials_by_uid(uids: Iterable[int | None]) -> list[Material | None]:
    return [None if uid is None else _material_with(uid) for uid in uids]


def _instanced(listing: Listing, source: Object) -> frozenset[int]:
    """With the members of collections that are not drawn now, but may be keyed to appear."""
    owners = {original(thing.owner) for thing in listing.things}
    settings = (required(system.settings) for obj in owners for system in obj.particle_systems)
    named = [obj.instance_collection for obj in owners] + [each.instance_collection for each in settings]
    collections = set(filter(None, named))
    owners.update(obj for collection in collections for obj in collection.all_objects)
    collections.update([child for collection in collections for child in collection.children_recursive])
    others = (obj for obj in owners if obj != source and role_of(obj) in ("NONE", "MARK"))
    return frozenset(each.session_uid for each in (*others, *collections))


def _subframe(reader: PrototypeReader, options: ReadOptions, old: SourceGeometry | None) -> Shutter | None:
    """The moment of motion blur, if it is one that has to hold on to what the `old` reading draws."""
    can_hold = old is not None and old.options == options and not options.recording
    return reader.shutter if can_hold and reader.shutter and reader.shutter.seconds else None


def _needs_values_on_points(geometry: SolidGeometry, options: SceneOptions) -> bool:
    """Whether EEVEE has too few object attributes for a solid's instances, and it is cheap enough to make them real."""
    prototypes = geometry.instances.prototypes if geometry.instances and options.shifts_in_eevee else ()
    needed = max((object_attributes_of_instances(each.reads) for each in prototypes), default=0)
    return needed > eevee.LIMITS.object_attributes and realizing.mesh_size(geometry)[0] <= _MOST_POINTS_FOR_EEVEE


def _read_solid(
    result: Object,
    source: Object,
    listing: Listing,
    options: ReadOptions,
    reader: PrototypeReader,
    old: SourceGeometry | None,
) -> tuple[SolidGeometry, SolidGeometry, bool]:
    """Also returns what is drawn, and whether instances were made real. A linked result cannot hold any."""
    known = old.geometry if old and isinstance(old.geometry, SolidGeometry) else None
    levels = options.levels
    merging = levels is not None or result.library is not None or bool(options.recording)
    drawn = geometry = reader.read(source, listing, merging, known)
    if not merging and _needs_values_on_points(geometry, reader.options):
        merging = True
        drawn = geometry = reader.read(source, listing, merging, known)
    if (shutter := _subframe(reader, options, old)) and old and isinstance(old.drawn, SolidGeometry):
        drawn, geometry = old.drawn, subframes.held_solid(old.drawn, geometry, shutter)
    if not merging:
        return geometry, drawn, False
    vertices, triangles = realizing.mesh_size(geometry)
    points = even_vertex_count(vertices, 3 * triangles // 2, triangles, min(levels or 0, 64))
    remedy = (
        "switch on Automatic, which keeps instances as instances" if geometry.instances else "use fewer subdivisions"
    )
    is_made = bool(options.recording and levels is None) or (old is not None and old.options.levels == levels)
    limits.check_fits(
        points,
        limits.SOLID_BYTES,
        f'its source "{source.name}"',
        _OVERRIDE if levels is None else Problem(remedy, AUTOMATIC_DETAIL),
        is_made,
    )
    real = realizing.realized(geometry, known)
    geometry = real or geometry
    if result.library and geometry.instances:
        lost = Problem(f"it is linked, so it shows nothing but meshes; {_OVERRIDE}", OVERRIDE)
        geometry = SolidGeometry(geometry.own, None, (*geometry.warnings, lost))
    return geometry, drawn, real is not None


def read_source(
    result: Object,
    source: Object,
    listing: Listing,
    options: ReadOptions,
    reader: PrototypeReader,
    old: SourceGeometry | None,
) -> SourceGeometry:
    depsgraph: Depsgraph = reader.depsgraph
    subject = f'its source "{source.name}"'
    geometry: Lines | SolidGeometry
    drawn: list[Drawing] | SolidGeometry
    merged = False
    if result.type == "CURVES":
        drawn = drawings = lines.drawings_of(listing, options.features, options.with_cover)
        if _subframe(reader, options, old) and old and isinstance(old.drawn, list):
            drawn, drawings = old.drawn, subframes.held_drawings(old.drawn, drawings)
        geometry = lines.read_lines(result, drawings, subject, old is not None, options.may_instance)
        if not np.isfinite(geometry.edges.vertices).all():
            raise ValueError(f"{subject} has a vertex that is not a finite number")
        geometry = geometry._replace(cover=lines.cover_of(drawings, subject, old is not None))
    else:
        geometry, drawn, merged = _read_solid(result, source.evaluated_get(depsgraph), listing, options, reader, old)
    shading = material_inputs({each for thing in listing.things for each in thing.materials})
    return SourceGeometry(
        geometry=geometry,
        options=options,
        instanced=_instanced(listing, source),
        shading=frozenset(shading),
        merged=merged,
        has_particles=bool(source.particle_systems),
        instances_children=source.instance_type in ("VERTS", "FACES"),
        drawn=drawn,
        shutter=reader.shutter,
        on_frame=(old.on_frame or old) if old and _subframe(reader, options, old) else None,
    )


def options_of(props: ObjectSettings, hides_lines: bool) -> ReadOptions:
    if props.role == "SOLID":
        return ReadOptions(levels=None if props.automatic else props.subdivisions)
    is_outline = props.edges == "OUTLINE"
    with_cover = is_outline or hides_lines
    may_instance = props.automatic and not (with_cover or props.extra_sources or required(props.id_data).library)
    angle = None if props.fit_angle else props.feature_angle
    features = Features(angle, props.use_sharp, props.use_seams, props.use_boundaries, is_outline)
    return ReadOptions(None if props.edges == "ALL" else features, may_instance=may_instance, with_cover=with_cover)
