"""Edits to the node tree of a copied material or world."""

from collections.abc import Callable
from functools import partial

from bpy.types import Node, NodeSocket, Object, ShaderNodeGroup, ShaderNodeTexCoord, bpy_struct

from ..blender import animation, nodes
from ..blender.formulas.copying import copy_nodes
from ..blender.graph import Graph, Input, Value
from ..blender.narrowing import required
from ..blender.sockets import linked_from, linked_to

#: Textures that use Generated coordinates when nothing is plugged in.
_KINDS = "BRICK CHECKER GABOR GRADIENT MAGIC NOISE VORONOI WAVE ENVIRONMENT SKY"
_PROCEDURAL = {f"TEX_{kind}" for kind in _KINDS.split()}
_COORDINATES = {("TEX_COORD", "Generated"), ("TEX_COORD", "Object"), ("NEW_GEOMETRY", "Position")}
#: In a world these point along the ray as well.
_DIRECTIONS = {("TEX_COORD", name) for name in ("Normal", "Reflection", "Camera")}
_DIRECTIONS |= {("NEW_GEOMETRY", name) for name in ("Incoming", "Normal", "True Normal")}
#: The name of the node that `add_unedited_group` adds.
UNEDITED = "srwire unedited"


def has_implicit_coordinates(node: Node) -> bool:
    if node.type not in _PROCEDURAL or "Vector" not in node.inputs:
        return False
    socket = node.inputs["Vector"]
    return socket.enabled and not linked_from(socket)


def coordinate_outputs(node: Node, directions: bool = False) -> list[NodeSocket]:
    kinds = _COORDINATES | _DIRECTIONS if directions else _COORDINATES
    used = [each for each in node.outputs if (node.type, each.name) in kinds and each.is_linked]
    return [each for each in used if not (each.name == "Generated" and getattr(node, "from_instancer", False))]


def coordinate_object(socket: NodeSocket) -> Object | None:
    """The Object field of the Texture Coordinate node that has this output."""
    node = socket.node
    return node.object if isinstance(node, ShaderNodeTexCoord) else None


def is_in_world(socket: NodeSocket) -> bool:
    """Whether a coordinate is that of the world or of another object, rather than the shaded object's own."""
    return socket.name == "Position" or (socket.name == "Object" and coordinate_object(socket) is not None)


def copy_groups(graph: Graph) -> list[Graph]:
    """The graph and those of its groups, each group replaced by a copy that may be edited."""
    graphs = [graph]
    for node in graph.tree.nodes:
        if isinstance(node, ShaderNodeGroup) and node.node_tree:
            group = node.node_tree
            node.node_tree = copy = group.copy()
            copy[nodes.MARK] = "copy"
            copy.use_fake_user = False
            graphs += copy_groups(Graph(copy, group))
    return graphs


def add_unedited_group(graph: Graph) -> Node:
    """Add a group that does what a copied world's tree does now. It gives each output node's Surface, by its name."""
    surfaces = {node.name: node.inputs["Surface"] for node in graph.tree.nodes if node.type == "OUTPUT_WORLD"}
    inner, _, outputs = nodes.new_group("unedited", "ShaderNodeTree", {}, dict.fromkeys(surfaces, "Shader"))
    inner.tree[nodes.MARK] = "copy"
    twins = copy_nodes(graph.tree, inner.tree, leave_out="OUTPUT_WORLD")
    for socket, source in zip(outputs, map(linked_from, surfaces.values()), strict=False):
        if source is not None:
            node = required(source.node)
            inner.feed(socket, twins[node].outputs[list(node.outputs).index(source)])
    for path in animation.animated_paths(graph.tree):
        if found := animation.property_at(inner.tree, path):
            follow_animation(graph, path, *found)
    for each in copy_groups(inner):  # An AOV would be written twice.
        for node in [node for node in each.tree.nodes if node.type == "OUTPUT_AOV"]:
            each.tree.nodes.remove(node)
    return graph.node("ShaderNodeGroup", node_tree=inner.tree, name=UNEDITED)


def replace_output(graph: Graph, socket: NodeSocket, replacement: Callable[[], Input]) -> None:
    """Feed all that an output feeds from `replacement()`, which may itself use that output."""
    users = linked_to(socket)
    new = replacement() if users else None
    if socket.type == "RGBA" and isinstance(new, NodeSocket) and new.type == "VECTOR":
        new = graph.join(*graph.split(new))  # As a number, a colour is its luminance but a vector its mean.
    for user in users:
        graph.feed(user, new)


def replace_coordinates(
    graph: Graph, replacement: Callable[[Graph, NodeSocket], NodeSocket], directions: bool = False
) -> None:
    """Feed every user of a texture coordinate from `replacement(graph, coordinate socket)` instead."""
    for node in list(graph.tree.nodes):
        if has_implicit_coordinates(node):
            graph.replace_link(node.inputs["Vector"], graph.node("ShaderNodeTexCoord").outputs["Generated"])
    for node in list(graph.tree.nodes):
        for socket in coordinate_outputs(node, directions):
            replace_output(graph, socket, partial(replacement, graph, socket))


def in_object_space(graph: Graph, point: NodeSocket, obj: Object) -> NodeSocket:
    """A point of the world in an object's own coordinates, wherever that object moves."""
    location, rotation, scale = obj.matrix_world.decompose()
    node = graph.node("ShaderNodeMapping", point, location[:], rotation.to_euler()[:], scale[:], vector_type="TEXTURE")
    animation.drive_by_transform(node.inputs["Location"], "default_value", obj, ("LOC_X", "LOC_Y", "LOC_Z"))
    animation.drive_by_transform(node.inputs["Rotation"], "default_value", obj, ("ROT_X", "ROT_Y", "ROT_Z"))
    animation.drive_by_transform(node.inputs["Scale"], "default_value", obj, ("SCALE_X", "SCALE_Y", "SCALE_Z"))
    return node.outputs[0]


def follow_animation(graph: Graph, path: str, owner: bpy_struct, name: str) -> None:
    """If the tree's value at `path` is animated, let a property follow it.

    The drivers read the artist's tree: within their own, Blender would take them for a dependency cycle.
    """
    original = graph.original
    if path not in animation.animated_paths(graph.tree):
        return
    if original is not None:
        animation.drive_alike(owner, name, original, f"node_tree.{path}" if graph.tree.is_embedded_data else path)
    else:  # The original has no nodes, and its settings drive those of the copy.
        for curve in (each for each in animation.curves(graph.tree) if each.data_path == path):
            target = required(curve.driver).variables[0].targets[0]
            index = -1 if isinstance(getattr(owner, name), float) else curve.array_index
            animation.drive(owner, name, index, required(target.id), target.data_path)


def take_over(graph: Graph, old: NodeSocket, new: NodeSocket) -> None:
    """Feed `new` whatever reaches `old`: a link, a constant or keys."""
    graph.feed_alike(new, old)
    follow_animation(graph, old.path_from_id("default_value"), new, "default_value")


def reaches_camera(graph: Graph) -> Value:
    """1 for light that goes to the camera directly or only through glass, else 0."""
    path = graph.node("ShaderNodeLightPath").outputs
    only_passed = graph.math("COMPARE", path["Ray Depth"], path["Transmission Depth"], 0.5)
    through_glass = only_passed * path["Is Transmission Ray"] * (1.0 - graph.value(path["Is Diffuse Ray"]))
    return through_glass.at_least(path["Is Camera Ray"])
