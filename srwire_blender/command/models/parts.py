"""Sorting a model's objects into surfaces, lines and points."""

from contextlib import nullcontext
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Curves, Mesh, Object, Scene

from ...blender import attributes, nodes
from ...blender.data import transformed
from ...blender.geometry import temporary_mesh
from ...blender.narrowing import original, required
from ...blender.scenes.contents import rendered_objects
from ...core.arrays import Array
from ...examples import kit
from ...store.roles import SHAPE_TYPES, has_geometry


class Parts(NamedTuple):
    surfaces: list[Object]
    lines: list[Object]
    clouds: list[Object]
    #: All vertices (N, 3) that are finite, in the world.
    vertices: Array
    #: How many edges the surfaces have, with their instances.
    edge_count: int


def _mesh_proxy(obj: Object, as_edges: bool) -> Object:
    """A mesh object with another's points and instances. A wire needs edges, so each point may get one of no length."""
    graph, _, output = nodes.new_geometry_group("points")
    info = graph.node("GeometryNodeObjectInfo", obj, transform_space="RELATIVE")
    whole = graph.out("GeometryNodeRealizeInstances", info.outputs["Geometry"])
    join = graph.node("GeometryNodeJoinGeometry", graph.out("GeometryNodePointsToVertices", whole))
    graph.feed(join.inputs[0], graph.node("GeometryNodeSeparateComponents", whole).outputs["Mesh"])
    shape = join.outputs[0]
    if as_edges:  # Scanners write NaN where they saw nothing.
        finite = graph.math("LESS_THAN", graph.vector("LENGTH", graph.out("GeometryNodeInputPosition")), 1e18)
        shape = graph.out("GeometryNodeSeparateGeometry", shape, finite)
        shape = graph.out("GeometryNodeExtrudeMesh", shape, mode="VERTICES", named={"Offset Scale": 0.0})
    graph.feed(output, shape)
    made = kit.add(f"{obj.name} {'Points' if as_edges else 'Mesh'}", bpy.data.meshes.new(obj.name))
    nodes.add_modifier(made, "Points", graph.tree)
    obj.hide_render = True
    obj.hide_set(True)
    return made


def _rendered_parts(scene: Scene) -> list[Object]:
    shown = rendered_objects(bpy.context.evaluated_depsgraph_get())
    objects = [obj for obj in scene.objects if obj in shown and (has_geometry(obj) or obj.type == "POINTCLOUD")]
    # Or they would not be evaluated here.
    for collection in scene.collection.children_recursive:
        collection.hide_viewport = False
    for obj in objects:
        obj.hide_viewport = False
        obj.hide_set(False)
    return [_mesh_proxy(obj, as_edges=False) if obj.type == "POINTCLOUD" else obj for obj in objects]


def _measure(evaluated: Object) -> tuple[tuple[int, int, int], Array]:
    """How many faces, edges and vertices an object has, and its points (N, 3)."""
    data = evaluated.data
    if isinstance(data, Curves):
        return (0, len(data.points), 0), attributes.positions(data)
    with nullcontext(data) if isinstance(data, Mesh) else temporary_mesh(evaluated) as mesh:
        if mesh is None:
            return (0, 0, 0), np.zeros((0, 3))
        return (len(mesh.polygons), len(mesh.edges), len(mesh.vertices)), attributes.positions(mesh)


def parts_of(scene: Scene) -> Parts:
    """What a render would show. Point clouds are replaced by objects that can be converted."""
    counts = {obj: np.zeros(3, int) for obj in _rendered_parts(scene)}
    vertices = [np.zeros((0, 3))]
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        evaluated = required(instance.object)
        owner = original(instance.parent or evaluated)
        if owner in counts and evaluated.type in SHAPE_TYPES:
            sizes, points = _measure(evaluated)
            counts[owner] += sizes
            vertices.append(transformed(points[np.isfinite(points).all(axis=1)], np.array(instance.matrix_world)))
    surfaces = [obj for obj, (faces, _, _) in counts.items() if faces]
    lines = [obj for obj, (faces, edges, _) in counts.items() if edges and not faces]
    clouds = [obj for obj, (faces, edges, points) in counts.items() if points and not (faces or edges)]
    proxies = [_mesh_proxy(obj, as_edges=True) for obj in clouds]
    edge_count = sum(int(edges) for faces, edges, _ in counts.values() if faces)
    return Parts(surfaces, lines, proxies, np.concatenate(vertices), edge_count)
