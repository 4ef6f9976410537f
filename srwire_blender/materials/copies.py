"""Working copies of the artist's materials and worlds. The originals are never edited."""

from collections.abc import Callable
from typing import Any

import bpy

from ..blender import nodes
from ..blender.digest import shading_digest
from ..blender.graph import Graph
from . import names, rewrite
from .shift import space_mark

ORIGINAL, _VARIANT, _DIGEST = "srwire_original", "srwire_variant", "srwire_digest"


def original_of(item: Any) -> Any:
    """The artist's material or world behind `item`, which may be that itself."""
    return item.get(ORIGINAL) if item is not None and _VARIANT in item else item


def unmark(item: Any) -> None:
    """Make a copy an ordinary material or world."""
    for key in (ORIGINAL, _VARIANT, _DIGEST):
        item.pop(key, None)


def discard(item: Any) -> None:
    """Remove a copy together with its copied node groups."""
    groups = {node.node_tree for node in nodes.walk(item.node_tree) if node.type == "GROUP" and node.node_tree}
    bpy.data.batch_remove([item, *(group for group in groups if group.get(nodes.MARK) == "copy")])


def discard_unused() -> None:
    for item in (*bpy.data.materials, *bpy.data.worlds):
        if item.users == 0 and (_VARIANT in item or nodes.MARK in item):
            discard(item)


def _with_nodes(item: Any) -> Any:
    """The tree of a copy. A Blender 4 material or world without nodes gets ones that look the same."""
    if nodes.tree_of(item) is None:
        graph, surface = nodes.blank(item)
        if isinstance(item, bpy.types.World):
            graph.feed(surface, graph.out("ShaderNodeBackground", (*item.color[:], 1)))
        else:
            values = {"Base Color": item.diffuse_color, "Metallic": item.metallic, "Roughness": item.roughness}
            graph.feed(surface, graph.out("ShaderNodeBsdfPrincipled", named=values))
    return item.node_tree


def working_copy(collection: Any, original: Any, variant: str, edit: Callable[[Graph], None]) -> Any:
    """The copy of `original` that `edit` has worked on, made anew if the original has changed since."""
    current = (shading_digest(original) if original else "") + space_mark()
    kept = (each for each in collection if each.get(_VARIANT) == variant and not each.library)
    old = next((each for each in kept if each.get(ORIGINAL) == original), None)
    if old is not None and old[_DIGEST] == current:
        return old
    copy = original.copy() if original else collection.new("Default")
    copy.use_fake_user = False
    copy[_VARIANT] = variant
    copy[_DIGEST] = current
    if original:
        copy[ORIGINAL] = original
    for tree in rewrite.copy_groups(_with_nodes(copy)):
        edit(Graph(tree))
    if old is not None:
        old.user_remap(copy)
        discard(old)
    copy.name = f"{original.name if original else 'Default'} (srwire copy)"
    return copy


def stored_coordinate(graph: Graph, socket: Any) -> Any:
    if socket.name == "Generated":
        return graph.attribute(names.GENERATED, "Vector")
    other = getattr(socket.node, "object", None)
    if socket.name == "Object" and other is None:
        return graph.attribute(names.OBJECT, "Vector")
    position = graph.attribute(names.POSITION, "Vector")
    return position if other is None else rewrite.in_object_space(graph, position, other)


def shift_by_attributes(graph: Graph) -> None:
    rewrite.shift_shaders(graph, lambda g: (g.attribute(names.LOG_SHIFT), g.attribute(names.LOG_GAIN)))


def for_result(material: Any, stick: bool, shift: bool) -> Any:
    """`material` itself if it needs no change; else a copy whose textures stick or whose colours shift."""
    stick = stick and rewrite.uses_coordinates(nodes.tree_of(material))
    if not (stick or shift) or (material is not None and nodes.MARK in material):
        return material

    def edit(graph: Graph) -> None:
        if stick:
            rewrite.replace_coordinates(graph, stored_coordinate)
        if shift:
            shift_by_attributes(graph)

    return working_copy(bpy.data.materials, material, f"stick={stick} shift={shift}", edit)


def reads_details(material: Any) -> bool:
    """Whether a material has an Attribute node for doppler, emission_time or proper_time."""
    found = (node for node in nodes.walk(nodes.tree_of(material)) if node.type == "ATTRIBUTE")
    return any(node.attribute_name in names.DETAILS for node in found)
