"""Writing solids."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from ..blender import attributes, geometry
from ..blender.attributes import Layer
from ..blender.data import same
from ..core.arrays import Array, lengths, ratio
from ..core.subdivision import faces as cutting
from ..core.subdivision.faces import Tessellation
from ..core.subdivision.pixel_error import PixelError
from ..materials import names, point_colors
from ..materials.point_colors import ShadingSettings
from ..situation.situation import Situation
from ..sources.rest_shape import Faces, RestShape
from ..store.roles import POINT_LIMIT
from .batch import Batch


def _at_corners(mesh: Tessellation, values: Array) -> Array:
    """Values (T, 3, …) at the source's corners, at the corners of the tessellation."""
    own = values[mesh.parent]
    if values.dtype.kind != "f":
        return np.take_along_axis(own, mesh.weights.argmax(axis=2).reshape(-1, 3, *[1] * (own.ndim - 2)), axis=1)
    return (mesh.weights @ own.reshape(len(own), 3, -1)).reshape(own.shape)


def _at_vertices(mesh: Tessellation, faces: Faces, values: Array) -> Array:
    result = np.empty((len(mesh.vertices), *values.shape[1:]), values.dtype)
    result[mesh.triangles] = _at_corners(mesh, values[faces.triangles])
    return result


def _carried_over(mesh: Tessellation, faces: Faces, layer: Layer) -> Array:
    if layer.domain == "FACE":
        return layer.values[mesh.parent]
    return _at_corners(mesh, layer.values) if layer.domain == "CORNER" else _at_vertices(mesh, faces, layer.values)


def _mark_sharp(data: Any, mesh: Tessellation, faces: Faces) -> None:
    """A side lies on side k of its parent if both its ends have no weight at the opposite corner."""
    on_side = mesh.weights[:, :, [2, 0, 1]] == 0
    sides = (on_side & np.roll(on_side, -1, axis=1) & faces.sharp[mesh.parent, None]).any(axis=2)
    sharp = np.zeros(len(data.edges), bool)
    sharp[attributes.gather(data.loops, "edge_index", 1, np.int32)[sides.ravel()]] = True
    attributes.write(data, "sharp_edge", sharp, "BOOLEAN", "EDGE")


def _build(data: Any, mesh: Tessellation, faces: Faces) -> None:
    geometry.set_triangles(data, mesh.vertices, mesh.triangles)
    for name, layer in faces.layers.items():
        attributes.write(data, name, _carried_over(mesh, faces, layer), layer.data_type, layer.domain)
    if faces.uv_name in data.uv_layers:
        data.uv_layers.active = data.uv_layers[faces.uv_name]
        data.uv_layers.active.active_render = True
    if faces.color_name in faces.layers:
        data.color_attributes.default_color_name = data.color_attributes.active_color_name = faces.color_name
    if faces.sharp.any():
        _mark_sharp(data, mesh, faces)
    if faces.normals is not None:
        # Cutting flat triangles would make a smooth surface look faceted. Blender stores custom normals
        # relative to the surface, so those set on the rest shape follow it as it bends.
        normals = _at_corners(mesh, faces.normals).reshape(-1, 3)
        data.normals_split_custom_set(ratio(normals, lengths(normals)[:, None]).astype(np.float32))


class SolidBatch(Batch):
    """Always a single member."""

    def __init__(self, shapes: list[RestShape], previous: Batch | None) -> None:
        super().__init__(shapes)
        self._faces: Faces = shapes[0].geometry
        self._layout: Any = None
        self._written.add(names.COLOR)
        #: The automatic tessellation, to hold on to between the subframes of motion blur.
        self._held: Tessellation | None = None
        if (
            isinstance(previous, SolidBatch)
            and previous._held
            and same(previous._faces.triangles, self._faces.triangles)
        ):
            self._held = previous._held._replace(
                vertices=_at_vertices(previous._held, self._faces, self._faces.vertices)
            )

    def _pieces(self, situation: Situation) -> int | None:
        levels = self.shapes[0].style.pieces
        return None if levels is None else max(levels + math.floor(math.log2(situation.detail) + 0.5), 0)

    @cached_property
    def _uncut(self) -> Tessellation:
        return cutting.even_tessellation(self._faces.vertices, self._faces.triangles, 0, POINT_LIMIT)

    @cached_property
    def _longest_side(self) -> float:
        vertices, triangles = self._faces.vertices, self._faces.triangles
        return max(float(lengths(vertices[triangles[:, k]] - vertices[triangles[:, k - 1]]).max()) for k in range(3))

    def _automatic(self, pixel_error: PixelError) -> Tessellation:
        if pixel_error.is_surely_straight(self.bounds, self._longest_side):
            return self._uncut
        vertices = self._faces.vertices
        return cutting.adaptive_tessellation(vertices, self._faces.triangles, pixel_error, self._limit(len(vertices)))

    def _subdivide(self, datas: list[Any], situation: Situation, details: bool, hold: bool) -> None:
        faces = self._faces
        layout: Any = self._pieces(situation)
        if layout is None:
            if not hold or self._held is None:
                self._held = self._automatic(self._pixel_error(situation, cutting.SOLID_TOLERANCE, details))
            mesh = self._held
            layout = (mesh.triangles, mesh.vertices)
        if same(layout, self._layout):
            return
        if isinstance(layout, int):
            mesh = cutting.even_tessellation(faces.vertices, faces.triangles, layout, POINT_LIMIT)
        _build(datas[0], mesh, faces)
        self._layout = layout
        self.complete = mesh.complete
        self.points = np.ascontiguousarray(mesh.vertices.T, np.float32)
        self.slices = [slice(0, len(mesh.vertices))]

    def _paint(self, datas: list[Any], details: Array | None, situation: Situation, shading: ShadingSettings) -> None:
        found = point_colors.detail_attributes(details, shading)
        if details is not None and shading.false_color != "NONE":
            found[names.COLOR] = point_colors.opaque(point_colors.false_colors(details, shading))
        self._write_attributes(datas, found)
