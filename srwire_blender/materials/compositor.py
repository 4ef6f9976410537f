"""The compositor step that colours the ray-traced view.

A portal can only scale each channel, but a Doppler shift mixes them. So the portal writes D into
two render passes, and the compositor shifts the finished picture: sky, volumes and reflections too.
"""

import bpy
from bpy.types import CompositorNodeRLayers, NodeTree, Scene

from ..blender import nodes
from ..blender.data import assign
from ..blender.graph import Graph
from ..blender.narrowing import required
from ..blender.scenes.contents import compositor_of
from ..blender.sockets import linked_from, linked_to
from ..store.problems import fault, setting
from . import names
from .shift import shift_group, shifted

#: The render passes, and the ray map's output that each one holds.
PASSES = {names.LOG_SHIFT: "Log Shift", names.LOG_GAIN: "Log Gain"}
_PLAIN = ("R_LAYERS", "COMPOSITE", "VIEWER", "REROUTE", "GROUP_INPUT", "GROUP_OUTPUT")
_STEP = "srwire shift"


def _is_plain(tree: NodeTree) -> bool:
    """Whether a compositor only passes the picture through, as a new one does."""
    return all(node.type in _PLAIN for node in tree.nodes)


def check_color_step(scene: Scene) -> None:
    """Raise ValueError with the reason if the scene cannot take the step."""
    if not scene.render.use_compositing:
        raise fault(
            "its colours need Compositing, under Output > Post Processing",
            setting("Switch On Compositing", "render.use_compositing", True),
        )
    switched_off = scene.node_tree if bpy.app.version < (5, 0) and not scene.use_nodes else None
    if switched_off is not None and not _is_plain(switched_off):
        raise fault(
            "its colours need the compositor, but this scene's own compositing nodes are switched off",
            setting("Switch Them On", "use_nodes", True),
        )


def _start_compositor(scene: Scene) -> NodeTree:
    """A compositor that passes the picture through, marked so that it can be switched off again."""
    if bpy.app.version >= (5, 0):
        graph, _, outputs = nodes.new_group("compositor", "CompositorNodeTree", {}, {"Image": "Color"})
        graph.feed(outputs[0], graph.out("CompositorNodeRLayers", scene=scene))
        assign(scene, "compositing_node_group", graph.tree)
        return graph.tree
    scene.use_nodes = True
    tree = required(scene.node_tree)
    tree[nodes.MARK] = "compositor"
    return tree


def _insert_step(graph: Graph, render_layers: CompositorNodeRLayers) -> None:
    image = render_layers.outputs["Image"]
    users = [socket for socket in linked_to(image) if not nodes.mark_of(socket.node)]
    if users:
        render_layers.update()
        step = shifted(graph, image, *(render_layers.outputs[name] for name in PASSES))
        step[nodes.MARK] = step.label = _STEP
        for user in users:
            graph.feed(user, step.outputs[0])


def add_color_step(scene: Scene) -> None:
    """Shift the picture right after each Render Layers node of a scene that has passed `check_color_step`."""
    for layer in scene.view_layers:
        for name in PASSES.keys() - {each.name for each in layer.aovs}:
            added = layer.aovs.add()
            added.name = name
            added.type = "VALUE"
    graph = Graph(compositor_of(scene) or _start_compositor(scene))
    for node in list(graph.tree.nodes):
        if nodes.mark_of(node) == _STEP:
            assign(node, "node_tree", shift_group(compositor=True))
        elif isinstance(node, CompositorNodeRLayers) and node.scene in (scene, None):
            _insert_step(graph, node)


def _remove_steps(scene: Scene, tree: NodeTree) -> None:
    for step in [node for node in tree.nodes if nodes.mark_of(node)]:
        if source := linked_from(step.inputs[0]):
            for user in linked_to(step.outputs[0]):
                tree.links.new(source, user)
        tree.nodes.remove(step)
    # A compositor that srwire started goes again, unless the artist has built on it.
    if tree.pop(nodes.MARK, None) and _is_plain(tree):
        if bpy.app.version >= (5, 0):
            bpy.data.node_groups.remove(tree)
        else:
            scene.use_nodes = False


def remove_color_step(scene: Scene) -> None:
    """Leave the compositor and the passes as they were."""
    passes = [(layer, each.name) for layer in scene.view_layers for each in layer.aovs if each.name in PASSES]
    tree = compositor_of(scene)
    if passes and tree is not None:
        _remove_steps(scene, tree)
    for layer, name in passes:
        layer.aovs.remove(layer.aovs[name])
