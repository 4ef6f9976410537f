"""Choosing how a model is cut: not at all if possible, else evenly or where it bends."""

from typing import NamedTuple

import numpy as np

from ...blender.objects.triangles import Triangles, triangles_of
from ...core.arrays import Array
from ...core.subdivision import faces as tessellation
from ...core.subdivision.faces import Criterion, Tessellation
from ...sources.rest_shape import Faces
from ...store.roles import POINT_LIMIT
from ..batch import AUTOMATIC_LIMIT

#: If a long span would add more points than this, a shorter one is used.
_SPAN_LIMIT = 1_000_000


class Cut(NamedTuple):
    triangles: Triangles
    tessellation: Tessellation
    #: Which of the plan's criteria it was made for.
    rank: int = 0


def triangles_in_place(faces: Faces) -> Triangles:
    triangles = triangles_of(faces.model)
    return triangles if faces.own_space else triangles.placed(faces.matrix[:3, :3])


def even_cut(faces: Faces, levels: int, old: Cut | None) -> Cut:
    """`old` has the same levels and topology, if it is given."""
    triangles = triangles_in_place(faces)
    if old is not None and np.array_equal(old.triangles.corners, triangles.corners):
        return Cut(triangles, old.tessellation)
    return Cut(triangles, tessellation.even_tessellation(faces.vertices, triangles.vertices, levels, POINT_LIMIT))


def automatic_cut(faces: Faces, criteria: tuple[Criterion, ...]) -> Cut:
    """For the first of the criteria that does not take too many points."""
    triangles = triangles_in_place(faces)
    for rank, criterion in enumerate(criteria):
        room = AUTOMATIC_LIMIT if rank == len(criteria) - 1 else _SPAN_LIMIT
        limit = min(len(faces.vertices) + room, POINT_LIMIT)
        made = tessellation.adaptive_tessellation(faces.vertices, triangles.vertices, criterion, limit)
        if made.complete:
            break
    return Cut(triangles, made, rank)


def may_bend(every: list[Faces], criterion: Criterion) -> Array:
    """For each mesh, False if it is so small or so fine that no side needs a test."""
    matrices = np.array([faces.matrix[:3] for faces in every])
    scales = np.linalg.norm(matrices[..., :3], 2, axis=(1, 2))
    centres = np.einsum("nij,nj->ni", matrices, [(*faces.model.bounds.mean(axis=0), 1) for faces in every])
    radii, longest = np.transpose([(faces.model.radius, faces.model.longest_side) for faces in every])
    return criterion.sides_may_bend(centres, radii * scales, longest * scales)


def still_serves(cut: Cut, faces: Faces, criterion: Criterion) -> bool:
    """Whether a cut is fine enough for a model whose vertices have moved."""
    samples = criterion.sample(cut.tessellation.at_vertices(faces.vertices))
    start, end = (samples.take(each, axis=0) for each in cut.tessellation.edges.T)
    return not criterion.too_coarse(start, end, sliding_shows=True)[0].any()
