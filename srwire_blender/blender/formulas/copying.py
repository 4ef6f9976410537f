"""Copying nodes into another tree. Blender copies only whole trees, and a world's cannot become a group."""

from collections.abc import Iterable
from contextlib import suppress

from bpy.types import ColorRamp, CurveMapping, Node, NodeTree, bpy_struct

from ..narrowing import properties_of, required

_LAYOUT = {prop.identifier for prop in properties_of(Node)} - {"name", "mute"}


def copy_settings(source: bpy_struct, target: bpy_struct, skipped: Iterable[str] = ()) -> None:
    """Give a node, or a struct within one, the settings of another."""
    for prop in (each for each in properties_of(source) if each.identifier not in {"rna_type", *skipped}):
        value = getattr(source, prop.identifier)
        if not prop.is_readonly:
            with suppress(TypeError, AttributeError):  # Some depend on others, or on the kind of tree.
                setattr(target, prop.identifier, value)
        elif prop.identifier in ("color_ramp", "mapping", "texture_mapping", "color_mapping", "image_user"):
            copy_settings(value, getattr(target, prop.identifier))
    if isinstance(source, ColorRamp) and isinstance(target, ColorRamp):
        target.elements.remove(target.elements[1])
        for index, stop in enumerate(source.elements):
            copy_settings(stop, target.elements.new(stop.position) if index else target.elements[0])
    if isinstance(source, CurveMapping) and isinstance(target, CurveMapping):
        for curve, copy in zip(source.curves, target.curves, strict=True):
            for _ in range(len(curve.points) - 2):
                copy.points.new(0, 0)
            for point, new in zip(curve.points, copy.points, strict=True):
                copy_settings(point, new)
        target.update()


def _copy_items(source: Node, target: Node) -> None:
    """The sockets that the artist has added to a zone, a bundle or a menu."""
    for name in (prop.identifier for prop in properties_of(source) if prop.identifier.endswith("_items")):
        items = getattr(target, name)
        items.clear()
        for item in getattr(source, name):
            items.new(*([item.socket_type, item.name] if hasattr(item, "socket_type") else [item.name]))


def copy_nodes(source: NodeTree, target: NodeTree, leave_out: str) -> dict[Node, Node]:
    """All but those of one type, with their names. Returns each one's copy."""
    copies = {}
    for node in (each for each in source.nodes if each.type not in (leave_out, "FRAME")):
        copies[node] = copy = target.nodes.new(node.bl_idname)
        _copy_items(node, copy)
        copy_settings(node, copy, _LAYOUT)
    for node, copy in copies.items():
        if end := getattr(node, "paired_output", None):
            copy.pair_with_output(copies[end])  # type: ignore[attr-defined]
    for node, copy in copies.items():
        for socket, new in zip((*node.inputs, *node.outputs), (*copy.inputs, *copy.outputs), strict=False):
            if hasattr(socket, "default_value") and hasattr(new, "default_value"):
                with suppress(TypeError):  # A menu has no items until it is linked.
                    new.default_value = socket.default_value
    for link in (each for each in source.links if not each.is_muted and each.to_node in copies):
        start, end = required(link.from_node), required(link.to_node)
        output, socket = (
            list(start.outputs).index(required(link.from_socket)),
            list(end.inputs).index(required(link.to_socket)),
        )
        target.links.new(copies[start].outputs[output], copies[end].inputs[socket])
    return copies
