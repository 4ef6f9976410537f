"""Making a source's instances real, for a fixed number of subdivisions or a linked result."""

from dataclasses import replace

import numpy as np

from ..blender.attributes import Layer
from ..blender.objects import merging
from ..blender.objects.model import Model
from ..core.arrays import Array
from ..materials.reads import together
from .prototypes import SolidGeometry
from .rest_shape import Instances, Prototype


def _is_mesh(prototype: Prototype) -> bool:
    return prototype.model is not None and prototype.model.kind == "MESH"


def _only(instances: Instances, chosen: Array) -> Instances | None:
    """The instances of the `chosen` prototypes."""
    rows = chosen[instances.which]
    prototypes = tuple(each for each, keep in zip(instances.prototypes, chosen, strict=True) if keep)
    index = (np.cumsum(chosen, dtype=np.int32) - 1)[instances.which[rows]]
    values = {name: each[rows] for name, each in instances.values.items()}
    return Instances(prototypes, index, instances.matrices[..., rows], values) if prototypes else None


def mesh_size(geometry: SolidGeometry) -> tuple[int, int]:
    """How many vertices and triangles its meshes have, once they are real."""
    vertices = triangles = 0
    for part in filter(None, (geometry.own, geometry.instances)):
        for prototype, count in zip(part.prototypes, np.bincount(part.which).tolist(), strict=True):
            if prototype.model is not None and prototype.model.kind == "MESH":
                sizes, _, corners, _ = prototype.model.topology
                vertices += count * len(prototype.model.positions)
                triangles += count * (len(corners) - 2 * len(sizes))
    return vertices, triangles


def with_slots(model: Model, own: tuple[int | None, ...], slots: list[int | None]) -> Model:
    """With its faces' materials numbered as in `slots`, to which they are added."""
    slots += [each for each in dict.fromkeys(own or (None,)) if each not in slots]
    given = model.layers.get("material_index")
    index = np.zeros(len(model.topology.sizes), int) if given is None else given.values
    numbers = np.array([slots.index(each) for each in own or (None,)], np.int32).take(index, mode="clip")
    return replace(model, layers=model.layers | {"material_index": Layer("INT", "FACE", numbers)})


def _real_models(instances: Instances, slots: list[int | None]) -> list[Model]:
    models = []
    mirrored = merging.are_mirrors(instances.matrices)
    for number, prototype in enumerate(instances.prototypes):
        if prototype.model is None or not _is_mesh(prototype):
            continue
        model = with_slots(prototype.model, prototype.materials, slots)
        for is_mirror in (False, True):
            rows = (instances.which == number) & (mirrored == is_mirror)
            if rows.any():
                values = {each.attribute: instances.values[each.attribute][rows] for each in prototype.reads.inputs}
                models.append(
                    merging.repeated(
                        merging.flipped(model) if is_mirror else model, instances.matrices[..., rows], values
                    )
                )
    return models


def realized(geometry: SolidGeometry, old: SolidGeometry | None) -> SolidGeometry | None:
    """With all meshes joined into its own, or None if no mesh is instanced. Anything else stays instanced."""
    instances = geometry.instances
    if instances is None or not any(map(_is_mesh, instances.prototypes)):
        return None
    slots: list[int | None] = []
    model = merging.joined([each for part in (geometry.own, instances) if part for each in _real_models(part, slots)])
    meshes = list(filter(_is_mesh, geometry.prototypes))
    reads = together(each.reads for each in meshes)
    whole = meshes[0]._replace(
        key="",
        model=model.reusing(old.own.prototypes[0].model if old and old.own else None),
        materials=tuple(slots),
        reads=reads,
    )
    own = Instances((whole,), np.zeros(1, np.int32), np.eye(4)[:3, :, None], {})
    return SolidGeometry(own, _only(instances, ~np.array(list(map(_is_mesh, instances.prototypes)))), geometry.warnings)
