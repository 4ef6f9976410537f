"""Depth maps of a caster in its own frame. They need no time, since it is at rest there.

A map is an array (H, W, 3) of bytes: whether the caster covers a texel, and the high and low byte of its depth from
0 to 1. An uncovered texel has a depth from nearby. All three can be interpolated.
"""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array, lengths, perpendiculars
from ..motion.solver import Triple
from .casters import Caster, corners_of, radius_of
from .emission import Track
from .raster import filled, least_values

#: How many triangles are drawn for one map, over all of its views.
_TRIANGLES = 3_000_000
#: One view holds a caster from this many of its radii on. Nearer ones take the six faces of a cube.
NEAREST = 1.25
#: A face of the cube reaches this far, so that interpolation never needs its neighbour.
OVERSCAN = 1.04
#: A lamp's line is sampled at angles, as the caster sees it, that are multiples of this times a power of two.
_FINEST_STEP = math.pi / 192
_MOST_VIEWS, _MOST_CUBES = 48, 12
#: By face: its depth axis, and the two along it.
_FACES = ((2, 0, 1), (0, 1, 2), (1, 2, 0))


def _encoded(depths: Array) -> Array:
    levels = (np.clip(filled(depths), 0, 1) * 65535).astype(np.uint16)
    return np.stack([np.isfinite(depths) * np.uint8(255), levels >> 8, levels & 255], axis=-1).astype(np.uint8)


def _rounded(vector: Array) -> Triple:
    """Without the noise of double precision, so that equal views compare equal."""
    step = 2.0 ** (math.frexp(float(np.abs(vector).max()))[1] - 20)
    return tuple((np.round(vector / step) * step).tolist())


class SunView(NamedTuple):
    """Along a sun's light. The `window` has two rows, low and high, along the `axes`."""

    direction: Triple
    window: tuple[Triple, Triple]
    shape: tuple[int, int]

    @property
    def matrix(self) -> Array:
        """(3, 4), from the caster's coordinates to the map's two and the depth, each from 0 to 1."""
        low, high = np.array(self.window)
        matrix: Array = np.column_stack([sun_axes(np.array(self.direction)), -low]) / (high - low)[:, None]
        return matrix

    def draw(self, caster: Caster) -> Array:
        matrix = self.matrix

        def matters(boxes: Array) -> Array:
            middle = matrix[:2, :3] @ boxes.mean(axis=0) + matrix[:2, 3:]
            inside: Array = (np.abs(middle - 0.5) < 0.5 + np.abs(matrix[:2, :3]) @ (boxes[1] - boxes[0]) / 2).all(0)
            return inside

        across, up, depth = np.tensordot(matrix[:, :3], caster.corners(_TRIANGLES, matters), 1) + matrix[:, 3:, None]
        corners = np.array([across * self.shape[1], up * self.shape[0], np.ones_like(up)])
        return _encoded(least_values(corners, depth, self.shape))


def sun_axes(direction: Array) -> Array:
    """Rows (3, 3): two across the light, then its direction."""
    return np.array([*perpendiculars(direction), direction])


def sun_view(caster: Caster, direction: Array, lit: Array, spread: float, texel: float, texels: int) -> SunView | None:
    """Of what can shade the box `lit` (2, 3), which is along `sun_axes`. None if nothing can.

    `spread` is the tangent of the sun's radius. A texel is no smaller than `texel`, and there are at most `texels`.
    """
    projected = corners_of(caster.box) @ sun_axes(direction).T
    margin = 0.02 * radius_of(caster.box) + 1e-6
    low, high = projected.min(axis=0) - margin, projected.max(axis=0) + margin
    if lit[1, 2] < low[2]:
        return None
    wanted = lit[:, :2] + np.array([[-1], [1]]) * spread * (lit[1, 2] - low[2])
    step = 2.0 ** np.floor(np.log2(max(float((wanted[1] - wanted[0]).max()), margin / 1000) / 3))  # So that it lasts.
    low[:2] = np.maximum(low[:2], np.floor(wanted[0] / step - 0.1) * step)
    high[:2] = np.minimum(high[:2], np.ceil(wanted[1] / step + 0.1) * step)
    if (high <= low).any():
        return None
    sides = (high - low)[:2]
    side = max(2.0 ** math.floor(math.log2(texel)), math.sqrt(sides.prod() / texels))
    width, height = np.clip(np.ceil(sides / side), 16, 8192).astype(int).tolist()
    return SunView(_rounded(direction), (_rounded(low), _rounded(high)), (height, width))


