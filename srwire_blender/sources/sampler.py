"""Samplers: objects outside the scene whose Geometry Nodes turn any source into one plain mesh.

Blender does not list the instances of a hidden object, but an Object Info node still sees them.
"""

from collections.abc import Iterator

import bpy
import numpy as np
from bpy.types import Depsgraph, Mesh, NodeSocket, Object
from mathutils import Matrix

from ..blender import attributes, nodes
from ..blender.data import remove_object
from ..blender.graph import Graph, Input
from ..blender.narrowing import original, required
from ..materials import names
from ..properties.object import object_settings

#: Each point's index in its own instance.
LOCAL_INDEX = "srwire_index"
_NAME = ".srwire sampler"
_CHILD, _MATRIX = "srwire_child", "srwire_matrix"


def _instances_children(source: Object) -> bool:
    """Vertex, face and particle instancing, which Geometry Nodes cannot see."""
    kinds = (system.settings.render_type for system in source.particle_systems)
    return source.instance_type in ("VERTS", "FACES") or any(kind in ("OBJECT", "COLLECTION") for kind in kinds)


def is_needed(source: Object) -> bool:
    has_nodes = any(modifier.type == "NODES" for modifier in source.modifiers)
    return has_nodes or source.type in ("EMPTY", "CURVES") or _instances_children(source)


def _instances_of(source: Object, depsgraph: Depsgraph) -> Iterator[tuple[Object, Matrix]]:
    """Each object that `source` instances now, with its matrix in the source's own coordinates."""
    to_source = source.evaluated_get(depsgraph).matrix_world.inverted_safe()
    for instance in depsgraph.object_instances:
        if instance.is_instance and original(required(instance.parent)) == source:
            child = original(required(instance.instance_object))
            if child != source:
                yield child, to_source @ instance.matrix_world


def _child_instances(
    source: Object, mesh: Mesh, graph: Graph, points: NodeSocket, depsgraph: Depsgraph
) -> list[NodeSocket]:
    """Note where the source's instances stand now, while it is visible. Their shapes stay live."""
    children: dict[Object, int] = {}
    numbers = []
    matrices = []
    for child, child_matrix in _instances_of(source, depsgraph):
        numbers.append(children.setdefault(child, len(children)))
        matrices.append(np.array(child_matrix).T)
    mesh.vertices.add(len(numbers))
    attributes.write(mesh, _CHILD, np.array(numbers), "INT")
    stored_matrices = attributes.elements(mesh.attributes.new(_MATRIX, "FLOAT4X4", "POINT"))
    stored_matrices.foreach_set("value", np.array(matrices, np.float32).ravel())
    which = graph.out("GeometryNodeInputNamedAttribute", _CHILD, data_type="INT")
    matrix = graph.out("GeometryNodeInputNamedAttribute", _MATRIX, data_type="FLOAT4X4")
    placed = []
    for child, number in children.items():
        shape = graph.node("GeometryNodeObjectInfo", child).outputs["Geometry"]
        copies = graph.out("GeometryNodeInstanceOnPoints", points, graph.math("COMPARE", which, number, 0.5), shape)
        placed.append(graph.out("GeometryNodeSetInstanceTransform", copies, None, matrix))
    return placed


def _joined(graph: Graph, parts: list[NodeSocket]) -> NodeSocket:
    join = graph.node("GeometryNodeJoinGeometry")
    for part in parts:
        graph.feed(join.inputs[0], part)
    return join.outputs[0]


def sampler_of(source: Object, depsgraph: Depsgraph | None) -> Object:
    """Its mesh is the source with all instances made real, in the source's own coordinates."""
    known = (obj for obj in bpy.data.objects if obj.name.startswith(_NAME) and object_settings(obj).source == source)
    return next(known, None) or _new_sampler(source, depsgraph)


def _new_sampler(source: Object, depsgraph: Depsgraph | None) -> Object:
    graph, points, output = nodes.new_geometry_group("sampler")
    mesh = bpy.data.meshes.new("srwire sampler")
    parts = []
    if not _instances_children(source) or source.show_instancer_for_render:
        parts.append(graph.node("GeometryNodeObjectInfo", source).outputs["Geometry"])
    if _instances_children(source) and depsgraph is not None:
        parts += _child_instances(source, mesh, graph, points, depsgraph)
    geometry = _joined(graph, parts)
    for name, kind, field in ((names.OBJECT, "FLOAT_VECTOR", "Position"), (LOCAL_INDEX, "INT", "Index")):
        values: dict[str, Input] = {"Name": name, "Value": graph.out(f"GeometryNodeInput{field}")}
        geometry = graph.out("GeometryNodeStoreNamedAttribute", geometry, named=values, data_type=kind)
    real = graph.node("GeometryNodeSeparateComponents", graph.out("GeometryNodeRealizeInstances", geometry)).outputs
    graph.feed(output, _joined(graph, [real["Mesh"], graph.out("GeometryNodeCurveToMesh", real["Curve"])]))
    sampler = bpy.data.objects.new(_NAME, mesh)
    nodes.add_modifier(sampler, "srwire sampler", graph.tree)
    props = object_settings(sampler)
    props.role = "SAMPLER"
    props.source = source
    return sampler


def release(sampler: Object) -> None:
    """Remove a sampler that no scene uses any more."""
    if sampler.users == 0:
        trees = [modifier.node_group for modifier in nodes.modifiers_of(sampler)]
        remove_object(sampler)
        bpy.data.batch_remove([tree for tree in trees if tree and tree.users == 0])
