"""Doppler shifting the colours of the shaders in a copied material or world."""

from collections.abc import Callable
from typing import NamedTuple

from bpy.types import Node, NodeLink, NodeSocket, NodeTree

from ..blender import animation, nodes
from ..blender.graph import Graph, Number, Value
from ..blender.narrowing import required
from ..blender.sockets import components, is_shader, linked_from, linked_to
from .rewrite import take_over
from .shift import shifted

_COLORS = ("Color", "Base Color", "Emission Color")
#: Their colour filters light that is shifted where it comes from.
_FILTERS = {"BSDF_TRANSPARENT", "BSDF_GLASS", "BSDF_REFRACTION", "VOLUME_ABSORPTION", "BSDF_RAY_PORTAL"}
_FILTERS |= {"GROUP", "GROUP_INPUT", "REROUTE"}
_COLOR_LIKE = ("RGBA", "VECTOR", "VALUE", "INT", "BOOLEAN")
#: On a copied group whose shaders only feed a Shader to RGB.
_UNSHIFTED = "srwire_unshifted"


class Effects(NamedTuple):
    """ln D for the colour and ln of the brightness, for what a shader emits and for what it reflects."""

    emitted_shift: NodeSocket
    emitted_gain: NodeSocket
    reflected_shift: NodeSocket
    reflected_gain: NodeSocket
    #: The factor for highlights, which have no colour to shift.
    specular: Number


def _is_zero(graph: Graph, socket: NodeSocket) -> bool:
    """Whether a number is zero, or a colour black, for good."""
    is_keyed = socket.path_from_id("default_value") in animation.animated_paths(graph.tree)
    return not (linked_from(socket) or is_keyed or any(components(socket)[:3]))


def _needs_shift(graph: Graph, shader: Node, socket: NodeSocket) -> bool:
    if socket.name not in _COLORS or socket.type != "RGBA" or _is_zero(graph, socket):
        return False
    return not (socket.name == "Emission Color" and _is_zero(graph, shader.inputs["Emission Strength"]))


def _shift_color(graph: Graph, socket: NodeSocket, log_shift: Number, log_gain: Number, emits: bool) -> None:
    """`socket` is a colour input, or a shader input that a colour is plugged into."""
    source = linked_from(socket)
    group = shifted(graph, source if socket.type == "SHADER" else None, log_shift, log_gain)
    if socket.type != "SHADER":
        take_over(graph, socket, group.inputs[0])
    color = group.outputs[0]
    if emits and source and source.type != "SHADER":
        # Cycles takes a surface for a lamp unless it can prove it black, which it cannot through the shift.
        color = graph.vector("SCALE", color, graph.math("GREATER_THAN", graph.vector("LENGTH", source), 0.0))
    graph.replace_link(socket, color)


def _opaque_share(graph: Graph, shader: Node) -> Value | None:
    """For a Principled BSDF that may be glass, how much of its Base Color is not a filter."""
    if shader.type != "BSDF_PRINCIPLED" or _is_zero(graph, shader.inputs["Transmission Weight"]):
        return None
    metallic, passing = (graph.node("ShaderNodeMath", 0.0, 0.0, use_clamp=True) for _ in range(2))
    take_over(graph, shader.inputs["Metallic"], metallic.inputs[0])
    take_over(graph, shader.inputs["Transmission Weight"], passing.inputs[0])
    return 1.0 - (1.0 - graph.value(metallic.outputs[0])) * passing.outputs[0]


def implicit_emissions(tree: NodeTree) -> list[NodeLink]:
    """The links that take a colour, vector or number into a shader input, where it shines like an Emission."""
    active = (link for link in tree.links if link.is_valid and not link.is_muted)
    return [
        link
        for link in active
        if required(link.to_socket).type == "SHADER" and required(link.from_socket).type in _COLOR_LIKE
    ]


def _becomes_color(shader_input: NodeSocket) -> bool:
    """Whether what enters here only reaches a Shader to RGB. The colour that comes of that is shifted instead."""
    node = required(shader_input.node)
    return node.type == "SHADERTORGB" or _feeds_only_colors(node)


def _feeds_only_colors(node: Node) -> bool:
    users = [user for output in node.outputs if output.type == "SHADER" for user in linked_to(output)]
    return bool(users) and all(map(_becomes_color, users))


def _shift_shader(graph: Graph, shader: Node, effects: Effects) -> None:
    for socket in shader.inputs:
        if _needs_shift(graph, shader, socket):
            emits = shader.type == "EMISSION" or socket.name == "Emission Color"
            logs = effects[:2] if emits else effects[2:4]
            share = _opaque_share(graph, shader) if socket.name == "Base Color" else None
            log_shift, log_gain = (each if share is None else share * each for each in logs)
            _shift_color(graph, socket, log_shift, log_gain, emits)
        elif socket.name == "Specular IOR Level":
            dimmed = graph.node("ShaderNodeMath", effects.specular, operation="MULTIPLY")
            take_over(graph, socket, dimmed.inputs[1])
            graph.replace_link(socket, dimmed.outputs[0])


def shift_shaders(graph: Graph, make_effects: Callable[[], Effects]) -> None:
    """Shift all that emits or reflects light in one tree of a copy. A tree comes before the groups in it."""
    if graph.tree.get(_UNSHIFTED):
        return
    shaders = [node for node in graph.tree.nodes if is_shader(node) and node.type not in _FILTERS and not node.mute]
    glowing = [required(link.to_socket) for link in implicit_emissions(graph.tree)]
    if any(node.type in ("SHADERTORGB", "GROUP") for node in graph.tree.nodes):
        shaders = [node for node in shaders if not _feeds_only_colors(node)]
        glowing = [socket for socket in glowing if not _becomes_color(socket)]
        for node in graph.tree.nodes:
            if (group := nodes.group_tree(node)) and nodes.mark_of(group) == "copy" and _feeds_only_colors(node):
                for each in (group, *nodes.groups_in(group)):
                    each[_UNSHIFTED] = True
    if not (shaders or glowing):
        return
    effects = make_effects()
    for node in shaders:
        _shift_shader(graph, node, effects)
    for socket in glowing:
        _shift_color(graph, socket, effects.emitted_shift, effects.emitted_gain, emits=True)
