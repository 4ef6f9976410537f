"""The world as a node group, for a wall to glow with. Cycles lets no ray through a portal after its last bounce."""

from contextlib import suppress

import bpy
from bpy.types import NodeSocket, NodeTree, ShaderNodeTree, World

from ...blender import animation, nodes
from ...blender.digest import shading_digest
from ...blender.formulas.copying import copy_nodes
from ...blender.graph import Graph
from ...blender.narrowing import required
from ...blender.sockets import linked_from
from .. import rewrite
from ..shift import shifted, space_mark
from ..world.one_emission import as_one_emission

_DIGEST = "srwire_sky"


def _world_shader(graph: Graph, world: World) -> NodeSocket | None:
    own = nodes.tree_of(world)
    if not isinstance(own, ShaderNodeTree):
        return graph.out("ShaderNodeBackground", (*world.color[:], 1.0))
    copies = copy_nodes(own, graph.tree, leave_out="OUTPUT_WORLD")
    for path in animation.animated_paths(own):
        owner, _, name = path.rpartition(".")
        with suppress(ValueError, TypeError, AttributeError):
            animation.drive_alike(graph.tree.path_resolve(owner), name, world, f"node_tree.{path}")
    output = own.get_output_node("CYCLES")
    shader = linked_from(output.inputs[0]) if output else None
    return shader and copies[required(shader.node)].outputs[shader.name]


def _build(world: World, mark: str) -> NodeTree:
    sockets = {"Direction": "Vector", "Log Shift": "Float", "Log Gain": "Float"}
    graph, inputs, outputs = nodes.new_group("sky", "ShaderNodeTree", sockets, {"Shader": "Shader"})
    graph.feed(outputs[0], _world_shader(graph, world))
    as_one_emission(graph, outputs[0], mark)
    rewrite.replace_coordinates(graph, lambda _graph, _socket: inputs[0])
    for node in [each for each in graph.tree.nodes if each.type in ("BACKGROUND", "EMISSION")]:
        group = shifted(graph, None, inputs[1], inputs[2])
        graph.feed_alike(group.inputs[0], node.inputs[0])
        graph.replace_link(node.inputs[0], group.outputs[0])
    return graph.tree


def sky_group(world: World, mark: str) -> NodeTree:
    current = shading_digest(world) + space_mark()
    tree = next((each for each in bpy.data.node_groups if each.get(_DIGEST) == current and not each.library), None)
    tree = tree or _build(world, mark)
    tree[_DIGEST], tree[nodes.MARK] = current, mark
    return tree
