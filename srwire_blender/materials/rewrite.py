"""Edits to the node tree of a copied material or world."""

from collections.abc import Callable
from typing import Any

import bpy

from ..blender import animation, nodes
from ..blender.graph import Graph, Value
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
_FILTERS = {"BSDF_TRANSPARENT", "VOLUME_ABSORPTION", "BSDF_RAY_PORTAL", "GROUP", "GROUP_INPUT", "REROUTE"}


def _has_implicit_coordinates(node: Any) -> bool:
    socket = node.inputs.get("Vector") if node.type in _PROCEDURAL else None
    return socket is not None and socket.enabled and not socket.is_linked


def _coordinate_outputs(node: Any, directions: bool = False) -> list[Any]:
    kinds = _COORDINATES | _DIRECTIONS if directions else _COORDINATES
    return [each for each in node.outputs if (node.type, each.name) in kinds and each.is_linked]


def uses_coordinates(tree: Any) -> bool:
    """Whether anything in the tree would swim on a moving surface."""
    return any(_has_implicit_coordinates(node) or _coordinate_outputs(node) for node in nodes.walk(tree))


def copy_groups(tree: Any) -> list[Any]:
    """The tree and its groups, each group replaced by a copy that may be edited."""
    trees = [tree]
    for node in tree.nodes:
        if node.type == "GROUP" and node.node_tree:
            node.node_tree = node.node_tree.copy()
            node.node_tree[nodes.MARK] = "copy"
            node.node_tree.use_fake_user = False
            trees += copy_groups(node.node_tree)
    return trees


def replace_coordinates(graph: Graph, replacement: Callable[[Graph, Any], Any], directions: bool = False) -> None:
    """Feed every user of a texture coordinate from `replacement(graph, coordinate socket)` instead."""
    for node in list(graph.tree.nodes):
        if _has_implicit_coordinates(node):
            graph.feed(node.inputs["Vector"], graph.node("ShaderNodeTexCoord").outputs["Generated"])
    for node in list(graph.tree.nodes):
        for socket in _coordinate_outputs(node, directions):
            users = [link.to_socket for link in socket.links]
            new = replacement(graph, socket)
            for user in users:
                graph.feed(user, new)


def in_object_space(graph: Graph, point: Any, obj: bpy.types.Object) -> Any:
    """A point of the world in an object's own coordinates, wherever that object moves."""
    location, rotation, scale = obj.matrix_world.decompose()
    node = graph.node("ShaderNodeMapping", point, location, rotation.to_euler(), scale, vector_type="TEXTURE")
    animation.drive_by_transform(node.inputs["Location"], "default_value", obj, ("LOC_X", "LOC_Y", "LOC_Z"))
    animation.drive_by_transform(node.inputs["Rotation"], "default_value", obj, ("ROT_X", "ROT_Y", "ROT_Z"))
    animation.drive_by_transform(node.inputs["Scale"], "default_value", obj, ("SCALE_X", "SCALE_Y", "SCALE_Z"))
    return node.outputs[0]


def _keep_animation(graph: Graph, old: Any, new: Any) -> None:
    """Keys on a socket that is now linked must reach the node in front of it."""
    path = old.path_from_id("default_value")
    if not new.is_linked and path in animation.animated_paths(graph.tree):
        for index in range(3):
            animation.drive(new, "default_value", index, graph.tree, f"{path}[{index}]")


def shift_shaders(graph: Graph, effects: Callable[[Graph], tuple[Any, Any]]) -> None:
    """Shift the colours of all shaders by `effects(graph)`, a log shift and a log gain.

    Only the camera sees the shift: light between things at rest with each other is unchanged.
    """
    shaders = [n for n in graph.tree.nodes if n.outputs and n.outputs[0].type == "SHADER" and n.type not in _FILTERS]
    if not shaders:
        return
    to_camera = graph.node("ShaderNodeLightPath").outputs["Is Camera Ray"]
    log_shift, log_gain = (Value(graph, each) * to_camera for each in effects(graph))
    for node in shaders:
        glow = node.inputs.get("Emission Strength")
        dark = glow and not (glow.is_linked or glow.default_value or graph.tree.animation_data)
        for socket in node.inputs:
            if socket.name in _COLORS and socket.type == "RGBA" and not (dark and socket.name == "Emission Color"):
                group = shifted(graph, graph.incoming(socket), log_shift, log_gain)
                _keep_animation(graph, socket, group.inputs[0])
                graph.feed(socket, group.outputs[0])
            elif socket.name == "Specular IOR Level":
                graph.feed(socket, log_gain.exp().at_most(1.0) * graph.incoming(socket))
