"""Turning the nodes of a lamp or world into a single Emission, which is then the one place to shift its light."""

from bpy.types import Node, NodeSocket, NodeTreeInterfaceSocket

from ...blender import nodes
from ...blender.graph import Graph
from ...blender.narrowing import required
from ...blender.sockets import linked_from, linked_to
from .. import rewrite

_EMITTERS = ("EMISSION", "BACKGROUND")
_BLACK = (0.0, 0.0, 0.0, 1.0)


def _as_color(graph: Graph, shader: Node) -> NodeSocket:
    """The light that an Emission, Background, Mix Shader or Add Shader gives."""
    if shader.type in _EMITTERS:
        node = graph.node("ShaderNodeMixRGB", 1.0, blend_type="MULTIPLY")
        strength = graph.node("ShaderNodeMath", 0.0, 0.0)
        rewrite.take_over(graph, shader.inputs[0], node.inputs[1])
        rewrite.take_over(graph, shader.inputs[1], strength.inputs[0])
        graph.feed(node.inputs[2], strength.outputs[0])
        return node.outputs[0]
    node = graph.node(
        "ShaderNodeMixRGB", 1.0, _BLACK, _BLACK, blend_type="ADD" if shader.type == "ADD_SHADER" else "MIX"
    )
    if shader.type == "MIX_SHADER":
        rewrite.take_over(graph, shader.inputs[0], node.inputs[0])
    sides = [each for each in shader.inputs if each.type == "SHADER"]
    for side, socket in zip(sides, node.inputs[1:], strict=True):
        graph.feed(socket, linked_from(side))
    return node.outputs[0]


def _pass_colors(graph: Graph) -> None:
    """Let one tree carry colours wherever it carried shaders."""
    for item in () if graph.tree.is_embedded_data else required(graph.tree.interface).items_tree:
        if isinstance(item, NodeTreeInterfaceSocket) and item.socket_type == "NodeSocketShader":
            item.socket_type = "NodeSocketColor"
    for shader in [each for each in graph.tree.nodes if each.type in (*_EMITTERS, "MIX_SHADER", "ADD_SHADER")]:
        if not shader.mute and (users := linked_to(shader.outputs[0])):
            color = _as_color(graph, shader)
            for user in users:
                graph.feed(user, color)


def as_one_emission(graph: Graph, surface: NodeSocket, mark: str) -> None:
    """Make an Emission or Background node feed `surface` directly, with the same light. Edited groups get `mark`."""
    source = linked_from(surface)
    if source is None or required(source.node).type in _EMITTERS:
        return
    graphs = rewrite.copy_groups(graph)
    for each in reversed(graphs):
        _pass_colors(each)
    for each in graphs[1:]:
        each.tree[nodes.MARK] = mark
    graph.feed(surface, graph.out("ShaderNodeEmission", linked_from(surface) or _BLACK))
