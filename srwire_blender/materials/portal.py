"""The ray-traced view's material, and the compositor step that colours it.

A portal can only scale each channel, but a Doppler shift mixes them. So the portal writes D into
two render passes, and the compositor shifts the finished picture: sky, volumes and reflections too.
"""

from typing import Any

import bpy

from ..blender import nodes
from ..blender.data import assign
from ..blender.graph import Graph, Number
from ..blender.scenes import compositor_of
from . import names, ray_map
from .flat import before_portal_only, past_portal
from .shift import group_for, shifted

_PASSES = {names.LOG_SHIFT: "Log Shift", names.LOG_GAIN: "Log Gain"}
_PLAIN = ("R_LAYERS", "COMPOSITE", "VIEWER", "REROUTE", "GROUP_INPUT", "GROUP_OUTPUT")
_STEP = "srwire shift"


def _eye(graph: Graph) -> Any:
    """From the portal's centre to the eye being rendered. Only in stereo, as this ignores a camera's motion blur."""
    eye = graph.out(
        "ShaderNodeVectorTransform", (0, 0, 0), vector_type="POINT", convert_from="CAMERA", convert_to="WORLD"
    )
    beside = graph.vector("SUBTRACT", eye, graph.node("ShaderNodeObjectInfo").outputs["Location"])
    return graph.vector("SCALE", beside, graph.attribute(names.STEREO, of_object=True))


def portal_shader(graph: Graph, scene: bpy.types.Scene, share: Number = 1.0) -> Any:
    """The shader of a sphere around the observer. It also writes the passes, scaled by `share`."""
    outward = graph.vector("SCALE", graph.node("ShaderNodeNewGeometry").outputs["Incoming"], -1.0)
    local = graph.node("ShaderNodeTexCoord").outputs["Object"]
    hit = graph.out("ShaderNodeVectorTransform", local, vector_type="VECTOR", convert_from="OBJECT", convert_to="WORLD")
    # A ray sets out where it comes closest to its eye: at the eye itself, or on the lens.
    from_eye = graph.vector("SUBTRACT", hit, _eye(graph))
    offset = graph.vector("SUBTRACT", hit, graph.vector("PROJECT", from_eye, outward))
    ray = ray_map.mapped(graph, scene, outward, offset)
    portal = graph.out("ShaderNodeBsdfRayPortal", named={"Position": ray["Origin"], "Direction": ray["Direction"]})
    first = (1.0 - past_portal(graph)) * share
    for name, output in _PASSES.items():
        graph.node("ShaderNodeOutputAOV", named={"Value": first * ray[output]}, aov_name=name)
    return before_portal_only(graph, portal)


def new_portal_material(scene: bpy.types.Scene) -> Any:
    material: Any = bpy.data.materials.new("srwire portal")
    material[nodes.MARK] = "portal"
    graph, surface = nodes.blank(material)
    graph.feed(surface, portal_shader(graph, scene))
    return material


def is_current(material: bpy.types.Material | None, scene: bpy.types.Scene) -> bool:
    """Whether a portal's material looks through this scene's ray map, and lets rays start off centre."""
    tree = ray_map.ray_map_of(scene)
    groups = (node for node in nodes.walk(nodes.tree_of(material)) if node.type == "GROUP" and node.node_tree == tree)
    return any(len(node.inputs) > 1 and node.inputs[1].is_linked for node in groups)


def _is_plain(tree: Any) -> bool:
    """Whether a compositor only passes the picture through, as a new one does."""
    return all(node.type in _PLAIN for node in tree.nodes)


def _start_compositor(scene: Any) -> Any:
    """A compositor that passes the picture through, marked so that it can be switched off again."""
    if bpy.app.version >= (5, 0):
        graph, _, outputs = nodes.new_group("compositor", "CompositorNodeTree", {}, {"Image": "Color"})
        graph.feed(outputs[0], graph.out("CompositorNodeRLayers", scene=scene))
        scene.compositing_node_group = graph.tree
    elif scene.node_tree is not None and not _is_plain(scene.node_tree):
        raise ValueError("its colours need the compositor, but this scene's own compositing nodes are switched off")
    else:
        scene.use_nodes = True
        scene.node_tree[nodes.MARK] = "compositor"
    return compositor_of(scene)


def add_color_step(scene: Any) -> None:
    """Shift the picture right after each Render Layers node of the scene."""
    if not scene.render.use_compositing:
        raise ValueError("its colours need Compositing, under Output > Post Processing")
    for layer in scene.view_layers:
        for name in _PASSES.keys() - {each.name for each in layer.aovs}:
            added = layer.aovs.add()
            added.name = name
            added.type = "VALUE"
    graph = Graph(compositor_of(scene) or _start_compositor(scene))
    for node in list(graph.tree.nodes):
        if node.get(nodes.MARK) == _STEP:
            assign(node, "node_tree", group_for(graph))
        elif node.type == "R_LAYERS" and node.scene in (scene, None):
            users = [link.to_socket for link in node.outputs["Image"].links if nodes.MARK not in link.to_node]
            if users:
                node.update()
                step = shifted(graph, node.outputs["Image"], *(node.outputs[name] for name in _PASSES))
                step[nodes.MARK] = _STEP
                step.label = _STEP
                for user in users:
                    graph.feed(user, step.outputs[0])


def remove_color_step(scene: Any) -> None:
    """Leave the compositor and the passes as they were."""
    passes = [(layer, each.name) for layer in scene.view_layers for each in layer.aovs if each.name in _PASSES]
    tree = compositor_of(scene)
    if passes and tree is not None:
        for step in [node for node in tree.nodes if nodes.MARK in node]:
            for user in [link.to_socket for link in step.outputs[0].links if step.inputs[0].is_linked]:
                tree.links.new(step.inputs[0].links[0].from_socket, user)
            tree.nodes.remove(step)
        # A compositor that srwire started goes again, unless the artist has built on it.
        if tree.pop(nodes.MARK, None) and _is_plain(tree):
            if bpy.app.version >= (5, 0):
                bpy.data.node_groups.remove(tree)
            else:
                scene.use_nodes = False
    for layer, name in passes:
        layer.aovs.remove(layer.aovs[name])
