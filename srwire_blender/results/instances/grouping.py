"""Which instances one affine map can stand for, and how the others are gathered to be bent for real."""

import itertools
from typing import NamedTuple

import numpy as np

from ...blender.memory import free_bytes
from ...blender.narrowing import required
from ...blender.objects import merging
from ...blender.objects.model import Model
from ...core.arrays import Array
from ...core.subdivision.faces import Criterion
from ...sources.rest_shape import Faces, PlacedInstances, Prototype, placed_faces
from ...store.roles import POINT_LIMIT

#: The most instances that get an object each. Blender spends time on every object.
_MOST_SINGLES = 2000
#: The most points that an export makes real for one solid.
EXPORT_LIMIT = 5_000_000
#: A larger export follows this many singles of each prototype.
_SPARE_SINGLES = 256
#: Up to this many of a prototype are not worth merging.
_FEW = 4
#: The memory that a bent instance takes for each of its points.
_BYTES = 400
MIRROR = np.diag([-1.0, 1, 1, 1])


class Group(NamedTuple):
    """Instances of one prototype that are bent in one object."""

    #: Tells it from the prototype's other groups.
    name: str
    prototype: int
    rows: Array
    #: A single instance keeps its own axes. Merged ones get the world's, or their mirror image.
    is_single: bool
    is_mirrored: bool = False
    #: False if no side can need cutting.
    may_bend: bool = True


class Grouping(NamedTuple):
    affine: Array
    groups: list[Group]
    #: False if some that should be bent are not.
    complete: bool
    #: Whether the bent ones are among `affine` too, to be shrunk to nothing there.
    keeps_rows: bool = False


def _can_bend(prototype: Prototype) -> bool:
    """The handles of Bézier curves would stay behind."""
    return prototype.model is not None and "handle_left" not in prototype.model.layers


def _can_merge(prototype: Prototype) -> bool:
    return prototype.model is not None and prototype.model.kind == "MESH" and not prototype.reads.object_space


def _affordable(instances: PlacedInstances, bent: Array, criterion: Criterion) -> Array:
    """Of the rows `bent`, as many as fit, those that look largest first."""
    index = instances.which[bent]
    sizes = instances.sizes[bent]
    single = ~np.array(list(map(_can_merge, instances.prototypes)))[index]
    room = POINT_LIMIT if sizes.sum() < 1e6 else min(POINT_LIMIT, free_bytes() / _BYTES)
    if sizes.sum() <= room and single.sum() <= _MOST_SINGLES:
        return bent
    order = np.argsort(criterion.distances(instances.centres[:, bent].T) / instances.radii[bent], kind="stable")
    fits = (np.cumsum(sizes[order]) <= room) & (np.cumsum(single[order]) * single[order] <= _MOST_SINGLES)
    return np.sort(bent[order[fits]])


def _stay_single(instances: PlacedInstances, number: int) -> bool:
    """Whether a prototype's instances are bent one by one. One that is flat has no axes to be bent in."""
    if not _can_merge(instances.prototypes[number]):
        return True
    rows = np.flatnonzero(instances.which == number)
    return len(rows) <= _FEW and bool(
        (np.abs(np.linalg.det(instances.matrices[:, :3, rows].T)) > 1e-4 * instances.scales[rows] ** 3).all()
    )


def _merged_name(is_mirrored: bool, is_cut: bool) -> str:
    return "bent" + " mirrored" * is_mirrored + " cut" * is_cut


def _groups(instances: PlacedInstances, number: int, rows: Array, criterion: Criterion) -> list[Group]:
    prototype = instances.prototypes[number]
    longest = instances.scales[rows] * required(prototype.model).longest_side
    may_bend = criterion.sides_may_bend(instances.centres[:, rows].T, instances.radii[rows], longest)
    if _stay_single(instances, number):
        return [
            Group(f"bent {each}", number, rows[each : each + 1], True, may_bend=may_bend[each])
            for each in range(len(rows))
        ]
    mirrored = merging.are_mirrors(instances.matrices[..., rows])
    groups = []
    for is_mirrored, is_cut in itertools.product((False, True), repeat=2):
        chosen = rows[(mirrored == is_mirrored) & (may_bend == is_cut)]
        if len(chosen):
            groups.append(Group(_merged_name(is_mirrored, is_cut), number, chosen, False, is_mirrored, is_cut))
    return groups


