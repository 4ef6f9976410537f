"""From a source's listing to the edges of a wire."""

from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ..blender.animation import animated_paths
from ..blender.attributes import Layer
from ..blender.narrowing import original
from ..blender.objects.merging import tiled
from ..blender.objects.model import Model, Topology
from ..core.arrays import Array
from ..materials.reads import Reads
from ..store import limits, selected_edges
from ..store.problems import AUTOMATIC_DETAIL, SHOW_SOURCE, Problem, Remedy, fault, setting
from ..store.roles import role_of
from ..store.selected_edges import Selection
from .instances.probe import Listing
from .mesh_arrays import Features, MeshEdges, read_edges
from .models import mesh_of
from .rest_shape import END_COLORS, FROM_SOURCE, Cover, Edges, Instances, Prototype, joined, joined_covers, repeated

_LOST_EDGES = Problem(
    "its edges can no longer be found in the source, so it keeps their last shape; convert them again",
    Remedy("Show All Edges", "FORGET_SELECTION"),
)
_FEATURES = setting("Use Feature Edges", "srwire.edges", "FEATURE")
#: The settings that decide which edges a wire draws.
_PICKING = ("edges", "fit_angle", "feature_angle", "use_sharp", "use_seams", "use_boundaries")
#: Fewer instanced edges than this are quicker when they are real.
_MANY_EDGES = 20_000
_REMEDY = Problem("use a solid, which keeps instances as instances, or feature edges", _FEATURES)


class Drawing(NamedTuple):
    """One mesh's edges, and the affine maps (3, 4, N) to the source's coordinates under which it is drawn."""

    edges: MeshEdges
    matrices: Array
    #: The `session_uid` of the object that it belongs to.
    owner: int
    #: As in `Instances`, (N,).
    identities: Array


class Lines(NamedTuple):
    edges: Edges
    warnings: tuple[str, ...] = ()
    #: For a wire of selected edges, those edges as they are now.
    selection: Selection | None = None
    #: What is drawn so often that it is not among the edges. Each prototype is a model with a curve for each edge.
    instances: Instances | None = None
    cover: Cover | None = None


def drawings_of(listing: Listing, features: Features | None, with_skin: bool = False) -> list[Drawing]:
    drawings = []
    for thing, rows in listing.rows_by_thing():
        if thing.type == "MESH" and thing.shows_self and role_of(thing.owner) in ("NONE", "MARK", "SAMPLER"):
            with mesh_of(thing) as mesh:
                if mesh is not None and len(mesh.edges):
                    edges = read_edges(mesh, thing.materials, features, with_skin)
                    owner = original(thing.owner).session_uid
                    drawings.append(Drawing(edges, listing.matrices[..., rows], owner, listing.identities(rows, thing)))
    return drawings


def _real(parts: list[tuple[Edges, Array]], subject: str, is_made: bool) -> Edges:
    points = sum(2 * len(edges.edges) * matrices.shape[2] for edges, matrices in parts)
    limits.check_fits(points, limits.WIRE_BYTES, subject, _REMEDY, is_made)
    return joined([repeated(*each) for each in parts if len(each[0].edges)])


def every_edge(drawings: list[Drawing], subject: str, is_made: bool = False) -> MeshEdges:
    """With all instances real."""
    every = _real([(each.edges.all, each.matrices) for each in drawings], subject, is_made)
    flags = [np.zeros((0, 2), bool)]
    flags += [tiled(np.column_stack(each.edges[1:3]), each.matrices.shape[2]) for each in drawings]
    return MeshEdges(every, *np.concatenate(flags).T)


def _prototype(edges: Edges, number: int, owner: int) -> Prototype:
    layers = {} if edges.colors is None else {END_COLORS: Layer("FLOAT_COLOR", "POINT", edges.colors.reshape(-1, 4))}
    model = Model(
        "CURVES", edges.vertices[edges.edges.ravel()], Topology(np.full(len(edges.edges), 2, np.int32)), layers
    )
    return Prototype(
        f"lines {number}", "CURVES", "MODEL", model, owner, (), {}, Reads(), model.bounds.mean(axis=0), model.radius
    )


