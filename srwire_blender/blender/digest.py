"""A short text that changes whenever a material or world is edited."""

import hashlib
from collections.abc import Iterator
from typing import Any

import bpy

from . import animation, nodes

_LAYOUT = set(bpy.types.Node.bl_rna.properties.keys()) - {"name", "mute"}
_IDENTITY = set(bpy.types.ID.bl_rna.properties.keys())
_IGNORED = {"rna_type", "select", "is_active_output", "paint_active_slot", "preview_render_type", "frame_current"}
_NESTED = {"color_ramp", "elements", "mapping", "curves", "points", "texture_mapping", "image_user", "cycles"}


def digest(items: Any) -> str:
    return hashlib.sha1(repr(list(items)).encode(), usedforsecurity=False).hexdigest()


def plain(value: Any) -> Any:
    """A property's value in a form whose text is the same in every session."""
    if isinstance(value, bpy.types.ID):
        return value.name_full
    if isinstance(value, set):
        return sorted(value)
    return [plain(each) for each in value] if hasattr(value, "__len__") and not isinstance(value, str) else value


def _values(struct: Any, skipped: set[str]) -> Iterator[Any]:
    for prop in struct.bl_rna.properties:
        name = prop.identifier
        if name in skipped or name in _IGNORED:
            continue
        value = getattr(struct, name)
        items: Any = value if prop.type == "COLLECTION" else [value]
        if name in _NESTED and isinstance(value, bpy.types.bpy_struct | bpy.types.bpy_prop_collection):
            for item in items:
                yield from _values(item, set())
        elif prop.type not in ("POINTER", "COLLECTION") or isinstance(value, bpy.types.ID):
            yield plain(value)


def _tree(tree: Any) -> Iterator[Any]:
    animated = animation.animated_paths(tree)
    yield sorted(animated), plain(tree.animation_data and tree.animation_data.action)
    for node in tree.nodes:
        start = f"{node.path_from_id()}." if animated else ""
        yield from _values(node, _LAYOUT | {path.removeprefix(start) for path in animated})
        for socket in (*node.inputs, *node.outputs):
            if hasattr(socket, "default_value") and not (animated and socket.path_from_id("default_value") in animated):
                yield plain(socket.default_value)
        if node.type == "GROUP" and node.node_tree:
            yield from _tree(node.node_tree)
    for link in tree.links:
        yield (
            link.from_node.name,
            link.from_socket.identifier,
            link.to_node.name,
            link.to_socket.identifier,
            link.is_muted,
        )


def shading_digest(owner: Any) -> str:
    """Covers settings, nodes, links and groups, but not the current values of what is animated."""
    tree = nodes.tree_of(owner)
    return digest([*_values(owner, _IDENTITY | {"use_nodes"}), *(_tree(tree) if tree else ())])
