"""One thing's geometry as a model, with the coordinates that its materials need to stay fixed to it."""

from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from bpy.types import Curves, Mesh, Object, PointCloud

from ..blender import attributes
from ..blender.attributes import Layer
from ..blender.geometry import temporary_mesh
from ..blender.narrowing import expect, original
from ..blender.objects import model as models
from ..blender.objects import random_values
from ..blender.objects.model import Model
from ..core.arrays import Array, ratio
from ..materials import names
from ..materials.point_colors import FOR_WORKBENCH
from ..materials.reads import Reads
from ..store.roles import PART_INDEX, TRANSFORM
from .instances.probe import Thing

#: A source has these if it was once a result itself, or by chance.
_WRITTEN = {
    *names.DETAILS,
    *(names.LOG_SHIFT, names.LOG_GAIN, names.POSITION, names.SHOWN, attributes.KEPT_VELOCITY),
    *(PART_INDEX, TRANSFORM, FOR_WORKBENCH),
}


class ModelOptions(NamedTuple):
    reads: Reads
    #: For a model that will be merged with others.
    absolute_normals: bool
    freestyle: bool
    in_viewport: bool


def mesh_of(thing: Thing) -> AbstractContextManager[Mesh | None]:
    """In Edit Mode, and for what is no mesh object, Blender makes one on request."""
    is_plain = isinstance(thing.data, Mesh) and not (thing.is_own and thing.owner.mode == "EDIT")
    return nullcontext(expect(thing.data, Mesh)) if is_plain else temporary_mesh(thing.owner)


def _undeformed(mesh: Mesh, thing: Thing, positions: Array, in_viewport: bool) -> Array:
    """The vertices before modifiers moved them. The viewport keeps those only while it shows materials."""
    undeformed = attributes.gather(mesh.vertices, "undeformed_co", 3, np.float32)
    stored = original(thing.owner).data
    may_lack_them = (
        in_viewport and thing.is_own and thing.owner.mode != "EDIT" and np.array_equal(undeformed, positions)
    )
    if may_lack_them and isinstance(stored, Mesh) and len(stored.vertices) == len(positions):
        return attributes.positions(stored)
    return undeformed


def _in_texture_space(points: Array, model: Model) -> Array:
    if model.texture_space is None:
        return points
    middle, half = np.array(model.texture_space, np.float32)
    return ratio(points - middle, 2 * half) + 0.5


def with_coordinates(model: Model, reads: Reads, undeformed: Array | None = None) -> Model:
    """A strand has one Generated coordinate, that of its root."""
    if not reads.coordinates:
        return model
    points = model.positions if undeformed is None else undeformed
    if model.kind == "CURVES":
        points = points[model.topology.starts].repeat(model.topology.sizes, axis=0)
    coordinates = {names.OBJECT: model.positions, names.GENERATED: _in_texture_space(points, model)}
    return replace(
        model, layers=model.layers | {name: Layer("FLOAT_VECTOR", "POINT", each) for name, each in coordinates.items()}
    )


def _vertex_group(mesh: Mesh, owner: Object, name: str) -> Layer:
    number = owner.vertex_groups[name].index
    weights = [next((each.weight for each in vertex.groups if each.group == number), 0) for vertex in mesh.vertices]
    return Layer("FLOAT", "POINT", np.array(weights, np.float32))


def whole_model(mesh: Mesh, thing: Thing, options: ModelOptions, old: Model | None) -> Model:
    """With its loose vertices and edges."""
    reads = options.reads
    model = models.read_mesh(mesh, options.absolute_normals, options.freestyle, old.topology if old else None)
    layers = dict(model.layers)
    if reads.normal:
        layers[names.NORMAL] = Layer(
            "FLOAT_VECTOR", "CORNER", attributes.gather(mesh.corner_normals, "vector", 3, np.float32)
        )
    if reads.islands:
        edges = model.topology.edges
        known = old.layers.get(names.ISLAND) if old and np.array_equal(old.topology.edges, edges) else None
        layers[names.ISLAND] = known or Layer("FLOAT", "POINT", random_values.of_islands(len(model.positions), edges))
    for name in reads.attributes - layers.keys() if thing.is_own else ():
        if name in thing.owner.vertex_groups:
            layers[name] = _vertex_group(mesh, thing.owner, name)
    if names.GENERATED in layers and not thing.is_own:  # A recording has those of its source.
        return replace(model, layers=layers)
    undeformed = _undeformed(mesh, thing, model.positions, options.in_viewport) if reads.coordinates else None
    return with_coordinates(replace(model, layers=layers), reads, undeformed)


def _mesh_model(mesh: Mesh, thing: Thing, options: ModelOptions, old: Model | None) -> Model:
    model = whole_model(mesh, thing, options, old)
    has_only_faces = old is not None and model.topology is old.topology and len(model.positions) == len(old.positions)
    return model if has_only_faces else models.faces_only(model)


def read_model(thing: Thing, options: ModelOptions, old: Model | None) -> Model | None:
    """None for what is no mesh, hair or point cloud."""
    if isinstance(thing.data, Curves) and thing.type == "CURVES":
        return with_coordinates(models.read_curves(thing.data), options.reads)
    if isinstance(thing.data, PointCloud):
        return with_coordinates(models.read_points(thing.data), options.reads)
    if thing.type != "MESH":
        return None
    with mesh_of(thing) as mesh:
        return None if mesh is None else _mesh_model(mesh, thing, options, old)


def without_special_names(model: Model, for_blur: bool) -> Model:
    """A model without the attributes that the update writes itself, or that would decide over its blur in Cycles.

    `for_blur`, its `velocity` goes by another name: Cycles would blur by that alone, and so miss the flight.
    """
    layers = {name: each for name, each in model.layers.items() if name not in _WRITTEN}
    if for_blur and attributes.VELOCITY in layers:
        layers[attributes.KEPT_VELOCITY] = layers.pop(attributes.VELOCITY)
    elif len(layers) == len(model.layers):
        return model
    return replace(model, layers=layers)
