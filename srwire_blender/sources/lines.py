"""From a source's listing to the edges of a wire."""

from typing import NamedTuple

import numpy as np
from bpy.types import Object

from ..blender.objects.merging import placed_points, tiled
from ..core.arrays import Array
from ..store import selected_edges
from ..store.roles import role_of
from ..store.selected_edges import Selection
from . import limits
from .mesh_arrays import Features, MeshEdges, read_edges
from .models import mesh_of
from .placement import joined
from .probe import Listing
from .rest_shape import Edges

_LOST_EDGES = "its edges can no longer be found in the source, so it keeps their last shape; convert them again"
REMEDY = "use a solid, which keeps instances as instances, or feature edges"


class Drawing(NamedTuple):
    """One mesh's edges, and the affine maps (3, 4, N) to the source's coordinates under which it is drawn."""

    edges: MeshEdges
    matrices: Array


class Lines(NamedTuple):
    edges: Edges
    warnings: tuple[str, ...] = ()
    #: For a wire of selected edges, those edges as they are now.
    selection: Selection | None = None


def drawings_of(listing: Listing, features: Features | None) -> list[Drawing]:
    drawings = []
    for number, thing in enumerate(listing.things):
        if thing.type == "MESH" and thing.shows_self and role_of(thing.owner) in ("NONE", "MARK", "SAMPLER"):
            with mesh_of(thing) as mesh:
                if mesh is not None and len(mesh.edges):
                    edges = read_edges(mesh, thing.materials, features)
                    drawings.append(Drawing(edges, listing.matrices[..., listing.which == number]))
    return drawings


def repeated(part: Edges, matrices: Array) -> Edges:
    count = matrices.shape[2]
    colors, hand = (None if each is None else tiled(each, count) for each in (part.colors, part.hand))
    return Edges(placed_points(part.vertices, matrices), tiled(part.edges, count, len(part.vertices)), colors, hand)


def _real(parts: list[tuple[Edges, Array]], subject: str, is_made: bool) -> Edges:
    points = sum(2 * len(edges.edges) * matrices.shape[2] for edges, matrices in parts)
    limits.check_fits(points, limits.WIRE_BYTES, subject, REMEDY, is_made)
    return joined([repeated(*each) for each in parts if len(each[0].edges)])


def every_edge(drawings: list[Drawing], subject: str, is_made: bool = False) -> MeshEdges:
    """With all instances real."""
    every = _real([(each.edges.all, each.matrices) for each in drawings], subject, is_made)
    flags = [np.zeros((0, 2), bool)]
    flags += [tiled(np.column_stack(each.edges[1:]), each.matrices.shape[2]) for each in drawings]
    return MeshEdges(every, *np.concatenate(flags).T)


def read_lines(wire: Object, drawings: list[Drawing], subject: str, is_made: bool) -> Lines:
    stored = selected_edges.stored(wire)
    if stored is None:
        return Lines(_real([(each.edges.picked(), each.matrices) for each in drawings], subject, is_made))
    every = every_edge(drawings, subject, is_made)
    vertices, edges, _, _ = every.all
    indices = selected_edges.resolve(stored, vertices, edges)
    if indices is None:
        ends = selected_edges.last_ends(stored)
        return Lines(Edges(ends.reshape(-1, 3), np.arange(2 * len(ends)).reshape(-1, 2)), (_LOST_EDGES,))
    return Lines(every.picked(indices), (), selected_edges.selection_of(vertices, edges, indices))
