"""The colours that a source gives its edges."""

from typing import Any

import numpy as np

from ..blender import attributes
from ..core.arrays import Array
from ..materials.flat import plain_color

#: Edge attributes on a source: a colour, and 1 where it applies.
PAINT, PAINTED = "srwire_edge_color", "srwire_edge_colored"
#: The fourth component says where a colour came from.
FROM_SOURCE, FROM_PAINT = 1.0, 2.0


def corner_faces(mesh: Any) -> Array:
    """The face of each corner."""
    sizes = attributes.gather(mesh.polygons, "loop_total", 1, np.int32)
    return np.arange(len(sizes)).repeat(sizes)


def _from_materials(mesh: Any, materials: list[Any], colors: Array) -> None:
    """Where materials meet, the later slot wins. Loose edges take the first."""
    slot = np.zeros(len(colors), np.int32)
    indices = attributes.read_layer(mesh, "material_index")
    if indices is not None and indices.domain == "FACE":
        np.maximum.at(
            slot, attributes.gather(mesh.loops, "edge_index", 1, np.int32), indices.values[corner_faces(mesh)]
        )
    for index, material in enumerate(materials):
        color = plain_color(material) if material else None
        if color is not None:
            colors[slot == index] = (*color, FROM_SOURCE)


def _from_attribute(mesh: Any, edges: Array, colors: Array) -> None:
    usable = [each.name for each in mesh.attributes if each.data_type in ("FLOAT_COLOR", "BYTE_COLOR")]
    preferred = [mesh.color_attributes.default_color_name, mesh.color_attributes.active_color_name, *usable]
    name = next((each for each in preferred if each in usable and not each.startswith(".")), None)
    layer = attributes.read_layer(mesh, name) if name else None
    if layer is None:
        return
    values = np.column_stack([layer.values[:, :3], np.full(len(layer.values), FROM_SOURCE)])
    if layer.domain == "POINT":
        colors[:] = values[edges]
    elif layer.domain == "EDGE":
        colors[:] = values[:, None]
    else:
        corner_edges = attributes.gather(mesh.loops, "edge_index", 1, np.int32)
        faces = corner_faces(mesh)
        if layer.domain == "FACE":
            colors[corner_edges] = values[faces, None]
            return
        # A corner's edge runs to the next corner of its face.
        following = np.arange(1, len(faces) + 1)
        last = np.flatnonzero(np.diff(faces, append=-1))
        following[last] = attributes.gather(mesh.polygons, "loop_start", 1, np.int32)
        backwards = (edges[corner_edges, 0] != attributes.gather(mesh.loops, "vertex_index", 1, np.int32)).astype(int)
        colors[corner_edges, backwards] = values
        colors[corner_edges, 1 - backwards] = values[following]


def edge_colors(mesh: Any, edges: Array, materials: list[Any]) -> Array | None:
    """(E, 2, 4) for both ends of each edge, or None. Paint beats a colour attribute, which beats materials."""
    colors = np.zeros((len(edges), 2, 4), np.float32)
    _from_materials(mesh, materials, colors)
    _from_attribute(mesh, edges, colors)
    paint = attributes.read_layer(mesh, PAINT)
    painted = attributes.read_layer(mesh, PAINTED)
    if paint is not None and painted is not None and paint.domain == painted.domain == "EDGE":
        chosen = painted.values > 0.5
        colors[chosen, :, :3] = paint.values[chosen, None]
        colors[chosen, :, 3] = FROM_PAINT
    return colors if colors[:, 0, 3].any() else None
