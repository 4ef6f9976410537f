"""A source's evaluated mesh as edges, in its own coordinates."""

import math
from typing import NamedTuple

import numpy as np
from bpy.types import Material, Mesh

from ..blender import attributes
from ..blender.attributes import Layer
from ..blender.geometry import corner_edges, corner_faces, edge_vertices
from ..core.arrays import Array, dots
from ..core.drawing.skin import Creases, Skin, skin_of
from .edge_colors import edge_colors
from .rest_shape import Edges

#: A point attribute on a clock: how many turns the point makes in one period.
HAND = "srwire_hand"


class Features(NamedTuple):
    #: None fits the model.
    angle: float | None
    sharp: bool
    seams: bool
    boundaries: bool
    #: Whether they go with a silhouette, which draws what is smooth.
    outline: bool = False


def _fitting_angle(angles: Array) -> float:
    """30° finds the creases of a built thing. A scan has hardly any, so it keeps its most curved eighth."""
    crease = math.radians(30)
    gently_curved = ((angles > math.radians(5)) & (angles < crease)).mean() if len(angles) > 5000 else 0
    return min(float(np.quantile(angles, 7 / 8)), crease) if gently_curved > 0.2 else crease


def _feature_mask(mesh: Mesh, features: Features) -> Array:
    count = len(mesh.edges)
    edge = corner_edges(mesh)
    normals = attributes.gather(mesh.polygon_normals, "vector", 3, np.float32)[corner_faces(mesh)]
    faces = np.bincount(edge, minlength=count)
    # For two unit normals, |n₁ + n₂|² = 2 + 2 cos(angle).
    total = np.stack([np.bincount(edge, axis, count) for axis in normals.T], axis=1)
    angles = np.where(faces == 2, np.arccos(np.clip(dots(total, total) / 2 - 1, -1, 1)), 0)
    least = _fitting_angle(angles) if features.angle is None else features.angle
    keep: Array = (faces == 0) | (faces > 2) | (angles > max(least, 2e-3))
    if features.boundaries:
        keep |= faces == 1
    if features.sharp:
        keep |= attributes.gather(mesh.edges, "use_edge_sharp", 1, bool)
    if features.seams:
        keep |= attributes.gather(mesh.edges, "use_seam", 1, bool)
    return keep


class MeshEdges(NamedTuple):
    """All of a mesh's edges, and for each whether it is a feature and whether it is selected."""

    all: Edges
    is_feature: Array
    is_selected: Array
    #: Its faces, if they were asked for and there are any.
    skin: Skin | None = None

    def picked(self, indices: Array | None = None) -> Edges:
        """The features among some edges, by default among all, without the vertices that they do not use."""
        vertices, edges, colors, hand, _ = self.all
        keep = np.flatnonzero(self.is_feature) if indices is None else indices[self.is_feature[indices]]
        used = np.zeros(len(vertices), bool)
        used[edges[keep]] = True
        numbered = (np.cumsum(used, dtype=np.int32) - 1)[edges[keep]]
        return Edges(
            vertices[used],
            numbered,
            None if colors is None else colors[keep],
            None if hand is None else hand[used],
            keep,
        )


def hand_of(layer: Layer | None) -> Array | None:
    return None if layer is None or layer.domain != "POINT" else layer.values


def _skin(mesh: Mesh, every: Edges, features: Features | None) -> tuple[Skin | None, Array]:
    features = features if features and features.outline else Features(None, True, False, True)
    sharp, seams = (attributes.gather(mesh.edges, flag, 1, bool) for flag in ("use_edge_sharp", "use_seam"))
    sharp &= features.sharp and not sharp.mean() > 0.9  # An importer's way to say that it is shaded flat.
    creases = Creases(features.angle, sharp, seams & features.seams, features.boundaries)
    triangles = attributes.gather(mesh.loop_triangles, "vertices", 3, np.int32)
    return skin_of(every.vertices.astype(float), triangles, every.edges, creases)


def read_edges(mesh: Mesh, materials: list[Material | None], features: Features | None, with_skin: bool) -> MeshEdges:
    edges = edge_vertices(mesh)
    hand = hand_of(attributes.read_layer(mesh, HAND))
    every = Edges(attributes.positions(mesh), edges, edge_colors(mesh, edges, materials), hand)
    skin, is_feature = None, np.ones(len(edges), bool)
    if with_skin and np.isfinite(every.vertices).all():
        skin, of_outline = _skin(mesh, every, features)
        is_feature = of_outline if features and features.outline else is_feature
    if features is not None and not features.outline:
        is_feature = _feature_mask(mesh, features)
    return MeshEdges(every, is_feature, attributes.read(mesh, ".select_edge", np.zeros(len(edges), bool)), skin)
