"""Sorting a model's objects into surfaces, lines and points."""

from typing import Any, NamedTuple

import bpy
import numpy as np

from ...blender import attributes, nodes
from ...blender.data import transformed
from ...blender.scenes.contents import rendered_objects
from ...core.arrays import Array
from ...examples import kit
from ...store.roles import has_geometry

_GEOMETRY = {"Geometry": "Geometry"}


class Parts(NamedTuple):
    surfaces: list[Any]
    lines: list[Any]
    clouds: list[Any]
    #: All vertices (N, 3) that are finite, in the world.
    vertices: Array


def _mesh_proxy(obj: Any, as_edges: bool) -> Any:
    """A mesh object with another's points and instances. A wire needs edges, so each point may get one of no length."""
    graph, _, outputs = nodes.new_group("points", "GeometryNodeTree", _GEOMETRY, _GEOMETRY)
    info = graph.node("GeometryNodeObjectInfo", obj, transform_space="RELATIVE")
    whole = graph.out("GeometryNodeRealizeInstances", info.outputs["Geometry"])
    shape = graph.out("GeometryNodeJoinGeometry", graph.out("GeometryNodePointsToVertices", whole))
    graph.feed(shape.node.inputs[0], graph.node("GeometryNodeSeparateComponents", whole).outputs["Mesh"])
    if as_edges:  # Scanners write NaN where they saw nothing.
        finite = graph.math("LESS_THAN", graph.vector("LENGTH", graph.out("GeometryNodeInputPosition")), 1e18)
        shape = graph.out("GeometryNodeSeparateGeometry", shape, finite)
        shape = graph.out("GeometryNodeExtrudeMesh", shape, mode="VERTICES", named={"Offset Scale": 0.0})
    graph.feed(outputs[0], shape)
    made = kit.add(f"{obj.name} {'Points' if as_edges else 'Mesh'}", bpy.data.meshes.new(obj.name))
    made.modifiers.new("Points", "NODES").node_group = graph.tree
    obj.hide_render = True
    obj.hide_set(True)
    return made


def parts_of(scene: Any) -> Parts:
    """What a render would show. Point clouds are replaced by objects that can be converted."""
    layer: Any = bpy.context.view_layer
    shown = rendered_objects(scene, layer)
    objects = [obj for obj in scene.objects if obj in shown and (has_geometry(obj) or obj.type == "POINTCLOUD")]
    for item in (*objects, *scene.collection.children_recursive):  # Or they would not be evaluated here.
        item.hide_viewport = False
    for obj in objects:
        obj.hide_set(False)
    objects = [_mesh_proxy(obj, as_edges=False) if obj.type == "POINTCLOUD" else obj for obj in objects]
    counts = {obj: np.zeros(3, int) for obj in objects}
    found = [np.zeros((0, 3))]
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        shape: Any = instance.object
        owner = instance.parent.original if instance.parent else shape.original
        if owner not in counts or shape.type not in ("MESH", "CURVE", "CURVES", "SURFACE", "FONT", "META"):
            continue
        data = shape.data if shape.type in ("MESH", "CURVES") else shape.to_mesh()
        if data is not None:
            points = attributes.positions(data)
            is_mesh = isinstance(data, bpy.types.Mesh)
            counts[owner] += (len(data.polygons), len(data.edges), len(points)) if is_mesh else (0, len(points), 0)
            found.append(transformed(points[np.isfinite(points).all(axis=1)], np.array(instance.matrix_world)))
        shape.to_mesh_clear()
    surfaces, lines, clouds = (
        [obj for obj in objects if counts[obj].any() and counts[obj].astype(bool).argmax() == kind] for kind in range(3)
    )
    return Parts(surfaces, lines, [_mesh_proxy(obj, as_edges=True) for obj in clouds], np.concatenate(found))
