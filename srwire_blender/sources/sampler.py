"""Samplers: objects outside the scene whose Geometry Nodes turn any source into one plain mesh.

Blender does not list the instances of a hidden object, but an Object Info node still sees them.
"""

from typing import Any

import bpy
import numpy as np

from ..blender import attributes, nodes
from ..blender.data import remove_object
from ..blender.graph import Graph
from ..materials import names
from ..properties.common import settings

#: Each point's index in its own instance.
LOCAL_INDEX = "srwire_index"
_NAME = ".srwire sampler"
_CHILD, _MATRIX = "srwire_child", "srwire_matrix"


def _instances_children(source: Any) -> bool:
    """Vertex, face and particle instancing, which Geometry Nodes cannot see."""
    kinds = (system.settings.render_type for system in source.particle_systems)
    return source.instance_type in ("VERTS", "FACES") or any(kind in ("OBJECT", "COLLECTION") for kind in kinds)


def is_needed(source: Any) -> bool:
    has_nodes = any(modifier.type == "NODES" for modifier in source.modifiers)
    return has_nodes or source.type in ("EMPTY", "CURVES") or _instances_children(source)


def _child_instances(source: Any, mesh: Any, graph: Graph, points: Any, depsgraph: Any) -> list[Any]:
    """Note where the source's instances stand now, while it is visible. Their shapes stay live."""
    children: dict[Any, int] = {}
    owners, matrices = [], []
    to_source = source.evaluated_get(depsgraph).matrix_world.inverted_safe()
    for instance in depsgraph.object_instances:
        if instance.is_instance and instance.parent.original == source and instance.instance_object.original != source:
            owners.append(children.setdefault(instance.instance_object.original, len(children)))
            matrices.append(np.array(to_source @ instance.matrix_world).T)
    mesh.vertices.add(len(owners))
    attributes.write(mesh, _CHILD, np.array(owners), "INT")
    mesh.attributes.new(_MATRIX, "FLOAT4X4", "POINT").data.foreach_set("value", np.array(matrices, np.float32).ravel())
    owner = graph.out("GeometryNodeInputNamedAttribute", _CHILD, data_type="INT")
    matrix = graph.out("GeometryNodeInputNamedAttribute", _MATRIX, data_type="FLOAT4X4")
    placed = []
    for child, number in children.items():
        shape = graph.node("GeometryNodeObjectInfo", child).outputs["Geometry"]
        copies = graph.out("GeometryNodeInstanceOnPoints", points, graph.math("COMPARE", owner, number, 0.5), shape)
        placed.append(graph.out("GeometryNodeSetInstanceTransform", copies, None, matrix))
    return placed


def _joined(graph: Graph, parts: list[Any]) -> Any:
    join = graph.node("GeometryNodeJoinGeometry")
    for part in parts:
        graph.feed(join.inputs[0], part)
    return join.outputs[0]


def sampler_of(source: Any, depsgraph: bpy.types.Depsgraph | None) -> Any:
    """Its mesh is the source with all instances made real, in the source's own coordinates."""
    known = (obj for obj in bpy.data.objects if obj.name.startswith(_NAME) and settings(obj).source == source)
    return next(known, None) or _new_sampler(source, depsgraph)


def _new_sampler(source: Any, depsgraph: bpy.types.Depsgraph | None) -> Any:
    graph, inputs, outputs = nodes.new_group(
        "sampler", "GeometryNodeTree", {"Geometry": "Geometry"}, {"Geometry": "Geometry"}
    )
    mesh = bpy.data.meshes.new("srwire sampler")
    parts = []
    if not _instances_children(source) or source.show_instancer_for_render:
        parts.append(graph.node("GeometryNodeObjectInfo", source).outputs["Geometry"])
    if _instances_children(source) and depsgraph is not None:
        parts += _child_instances(source, mesh, graph, inputs[0], depsgraph)
    geometry = _joined(graph, parts)
    for name, kind, field in ((names.OBJECT, "FLOAT_VECTOR", "Position"), (LOCAL_INDEX, "INT", "Index")):
        values = {"Name": name, "Value": graph.out(f"GeometryNodeInput{field}")}
        geometry = graph.out("GeometryNodeStoreNamedAttribute", geometry, named=values, data_type=kind)
    real = graph.node("GeometryNodeSeparateComponents", graph.out("GeometryNodeRealizeInstances", geometry)).outputs
    graph.feed(outputs[0], _joined(graph, [real["Mesh"], graph.out("GeometryNodeCurveToMesh", real["Curve"])]))
    sampler: Any = bpy.data.objects.new(_NAME, mesh)
    sampler.modifiers.new("srwire sampler", "NODES").node_group = graph.tree
    settings(sampler).role = "SAMPLER"
    settings(sampler).source = source
    return sampler


def release(sampler: Any) -> None:
    """Remove a sampler that no scene uses any more."""
    if sampler.users == 0:
        trees = [modifier.node_group for modifier in sampler.modifiers]
        remove_object(sampler)
        bpy.data.batch_remove([tree for tree in trees if tree and tree.users == 0])
