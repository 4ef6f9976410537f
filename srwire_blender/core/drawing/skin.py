"""A mesh as the smooth surface that it stands for: welded, turned outwards, and parted only along its creases."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Array, dots, lengths, ratio
from .graphs import components

_NEXT = [1, 2, 0]
#: A mesh of more triangles is taken for a scan if it is gently curved. Its normals are then smoothed.
_DENSE = 20_000
#: On a gently curved mesh, creases that span less than this share of its size are noise.
_LEAST_CREASE = 0.06


def unit_rows(vectors: Array) -> Array:
    return ratio(vectors, lengths(vectors)[..., None])


def _summed(indices: Array, vectors: Array, count: int) -> Array:
    return np.stack([np.bincount(indices, axis, count) for axis in vectors.T], axis=1)


def vertex_normals(vertices: Array, triangles: Array) -> Array:
    """(V, 3). With the weights of N. Max (1999), which are exact on a sphere."""
    corners = vertices[triangles]
    ahead = corners[:, _NEXT] - corners
    squares = dots(ahead, ahead)
    weighted = ratio(np.cross(ahead[:, 0], ahead[:, 1])[:, None], (squares * np.roll(squares, 1, axis=1))[..., None])
    return unit_rows(_summed(triangles.ravel(), weighted.reshape(-1, 3), len(vertices)))


def _keys(first: Array, second: Array) -> Array:
    keys: Array = np.minimum(first, second).astype(np.int64) << 32 | np.maximum(first, second)
    return keys


class _Sides(NamedTuple):
    """A mesh's distinct sides. Corner 3t + k starts side k of triangle t."""

    keys: Array
    of_corners: Array
    counts: Array

    @classmethod
    def of(cls, triangles: Array) -> "_Sides":
        return cls(*np.unique(_keys(triangles, triangles[:, _NEXT]).ravel(), return_inverse=True, return_counts=True))

    @property
    def ends(self) -> Array:
        return np.column_stack([self.keys >> 32, self.keys & 0xFFFFFFFF])

    def shared(self) -> tuple[Array, Array]:
        """The sides that have two triangles, and the corners (n, 2) that start them."""
        sides = np.flatnonzero(self.counts == 2)
        starts = (np.cumsum(self.counts) - self.counts)[sides]
        return sides, np.argsort(self.of_corners, kind="stable")[starts[:, None] + (0, 1)]


def _welded(vertices: Array, triangles: Array, size: float) -> Array:
    """For each vertex, the one that stands for it. Files part a surface along its seams."""
    sides = _Sides.of(triangles)
    rim = np.unique(sides.ends[sides.counts == 1])
    places = np.rint((vertices[rim] - vertices.min(axis=0)) / (1e-6 * size + 1e-30)).astype(np.int64)
    _, first, which = np.unique(places @ (1, 1 << 21, 1 << 42), return_index=True, return_inverse=True)
    welded = np.arange(len(vertices))
    welded[rim] = rim[first][which]
    return welded


