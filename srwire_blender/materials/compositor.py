"""The compositor step that colours the ray-traced view.

A portal can only scale each channel, but a Doppler shift mixes them. So the portal writes D into
two render passes, and the compositor shifts the finished picture: sky, volumes and reflections too.
The step follows each Render Layers node. Where the compositor has none to start from, srwire adds a tree that does.
"""

from typing import TypeGuard

import bpy
from bpy.types import CompositorNodeRLayers, Node, NodeTree, Scene

from ..blender import nodes
from ..blender.data import assign
from ..blender.graph import Graph
from ..blender.narrowing import required
from ..blender.scenes import compositing
from ..blender.scenes.contents import rendered_layers
from ..blender.sockets import linked_from, linked_to
from ..store.problems import fault, setting
from . import names
from .shift import shift_group, shifted

#: The render passes, and the ray map's output that each one holds.
PASSES = {names.LOG_SHIFT: "Log Shift", names.LOG_GAIN: "Log Gain"}
_PLAIN = ("R_LAYERS", "COMPOSITE", "VIEWER", "REROUTE", "GROUP_INPUT", "GROUP_OUTPUT")
_STEP = "srwire shift"
#: The mark of a tree that srwire has started.
_STARTED = "compositor"


def _is_plain(tree: NodeTree) -> bool:
    """Whether a compositor only passes the picture through, as a new one does, apart from srwire's step."""
    return all(node.type in _PLAIN or nodes.mark_of(node) == _STEP for node in tree.nodes)


def _is_own(tree: NodeTree) -> bool:
    """Whether srwire has started a tree, and the artist has not built on it."""
    return nodes.mark_of(tree) == _STARTED and _is_plain(tree)


def _has_nodes_switched_off(scene: Scene) -> bool:
    """Whether a Blender 4 scene has compositing nodes of the artist's, with Use Nodes off."""
    tree = scene.node_tree if bpy.app.version < (5, 0) and not scene.use_nodes else None
    return tree is not None and not _is_plain(tree)


def check_color_step(scene: Scene) -> None:
    """Raise ValueError with the reason if the step cannot act in this scene."""
    if not scene.render.use_compositing:
        raise fault(
            "its colours need Compositing, under Output > Post Processing",
            setting("Switch On Compositing", "render.use_compositing", True),
        )
    if _has_nodes_switched_off(scene):
        raise fault(
            "its colours need the compositor, but this scene's own compositing nodes are switched off",
            setting("Switch Them On", "use_nodes", True),
        )


def _shows(node: Node, scene: Scene) -> TypeGuard[CompositorNodeRLayers]:
    return isinstance(node, CompositorNodeRLayers) and node.scene in (scene, None)


def _trees_and_groups(scene: Scene) -> set[NodeTree]:
    """The trees that may hold a Render Layers node."""
    trees = compositing.compositor_trees(scene)
    return {*trees, *(group for tree in trees for group in nodes.groups_in(tree) if not nodes.mark_of(group))}


def _needs_own_tree(scene: Scene) -> bool:
    """Whether the render could reach the output, or an effect, without passing a Render Layers node."""
    if not compositing.HAS_STACK:
        return not compositing.compositor_trees(scene)
    first = next(iter(compositing.effects_of(scene)), None)
    if first is None or first.node_group is None:
        return True
    return compositing.reads_input(first.node_group) or not compositing.always_renders(scene, first)


def _start_own_tree(scene: Scene) -> None:
    """Begin the compositor with a tree that passes the picture through, marked so that it can be taken out again."""
    if bpy.app.version < (5, 0):
        scene.use_nodes = True
        required(scene.node_tree)[nodes.MARK] = _STARTED
        return
    graph, _, outputs = nodes.new_group(_STARTED, "CompositorNodeTree", {}, {"Image": "Color"})
    graph.feed(outputs[0], graph.out("CompositorNodeRLayers", scene=scene))
    compositing.put_first(scene, graph.tree, "srwire Doppler")


def _remove_own_tree(scene: Scene, tree: NodeTree) -> None:
    if bpy.app.version >= (5, 0):
        compositing.take_out(scene, tree)
    else:
        del tree[nodes.MARK]
        scene.use_nodes = False


def _insert_step(graph: Graph, render_layers: CompositorNodeRLayers) -> None:
    image = render_layers.outputs["Image"]
    users = [socket for socket in linked_to(image) if not nodes.mark_of(socket.node)]
    if users:
        render_layers.update()
        step = shifted(graph, image, *(render_layers.outputs[name] for name in PASSES))
        step[nodes.MARK] = step.label = _STEP
        for user in users:
            graph.feed(user, step.outputs[0])


def _add_passes(scene: Scene) -> None:
    for layer in scene.view_layers:
        for name in sorted(PASSES.keys() - {each.name for each in layer.aovs}):
            added = layer.aovs.add()
            added.name = name
            added.type = "VALUE"


def add_color_step(scene: Scene) -> None:
    """Shift the picture before the artist's compositing sees it. It changes nothing on a frame without the portal."""
    if _has_nodes_switched_off(scene):
        return
    _add_passes(scene)
    for tree in filter(_is_own, compositing.compositor_trees(scene)):
        # A copy of a scene shares the tree, which shows the original.
        if _needs_own_tree(scene) or not any(_shows(node, scene) for node in tree.nodes):
            _remove_own_tree(scene, tree)
    if _needs_own_tree(scene):
        _start_own_tree(scene)
    for tree in _trees_and_groups(scene):
        for node in list(tree.nodes):
            if nodes.mark_of(node) == _STEP:
                assign(node, "node_tree", shift_group(compositor=True))
            elif _shows(node, scene):
                if _is_own(tree) and (layers := rendered_layers(scene)):  # As without a compositor.
                    assign(node, "layer", layers[0].name)
                _insert_step(Graph(tree), node)


def _remove_steps(scene: Scene, tree: NodeTree) -> None:
    """Those after another scene's Render Layers stay, since scenes can share a tree."""
    for step in [node for node in tree.nodes if nodes.mark_of(node) == _STEP]:
        source = linked_from(step.inputs[0])
        if source and isinstance(source.node, CompositorNodeRLayers) and not _shows(source.node, scene):
            continue
        for user in linked_to(step.outputs[0]) if source else ():
            tree.links.new(required(source), user)
        tree.nodes.remove(step)


def remove_color_step(scene: Scene) -> None:
    """Leave the compositor and the passes as they were."""
    passes = [(layer, each.name) for layer in scene.view_layers for each in layer.aovs if each.name in PASSES]
    if not passes:
        return
    for tree in _trees_and_groups(scene):
        _remove_steps(scene, tree)
    for tree in compositing.compositor_trees(scene):
        if _is_own(tree):
            _remove_own_tree(scene, tree)
        elif nodes.mark_of(tree) == _STARTED:  # It is the artist's now.
            del tree[nodes.MARK]
    for layer, name in passes:
        layer.aovs.remove(layer.aovs[name])
