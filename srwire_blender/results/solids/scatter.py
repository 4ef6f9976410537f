"""Writing one solid's instances."""

from collections.abc import Hashable

import numpy as np
from bpy.types import Mesh, Object

from ...blender import attributes
from ...blender.data import same
from ...blender.narrowing import Geometry, expect, geometry_of, required
from ...core.arrays import Array
from ...materials import names
from ...situation.situation import CameraView, Situation
from ...sources.rest_shape import Faces, PlacedInstances, Prototype, RestShape
from ...store.roles import PART_INDEX, TRANSFORM
from ..instances import grouping
from ..instances.affine import NO_SHADING, AffineInstances
from ..instances.grouping import MIRROR, Group, Grouping
from .moving import Job, state_of
from .occasion import Occasion
from .parts import Parts
from .plans import Plan
from .prototype_data import PrototypeData
from .surface import Surface

_IDENTITY = np.eye(4)


def _key(prototype: Prototype, group: Group | None = None) -> str:
    kind = prototype.model.kind if prototype.model else prototype.stand_in
    return f"{prototype.key} {kind.lower()} {group.name if group else ''}"


def _padded(values: Array, count: int) -> Array:
    """With rows of zero at the end, up to `count`."""
    return np.concatenate([values, np.zeros((count - len(values), *values.shape[1:]), values.dtype)])


