"""Working copies of the artist's materials and worlds. The originals are never edited."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeVar

import bpy
from bpy.types import Material, NodeSocket, NodeTree, World

from ..blender import animation, nodes
from ..blender.data import assign
from ..blender.digest import digest, shading_digest
from ..blender.graph import Graph
from ..blender.narrowing import has_property, required
from . import rewrite
from .reads import reads_of
from .shift import space_mark
from .stored_inputs import KeyedValue, Wearer, read_keyed_values, read_stored_inputs, shift_by_attributes

ORIGINAL = "srwire_original"
_VARIANT = "srwire_variant"
_DIGEST = "srwire_digest"
#: How EEVEE shades a material without nodes. Cycles takes only its colour.
WITHOUT_NODES = {
    "Base Color": "diffuse_color",
    "Metallic": "metallic",
    "Roughness": "roughness",
    "Specular IOR Level": "specular_intensity",
}
#: Raise this when copies are built differently, so that those in saved files are made anew.
_EDITION = "3"

_Shaded = TypeVar("_Shaded", Material, World)
_Item_co = TypeVar("_Item_co", covariant=True)


class _Collection(Protocol[_Item_co]):
    """`bpy.data.materials` or `bpy.data.worlds`."""

    def __iter__(self) -> Iterator[_Item_co]: ...

    def new(self, name: str) -> _Item_co: ...


def _is_copy(item: Material | World) -> bool:
    return has_property(item, _VARIANT)


def original_of(item: _Shaded | None) -> _Shaded | None:
    """The artist's material or world behind `item`, which may be that itself."""
    return item.get(ORIGINAL) if item is not None and _is_copy(item) else item


def unmark(item: Material | World) -> None:
    """Make a copy an ordinary material or world."""
    for key in (ORIGINAL, _VARIANT, _DIGEST):
        item.pop(key, None)


def _copied_groups(tree: NodeTree | None) -> Iterator[NodeTree]:
    """The groups that were copied along with a tree. srwire's shared groups hold none, so they are not searched."""
    for group in map(nodes.group_tree, tree.nodes if tree else ()):
        if group is not None and nodes.mark_of(group) == "copy":
            yield group
            yield from _copied_groups(group)


def discard(items: Sequence[Material | World]) -> None:
    """Remove copies together with their copied node groups, in one call, since each call walks the whole file."""
    if items:
        bpy.data.batch_remove({*items, *(group for item in items for group in _copied_groups(item.node_tree))})


def materials_and_worlds() -> list[Material | World]:
    return [*bpy.data.materials, *bpy.data.worlds]


def discard_unused() -> None:
    discard([item for item in materials_and_worlds() if item.users == 0 and (_is_copy(item) or nodes.mark_of(item))])


def _plain_shader(graph: Graph, kind: str, original: Material | World, settings: dict[str, str]) -> NodeSocket:
    """A shader whose inputs are settings of a material or world, keys included."""
    shader = graph.node(kind)
    for name, setting in settings.items():
        value = getattr(original, setting)
        graph.feed(shader.inputs[name], value if isinstance(value, float) else (*value[:3], 1.0))
        if setting in animation.animated_paths(original):
            source = graph.out("ShaderNodeValue" if isinstance(value, float) else "ShaderNodeRGB")
            animation.drive_alike(source, "default_value", original, setting)
            graph.feed(shader.inputs[name], source)
    return shader.outputs[0]


