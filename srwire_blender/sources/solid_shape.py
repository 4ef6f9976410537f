"""A solid's rest shape, its object space, and the settings that it takes from its source."""

import numpy as np
from bpy.types import Depsgraph, Object

from ..blender.attributes import Layer
from ..blender.data import SPACE_CONSTRAINT, moves_with, transformed, world_matrix
from ..blender.objects.model import Model
from ..blender.objects.settings import CUSTOM, Settings, property_name, read_settings, shader_property
from ..core.arrays import Array
from ..materials import names
from ..materials.reads import LOCATION, RANDOM, Reads
from ..properties.scene import HiddenSource
from . import placement
from .instances.instance_values import random_of
from .instances.probe import listing_of_plain
from .mesh_arrays import HAND, hand_of
from .prototypes import SolidGeometry
from .rest_shape import Faces, PlacedInstances, placed_faces

_NOTHING = Model("MESH", np.zeros((0, 3), np.float32))


def own_reads(geometry: SolidGeometry) -> Reads:
    return geometry.own.prototypes[0].reads if geometry.own else Reads()


def has_own_space(result: Object, source: Object, is_needed: bool, parents: set[Object], depsgraph: Depsgraph) -> bool:
    """Whether a solid is to have its source's transform. `parents` are the objects whose children that would move."""
    if result.library:
        return placement.space_constraint(result) is not None
    is_possible = SPACE_CONSTRAINT in result.constraints or result not in parents
    is_possible &= not moves_with(source, result)
    return is_needed and is_possible and placement.is_invertible(world_matrix(source, depsgraph))


def placed_solid(
    geometry: SolidGeometry, merged: bool, matrix: Array, anchor: Array, own_space: bool
) -> tuple[Faces, PlacedInstances | None]:
    model = (geometry.own.prototypes[0].model if geometry.own else None) or _NOTHING
    faces = placed_faces(model, matrix, anchor if own_reads(geometry).position else None, own_space, merged)
    faces = faces._replace(hand=hand_of(model.layers.get(HAND)), displaced=own_reads(geometry).displaces)
    if locations := model.layers.get(LOCATION.attribute):
        placed = Layer("FLOAT_VECTOR", "POINT", transformed(locations.values, matrix) + anchor)
        faces = faces._replace(layers=faces.layers | {LOCATION.attribute: placed})
    return faces, placement.placed_instances(geometry.instances, matrix, anchor) if geometry.instances else None


def settings_of(source: Object, entry: HiddenSource | None, reads: Reads, overridden: bool) -> Settings:
    """An evaluated source's, as they were before it was hidden, with the properties that its own mesh `reads`."""
    settings = read_settings(source)
    for flag in entry.changed.split() if entry else ():
        settings.pop(f".{flag}", None)
    for wanted in reads.inputs:
        if wanted == RANDOM:
            settings[f"{CUSTOM}.{RANDOM.attribute}"] = float(random_of(listing_of_plain(source), source)[0])
        elif wanted.kind in ("OBJECT", "INSTANCER") and (value := shader_property((source, source.data), wanted.name)):
            settings[f"{CUSTOM}.{property_name(wanted.name)}"] = value
    if overridden:
        settings[f"{CUSTOM}.{names.CONVERTED}"] = 1.0
    return settings