def group(instances: PlacedInstances, criterion: Criterion | None) -> Grouping:
    everything = np.arange(len(instances.which))
    if criterion is None:
        return Grouping(everything, [], True)
    can_bend = np.array(list(map(_can_bend, instances.prototypes)))[instances.which]
    wanted = np.flatnonzero(can_bend & criterion.balls_bend(instances.centres.T, instances.radii))
    bent = _affordable(instances, wanted, criterion)
    index = instances.which[bent]
    groups = [
        each
        for number in np.unique(index).tolist()
        for each in _groups(instances, number, bent[index == number], criterion)
    ]
    return Grouping(np.delete(everything, bent), groups, len(bent) == len(wanted))


def _with_empty_groups(instances: PlacedInstances, groups: list[Group]) -> list[Group]:
    """Every group that the instances may come to need, in an order that never changes."""
    given = {(each.prototype, each.name): each for each in groups}
    every: dict[tuple[int, str], Group] = {}
    for number, count in enumerate(np.bincount(instances.which).tolist()):
        if not _can_bend(instances.prototypes[number]):
            continue
        names = [f"bent {each}" for each in range(min(count, _SPARE_SINGLES))]
        if not _stay_single(instances, number):
            names = list(itertools.starmap(_merged_name, itertools.product((False, True), repeat=2)))
        every |= {(number, name): Group(name, number, np.zeros(0, int), False, may_bend=False) for name in names}
    return list((every | given).values())


def for_export(instances: PlacedInstances, criterion: Criterion | None) -> Grouping:
    """Alembic, and Blender's USD importer, drop the shear of a transform. So all is made real if it is not too much.

    Otherwise every instance keeps its row on every frame, bent or not.
    """
    everything = np.arange(len(instances.which))
    can_bend = np.array(list(map(_can_bend, instances.prototypes)))[instances.which]
    is_thick = np.array([each.is_thick for each in instances.prototypes])[instances.which]
    fits = instances.sizes[can_bend].sum() <= EXPORT_LIMIT and is_thick.sum() <= _MOST_SINGLES
    if criterion is None or not fits:
        _, groups, complete, _ = group(instances, criterion)
        return Grouping(
            everything, _with_empty_groups(instances, groups) if criterion else [], complete, criterion is not None
        )
    groups = [
        Group(f"bent {row}", instances.which[row], everything[row : row + 1], True)
        for row in np.flatnonzero(can_bend & is_thick)
    ]
    mirrored = merging.are_mirrors(instances.matrices)
    for number, is_mirrored in itertools.product(
        np.unique(instances.which[can_bend & ~is_thick]).tolist(), (False, True)
    ):
        rows = np.flatnonzero((instances.which == number) & (mirrored == is_mirrored))
        groups.append(Group(_merged_name(is_mirrored, True), number, rows, False, is_mirrored))
    return Grouping(everything[~can_bend], groups, True)


def faces_of(instances: PlacedInstances, group: Group, old: Model | None) -> Faces:
    """A merged group holds on its points what its instances would hold as a whole."""
    prototype = instances.prototypes[group.prototype]
    model = required(prototype.model)
    matrices = instances.matrices[..., group.rows]
    if not len(group.rows):
        return placed_faces(Model(model.kind, model.positions[:0]), np.eye(4), None)
    if group.is_single:
        return placed_faces(model, np.vstack([matrices[..., 0], (0, 0, 0, 1)]), None)
    space = MIRROR if group.is_mirrored else np.eye(4)
    values = {each.attribute: instances.values[each.attribute][group.rows] for each in prototype.reads.inputs}
    merged = merging.repeated(model, np.tensordot(space[:3, :3], matrices, 1), values).reusing(old)
    return placed_faces(merged, space, instances.anchor if prototype.reads.position else None)