class LampViews(NamedTuple):
    """From places along a lamp's line: view k is from `foot` + `along` × tan(`first` + k `step`), towards the centre.

    In the map, each view has a column of its own or, as a cube, a row with its six faces.
    """

    centre: Triple
    radius: float
    foot: Triple
    along: Triple
    #: A unit vector across the line and across every view's axis.
    side: Triple
    first: float
    step: float
    number: int
    is_cube: bool
    size: int

    @property
    def columns(self) -> int:
        return 6 if self.is_cube else math.ceil(math.sqrt(self.number))

    @property
    def rows(self) -> int:
        return self.number if self.is_cube else math.ceil(self.number / self.columns)

    def _faces(self, corners: Array, place: Array) -> list[Array]:
        """Depths (size, size): the distance from `place`, less that of the centre, in diameters, plus a half."""
        ahead = np.array(self.centre) - place
        distance = float(lengths(ahead))
        axes, reach = np.eye(3), OVERSCAN
        if not self.is_cube:
            axes = np.array([self.side, np.cross(ahead / distance, self.side), ahead / distance])
            reach = self.radius / math.sqrt(distance**2 - self.radius**2)
        local = np.tensordot(axes.astype(np.float32), corners - place.astype(np.float32)[:, None, None], 1)
        slopes = ((np.arange(self.size) + 0.5) * 2 / self.size - 1) * reach
        stretch = np.sqrt(1 + slopes**2 + slopes[:, None] ** 2)
        faces = []
        for face in range(6 if self.is_cube else 1):
            depth, across, up = (local[axis] for axis in _FACES[face // 2])
            depth = -depth if face % 2 else depth
            on_face = np.array([*((each / reach + depth) * self.size / 2 for each in (across, up)), depth])
            nearness = -least_values(on_face, np.full(depth.shape, -1.0), (self.size, self.size))
            found = (stretch / np.maximum(nearness, 1e-30) - distance) / (2 * self.radius) + 0.5
            faces.append(np.where(nearness > 0, found, np.inf).astype(np.float32))
        return faces

    def distances(self, caster: Caster, triangles: int = _TRIANGLES) -> Array:
        """(tiles, size, size), as `_faces` gives them."""
        corners = caster.corners(triangles // self.number)
        angles = self.first + self.step * np.arange(self.number)
        places = Track(np.array(self.foot), np.array(self.along)).at(np.tan(angles))
        return np.array([face for place in places for face in self._faces(corners, place)])

    def draw(self, caster: Caster) -> Array:
        tiles = _encoded(self.distances(caster))
        tiles = np.pad(tiles, [(0, self.rows * self.columns - len(tiles)), *[(0, 0)] * 3])
        grid = tiles.reshape(self.rows, self.columns, self.size, self.size, 3).swapaxes(1, 2)
        return grid.reshape(self.rows * self.size, -1, 3)


def lamp_views(caster: Caster, track: Track, times: tuple[float, float], texels: int) -> LampViews:
    """For light that has left between two `times`. Together they have at most `texels`."""
    centre = caster.box.mean(axis=0)
    radius = 1.03 * radius_of(caster.box) + 1e-6
    speed = float(lengths(track.step))
    heading = track.step / speed if speed else np.zeros(3)
    foot = track.start + heading * ((centre - track.start) @ heading)
    ahead = centre - foot
    miss = float(lengths(ahead))
    length = max(miss, radius / 4)
    ends = (track.at(np.array(times)) - foot) @ heading
    is_cube = math.hypot(miss, np.clip(0, *ends)) < (NEAREST + 0.1 * bool(speed)) * radius
    low, high = np.clip(np.arctan(ends / length), -1.5, 1.5).tolist()
    step = _FINEST_STEP
    while round(high / step) - round(low / step) >= (_MOST_CUBES if is_cube else _MOST_VIEWS):
        step *= 2
    first = max(round(low / step), -int(1.55 / step))
    number = max(min(round(high / step), int(1.55 / step)) - first + 1, 1)
    nearest = np.tan(np.clip(0, first * step, (first + number - 1) * step)) * length
    is_cube |= math.hypot(miss, nearest) < NEAREST * radius
    side = np.cross(heading, ahead)
    if lengths(side) < 1e-5 * length:
        axis = heading if speed else ahead / miss if miss else np.eye(3)[2]
        side = perpendiculars(axis)[0]
    size = int(np.clip(math.sqrt(texels / (number * (6 if is_cube else 1))), 32, 2048))
    start, along, across = map(_rounded, (foot, heading * length, side / lengths(side)))
    return LampViews(_rounded(centre), radius, start, along, across, first * step, step, number, is_cube, size)
