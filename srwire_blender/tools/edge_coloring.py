"""Colouring single edges of a source."""

from collections.abc import Iterable, Sequence
from typing import Any

import bpy
import bmesh

from ..core.arrays import vector
from ..sources.edge_colors import PAINT, PAINTED
from .context import require


def color_edges(source: bpy.types.Object, color: Sequence[float] | None, edges: Iterable[int] | None = None) -> None:
    """Give edges of a mesh their own linear RGB colour, or none. `edges` are indices; by default the selection."""
    require(source, "an object")
    if source.type != "MESH":
        raise ValueError(f'"{source.name}" is not a mesh')
    rgb = None if color is None else vector(color[:3], "color")
    data = source.data
    editing = source.mode == "EDIT"
    mesh: Any = bmesh.from_edit_mesh(data) if editing else bmesh.new()  # type: ignore[arg-type]
    if not editing:
        mesh.from_mesh(data)
    chosen = {index for index, edge in enumerate(mesh.edges) if edge.select} if edges is None else set(edges)
    if not chosen or not chosen <= set(range(len(mesh.edges))):
        raise ValueError(f'"{source.name}" has no {"selected" if edges is None else "such"} edges')
    layers = mesh.edges.layers
    if PAINT not in layers.float_vector:
        layers.float_vector.new(PAINT)
    painted = layers.float.get(PAINTED) or layers.float.new(PAINTED)
    paint = layers.float_vector[PAINT]
    mesh.edges.ensure_lookup_table()
    for index in chosen:
        mesh.edges[index][paint] = (0, 0, 0) if rgb is None else rgb
        mesh.edges[index][painted] = float(rgb is not None)
    if editing:
        bmesh.update_edit_mesh(data)  # type: ignore[arg-type]
    else:
        mesh.to_mesh(data)
        mesh.free()
        data.update_tag()  # type: ignore[union-attr]
