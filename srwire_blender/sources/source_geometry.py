"""One source's geometry, read from the dependency graph in the source's own coordinates."""

from typing import NamedTuple

import numpy as np
from bpy.types import Depsgraph, Material, Mesh, Object

from ..blender import nodes
from ..blender.geometry import temporary_mesh
from ..blender.narrowing import original, required
from ..materials import rewrite
from ..materials.override import need_coordinates
from ..store import selected_edges
from ..store.selected_edges import Selection
from . import mesh_arrays
from .mesh_arrays import Features
from .rest_shape import Edges, Faces

_LOST_EDGES = "its edges can no longer be found in the source, so it keeps their last shape; convert them again"


class SourceGeometry(NamedTuple):
    """It is read again only if the source's shape, the features or one of the datablocks in `inputs` change."""

    geometry: Edges | Faces
    features: Features | None
    inputs: frozenset[int]
    #: By `session_uid`, the material in each slot.
    materials: tuple[int | None, ...]
    warning: str | None = None
    #: For a wire of selected edges, those edges as they are now.
    selection: Selection | None = None


def material_inputs(materials: list[Material | None]) -> set[int]:
    """The materials and their node groups, by `session_uid`."""
    groups = (group for each in materials for group in nodes.groups_in(nodes.tree_of(each)))
    return {each.session_uid for each in (*materials, *groups) if each is not None}


def _read_edges(
    wire: Object, mesh: Mesh, materials: list[Material | None], features: Features | None
) -> tuple[Edges, str | None, Selection | None]:
    stored = selected_edges.stored(wire)
    if stored is None:
        return mesh_arrays.read_edges(mesh, materials, None, features), None, None
    indices = selected_edges.resolve(stored, mesh)
    if indices is None:
        ends = selected_edges.last_ends(stored)
        return Edges(ends.reshape(-1, 3), np.arange(2 * len(ends)).reshape(-1, 2)), _LOST_EDGES, None
    return mesh_arrays.read_edges(mesh, materials, indices, features), None, selected_edges.selection_of(mesh, indices)


def read_source(
    result: Object, source: Object, geometry_object: Object, features: Features | None, depsgraph: Depsgraph
) -> SourceGeometry:
    """`geometry_object` is the source itself, or its sampler."""
    evaluated = geometry_object.evaluated_get(depsgraph)
    geometry: Edges | Faces
    warning = selection = None
    with temporary_mesh(evaluated) as mesh:
        if mesh is None:
            raise ValueError(f'its source "{source.name}" has no geometry')
        is_sampler = geometry_object != source
        slots = list(mesh.materials) if is_sampler else [slot.material for slot in evaluated.material_slots]
        materials = [original(each) if each else None for each in slots]
        if result.type == "CURVES":
            geometry, warning, selection = _read_edges(result, mesh, materials, features)
        else:
            textured = need_coordinates(required(depsgraph.scene)) or any(map(rewrite.uses_coordinates, materials))
            geometry = mesh_arrays.read_faces(mesh, source, textured)
    if not np.isfinite(geometry.vertices).all():
        raise ValueError(f'its source "{source.name}" has a vertex that is not a finite number')
    uids = tuple(each.session_uid if each else None for each in materials)
    return SourceGeometry(geometry, features, frozenset(material_inputs(materials)), uids, warning, selection)
