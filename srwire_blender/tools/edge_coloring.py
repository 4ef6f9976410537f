"""Colouring single edges of a source."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager

import bmesh
from bmesh.types import BMesh
from bpy.types import Mesh, Object
from mathutils import Vector

from ..blender.narrowing import required
from ..core.arrays import ZERO, vector
from ..sources.edge_colors import PAINT, PAINTED
from .context import require


@contextmanager
def _editing(source: Object, data: Mesh) -> Iterator[BMesh]:
    """A mesh as a BMesh, in Edit Mode or out of it. It is written back unless the block raises."""
    if source.mode == "EDIT":
        yield bmesh.from_edit_mesh(data)
        bmesh.update_edit_mesh(data)
        return
    mesh = bmesh.new()
    mesh.from_mesh(data)
    yield mesh
    mesh.to_mesh(data)
    mesh.free()
    data.update_tag()


def color_edges(source: Object, color: Sequence[float] | None, edges: Iterable[int] | None = None) -> None:
    """Give edges of a mesh their own linear RGB colour, or none. `edges` are indices; by default the selection."""
    require(source, "an object")
    if not isinstance(source.data, Mesh):
        raise ValueError(f'"{source.name}" is not a mesh')
    rgb = Vector(ZERO if color is None else vector(color[:3], "color").tolist())
    with _editing(source, source.data) as mesh:
        selected = (index for index, edge in enumerate(mesh.edges) if edge.select)
        chosen = set(selected if edges is None else edges)
        if not chosen or not chosen <= set(range(len(mesh.edges))):
            raise ValueError(f'"{source.name}" has no {"selected" if edges is None else "such"} edges')
        layers = mesh.edges.layers
        if layers.float_vector.get(PAINT) is None:  # A new layer makes earlier references to others invalid.
            layers.float_vector.new(PAINT)
        painted = layers.float.get(PAINTED) or layers.float.new(PAINTED)
        paint = required(layers.float_vector.get(PAINT))
        mesh.edges.ensure_lookup_table()
        for index in chosen:
            mesh.edges[index][paint] = rgb
            mesh.edges[index][painted] = float(color is not None)
