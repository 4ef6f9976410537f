"""The colours that a source gives its edges."""

import numpy as np
from bpy.types import Material, Mesh

from ..blender import attributes
from ..blender.attributes import Layer
from ..blender.geometry import corner_edges, corner_faces, corner_vertices
from ..core.arrays import Array
from ..materials.flat import plain_color
from .rest_shape import FROM_PAINT, FROM_SOURCE

#: Edge attributes on a source: a colour, and 1 where it applies.
PAINT, PAINTED = "srwire_edge_color", "srwire_edge_colored"


def _slots(mesh: Mesh) -> Array:
    """Where materials meet, the later slot wins. Loose edges take the first."""
    slot = np.zeros(len(mesh.edges), np.int32)
    indices = attributes.read_layer(mesh, "material_index")
    if indices is not None and indices.domain == "FACE":
        np.maximum.at(slot, corner_edges(mesh), indices.values[corner_faces(mesh)])
    return slot


def _from_materials(mesh: Mesh, materials: list[Material | None], colors: Array) -> None:
    slot = _slots(mesh)
    for index, material in enumerate(materials):
        color = plain_color(material) if material else None
        if color is not None:
            colors[slot == index] = (*color, FROM_SOURCE)


def _color_layer(mesh: Mesh) -> Layer | None:
    """The colour attribute that renders, else the active one, else the first."""
    usable = [each.name for each in mesh.attributes if each.data_type in ("FLOAT_COLOR", "BYTE_COLOR")]
    preferred = [mesh.color_attributes.default_color_name, mesh.color_attributes.active_color_name, *usable]
    name = next((each for each in preferred if each in usable and not each.startswith(".")), None)
    return attributes.read_layer(mesh, name) if name else None


def _from_corners(mesh: Mesh, edges: Array, values: Array, colors: Array) -> None:
    """A corner's edge runs to the next corner of its face."""
    edge = corner_edges(mesh)
    following = np.arange(1, len(edge) + 1)
    last = np.flatnonzero(np.diff(corner_faces(mesh), append=-1))
    following[last] = attributes.gather(mesh.polygons, "loop_start", 1, np.int32)
    backwards = (edges[edge, 0] != corner_vertices(mesh)).astype(int)
    colors[edge, backwards] = values
    colors[edge, 1 - backwards] = values[following]


def _from_attribute(mesh: Mesh, edges: Array, colors: Array) -> None:
    layer = _color_layer(mesh)
    if layer is None:
        return
    values = np.column_stack([layer.values[:, :3], np.full(len(layer.values), FROM_SOURCE)])
    if layer.domain == "POINT":
        colors[:] = values[edges]
    elif layer.domain == "EDGE":
        colors[:] = values[:, None]
    elif layer.domain == "FACE":
        colors[corner_edges(mesh)] = values[corner_faces(mesh), None]
    else:
        _from_corners(mesh, edges, values, colors)


def _from_paint(mesh: Mesh, colors: Array) -> None:
    paint = attributes.read_layer(mesh, PAINT)
    painted = attributes.read_layer(mesh, PAINTED)
    if paint and painted and paint.domain == painted.domain == "EDGE":
        chosen = painted.values > 0.5
        colors[chosen, :, :3] = paint.values[chosen, None]
        colors[chosen, :, 3] = FROM_PAINT


def edge_colors(mesh: Mesh, edges: Array, materials: list[Material | None]) -> Array | None:
    """(E, 2, 4) for both ends of each edge, or None. Paint beats a colour attribute, which beats materials."""
    colors = np.zeros((len(edges), 2, 4), np.float32)
    _from_materials(mesh, materials, colors)
    _from_attribute(mesh, edges, colors)
    _from_paint(mesh, colors)
    return colors if colors[:, 0, 3].any() else None


def coloring_slots(mesh: Mesh, edges: Array) -> Array:
    """(E,): the material slot that gives each edge its colour, or −1 where something else does."""
    others = edge_colors(mesh, edges, [])
    return _slots(mesh) if others is None else np.where(others[:, 0, 3] > 0, -1, _slots(mesh))
