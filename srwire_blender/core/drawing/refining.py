"""A finer skin, for motions that bend flat faces: the silhouette may then run through the middle of one."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..animation.blends import Blends, halfway_blends
from ..arrays import Array, lengths
from ..subdivision.faces import refine
from .contours import bulges_of
from .skin import Skin, unit_rows

#: The longest side, as a share of the skin's size.
_LONGEST = 1 / 24
_MOST_ROUNDS, _MOST_VERTICES = 8, 20_000


class Refined(NamedTuple):
    skin: Skin
    #: Its vertices, from those of the coarse one.
    blends: Blends
    #: From each vertex a short way along the smooth surface, in two directions that are square, (2, V, 3).
    tangents: Array


def refined(skin: Skin) -> Refined | None:
    """It lies on the smooth surface that the coarse one stands for. None if that has too many vertices for it."""
    count = len(skin.vertices)
    if count > _MOST_VERTICES or skin.is_scan:
        return None
    size = math.dist(skin.vertices.min(axis=0), skin.vertices.max(axis=0))

    def split(first: Array, second: Array) -> tuple[Array, Array]:
        return lengths(second - first) > _LONGEST * size, (first + second) / 2

    cut = refine(skin.vertices, skin.vertices, skin.triangles, split, _MOST_ROUNDS, _MOST_VERTICES)
    blends = Blends(
        *map(np.concatenate, zip(Blends.of_vertices(np.arange(count)), halfway_blends(count, cut.halved), strict=True))
    )
    corners, turned = skin.vertices[blends.vertices], skin.normals[blends.vertices]
    normals = unit_rows(blends.applied(skin.normals))
    across = unit_rows(np.cross(normals, np.eye(3)[np.abs(normals).argmin(axis=1)]))
    vertices = cut.vertices + bulges_of(corners, turned, blends.weights)
    finer = replace(skin, vertices=vertices, triangles=cut.triangles, given_normals=normals)
    return Refined(finer, blends, np.array([across, np.cross(normals, across)]) * (1e-3 * size))
