"""Working copies of the artist's materials and worlds. The originals are never edited."""

import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from typing import TypeVar, cast

import bpy
import numpy as np
from bpy.types import ID, Material, NodeSocket, NodeTree, World

from ..blender import animation, nodes
from ..blender.data import assign
from ..blender.digest import ShadingState, digest, shading_state
from ..blender.graph import Graph
from ..blender.narrowing import has_property, required
from ..blender.scenes.cryptomatte import names_with_id_of
from ..blender.scenes.removal import remove_unused
from . import rewrite
from .limits.excess import excess_of
from .shift import space_mark

ORIGINAL = "srwire_original"
_VARIANT = "srwire_variant"
_DIGEST = "srwire_digest"
_TARGETS = "srwire_targets"
#: By engine, what a copy needs more of than there is. Most have no such property.
_EXCESS = "srwire_excess"
#: The name and the digest of a copy that has been renewed.
_OUTDATED = ".srwire outdated"
_SESSION = uuid.uuid4().hex
_SUFFIX = " (srwire copy)"
#: What is left for the original's name, of the 63 bytes that Blender 4 allows.
_STEM_BYTES = 38
#: How EEVEE shades a material without nodes. Cycles takes only its colour.
WITHOUT_NODES = {
    "Base Color": "diffuse_color",
    "Metallic": "metallic",
    "Roughness": "roughness",
    "Specular IOR Level": "specular_intensity",
}
#: Raise this when copies are built differently, so that those in saved files are made anew.
_EDITION = "4"

_Shaded = TypeVar("_Shaded", Material, World)
_Datablock = TypeVar("_Datablock", bound=ID)
#: Changes one tree of a copy: its own, or that of a group in it.
Edit = Callable[[Graph], None]


def _is_copy(item: Material | World) -> bool:
    return has_property(item, _VARIANT)


def original_of(item: _Shaded | None) -> _Shaded | None:
    """The artist's material or world behind `item`, which may be that itself."""
    return item.get(ORIGINAL) if item is not None and _is_copy(item) else item


def unmark(item: Material | World) -> None:
    """Make a copy an ordinary material or world."""
    for key in (ORIGINAL, _VARIANT, _DIGEST, _TARGETS, _EXCESS):
        item.pop(key, None)


def beyond_limits(cycles: bool) -> dict[ID, str]:
    """The copies that are too large for Cycles, or else for EEVEE, each with what it needs."""
    engine = "CYCLES" if cycles else "EEVEE"
    marked = (each for each in materials_and_worlds() if has_property(each, _EXCESS))
    return {each: each[_EXCESS][engine] for each in marked if engine in each[_EXCESS]}


def _copied_groups(tree: NodeTree | None) -> Iterator[NodeTree]:
    """The groups that were copied along with a tree. srwire's shared groups hold none, so they are not searched."""
    for group in map(nodes.group_tree, tree.nodes if tree else ()):
        if group is not None and nodes.mark_of(group) == "copy":
            yield group
            yield from _copied_groups(group)


def discard(items: Sequence[Material | World]) -> None:
    """Remove copies together with their copied node groups, in one call, since each call walks the whole file."""
    if items:
        remove_unused({*items, *(group for item in items for group in _copied_groups(item.node_tree))})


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


def _name_for(original: Material | World | None) -> str:
    """A material's copy gets a code that gives it its original's Cryptomatte ID, so that both are one matte."""
    if isinstance(original, World):
        return f"{original.name}{_SUFFIX}"
    start = original.name.encode()[:_STEM_BYTES].decode(errors="ignore") if original else "Default"
    candidates = names_with_id_of(original.name if original else "default_surface", f"{start} ", _SUFFIX)
    return next(name for name in candidates if name not in bpy.data.materials)


def _take_animated_values(copy: ID, original: ID) -> None:
    """Pass on an edit to an animated property, which no digest covers: to a component without keys, for instance."""
    for path in animation.animated_paths(original):
        if found := animation.property_at(copy, path):
            owner, name = found
            value = original.path_resolve(path)
            value = tuple(value) if hasattr(value, "__len__") and not isinstance(value, str | set) else value
            if not name.startswith("["):
                with suppress(OverflowError):  # The key or driver gives the copy that value by itself.
                    assign(owner, name, value)
            elif not np.array_equal(owner.path_resolve(name), value):
                owner[bpy.utils.unescape_identifier(name[2:-2])] = value
                copy.update_tag()


