"""How far a figure can move out from the camera before it meets any scenery."""

import itertools
from collections.abc import Iterator

import numpy as np
from bpy.types import Depsgraph, Mesh, Object

from ..blender import attributes, geometry
from ..blender.data import transformed
from ..blender.narrowing import Geometry, original, required
from ..core.arrays import Array, dots, ratio
from ..store.roles import role_of
from .drawing import clip_shares

_SHAPES = ("MESH", "CURVES", "POINTCLOUD", "VOLUME", "GREASEPENCIL")
_WRITTEN = ("WIRE", "SOLID", "GUIDE")
#: Triangles that cover a box, by the corners of `bound_box`. All triples do.
_BOX = np.array(list(itertools.combinations(range(8), 3)))


class Window:
    """A rectangle of the picture, from `low` to `high` at depth 1, and the space behind it in the camera's axes."""

    def __init__(self, low: Array, high: Array, near: float, parallel: bool) -> None:
        self._near = near
        sides = [(1, 0, low[0]), (-1, 0, -high[0]), (0, 1, low[1]), (0, -1, -high[1])]
        planes = [(x, y, 0, -edge) if parallel else (x, y, edge, 0) for x, y, edge in sides]
        #: Inside, (x, y, z, 1) times each column is positive.
        self._planes = np.array([*planes, (0, 0, -1, -near)]).T
        corners = np.array([(x, y, 0.0) for x in (low[0], high[0]) for y in (low[1], high[1])])
        self._rays = [(each * parallel, each * (not parallel) - (0, 0, 1)) for each in corners]

    def _inside(self, points: Array) -> Array:
        sides: Array = points @ self._planes[:3] + self._planes[3]
        return sides

    def may_reach(self, corners: Array, depth: float) -> bool:
        """Whether a box (8, 3) may have something in the window that is nearer than `depth`."""
        return bool(-corners[:, 2].max() < depth and (self._inside(corners).max(axis=0) >= 0).all())

    def nearest_line(self, start: Array, end: Array) -> float:
        """The least depth of segments (n, 3) within the window."""
        low, high = clip_shares(self._inside(start), self._inside(end))
        depths = -(start[:, 2] + np.array([low, high]) * (end[:, 2] - start[:, 2]))
        return float(depths[:, low < high].min(initial=np.inf))

    def nearest_triangle(self, corners: Array) -> float:
        """The same for triangles (n, 3, 3). It lies on one of their sides, or on an edge of the window."""
        corners = corners[(self._inside(corners).max(axis=1) >= 0).all(axis=1)]
        nearest = self.nearest_line(corners.reshape(-1, 3), np.roll(corners, 1, axis=1).reshape(-1, 3))
        for origin, direction in self._rays:
            a, b, c = (corners - origin).transpose(1, 0, 2)
            turns = np.array([np.cross(a, b), np.cross(b, c), np.cross(c, a)]) @ direction
            depth = ratio(dots(a, np.cross(b, c)), turns.sum(axis=0))
            hit = ((turns >= 0).all(axis=0) | (turns <= 0).all(axis=0)) & (depth > self._near)
            nearest = min(nearest, float(depth[hit].min(initial=np.inf)))
        return nearest


def _scenery(depsgraph: Depsgraph) -> Iterator[tuple[Object, Array]]:
    """What the camera can see, with its matrix. Results are the originals, which this update has just written."""
    for instance in depsgraph.object_instances:
        obj = required(instance.object)
        stored = original(obj)
        role = role_of(stored)
        if role in _WRITTEN and not instance.is_instance:
            obj = stored
        elif role in (*_WRITTEN, "FIGURE", "PORTAL"):
            continue
        if obj.type in _SHAPES and obj.visible_camera and not stored.hide_render:
            yield obj, np.array(instance.matrix_world)


def _nearest(obj: Object, matrix: Array, window: Window, limit: float) -> float:
    box = transformed(np.array(obj.bound_box), matrix)
    if obj.is_evaluated and not window.may_reach(box, limit):
        return limit
    data = obj.data
    if not isinstance(data, Geometry):
        return window.nearest_triangle(box[_BOX])
    points = transformed(attributes.positions(data), matrix)
    if isinstance(data, Mesh):
        return window.nearest_triangle(points[attributes.gather(data.loop_triangles, "vertices", 3, np.int32)])
    first = geometry.segment_starts(data)
    radius = float(attributes.read(data, "radius", np.zeros(1)).max(initial=0))
    return window.nearest_line(points[first], points[first + 1]) - radius


def free_depth(depsgraph: Depsgraph, to_camera: Array, windows: list[Window], limit: float) -> float:
    """The depth, up to `limit`, to which all windows are clear. `to_camera` (4, 4) leads from the world."""
    for obj, matrix in _scenery(depsgraph):
        for window in windows:
            limit = min(limit, _nearest(obj, to_camera @ matrix, window, limit))
    return limit
