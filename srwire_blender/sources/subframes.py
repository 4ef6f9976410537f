"""Keeping a source's instances and points the same through the subframes of motion blur.

A render engine blurs each instance towards the one of the same number, and each point likewise. It gives up on a mesh
whose size changes, which would lose the blur of the flight too. So a subframe shows just what is drawn on the frame,
moved to where each thing is now. What has ceased to exist stays where it was in its rest frame.
"""

from dataclasses import replace

import numpy as np

from ..blender import attributes
from ..blender.data import same
from ..blender.objects.merging import at_points
from ..blender.objects.model import Model
from ..blender.scenes.shutter import Shutter
from ..core.arrays import Array
from .lines import Drawing
from .mesh_arrays import MeshEdges
from .prototypes import SolidGeometry
from .rest_shape import Instances, Prototype


def _rows_now(drawn: Array, now: Array) -> Array:
    """For each of the identities `drawn`, its row among those `now`, or −1."""
    if np.array_equal(drawn, now):
        return np.arange(len(drawn))
    if not len(now):
        return np.full(len(drawn), -1)
    order = np.argsort(now, kind="stable")
    rows = order.take(np.searchsorted(now, drawn, sorter=order), mode="clip")
    return np.where(now[rows] == drawn, rows, -1)


def _moved(drawn: Array, now: Array, rows: Array) -> Array:
    """The affine maps (3, 4, N) `drawn`, with those that have `rows` among the maps `now` replaced."""
    matrices = drawn.copy()
    matrices[..., rows >= 0] = now[..., rows[rows >= 0]]
    return matrices


def _drifted(model: Model, seconds: float) -> Model:
    """Moved along its `velocity` attribute, which is all that Cycles blurs such a model by."""
    values = at_points(model, model.layers[attributes.KEPT_VELOCITY])
    velocity = np.zeros_like(model.positions)
    velocity[:, : values.shape[1] if values.ndim > 1 else 3] = values.reshape(len(values), -1)[:, :3]
    return replace(model, positions=model.positions + np.where(np.isfinite(velocity), velocity, 0) * seconds)


def _deformed(drawn: Prototype, now: Prototype | None, shutter: Shutter) -> Model | None:
    old, new = drawn.model, now and now.model
    if old is None or (shutter.cycles and not drawn.blurs_deformation):
        return old
    if attributes.KEPT_VELOCITY in old.layers:
        return _drifted(old, shutter.seconds)
    if new is None or new.kind != old.kind or len(new.positions) != len(old.positions):
        return old
    return new.reusing(old) if same(new.topology, old.topology) else replace(old, positions=new.positions)


def _held_prototype(drawn: Prototype, now: Prototype | None, shutter: Shutter) -> Prototype:
    model = _deformed(drawn, now, shutter)
    if model is None or model is drawn.model:
        return drawn
    return drawn._replace(model=model, centre=model.bounds.mean(axis=0), radius=model.radius)


def _held_instances(drawn: Instances | None, now: Instances | None, shutter: Shutter) -> Instances | None:
    """A prototype deforms into whatever its first surviving instance shows now."""
    if drawn is None:
        return None
    successors: dict[int, Prototype] = {}
    matrices = drawn.matrices
    if now is not None:
        rows = _rows_now(drawn.identities, now.identities)
        matrices = _moved(drawn.matrices, now.matrices, rows)
        numbers, first = np.unique(drawn.which[rows >= 0], return_index=True)
        shown = now.which[rows[rows >= 0][first]]
        successors = {old: now.prototypes[new] for old, new in zip(numbers.tolist(), shown.tolist(), strict=True)}
    prototypes = (
        _held_prototype(each, successors.get(number), shutter) for number, each in enumerate(drawn.prototypes)
    )
    return drawn._replace(prototypes=tuple(prototypes), matrices=matrices)


def held_solid(drawn: SolidGeometry, now: SolidGeometry, shutter: Shutter) -> SolidGeometry:
    """The geometry that is `drawn` on the frame, in the places that it has `now`."""
    return drawn._replace(
        own=_held_instances(drawn.own, now.own, shutter),
        instances=_held_instances(drawn.instances, now.instances, shutter),
    )


def _held_edges(drawn: MeshEdges, now: MeshEdges) -> MeshEdges:
    """The same edges stay features, however the mesh bends."""
    if len(now.all.vertices) != len(drawn.all.vertices):
        return drawn
    return drawn._replace(all=drawn.all._replace(vertices=now.all.vertices), skin=now.skin)


def held_drawings(drawn: list[Drawing], now: list[Drawing]) -> list[Drawing]:
    """The meshes of a wire that are `drawn` on the frame, in the places that they have `now`."""
    if not (drawn and now):
        return drawn
    which = np.arange(len(now)).repeat([len(each.identities) for each in now])
    matrices = np.concatenate([each.matrices for each in now], axis=2)
    rows = _rows_now(*(np.concatenate([each.identities for each in listed]) for listed in (drawn, now)))
    held = []
    for each, own in zip(drawn, np.split(rows, np.cumsum([len(each.identities) for each in drawn])), strict=False):
        surviving = own[own >= 0]
        edges = _held_edges(each.edges, now[which[surviving[0]]].edges) if len(surviving) else each.edges
        held.append(each._replace(edges=edges, matrices=_moved(each.matrices, matrices, own)))
    return held
