"""A scene's compositor: its own node tree in Blender 4, a node group from 5.0, and a stack of effects from 5.3."""

from typing import Protocol

import bpy
from bpy.types import NodeTree, Scene

from ..animation import animated_paths

HAS_STACK = bpy.app.version >= (5, 3)


class Effect(Protocol):
    """`bpy.types.SceneCompositorEffect`, which the stubs lack."""

    name: str
    node_group: NodeTree | None
    enable_for_render: bool

    def path_from_id(self, name: str, /) -> str: ...


def effects_of(scene: Scene) -> list[Effect]:
    """From first to last. Empty before Blender 5.3."""
    return list(getattr(scene, "compositor_effects", ()))


def compositor_trees(scene: Scene) -> list[NodeTree]:
    """The node trees at the top of a scene's compositor, with those of effects that are switched off."""
    if HAS_STACK:
        trees = [effect.node_group for effect in effects_of(scene)]
    elif bpy.app.version >= (5, 0):
        trees = [scene.compositing_node_group]  # type: ignore[attr-defined]
    else:
        trees = [scene.node_tree] if scene.use_nodes else []
    return [tree for tree in dict.fromkeys(trees) if tree is not None]


def always_renders(scene: Scene, effect: Effect) -> bool:
    """Whether an effect is on in renders, on every frame."""
    return effect.enable_for_render and effect.path_from_id("enable_for_render") not in animated_paths(scene)


def reads_input(tree: NodeTree) -> bool:
    """Whether a tree uses the picture at its Group Input: the effect's before it, or else the render."""
    return any(node.outputs[0].is_linked for node in tree.nodes if node.type == "GROUP_INPUT")


def put_first(scene: Scene, tree: NodeTree, name: str) -> None:
    """Make `tree` the scene's first effect, or before Blender 5.3 its compositor. The active effect stays so."""
    if not HAS_STACK:
        scene.compositing_node_group = tree  # type: ignore[attr-defined]
        return
    stack = scene.compositor_effects  # type: ignore[attr-defined]
    active = stack.active
    effect = stack.new(name)
    effect.node_group = tree
    if len(stack) > 1:  # Only an operator can move an effect. Like any operator, it evaluates the view layer.
        with bpy.context.temp_override(scene=scene):
            bpy.ops.scene.move_compositor_effect_to_index(name=effect.name, index=0)  # type: ignore[attr-defined]
    stack.active = active or effect


def take_out(scene: Scene, tree: NodeTree) -> None:
    """Undo `put_first`, and remove the tree unless something else uses it."""
    if HAS_STACK:
        for effect in (each for each in effects_of(scene) if each.node_group == tree):
            scene.compositor_effects.remove(effect)  # type: ignore[attr-defined]
    else:
        scene.compositing_node_group = None  # type: ignore[attr-defined]
    if not tree.users:
        bpy.data.node_groups.remove(tree)