def _with_nodes(copy: Material | World, original: Material | World | None) -> Graph:
    """The graph of a copy. A Blender 4 material or world without nodes gets ones that look the same."""
    if original is not None and nodes.tree_of(original):
        return Graph(required(copy.node_tree), original)
    graph, surface = nodes.blank(copy)
    if original is None:
        graph.feed(surface, graph.out("ShaderNodeBsdfPrincipled"))
        if bpy.app.version < (5, 0):
            graph.node("ShaderNodeOutputMaterial", graph.out("ShaderNodeBsdfDiffuse"), target="CYCLES")
    elif isinstance(original, World):
        graph.feed(surface, _plain_shader(graph, "ShaderNodeBackground", original, {"Color": "color"}))
    else:
        graph.feed(surface, _plain_shader(graph, "ShaderNodeBsdfPrincipled", original, WITHOUT_NODES))
        matte = _plain_shader(graph, "ShaderNodeBsdfDiffuse", original, {"Color": "diffuse_color"})
        graph.node("ShaderNodeOutputMaterial", matte, target="CYCLES")
    return graph


def _replace(old: _Shaded, new: _Shaded) -> None:
    """Remapping alone would leave Geometry Nodes, and what they have made, pointing to the freed material."""
    for tree in (each for each in bpy.data.node_groups if each.type == "GEOMETRY" and nodes.mark_of(each)):
        for socket in (each for node in tree.nodes for each in node.inputs if each.type == "MATERIAL"):
            if getattr(socket, "default_value", None) == old:
                assign(socket, "default_value", new)
    old.user_remap(new)
    discard([old])


def working_copy(
    existing: _Collection[_Shaded], original: _Shaded | None, variant: str, edit: Callable[[Graph], None]
) -> _Shaded:
    """The copy of `original` that `edit` has worked on, made anew if the original has changed since.

    An original of None stands for Blender's default material.
    """
    current = (shading_digest(original) if original else "") + space_mark() + _EDITION
    kept = (each for each in existing if each.get(_VARIANT) == variant and not each.library)
    old = next((each for each in kept if each.get(ORIGINAL) == original), None)
    if old is not None and old[_DIGEST] == current:
        return old
    copy = original.copy() if original else existing.new("Default")
    copy.use_fake_user = False
    copy[_VARIANT] = variant
    copy[_DIGEST] = current
    if original:
        copy[ORIGINAL] = original
    for graph in rewrite.copy_groups(_with_nodes(copy, original)):
        edit(graph)
    if old is not None:
        _replace(old, copy)
    copy.name = f"{original.name if original else 'Default'} (srwire copy)"
    return copy


def _keyed_in(material: Material | None, keyed: Sequence[KeyedValue]) -> dict[KeyedValue, str]:
    """Those that concern a material, each with its owner's name."""
    if material is None or not keyed:
        return {}
    owners: dict[int | None, str] = {
        each.session_uid: each.name for each in (material, *nodes.groups_in(nodes.tree_of(material)))
    }
    return {each: owners.get(each.owner, "") for each in keyed if each.owner is None or each.owner in owners}


def for_result(
    material: Material | None, wearer: Wearer | None, shift: bool, keyed: Sequence[KeyedValue] = ()
) -> Material | None:
    """`material` itself if it needs no change; else a copy whose textures stick, keys lag or colours shift.

    A wire has no `wearer`: it carries nothing of its source's for a material to read.
    """
    needs = reads_of(material)
    instanced = wearer is not None and wearer.instanced
    stick = wearer is not None and (needs.slides or (instanced and bool(needs.inputs or needs.details)))
    delayed = _keyed_in(material, keyed)
    if not (stick or shift or delayed) or nodes.mark_of(material):
        return material

    def edit(graph: Graph) -> None:
        read_keyed_values(graph, delayed)
        if wearer is not None and stick:
            read_stored_inputs(graph, needs, wearer)
        if shift:
            shift_by_attributes(graph, instanced)

    variant = f"stick={stick} shift={shift}" + " instanced" * instanced
    if wearer is not None and stick:
        variant += " thick" * wearer.thick + " without Cycles" * (
            not wearer.cycles and bool(needs.islands or needs.inputs)
        )
        variant += " still" * (wearer.still and needs.normal)
    if delayed:
        variant += f" keyed {digest((name, each.path, each.attribute) for each, name in delayed.items())[:8]}"
    return working_copy(bpy.data.materials, material, variant, edit)
