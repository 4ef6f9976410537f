"""Edits to the node tree of a copied material or world."""

from collections.abc import Callable, Sequence
from functools import partial

from bpy.types import Node, NodeSocket, Object, ShaderNodeGroup, ShaderNodeTexCoord

from ..blender import animation, nodes
from ..blender.graph import Graph, Input, Value
from ..blender.sockets import components, is_shader, linked_from, linked_to
from .shift import shifted

#: Textures that use Generated coordinates when nothing is plugged in.
_KINDS = "BRICK CHECKER GABOR GRADIENT MAGIC NOISE VORONOI WAVE ENVIRONMENT SKY"
_PROCEDURAL = {f"TEX_{kind}" for kind in _KINDS.split()}
_COORDINATES = {("TEX_COORD", "Generated"), ("TEX_COORD", "Object"), ("NEW_GEOMETRY", "Position")}
#: In a world these point along the ray as well.
_DIRECTIONS = {("TEX_COORD", name) for name in ("Normal", "Reflection", "Camera")}
_DIRECTIONS |= {("NEW_GEOMETRY", name) for name in ("Incoming", "Normal", "True Normal")}
_COLORS = ("Color", "Base Color", "Emission Color")
#: Their colour filters light that is shifted where it comes from.
_FILTERS = {"BSDF_TRANSPARENT", "BSDF_GLASS", "BSDF_REFRACTION", "VOLUME_ABSORPTION", "BSDF_RAY_PORTAL"}
_FILTERS |= {"GROUP", "GROUP_INPUT", "REROUTE"}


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


def follow_animation(graph: Graph, path: str, owner: Node | NodeSocket, name: str) -> None:
    """If the tree's value at `path` is animated, let a property follow it.

    The drivers read the artist's tree: within their own, Blender would take them for a dependency cycle.
    """
    original = graph.original
    if original is not None and path in animation.animated_paths(graph.tree):
        animation.drive_alike(owner, name, original, f"node_tree.{path}" if graph.tree.is_embedded_data else path)


def take_over(graph: Graph, old: NodeSocket, new: NodeSocket) -> None:
    """Feed `new` whatever reaches `old`: a link, a constant or keys."""
    graph.feed_alike(new, old)
    follow_animation(graph, old.path_from_id("default_value"), new, "default_value")


def _is_zero(graph: Graph, socket: NodeSocket) -> bool:
    """Whether a number is zero, or a colour black, for good."""
    is_keyed = socket.path_from_id("default_value") in animation.animated_paths(graph.tree)
    return not (linked_from(socket) or is_keyed or any(components(socket)[:3]))


def _needs_shift(graph: Graph, shader: Node, socket: NodeSocket) -> bool:
    if socket.name not in _COLORS or socket.type != "RGBA" or _is_zero(graph, socket):
        return False
    return not (socket.name == "Emission Color" and _is_zero(graph, shader.inputs["Emission Strength"]))


def _shift_color(graph: Graph, shader: Node, socket: NodeSocket, log_shift: Value, log_gain: Value) -> None:
    group = shifted(graph, None, log_shift, log_gain)
    take_over(graph, socket, group.inputs[0])
    color = group.outputs[0]
    emits = shader.type == "EMISSION" or socket.name == "Emission Color"
    if emits and (source := linked_from(socket)) and source.type != "SHADER":
        # Cycles takes a surface for a lamp unless it can prove it black, which it cannot through the shift.
        color = graph.vector("SCALE", color, graph.math("GREATER_THAN", source, 0.0))
    graph.replace_link(socket, color)


def reaches_camera(graph: Graph) -> Value:
    """1 for light that goes to the camera directly or only through glass, else 0."""
    path = graph.node("ShaderNodeLightPath").outputs
    only_passed = graph.math("COMPARE", path["Ray Depth"], path["Transmission Depth"], 0.5)
    through_glass = only_passed * path["Is Transmission Ray"] * (1.0 - graph.value(path["Is Diffuse Ray"]))
    return through_glass.at_least(path["Is Camera Ray"])


def _opaque_share(graph: Graph, shader: Node) -> Value | None:
    """For a Principled BSDF that may be glass, how much of its Base Color is not a filter."""
    if shader.type != "BSDF_PRINCIPLED" or _is_zero(graph, shader.inputs["Transmission Weight"]):
        return None
    metallic, passing = (graph.node("ShaderNodeMath", 0.0, 0.0, use_clamp=True) for _ in range(2))
    take_over(graph, shader.inputs["Metallic"], metallic.inputs[0])
    take_over(graph, shader.inputs["Transmission Weight"], passing.inputs[0])
    return 1.0 - (1.0 - graph.value(metallic.outputs[0])) * passing.outputs[0]


Effects = Callable[[Graph], Sequence[NodeSocket]]


def shift_shaders(graph: Graph, effects: Effects, incoming: Effects | None = None) -> None:
    """Shift the colours of all shaders by `effects(graph)`, a log shift and a log gain.

    Those that reflect light get `incoming(graph)` on top. Only the camera sees the shift: light between things at
    rest with each other is unchanged.
    """
    shaders = [node for node in graph.tree.nodes if is_shader(node) and node.type not in _FILTERS and not node.mute]
    if not shaders:
        return
    to_camera = reaches_camera(graph)
    emitted = reflected = [to_camera * each for each in effects(graph)]
    if incoming is not None:
        reflected = [
            graph.math("MULTIPLY_ADD", to_camera, *pair) for pair in zip(incoming(graph), emitted, strict=False)
        ]
    for node in shaders:
        for socket in node.inputs:
            if _needs_shift(graph, node, socket):
                logs = emitted if node.type == "EMISSION" or socket.name == "Emission Color" else reflected
                share = _opaque_share(graph, node) if socket.name == "Base Color" else None
                _shift_color(graph, node, socket, *(logs if share is None else [each * share for each in logs]))
            elif socket.name == "Specular IOR Level":
                dimmed = graph.node("ShaderNodeMath", reflected[1].exp().at_most(1.0), operation="MULTIPLY")
                take_over(graph, socket, dimmed.inputs[1])
                graph.replace_link(socket, dimmed.outputs[0])
