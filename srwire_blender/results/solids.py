"""Writing solids."""

import math
from functools import cached_property

import numpy as np
from bpy.types import Mesh

from ..blender import attributes, geometry
from ..blender.attributes import Layer
from ..blender.data import same
from ..blender.narrowing import Geometry, expect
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
    of_parents = values[mesh.parent]
    if values.dtype.kind != "f":  # What cannot be blended comes from the nearest corner.
        nearest = mesh.weights.argmax(axis=2).reshape(-1, 3, *[1] * (of_parents.ndim - 2))
        return np.take_along_axis(of_parents, nearest, axis=1)
    blended: Array = mesh.weights @ of_parents.reshape(len(of_parents), 3, -1)
    return blended.reshape(of_parents.shape)


def _at_vertices(mesh: Tessellation, faces: Faces, values: Array) -> Array:
    result = np.empty((len(mesh.vertices), *values.shape[1:]), values.dtype)
    result[mesh.triangles] = _at_corners(mesh, values[faces.triangles])
    return result


def _carried_over(mesh: Tessellation, faces: Faces, layer: Layer) -> Array:
    if layer.domain == "FACE":
        return layer.values.take(mesh.parent, axis=0)
    return _at_corners(mesh, layer.values) if layer.domain == "CORNER" else _at_vertices(mesh, faces, layer.values)


def _mark_sharp(data: Mesh, mesh: Tessellation, faces: Faces) -> None:
    """A side lies on side k of its parent if both its ends have no weight at the opposite corner."""
    on_side = mesh.weights[:, :, [2, 0, 1]] == 0
    sides = (on_side & np.roll(on_side, -1, axis=1) & faces.sharp[mesh.parent, None]).any(axis=2)
    sharp = np.zeros(len(data.edges), bool)
    sharp[geometry.corner_edges(data)[sides.ravel()]] = True
    attributes.write(data, "sharp_edge", sharp, "BOOLEAN", "EDGE")


def _build(data: Mesh, mesh: Tessellation, faces: Faces) -> None:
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
    """Always a single shape."""

    def __init__(self, shapes: list[RestShape], faces: Faces, previous: Batch | None) -> None:
        super().__init__(shapes)
        self._faces: Faces = faces
        #: A number of even subdivisions, or triangles and vertices.
        self._layout: int | tuple[Array, Array] | None = None
        self._optional_attributes.add(names.COLOR)
        #: The automatic tessellation, to hold on to between the subframes of motion blur.
        self._held: Tessellation | None = None
        if isinstance(previous, SolidBatch) and previous._held and same(previous._faces.triangles, faces.triangles):
            self._held = previous._held._replace(vertices=_at_vertices(previous._held, faces, faces.vertices))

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

    def _subdivide(self, datas: list[Geometry], situation: Situation, details: bool, hold: bool) -> None:
        levels = self._pieces(situation)
        if levels is None:
            if not hold or self._held is None:
                self._held = self._automatic(self._pixel_error(situation, cutting.SOLID_TOLERANCE, details))
            layout = self._held.triangles, self._held.vertices
            if not same(layout, self._layout):
                self._rebuild(datas[0], self._held, layout)
        elif not same(levels, self._layout):
            mesh = cutting.even_tessellation(self._faces.vertices, self._faces.triangles, levels, POINT_LIMIT)
            self._rebuild(datas[0], mesh, levels)

    def _rebuild(self, data: Geometry, mesh: Tessellation, layout: int | tuple[Array, Array]) -> None:
        _build(expect(data, Mesh), mesh, self._faces)
        self._layout = layout
        self.complete = mesh.complete
        self.points = np.ascontiguousarray(mesh.vertices.T, np.float32)
        self.slices = [slice(0, len(mesh.vertices))]

    def _paint(
        self, datas: list[Geometry], details: Array | None, situation: Situation, shading: ShadingSettings
    ) -> None:
        found = point_colors.detail_attributes(details, shading)
        if details is not None and shading.false_color != "NONE":
            found[names.COLOR] = point_colors.opaque(point_colors.false_colors(details, shading))
        self._write_attributes(datas, found)