def _instanced(drawings: list[Drawing], subject: str, is_made: bool) -> Lines | None:
    """The first of each drawing is real, so that the wire always has edges of its own. None if all should be."""
    picked = [(edges, each.matrices, each.owner) for each in drawings if len((edges := each.edges.picked()).edges)]
    repeats = [(edges, matrices[..., 1:], owner) for edges, matrices, owner in picked if matrices.shape[2] > 1]
    if sum(len(edges.edges) * matrices.shape[2] for edges, matrices, _ in repeats) < _MANY_EDGES:
        return None
    prototypes = tuple(_prototype(edges, number, owner) for number, (edges, _, owner) in enumerate(repeats))
    which = np.arange(len(repeats), dtype=np.int32).repeat([matrices.shape[2] for _, matrices, _ in repeats])
    instances = Instances(prototypes, which, np.concatenate([matrices for _, matrices, _ in repeats], axis=2), {})
    return Lines(
        _real([(edges, matrices[..., :1]) for edges, matrices, _ in picked], subject, is_made), instances=instances
    )


def read_lines(wire: Object, drawings: list[Drawing], subject: str, is_made: bool, may_instance: bool) -> Lines:
    stored = selected_edges.stored(wire)
    if stored is None and may_instance and (lines := _instanced(drawings, subject, is_made)):
        return lines
    if stored is None:
        return Lines(_real([(each.edges.picked(), each.matrices) for each in drawings], subject, is_made))
    every = every_edge(drawings, subject, is_made)
    vertices, edges, *_ = every.all
    indices = selected_edges.resolve(stored, vertices, edges)
    if indices is None:
        ends = selected_edges.last_ends(stored)
        return Lines(Edges(ends.reshape(-1, 3), np.arange(2 * len(ends)).reshape(-1, 2)), (_LOST_EDGES,))
    return Lines(every.picked(indices), (), selected_edges.selection_of(vertices, edges, indices))


def _vertex_colors(edges: Edges) -> Array | None:
    if edges.colors is None:
        return None
    colors = np.zeros((len(edges.vertices), 4), np.float32)
    is_own = edges.colors[:, 0, 3] == FROM_SOURCE  # Paint is for single edges.
    colors[edges.edges[is_own]] = edges.colors[is_own]
    return colors


def cover_of(drawings: list[Drawing], subject: str, is_made: bool) -> Cover | None:
    parts = []
    for each in drawings:
        if skin := each.edges.skin:
            colors = _vertex_colors(each.edges.all)
            parts.append((Cover(skin, None if colors is None else colors[skin.origins], np.eye(4)), each.matrices))
    points = sum(len(cover.skin.vertices) * matrices.shape[2] for cover, matrices in parts)
    remedy = Problem("outlines and hidden lines need every instance real", _FEATURES)
    limits.check_fits(points, limits.COVER_BYTES, subject, remedy, is_made)
    return joined_covers(parts) if parts else None


def has_keyed_edges(wire: Object) -> bool:
    """Whether keys or drivers choose a wire's edges, so that it may have none for a while."""
    return not animated_paths(wire).isdisjoint(f"srwire.{name}" for name in _PICKING)


def check_size(edges: Edges, pieces: int | None, subject: str, is_made: bool, has_outline: bool) -> None:
    if not (len(edges.edges) or has_outline):
        raise fault(f"{subject} has no edges to show", SHOW_SOURCE)
    remedy = (
        Problem("use fewer segments", AUTOMATIC_DETAIL)
        if pieces
        else Problem("use feature edges, or a solid", _FEATURES)
    )
    limits.check_fits(len(edges.edges) * ((pieces or 1) + 1), limits.WIRE_BYTES, subject, remedy, is_made)