def _outwards(vertices: Array, triangles: Array) -> Array:
    """The triangles, each part wound one way, and so that it encloses a positive volume."""
    corners = _Sides.of(triangles).shared()[1]
    is_crossed = triangles.ravel()[corners[:, 0]] == triangles.ravel()[corners[:, 1]]
    links = 2 * (corners // 3) + is_crossed[:, None] * (0, 1)
    labels = components(2 * len(triangles), np.vstack([links, links ^ 1])).reshape(-1, 2)
    is_flipped, parts = labels[:, 0] > labels[:, 1], np.unique(labels.min(axis=1), return_inverse=True)[1]
    points = vertices[triangles]
    points = points - (_summed(parts, points[:, 0], 0) / np.bincount(parts)[:, None])[parts, None]
    volumes = dots(points[:, 0], np.cross(points[:, 1], points[:, 2])) * np.where(is_flipped, -1, 1)
    is_flipped ^= (np.bincount(parts, volumes) < 0)[parts]
    return np.where(is_flipped[:, None], triangles[:, ::-1], triangles)


@dataclass(frozen=True, eq=False)
class Skin:
    """Vertices (V, 3) and triangles (T, 3). Along a crease, each side has vertices of its own."""

    vertices: Array
    triangles: Array
    #: Which of the mesh's vertices each is, (V,).
    origins: Array
    is_scan: bool = False
    #: Whether both of its sides may be seen.
    is_open: bool = False
    #: (V, 3), if they are known better than its triangles tell.
    given_normals: Array | None = None

    @cached_property
    def sides(self) -> tuple[Array, Array]:
        """Its distinct sides (S, 2), and those (T, 3) from each corner to the next."""
        sides = _Sides.of(self.triangles)
        return sides.ends, sides.of_corners.reshape(-1, 3)

    @cached_property
    def mean_side(self) -> float:
        return float(lengths(np.diff(self.vertices[self.sides[0]], axis=1)).mean())

    @cached_property
    def corners(self) -> Array:
        """(3, T)."""
        return np.ascontiguousarray(self.triangles.T, np.intp)

    @cached_property
    def box_corners(self) -> Array:
        """The corners (8, 3) of its bounding box. The first is the lowest, and the last the highest."""
        extremes = np.array([self.vertices.min(axis=0), self.vertices.max(axis=0)], float)
        return np.stack(np.meshgrid(*extremes.T), axis=-1).reshape(-1, 3)

    def normals_at(self, vertices: Array) -> Array:
        """(V, 3), once its vertices have moved."""
        normals = vertex_normals(vertices, self.triangles)
        ends = self.sides[0]
        for _ in range(4 * self.is_scan):
            normals = unit_rows(normals + _summed(ends.ravel(), normals[ends[:, ::-1].ravel()], len(normals)))
        return normals

    @cached_property
    def normals(self) -> Array:
        return self.normals_at(self.vertices) if self.given_normals is None else self.given_normals

    @cached_property
    def planes(self) -> Array:
        """(4, V): each vertex's normal, and the product of that with the vertex."""
        return np.vstack([self.normals.T, dots(self.normals, self.vertices)])


class Creases(NamedTuple):
    """Which of a mesh's edges are features."""

    #: None fits the model.
    angle: float | None
    #: For each edge, whether it is marked as sharp, or only as one to draw.
    sharp: Array
    marked: Array
    boundaries: bool


def _angles(vertices: Array, triangles: Array, sides: _Sides) -> Array:
    corners = vertices[triangles]
    normals = unit_rows(np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]))
    shared, starts = sides.shared()
    first, second = normals[starts.T // 3]
    angles = np.zeros(len(sides.keys))
    angles[shared] = np.arccos(np.clip(dots(first, second), -1, 1)) * (first.any(axis=1) & second.any(axis=1))
    return angles


def _long_enough(vertices: Array, ends: Array, least: float) -> Array:
    """Which of some sides (n, 2) belong to a line that spans a length."""
    _, parts = np.unique(components(len(vertices), ends)[ends[:, 0]], return_inverse=True)
    low, high = np.full((2, len(ends), 3), [[[np.inf]], [[-np.inf]]])
    np.minimum.at(low, parts, vertices[ends].min(axis=1))
    np.maximum.at(high, parts, vertices[ends].max(axis=1))
    long: Array = lengths(high[parts] - low[parts]) > least
    return long


def _parted(triangles: Array, sides: _Sides, is_crease: Array) -> tuple[Array, Array]:
    """Triangles whose corners share a vertex only across smooth sides, and each such vertex's origin."""
    shared, starts = sides.shared()
    starts = starts[~is_crease[shared]]
    starts = starts[triangles.ravel()[starts[:, 0]] != triangles.ravel()[starts[:, 1]]]
    ends = starts - starts % 3 + (starts + 1) % 3
    links = np.vstack([np.column_stack([starts[:, 0], ends[:, 1]]), np.column_stack([ends[:, 0], starts[:, 1]])])
    first, parted = np.unique(components(triangles.size, links), return_inverse=True)
    return parted.reshape(-1, 3), triangles.ravel()[first]


def skin_of(vertices: Array, triangles: Array, edges: Array, creases: Creases) -> tuple[Skin | None, Array]:
    """Also returns which of the mesh's own `edges` (E, 2) are features: creases, marks, boundaries and loose edges."""
    if not len(triangles):
        return None, np.ones(len(edges), bool)
    size = math.dist(vertices.min(axis=0), vertices.max(axis=0))
    has_faces = np.isin(_keys(*edges.T), _keys(triangles, triangles[:, _NEXT]))
    welded = _welded(vertices, triangles, size)
    triangles = welded[triangles]
    triangles = triangles[(triangles != triangles[:, _NEXT]).all(axis=1)]
    if not len(triangles):
        return None, ~has_faces
    triangles = _outwards(vertices, triangles)
    sides = _Sides.of(triangles)
    keys = _keys(*welded[edges].T)
    of_edges = np.minimum(np.searchsorted(sides.keys, keys), len(sides.keys) - 1)
    is_side = has_faces & (sides.keys[of_edges] == keys)
    angles = _angles(vertices, triangles, sides)[of_edges] * is_side
    is_gentle = len(edges) > 400 and ((angles > math.radians(3)) & (angles < math.radians(30))).mean() > 0.4
    least = math.radians(55 if is_gentle else 30) if creases.angle is None else max(creases.angle, 2e-3)
    is_bent = angles > least
    if is_gentle and creases.angle is None and is_bent.any():
        is_bent[is_bent] = _long_enough(vertices, welded[edges[is_bent]], _LEAST_CREASE * size)
    counts = sides.counts[of_edges] * is_side
    is_crease = np.zeros(len(sides.keys), bool)
    is_crease[of_edges[is_bent | (creases.sharp & is_side)]] = True
    is_feature = is_side & (is_crease[of_edges] | creases.marked | (counts > 2) | ((counts == 1) & creases.boundaries))
    once = np.zeros(len(edges), bool)  # Both banks of a welded seam are one line.
    once[np.flatnonzero(is_feature)[np.unique(of_edges[is_feature], return_index=True)[1]]] = True
    parted, origins = _parted(triangles, sides, is_crease)
    is_scan = bool(is_gentle and len(triangles) > _DENSE)
    skin = Skin(
        vertices[origins].astype(float), parted, origins, is_scan, bool((sides.counts == 1).any()) and not is_scan
    )
    return skin, once | ~has_faces
