"""Building a mesh from a model's triangles once they are cut."""

import numpy as np
from bpy.types import Mesh

from ...blender import attributes
from ...blender.attributes import Layer
from ...blender.objects.merging import at_points
from ...blender.objects.model import RELATIVE_NORMALS, Model, Topology, write_topology
from ...blender.objects.triangles import Triangles, set_custom_normals
from ...core.arrays import Array
from ...core.subdivision.faces import Tessellation

#: Layers that the build stands in for.
SHADING_LAYERS = ("sharp_face", "sharp_edge", RELATIVE_NORMALS)


def build(mesh: Mesh, cut: Tessellation, triangles: Triangles, vertices: Array) -> None:
    """`vertices` are the uncut ones, in the axes of the triangles' normals."""
    topology = Topology(np.full(len(cut.triangles), 3, np.int32), cut.edges, cut.triangles.ravel(), cut.sides.ravel())
    write_topology(mesh, Model("MESH", cut.at_vertices(vertices.astype(np.float32)), topology))
    sharp = cut.at_edges(triangles.sharp)
    if triangles.sharp.any():
        attributes.write(mesh, "sharp_edge", sharp, "BOOLEAN", "EDGE")
    chosen = triangles.needs_normals[cut.parent]
    if chosen.any():
        # Cutting flat triangles would make a smooth surface look faceted. Blender stores custom normals
        # relative to the surface, so those set on the rest shape follow it as it bends.
        set_custom_normals(mesh, chosen, cut.at_corners(triangles.normals, chosen), sharp[cut.sides[chosen]])


def carried_over(cut: Tessellation, triangles: Triangles, model: Model, layer: Layer) -> Layer:
    """One of the model's layers, for the mesh that `build` has made."""
    if layer.domain == "POINT":
        return layer._replace(values=cut.at_vertices(layer.values))
    if layer.domain == "CORNER":
        return layer._replace(values=cut.at_corners(layer.values[triangles.corners]))
    if layer.domain == "FACE":
        return layer._replace(values=layer.values[triangles.faces].take(cut.parent, axis=0))
    if layer.data_type == "BOOLEAN":
        marked = layer.values[triangles.edges] & (triangles.edges >= 0)
        return layer._replace(values=cut.at_edges(marked))
    # A shader sees an edge's value as the mean at each vertex.
    return Layer(layer.data_type, "POINT", cut.at_vertices(at_points(model, layer)))
