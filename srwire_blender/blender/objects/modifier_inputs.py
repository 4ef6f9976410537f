"""The inputs of a Geometry Nodes modifier that point to datablocks.

With those, many objects can share one node group. Each change to any group makes Blender go through all the others.
"""

from bpy.types import ID, NodesModifier, NodeTreeInterfaceSocket

from ..narrowing import expect, required


def _identifier(modifier: NodesModifier, label: str) -> str:
    sockets = required(required(modifier.node_group).interface).items_tree
    return expect(sockets[label], NodeTreeInterfaceSocket).identifier


def get_input(modifier: NodesModifier, label: str) -> ID | None:
    identifier = _identifier(modifier, label)
    properties = getattr(modifier, "properties", None)  # Until Blender 5.2 they are custom properties.
    value: ID | None = getattr(properties.inputs, identifier).value if properties else modifier.get(identifier)
    return value


def set_input(modifier: NodesModifier, label: str, value: ID | None) -> None:
    """Only if that changes it."""
    if get_input(modifier, label) == value:
        return
    if properties := getattr(modifier, "properties", None):
        getattr(properties.inputs, _identifier(modifier, label)).value = value
    else:
        modifier[_identifier(modifier, label)] = value
        modifier.node_group = modifier.node_group  # Or the dependency graph would not hear of it.
