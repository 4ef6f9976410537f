"""The silhouette of a smooth surface: where its normal is square to the line of sight.

That product is known at the vertices and taken as linear between them (Hertzmann and Zorin, 2000), so the line slides
over the triangles and never jumps from edge to edge.
"""

from typing import NamedTuple

import numpy as np

from ..animation.blends import Blends
from ..arrays import Array, dots, lengths
from .graphs import follow, runs
from .skin import Skin, unit_rows

#: For each set of a triangle's corners that face away: the side on which the line enters, and that on which it leaves.
_ENTERS = np.array([0, 2, 0, 2, 1, 1, 0, 0])
_LEAVES = np.array([0, 0, 1, 1, 2, 0, 2, 0])
_MOST_PIECES = 16
#: A line is looked at from this share of its triangle's size above the surface, or its own facets would hide it.
_CLEARANCE = 0.25
#: The same for a scan, whose bumps stand out from its smoothed outline.
_SCAN_CLEARANCE = 0.6


class Contour(NamedTuple):
    """Lines of `sizes` points, each a blend of the skin's vertices."""

    blends: Blends
    sizes: Array
    #: For each point (N, 3): from the flat triangle to the smooth surface, and from there to where it is looked at.
    bulges: Array
    lifts: Array


def bulges_of(corners: Array, normals: Array, weights: Array) -> Array:
    """Halfway to the corners' tangent planes, which is right for a sphere. Corners and normals are (N, 3, 3)."""
    heights = dots(corners - np.einsum("nm,nmi->ni", weights, corners)[:, None], normals)
    bulges: Array = np.einsum("nm,nmi->ni", weights * heights, normals) / 2
    return bulges


def _gradients(corners: Array, values: Array) -> Array:
    """The directions (n, 3) in which values (n, 3) at the corners (n, 3, 3) of triangles rise."""
    first, second = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    rises = values[:, 1:] - values[:, :1]
    return np.cross(rises[:, :1] * second - rises[:, 1:] * first, np.cross(first, second))


def _weights_on(side: Array, facing: Array) -> Array:
    """(n, 3), for the zero on one side of triangles whose corners have the values `facing` (n, 3)."""
    rows = np.arange(len(side))
    start, end = facing[rows, side], facing[rows, (side + 1) % 3]
    weights = np.zeros((len(side), 3))
    weights[rows, side] = end / (end - start)
    weights[rows, (side + 1) % 3] = start / (start - end)
    return weights


def contour_of(
    skin: Skin,
    vertices: Array,
    normals: Array,
    facing: Array,
    sights: Array,
    tolerance: float,
    shown: Array | None = None,
) -> Contour:
    """`facing` (V,) is positive where the surface faces away. Its lines stray by about `tolerance` from smooth ones.

    `vertices` and `normals` (V, 3) are the skin's as it is now. `sights` (4,) is the eye, or with a last
    component of 0 the direction towards it. It looks at those vertices, or at where they are `shown`.
    """
    away = (facing > 0).view(np.uint8)
    first, second, third = (away.take(each) for each in skin.corners)
    patterns = first + 2 * second + 4 * third
    crossed = np.flatnonzero(patterns - np.uint8(1) < 6)
    patterns = patterns.take(crossed)
    enters, leaves = _ENTERS.take(patterns), _LEAVES.take(patterns)
    ends, sides = skin.sides
    entered_by = np.full(len(ends), -1, np.int32)
    entered_by[sides[crossed, enters]] = np.arange(len(crossed))
    following = entered_by.take(sides[crossed, leaves])
    has_earlier = np.zeros(len(crossed) + 1, bool)
    has_earlier[following] = True
    order, links = follow(following, np.flatnonzero(~has_earlier[:-1]))

    triangles = skin.triangles.take(crossed.take(order), axis=0)
    start, end = (_weights_on(each.take(order), facing.take(triangles)) for each in (enters, leaves))
    corners, turned = vertices.take(triangles, axis=0), normals.take(triangles, axis=0)
    chords, turns = (np.einsum("nm,nmi->ni", end - start, each) for each in (corners, turned))
    pieces = np.clip(np.ceil(np.sqrt(np.abs(dots(chords, turns)) / (8 * tolerance))), 1, _MOST_PIECES).astype(np.intp)
    counts = pieces.copy()
    counts[np.cumsum(links) - 1] += 1  # Each link has its first point, and the last of a line its end too.
    link, place = runs(counts)
    weights = start.take(link, axis=0) + (place / pieces.take(link))[:, None] * (end - start).take(link, axis=0)

    clearance = lengths(corners[:, 1] - corners[:, 0])
    if skin.is_scan:
        clearance = np.full_like(clearance, _SCAN_CLEARANCE * skin.mean_side)
    else:
        clearance *= _CLEARANCE * np.minimum(lengths(turned[:, 1:] - turned[:, :1]).sum(axis=1), 1)
    outward = unit_rows(turned.sum(axis=1))
    if skin.is_open:  # It is seen from its convex side.
        seen = corners if shown is None else shown.take(triangles, axis=0)
        clearance *= np.sign(dots(_gradients(seen, facing.take(triangles)), seen[:, 0] * sights[3] - sights[:3]))
    bulges = bulges_of(corners.take(link, axis=0), turned.take(link, axis=0), weights)
    sizes = np.add.reduceat(counts, np.cumsum(links) - links) if len(links) else links
    lifts = (outward * clearance[:, None]).take(link, axis=0)
    return Contour(Blends(triangles.take(link, axis=0), weights.astype(np.float32)), sizes, bulges, lifts)
