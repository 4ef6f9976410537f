"""A short text that changes whenever a material or world is edited."""

import hashlib
from collections.abc import Iterable, Iterator, Sequence

from bpy.types import ID, Light, Material, Node, NodeTree, Object, World, bpy_prop_collection, bpy_struct

from . import animation, nodes
from .narrowing import properties_of, required

_LAYOUT = {prop.identifier for prop in properties_of(Node)} - {"name", "mute"}
_IDENTITY = {prop.identifier for prop in properties_of(ID)}
_IGNORED = {"rna_type", "select", "is_active_output", "paint_active_slot", "preview_render_type", "frame_current"}
_NESTED = {"color_ramp", "elements", "mapping", "curves", "points", "texture_mapping", "image_user", "cycles"}


#: A value whose text is the same in every session.
Plain = str | float | bytes | Sequence["Plain"] | None


def digest(items: Iterable[Plain]) -> str:
    return hashlib.sha1(repr(list(items)).encode(), usedforsecurity=False).hexdigest()


def plain(value: Plain | ID | set[str]) -> Plain:
    """A property's value in a form whose text is the same in every session."""
    if isinstance(value, ID):
        return value.name_full
    if isinstance(value, set):
        return sorted(value)
    if value is None or isinstance(value, str | float | int):
        return value
    return [plain(each) for each in value] if hasattr(value, "__len__") else value


def _values(struct: bpy_struct, skipped: set[str]) -> Iterator[Plain]:
    for prop in properties_of(struct):
        name = prop.identifier
        if name in skipped or name in _IGNORED:
            continue
        value = getattr(struct, name)
        if name in _NESTED and isinstance(value, bpy_struct):
            yield from _values(value, set())
        elif name in _NESTED and isinstance(value, bpy_prop_collection):
            for item in value:
                yield from _values(item, set())
        elif prop.type not in ("POINTER", "COLLECTION") or isinstance(value, ID):
            yield plain(value)


def _tree(tree: NodeTree) -> Iterator[Plain]:
    animated = animation.animated_paths(tree)
    yield sorted(animated), plain(tree.animation_data.action if tree.animation_data else None)
    for node in tree.nodes:
        start = f"{node.path_from_id()}." if animated else ""
        yield from _values(node, _LAYOUT | {path.removeprefix(start) for path in animated})
        for socket in (*node.inputs, *node.outputs):
            if hasattr(socket, "default_value"):
                is_keyed = animated and socket.path_from_id("default_value") in animated
                if not is_keyed:
                    yield plain(socket.default_value)
        if group := nodes.group_tree(node):
            yield from _tree(group)
    for link in tree.links:
        start_socket, end_socket = required(link.from_socket), required(link.to_socket)
        start_node, end_node = required(link.from_node), required(link.to_node)
        yield start_node.name, start_socket.identifier, end_node.name, end_socket.identifier, link.is_muted


def shading_digest(owner: Material | World) -> str:
    """Covers settings, nodes, links and groups, but not the current values of what is animated."""
    tree = nodes.tree_of(owner)
    animated = animation.animated_paths(owner)
    return digest(
        [*_values(owner, _IDENTITY | {"use_nodes"} | animated), sorted(animated), *(_tree(tree) if tree else ())]
    )


def lamp_digest(light: Light, tree: NodeTree | None) -> str:
    """The same for a light and the `tree` that it uses."""
    animated = animation.animated_paths(light)
    action = plain(light.animation_data.action if light.animation_data else None)
    settings = _values(light, _IDENTITY | {"use_nodes", "temperature_color"} | animated)
    return digest([*settings, sorted(animated), action, *(_tree(tree) if tree else ())])


def modifier_digest(obj: Object) -> str:
    """Covers an object's data, modifiers and effects, but not the current values of what is animated."""
    animated = {path.rpartition(".")[2] for path in animation.animated_paths(obj)}
    skipped = animated | {"execution_time", "is_active", "show_expanded"}
    return digest(
        [
            plain(obj.data),
            *(value for each in (*obj.modifiers, *obj.shader_effects) for value in _values(each, skipped)),
        ]
    )