class Scatter:
    """The table has a row for each affine instance, then one for each group of bent ones."""

    def __init__(self, prototype_data: PrototypeData) -> None:
        self._prototype_data = prototype_data
        #: By key, the prototype that each part in use shows.
        self.prototypes: dict[str, Prototype] = {}
        self.clip_range: tuple[float, float] | None = None
        self._instances: PlacedInstances | None = None
        self._plan_key: Hashable = None
        self._stamp: int | None = None
        self._grouping = Grouping(np.zeros(0, int), [], True)
        self._affine: AffineInstances | None = None
        self._singles: AffineInstances | None = None
        self.surfaces: dict[str, Surface] = {}
        #: By key, what each group shows, and its transform (4, 4) in the world.
        self._faces: dict[str, Faces] = {}
        self._spaces: dict[str, Array] = {}
        self._written_for: Hashable = None
        self._point_values: set[str] = set()

    @property
    def complete(self) -> bool:
        return self._grouping.complete and all(surface.complete for surface in self.surfaces.values())

    @property
    def exports_shear(self) -> bool:
        return self._grouping.keeps_rows

    @property
    def shares_meshes(self) -> bool:
        """Whether any mesh is shown by an affine instance."""
        instances = required(self._instances)
        shown = (instances.prototypes[each].model for each in np.unique(instances.which[self._grouping.affine]))
        return any(model is not None and model.kind == "MESH" for model in shown)

    def _show_group(self, parts: Parts, instances: PlacedInstances, group: Group, plan: Plan, hold: bool) -> None:
        prototype = instances.prototypes[group.prototype]
        key = _key(prototype, group)
        old = self._faces.get(key)
        self._faces[key] = faces = grouping.faces_of(instances, group, old.model if old else None)
        data = geometry_of(parts.ensure(key, prototype))
        self.surfaces.setdefault(key, Surface()).prepare(data, faces, None, plan, group.may_bend, hold)

    def _drop_unused(self, parts: Parts, for_good: bool) -> None:
        """Removing an object makes the next update read everything, so between frames a part is only emptied."""
        for key in self.surfaces.keys() - self.prototypes.keys():
            del self.surfaces[key], self._faces[key]
            if isinstance(data := parts.by_key[key].data, Mesh):
                data.clear_geometry()
        if for_good:
            parts.remove_others(self.prototypes)

    def _write_fixed_columns(self, parts: Parts, instances: PlacedInstances) -> None:
        affine, groups, _, _ = self._grouping
        rows = np.append(affine, [group.rows[0] if group.is_single else 0 for group in groups]).astype(int)
        is_whole = np.append(np.ones(len(affine)), [group.is_single for group in groups])[:, None]
        numbers = parts.numbers()
        index = np.array([numbers[_key(each)] for each in instances.prototypes])[instances.which[affine]]
        index = np.append(index, [numbers[_key(instances.prototypes[group.prototype], group)] for group in groups])
        table = expect(parts.table.data, Mesh)
        table.clear_geometry()
        table.vertices.add(len(index))
        attributes.write(table, PART_INDEX, index, "INT")
        for name, values in instances.values.items():
            attributes.write(table, name, values[rows] * is_whole, "FLOAT_VECTOR")
        if any(each.reads.position for each in instances.prototypes):
            for name, row, shift in zip(
                names.POSITION_ROWS, instances.matrices[..., rows], instances.anchor, strict=True
            ):
                attributes.write(table, name, (row.T + np.array([0, 0, 0, shift])) * is_whole, "FLOAT_COLOR")

    def _arrange(self, parts: Parts, instances: PlacedInstances, plan: Plan, occasion: Occasion) -> None:
        old = self._instances
        hold = occasion.hold and old is not None and np.array_equal(old.which, instances.which)
        if not hold:
            arrange = grouping.for_export if occasion.exporting else grouping.group
            self._grouping = arrange(instances, plan.first)
            self._plan_key = plan.key, occasion.exporting
        affine, groups, _, _ = self._grouping
        prototypes = instances.prototypes
        self.prototypes = {_key(each): each for each in prototypes}
        self.prototypes |= {_key(prototypes[group.prototype], group): prototypes[group.prototype] for group in groups}
        for prototype in prototypes:
            parts.ensure(
                _key(prototype), prototype, self._prototype_data.ensure(prototype) if prototype.model else None
            )
        for group in groups:
            self._show_group(parts, instances, group, plan, hold)
        self._drop_unused(parts, for_good=occasion.editing and old is not instances)
        self._write_fixed_columns(parts, instances)
        self._affine = AffineInstances(instances, affine, np.array([each.is_lamp for each in prototypes]))
        if self._grouping.keeps_rows and groups:
            self._affine.collapse(np.concatenate([group.rows for group in groups]))
        # A bent strand or point stays round. From the observer it looks as wide as a sheared one.
        are_round = np.array([each.is_thick for each in prototypes])
        self._singles = AffineInstances(
            instances, np.array([each.rows[0] for each in groups if each.is_single], int), are_round
        )
        self._instances = instances
        self._stamp = parts.new_stamp()
        self._written_for = None

    def _place_groups(self, instances: PlacedInstances, view: CameraView, hold: bool) -> None:
        """Make `_spaces` current. Within a frame only their points move."""
        groups = self._grouping.groups
        keys = [_key(instances.prototypes[group.prototype], group) for group in groups]
        if not (hold and keys == list(self._spaces)):
            singles = required(self._singles).move(view.solver, None, NO_SHADING, False).transforms.transpose(0, 2, 1)
            spaces = iter(singles.astype(float))
            self._spaces = {
                key: next(spaces) if group.is_single else MIRROR if group.is_mirrored else _IDENTITY
                for key, group in zip(keys, groups, strict=True)
            }

    def _write_table(self, table: Geometry, shape: RestShape, situation: Situation, view: CameraView) -> None:
        affine = required(self._affine)
        moved = affine.move(view.solver, shape.to_local, situation.shading_of_points, shape.style.details)
        transforms, _, values = moved
        if self._spaces:
            spaces = np.array(list(self._spaces.values()))
            local = spaces if shape.to_local is None else shape.to_local @ spaces
            transforms = np.concatenate([transforms, local.transpose(0, 2, 1)], dtype=np.float32)
        attributes.write(table, TRANSFORM, transforms, "FLOAT4X4")
        for name in self._point_values - values.keys():
            attributes.remove(table, name)
        for name, each in values.items():
            attributes.write(table, name, _padded(each, len(transforms)), "FLOAT" if each.ndim == 1 else "FLOAT_COLOR")
        self._point_values = set(values)
        table.update_tag()
        self.clip_range = affine.clip_range(moved, shape.bounds, view, situation.lens)

    def update(
        self, result: Object, shape: RestShape, situation: Situation, plan: Plan, details: bool, occasion: Occasion
    ) -> list[Job]:
        """Write the table, and return the bent parts for their points to be moved."""
        instances = required(shape.instances)
        parts = Parts(result, occasion.linking)
        if parts.stamp != self._stamp:
            self._instances = None
            self.surfaces, self._faces = {}, {}
        elif self._instances is not instances and same(self._instances, instances):
            self._instances = instances
        if self._instances is not instances or not (occasion.hold or (plan.key, occasion.exporting) == self._plan_key):
            self._arrange(parts, instances, plan, occasion)
        view = situation.camera_view(shape.group)
        state = state_of(view, situation, details), shape.to_local is not None and shape.to_local.tobytes()
        if state != self._written_for:
            self._place_groups(instances, view, occasion.hold)
            self._write_table(geometry_of(parts.table), shape, situation, view)
            self._written_for = state
        jobs = []
        for key, space in self._spaces.items():
            to_local = None if np.array_equal(space, _IDENTITY) else np.linalg.pinv(space)
            jobs.append(
                Job(self.surfaces[key], geometry_of(parts.by_key[key]), to_local, self.prototypes[key].is_displaced)
            )
        return jobs
