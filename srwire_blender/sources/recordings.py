"""Reading a source's recorded shape in its stead."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from bpy.types import Depsgraph, Material, Mesh, Object

from ..blender import geometry
from ..blender.data import same
from ..blender.narrowing import original, required
from ..core.animation.clip import Clip
from ..core.animation.track import Track
from ..core.arrays import Array
from ..materials.stored_inputs import KeyedValue
from ..properties.object import object_settings
from ..store import shapes, verdicts
from ..store.problems import Problem, Remedy, setting
from ..store.verdicts import State
from . import placement
from .edge_colors import coloring_slots
from .instances.probe import Listing, listing_of_plain
from .lines import Lines
from .placement import Member
from .rest_shape import Cover, Edges, Faces, Recorded
from .source_geometry import SourceGeometry


class Playing(NamedTuple):
    """One source's recording, as one result shows it."""

    clip: Clip
    #: From the holder's coordinates to rest points, (4, 4).
    matrix: Array
    keyed: tuple[KeyedValue, ...]
    tints: Array | None
    warnings: tuple[str, ...]
    cover: Cover | None


def materials_of(source: Object, holder: Mesh) -> list[Material | None]:
    if shapes.stored_on(holder)["own_slots"]:
        return [slot.material for slot in source.material_slots]
    return list(holder.materials)


def listing_of(source: Object, holder: Mesh) -> Listing:
    """For an evaluated source."""
    listing = listing_of_plain(source)
    thing = listing.things[0]._replace(is_own=False, data=holder, materials=materials_of(original(source), holder))
    return listing._replace(things=[thing])


def _columns(read: SourceGeometry, holder: Mesh) -> Array:
    """Which of the holder's vertices a result has."""
    if not isinstance(read.geometry, Lines):
        return np.unique(geometry.corner_vertices(holder)).astype(np.intp)
    edges = read.geometry.edges
    if not len(edges.edges):
        return np.zeros(0, np.intp)
    if edges.origins is None:
        raise ValueError("its edges cannot be found in the recorded shape; convert them again")
    columns = np.empty(len(edges.vertices), np.intp)
    columns[edges.edges] = geometry.edge_vertices(holder)[edges.origins]
    return columns


def _tints(read: SourceGeometry, holder: Mesh) -> Array | None:
    by_slot = np.array([*shapes.stored_on(holder)["tints"], -1])
    if not isinstance(read.geometry, Lines) or by_slot.max() < 0 or read.geometry.edges.origins is None:
        return None
    slots = coloring_slots(holder, geometry.edge_vertices(holder))[read.geometry.edges.origins]
    tints: Array = by_slot[np.minimum(slots, len(by_slot) - 1)]
    return tints


def _cover(read: SourceGeometry, holder: Mesh, clip: Clip, matrix: Array) -> Cover | None:
    cover = read.geometry.cover if isinstance(read.geometry, Lines) else None
    if cover is None:
        return None
    edges = geometry.edge_vertices(holder)
    by_slot = np.array([*shapes.stored_on(holder)["tints"], -1])
    tints = np.full(len(holder.vertices), -1)
    tints[edges] = by_slot[np.minimum(coloring_slots(holder, edges), len(by_slot) - 1), None]
    origins = cover.skin.origins
    return cover._replace(matrix=matrix, clip=replace(clip, columns=origins), tints=tints[origins])


def _keyed(holder: Mesh) -> tuple[KeyedValue, ...]:
    found = []
    for value in shapes.stored_on(holder)["keyed"]:
        owner = value.get("owner")
        channels = range(value["start"], value["start"] + value["width"])
        found.append(KeyedValue(owner.session_uid if owner else None, value["path"], channels))
    return tuple(found)


def _warnings(result: Object, source: Object, holder: Mesh, state: State, fails_to_loop: bool) -> list[str]:
    subject, uid = f'its source "{source.name}"', source.session_uid
    warnings: list[str] = []
    if state != "FRESH":
        text = f"{subject} has changed since its shape was recorded; use Record Shape again"
        stale = Problem(text, Remedy("Record Again", "RECORD_SHAPE", target=uid))
        warnings.append(verdicts.problem(state, f"the recorded shape of {subject}", shapes.frame_range(holder), stale))
    if fails_to_loop:
        first, last = shapes.frame_range(holder)
        text = f"{subject} cannot loop, as its shapes on frames {first} and {last} differ; record one whole cycle"
        warnings.append(Problem(text, setting("Switch Off Loop", "srwire.loop_shape", False, uid)))
    omissions = shapes.stored_on(holder)["omissions"].splitlines() if result.type == "MESH" else []
    if object_settings(source).clock_period:
        omissions.append("its hand does not turn")
    clear = Remedy("Clear the Recorded Shape", "CLEAR_SHAPE", target=uid)
    return warnings + [Problem(f"{subject} is recorded, so {each}", clear) for each in omissions]


def playing(
    member: Member, holder: Mesh, read: SourceGeometry, depsgraph: Depsgraph, old: Playing | None, is_reread: bool
) -> Playing:
    """The clip is the `old` one itself, if nothing about it differs."""
    result, source = required(member.result), member.source
    track, first_matrix, looks, is_carried = shapes.load(holder, shapes.carrier_of(source, member.owner))
    matrix = placement.track_matrix(member, is_carried, depsgraph)
    if not np.isfinite(matrix).all():
        raise ValueError("its transform is not a finite number")
    if old is None or is_reread:
        columns, keyed, tints = _columns(read, holder), _keyed(holder), _tints(read, holder)
    else:
        columns, keyed, tints = old.clip.columns, old.keyed, old.tints
    wants_loop = object_settings(source.evaluated_get(depsgraph)).loop_shape
    clip = Clip(track, columns, matrix, wants_loop and shapes.closes(track), looks)
    if old is not None and all(
        same(getattr(clip, name), getattr(old.clip, name)) for name in clip.__dataclass_fields__
    ):
        clip = old.clip
    state = verdicts.state_of(required(depsgraph.scene), source, "SHAPE", shapes.stored_on(holder)["stamp"])
    warnings = _warnings(result, source, holder, state, wants_loop and not clip.loops)
    is_kept = old is not None and clip is old.clip and not is_reread
    cover = old.cover if old and is_kept else _cover(read, holder, clip, matrix @ first_matrix)
    return Playing(clip, matrix @ first_matrix, keyed, tints, tuple(warnings), cover)


def recorded_of(parts: list[tuple[SourceGeometry, Playing | None]], whole: Edges | Faces) -> Recorded | None:
    """For a result whose geometry is the `whole` of some sources. Those without a recording stand still."""
    if not any(part for _, part in parts):
        return None
    if len(parts) == 1 and (only := parts[0][1]):
        return Recorded((only.clip,), only.keyed, only.tints)
    clips, tints = [], []
    start = 0
    for read, part in parts:
        if isinstance(read.geometry, Lines) and len(edges := read.geometry.edges.edges):
            count = len(read.geometry.edges.vertices)
            standing = whole.vertices[start : start + count]
            clips.append(part.clip if part else Clip(Track.standing(standing), np.arange(count)))
            tints.append(np.full(len(edges), -1) if part is None or part.tints is None else part.tints)
            start += count
    return Recorded(tuple(clips), (), np.concatenate(tints) if tints else None)
