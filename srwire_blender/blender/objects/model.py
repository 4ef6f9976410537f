"""A mesh, hair or a point cloud as arrays, with all its attributes, and back."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple

import bpy
import numpy as np
from bpy.types import Curves, Mesh, PointCloud
from mathutils import Vector

from ...core.arrays import Array
from .. import attributes, geometry
from ..attributes import Layer
from ..data import same
from ..narrowing import Geometry

ModelKind = Literal["MESH", "CURVES", "POINTS"]
#: Custom normals, stored relative to the surface, so that they follow it as it bends. Blender 4.3 does not show it.
RELATIVE_NORMALS = "custom_normal"
#: Attributes from Blender 5 on.
_FREESTYLE_MARKS = ("freestyle_edge", "freestyle_face")
_NONE = np.zeros(0, np.int32)


class Topology(NamedTuple):
    #: How many corners each face has, or how many points each curve.
    sizes: Array = _NONE
    edges: Array = _NONE.reshape(0, 2)
    corner_vertices: Array = _NONE
    corner_edges: Array = _NONE

    @property
    def starts(self) -> Array:
        starts: Array = np.cumsum(self.sizes, dtype=np.int32) - self.sizes
        return starts


@dataclass(frozen=True, eq=False)
class Model:
    """In its object's own coordinates."""

    kind: ModelKind
    positions: Array
    topology: Topology = field(default_factory=Topology)
    layers: dict[str, Layer] = field(default_factory=dict)
    #: Custom normals (C, 3) that are not among the layers. A zero row means none.
    normals: Array | None = None
    #: The UV map and the colour attribute that render.
    uv_name: str = ""
    color_name: str = ""
    #: The middle and half size of the box that Generated coordinates span.
    texture_space: tuple[tuple[float, ...], tuple[float, ...]] | None = None
    #: The colour attribute that Workbench shows, if that is another than `color_name`.
    active_color_name: str = ""

    @property
    def _axes(self) -> Array:
        return np.ascontiguousarray(self.positions.T)

    @cached_property
    def longest_side(self) -> float:
        """At least the longest side of any of a mesh's triangles."""
        sizes, edges, _, _ = self.topology
        if not len(edges):
            return 0.0
        ends = self.positions.take(edges, axis=0)
        squared = sum(np.square(ends[:, 0, axis] - ends[:, 1, axis]) for axis in range(3))
        return min(float(np.sqrt(np.max(squared))) * (int(sizes.max()) // 2), 2 * self.radius)

    @cached_property
    def bounds(self) -> Array:
        return np.array([(axis.min(), axis.max()) for axis in self._axes], float).T

    @cached_property
    def radius(self) -> float:
        """Of a ball about the middle of `bounds` that holds every point."""
        middle = self.bounds.mean(axis=0).tolist()
        return float(
            np.sqrt(np.max(sum(np.square(axis - each) for axis, each in zip(self._axes, middle, strict=True))))
        )

    def reusing(self, old: "Model | None") -> "Model":
        """The same, made of `old`'s arrays wherever they are equal. Writers then tell changes by identity."""
        if old is None or old.kind != self.kind or not same(old.topology, self.topology):
            return self
        layers = {
            name: old.layers[name] if same(old.layers.get(name), each) else each for name, each in self.layers.items()
        }
        new = replace(self, topology=old.topology, layers=layers)
        return old if all(same(getattr(old, name), getattr(new, name)) for name in self.__dataclass_fields__) else new


def _layers(data: Geometry | PointCloud) -> dict[str, Layer]:
    names = [each.name for each in data.attributes if not each.name.startswith(".") and each.name != "position"]
    return {name: layer for name in names if (layer := attributes.read_layer(data, name))}


def _topology(mesh: Mesh, known: Topology | None) -> Topology:
    """The faces' sizes are the slowest to read, and follow from the rest."""
    rest = geometry.edge_vertices(mesh), geometry.corner_vertices(mesh), geometry.corner_edges(mesh)
    if known is not None and len(known.sizes) == len(mesh.polygons) and same(known[1:], rest):
        return known
    starts = attributes.gather(mesh.polygons, "loop_start", 1, np.int32)
    return Topology(np.diff(starts, append=np.int32(len(mesh.loops))), *rest)


def read_mesh(
    mesh: Mesh, absolute_normals: bool = False, freestyle: bool = False, known: Topology | None = None
) -> Model:
    """The model has the `known` topology itself, if that is the mesh's."""
    topology = _topology(mesh, known)
    uv_name = next((layer.name for layer in mesh.uv_layers if layer.active_render), "")
    # A baked cache renders with its first UV map.
    layers = dict(sorted(_layers(mesh).items(), key=lambda item: item[0] != uv_name))
    normals = None
    custom = layers.get(RELATIVE_NORMALS)
    if mesh.has_custom_normals and (absolute_normals or custom is None or custom.data_type != "INT16_2D"):
        layers.pop(RELATIVE_NORMALS, None)
        normals = attributes.gather(mesh.corner_normals, "vector", 3, np.float32)
    if freestyle and bpy.app.version < (5, 0):
        layers["freestyle_edge"] = Layer(
            "BOOLEAN", "EDGE", attributes.gather(mesh.edges, "use_freestyle_mark", 1, bool)
        )
        layers["freestyle_face"] = Layer(
            "BOOLEAN", "FACE", attributes.gather(mesh.polygons, "use_freestyle_mark", 1, bool)
        )
    space = mesh.texspace_location[:], mesh.texspace_size[:]
    color_name = mesh.color_attributes.default_color_name
    active = mesh.color_attributes.active_color_name or ""
    active = "" if active == color_name else active
    return Model("MESH", attributes.positions(mesh), topology, layers, normals, uv_name, color_name, space, active)


def read_curves(curves: Curves) -> Model:
    return Model("CURVES", attributes.positions(curves), Topology(geometry.curve_sizes(curves)), _layers(curves))


def read_points(cloud: PointCloud) -> Model:
    positions = attributes.positions(cloud)
    default_radius = {"radius": Layer("FLOAT", "POINT", np.full(len(positions), 0.01, np.float32))}
    return Model("POINTS", positions, layers=default_radius | _layers(cloud))


def _used(count: int, indices: Array) -> tuple[Array, Array]:
    """Which of `count` elements `indices` name, and their numbers among those."""
    used = np.zeros(count, bool)
    used[indices] = True
    return used, np.cumsum(used, dtype=np.int32) - 1


def faces_only(model: Model) -> Model:
    """A mesh without its loose vertices and edges."""
    sizes, edges, corner_vertices, corner_edges = model.topology
    vertex_used, vertex_number = _used(len(model.positions), corner_vertices)
    edge_used, edge_number = _used(len(edges), corner_edges)
    if vertex_used.all() and edge_used.all():
        return model
    rows = {"POINT": vertex_used, "EDGE": edge_used}
    layers = {
        name: each._replace(values=each.values[rows.get(each.domain, slice(None))])
        for name, each in model.layers.items()
    }
    topology = Topology(
        sizes, vertex_number[edges[edge_used]], vertex_number[corner_vertices], edge_number[corner_edges]
    )
    return replace(model, positions=model.positions[vertex_used], topology=topology, layers=layers)


def write_layer(data: Geometry, name: str, layer: Layer) -> None:
    if name in _FREESTYLE_MARKS and isinstance(data, Mesh) and bpy.app.version < (5, 0):
        (data.edges if layer.domain == "EDGE" else data.polygons).foreach_set("use_freestyle_mark", layer.values)
    elif name != "curve_type":
        attributes.write(data, name, layer.values, layer.data_type, layer.domain)


def write_defaults(data: Geometry, model: Model) -> None:
    """Choose the UV map, colours and texture space that shaders get when they name none."""
    if not isinstance(data, Mesh):
        return
    if model.uv_name in data.uv_layers:
        data.uv_layers.active = data.uv_layers[model.uv_name]
        data.uv_layers.active.active_render = True
    if model.color_name in model.layers:
        data.color_attributes.default_color_name = data.color_attributes.active_color_name = model.color_name
    if model.active_color_name in model.layers:
        data.color_attributes.active_color_name = model.active_color_name
    if model.texture_space is not None:
        data.use_auto_texspace = False
        data.texspace_location, data.texspace_size = map(Vector, model.texture_space)


def write_topology(data: Geometry, model: Model) -> None:
    """Replace all geometry and attributes with the model's bare shape. Points go into a mesh as loose vertices."""
    sizes, edges, corner_vertices, corner_edges = model.topology
    if isinstance(data, Curves):
        kinds = model.layers.get("curve_type")
        geometry.replace_curves(data, sizes, np.zeros(len(sizes)) if kinds is None else kinds.values)
        attributes.write(data, "position", model.positions, "FLOAT_VECTOR")
        return
    data.clear_geometry()
    data.vertices.add(len(model.positions))
    attributes.write(data, "position", model.positions, "FLOAT_VECTOR")
    if len(sizes):
        data.edges.add(len(edges))
        data.loops.add(len(corner_vertices))
        data.polygons.add(len(sizes))
        attributes.write(data, ".edge_verts", edges, "INT32_2D", "EDGE")
        attributes.write(data, ".corner_vert", corner_vertices, "INT", "CORNER")
        attributes.write(data, ".corner_edge", corner_edges, "INT", "CORNER")
        data.polygons.foreach_set("loop_start", model.topology.starts)