def _tree_pairs(copy: NodeTree | None, original: NodeTree | None) -> Iterator[tuple[NodeTree, NodeTree]]:
    """A copied tree and each of its groups, with the tree that it was made of."""
    if copy is not None and original is not None:
        yield copy, original
        if unedited := copy.nodes.get(rewrite.UNEDITED):
            yield from _tree_pairs(nodes.group_tree(unedited), original)
        for node in original.nodes:
            if (group := nodes.group_tree(node)) and node.name in copy.nodes:
                yield from _tree_pairs(nodes.group_tree(copy.nodes[node.name]), group)


def _is_current(copy: Material | World, state: ShadingState) -> bool:
    session, _, targets = copy.get(_TARGETS, "").partition(" ")
    return bool(copy[_DIGEST] == state.digest) and (session != _SESSION or targets == state.targets)


def _by_original_and_variant(items: Iterable[_Datablock]) -> dict[tuple[ID | None, str], _Datablock]:
    current = (each for each in items if each.get(_DIGEST, _OUTDATED) != _OUTDATED and not each.library)
    return {(each.get(ORIGINAL), each[_VARIANT]): each for each in current}


class Copies:
    """Finds, makes and renews the file's working copies. Lives for one update only.

    Whatever walks the whole file is done once, so that the cost grows only with the number of copies.
    """

    @cached_property
    def _materials(self) -> dict[tuple[ID | None, str], Material]:
        return _by_original_and_variant(bpy.data.materials)

    @cached_property
    def _sockets(self) -> dict[ID, list[NodeSocket]]:
        """The inputs of srwire's Geometry Nodes, by the material that they hold."""
        found: dict[ID, list[NodeSocket]] = {}
        for tree in (each for each in bpy.data.node_groups if each.type == "GEOMETRY" and nodes.mark_of(each)):
            for socket in (each for node in tree.nodes for each in node.inputs if each.type == "MATERIAL"):
                if material := getattr(socket, "default_value", None):
                    found.setdefault(material, []).append(socket)
        return found

    def of_material(self, original: Material | None, variant: str, edit: Edit) -> Material:
        """The copy that `edit` has worked on, made anew if `original` has changed. None is the default material."""
        old = self._materials.get((original, variant))
        copy = self._materials[original, variant] = self._renewed(old, original, variant, edit)
        if old is not None and old != copy:
            # Remapping would leave Geometry Nodes, and what they have made, pointing to the freed material.
            for socket in self._sockets.get(old, ()):
                assign(socket, "default_value", copy)
        return copy

    def of_world(self, original: World, variant: str, edit: Edit) -> World:
        old = _by_original_and_variant(bpy.data.worlds).get((original, variant))
        return self._renewed(old, original, variant, edit)

    def _renewed(self, old: _Shaded | None, original: _Shaded | None, variant: str, edit: Edit) -> _Shaded:
        state = shading_state(original) if original else ShadingState("", "")
        name = original.name if original else ""
        state = state._replace(digest=digest([state.digest, name, space_mark(), _EDITION, bpy.app.version[:2]]))
        copy: _Shaded
        if old is not None and _is_current(old, state):
            copy = old
            for pair in [(copy, original), *_tree_pairs(copy.node_tree, nodes.tree_of(original))] if original else ():
                _take_animated_values(*pair)
        else:
            copy = original.copy() if original else cast(_Shaded, bpy.data.materials.new("Default"))
            copy.use_fake_user = False
            copy[_VARIANT] = variant
            if original:
                copy[ORIGINAL] = original
            for graph in rewrite.copy_groups(_with_nodes(copy, original)):
                edit(graph)
            if excess := excess_of(required(copy.node_tree), nodes.tree_of(original)):
                copy[_EXCESS] = excess
            copy[_DIGEST] = state.digest  # Only now, so that a copy that an error has left unfinished is not used.
            if old is not None:
                old.name = old[_DIGEST] = _OUTDATED
            copy.name = _name_for(original)
        copy[_TARGETS] = f"{_SESSION} {state.targets}"
        return copy


def remove_outdated() -> None:
    """Remove the copies that have been renewed. It ends an update, since evaluated data may still point to them."""
    for items in (bpy.data.materials, bpy.data.worlds):
        if _OUTDATED in items:
            every: list[Material | World] = list(items)
            current = _by_original_and_variant(every)
            outdated = [each for each in every if each.get(_DIGEST) == _OUTDATED and not each.library]
            for old in outdated:  # Few still have a user, such as a result in another scene.
                if old.users and (new := current.get((old.get(ORIGINAL), old[_VARIANT]))):
                    cast(ID, old).user_remap(new)
            discard(outdated)
