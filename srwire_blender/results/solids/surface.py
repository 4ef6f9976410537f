"""One mesh or curves datablock that shows a model. It is built again only if its topology has to change."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np
from bpy.types import Mesh

from ...blender import attributes
from ...blender.attributes import Layer
from ...blender.data import same
from ...blender.narrowing import Geometry, expect, required
from ...blender.objects import model as models
from ...core.arrays import Array
from ...materials import names
from ...sources.rest_shape import Faces
from . import cut_mesh, cutting
from .cutting import Cut
from .plans import Plan

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import AttributeTypeItems

#: In the viewport, a deforming mesh with more vertices than this keeps its cut for as long as that is fine enough.
LARGE = 5000
_NOTHING = np.zeros((0, 3), np.float32)
_DATA_TYPES: dict[tuple[int, ...], "AttributeTypeItems"] = {(): "FLOAT", (3,): "FLOAT_VECTOR", (4,): "FLOAT_COLOR"}


class Surface:
    def __init__(self) -> None:
        #: Rest points (3, N), and the positions (N, 3) that the datablock holds.
        self.points: Array = _NOTHING.T
        self.positions: Array = _NOTHING
        #: All that those positions depend on beside the points. None if they are out of date.
        self.written_for: Hashable = None
        #: The camera's clipping range that they need; None if they are undeformed.
        self.clip_range: tuple[float, float] | None = None
        self._faces: Faces | None = None
        self._levels: int | None = None
        self._plan = Plan()
        #: None while the datablock has the model's own faces.
        self._cut: Cut | None = None
        #: The latest automatic cut, even if it halved nothing.
        self._tested: Cut | None = None
        self._layers: dict[str, Layer] = {}
        self._point_values: set[str] = set()

    @property
    def complete(self) -> bool:
        """False if automatic subdivision ran into its limit."""
        return self._cut is None or self._cut.tessellation.complete

    def is_intact(self, data: Geometry) -> bool:
        """Whether the datablock still holds what was last written."""
        return np.array_equal(attributes.positions(data), self.positions)

    def is_cut_for(self, faces: Faces, levels: int | None, plan: Plan) -> bool:
        if faces is not self._faces or levels != self._levels:
            return False
        if levels is not None:
            return True
        rank = self._cut.rank if self._cut else 0
        return plan.key == self._plan.key and (not rank or plan.criterion(rank) == self._plan.criterion(rank))

    def _has_topology_of(self, faces: Faces, levels: int | None) -> bool:
        old = self._faces
        if old is None or levels != self._levels or old.own_space != faces.own_space:
            return False
        return old.model.topology is faces.model.topology and len(old.vertices) == len(faces.vertices)

    def _automatic(self, faces: Faces, plan: Plan, is_deforming: bool, may_drift: bool) -> Cut:
        """A cut that halved nothing would be made again just so. Any other is kept only if it `may_drift`."""
        old = self._tested if is_deforming else None
        may_drift = may_drift and len(faces.vertices) > LARGE
        may_stay = old is not None and (not old.tessellation.halved or (may_drift and plan.key == self._plan.key))
        if old is not None and may_stay and cutting.still_serves(old, faces, plan.criterion(old.rank)):
            return old
        criteria = tuple(map(plan.criterion, range(plan.ranks)))
        if may_drift and old is not None and old.tessellation.halved:
            criteria = tuple(each.with_reserve() for each in criteria)
        self._tested = cutting.automatic_cut(faces, criteria)
        return self._tested

    def _new_cut(self, faces: Faces, levels: int | None, plan: Plan, may_bend: bool, may_drift: bool) -> Cut | None:
        kept = self._has_topology_of(faces, levels)
        if not kept:
            self._tested = None
        if faces.model.kind != "MESH" or not len(faces.vertices):
            return None
        if levels is not None:
            return cutting.even_cut(faces, levels, self._cut if kept else None)
        if may_bend:
            cut = self._automatic(faces, plan, kept and faces is not self._faces, may_drift)
            if cut.tessellation.halved:
                return cut
        return None if faces.own_space else cutting.even_cut(faces, 0, None)

    def _looks_alike(self, faces: Faces, cut: Cut | None) -> bool:
        """Whether the datablock, which has a model of the same topology, has the right faces and normals already."""
        old = self._cut
        if cut is None or old is None:
            return cut is old and (faces.model.normals is None or faces.model is required(self._faces).model)
        if cut is old:
            return True
        same_triangles = np.array_equal(cut.tessellation.triangles, old.tessellation.triangles)
        same_triangles &= same(cut.tessellation.halved, old.tessellation.halved)
        same_corners = np.array_equal(cut.triangles.corners, old.triangles.corners)
        has_normals = cut.triangles.needs_normals.any() or old.triangles.needs_normals.any()
        same_normals = not has_normals or np.array_equal(cut.triangles.normals, old.triangles.normals)
        same_normals &= cut.triangles.needs_normals.any() == old.triangles.needs_normals.any()
        return (
            same_triangles
            and same_corners
            and same_normals
            and np.array_equal(cut.triangles.sharp, old.triangles.sharp)
        )

    def _build(self, data: Geometry, faces: Faces, cut: Cut | None) -> None:
        if cut is None:
            models.write_topology(data, faces.model)
        else:
            vertices = faces.model.positions if faces.own_space else faces.vertices
            cut_mesh.build(expect(data, Mesh), cut.tessellation, cut.triangles, vertices)
        if isinstance(data, Mesh):
            self._layers = {}
        else:  # Curves keep their attributes.
            kept = (each.name for each in data.attributes if not each.name.startswith("."))
            self._layers = dict.fromkeys(set(kept) - {"position", "curve_type"}, Layer("FLOAT", "POINT", _NOTHING))

    def _write_layers(self, data: Geometry, faces: Faces, cut: Cut | None) -> None:
        for name in self._layers.keys() - faces.layers.keys():
            attributes.remove(data, name)
        for name, layer in faces.layers.items():
            if layer is self._layers.get(name) or (cut is not None and name in cut_mesh.SHADING_LAYERS):
                continue
            if cut is not None:
                layer = cut_mesh.carried_over(cut.tessellation, cut.triangles, faces.model, layer)
            models.write_layer(data, name, layer)
        self._layers = faces.layers

    def prepare(
        self,
        data: Geometry,
        faces: Faces,
        levels: int | None,
        plan: Plan,
        may_bend: bool,
        hold: bool = False,
        may_drift: bool = False,
    ) -> None:
        """Give the datablock its topology and layers, and make `points` current. `hold` keeps the cut."""
        kept = self._has_topology_of(faces, levels)
        cut = self._cut if hold and kept else self._new_cut(faces, levels, plan, may_bend, may_drift)
        if self._show(data, faces, levels, cut):
            vertices = faces.vertices if cut is None else cut.tessellation.at_vertices(faces.vertices)
            self.points = np.ascontiguousarray(vertices.T, np.float32)
            self.written_for = None
        if not (hold and kept):
            self._plan = plan

    def _show(self, data: Geometry, faces: Faces, levels: int | None, cut: Cut | None) -> bool:
        """Write the topology and layers that are out of date. Returns whether any were."""
        rebuilt = not (self._has_topology_of(faces, levels) and self._looks_alike(faces, cut))
        differs = rebuilt or faces is not self._faces
        if rebuilt:
            self._build(data, faces, cut)
        if differs:
            self._write_layers(data, faces, cut)
            models.write_defaults(data, faces.model)
        if rebuilt and cut is None and faces.model.normals is not None:
            expect(data, Mesh).normals_split_custom_set(faces.model.normals)
        self._faces, self._levels, self._cut = faces, levels, cut
        return differs

    def write(self, data: Geometry, positions: Array, values: dict[str, Array], displaced: bool) -> None:
        """Write positions (N, 3) in the object's own coordinates, and numbers, vectors or colours for the points."""
        for name in self._point_values - values.keys():
            attributes.remove(data, name)
            if self._faces is not None and name in self._layers:  # The source has one of that name too.
                self._layers = {key: each for key, each in self._layers.items() if key != name}
                self._write_layers(data, self._faces, self._cut)
        for name, each in values.items():
            attributes.write(data, name, each, _DATA_TYPES[each.shape[1:]])
        self._point_values = set(values)
        if displaced:
            attributes.write(data, names.SHOWN, positions, "FLOAT_VECTOR")
        self.positions = positions
        if len(positions):
            attributes.write_positions(data, positions)
        else:
            data.update_tag()
