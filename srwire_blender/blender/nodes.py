"""Making, finding and walking node trees."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Literal, TypeVar

import bpy
from bpy.types import (
    ID,
    CompositorNodeGroup,
    GeometryNodeGroup,
    Material,
    Node,
    NodeInputs,
    NodeOutputs,
    NodesModifier,
    NodeSocket,
    NodeTree,
    Object,
    ShaderNodeGroup,
    World,
    bpy_prop_collection,
)

from .graph import Graph
from .narrowing import expect, required

#: The custom property that marks srwire's own datablocks and nodes. Names can be changed; this stays.
MARK = "srwire_part"
#: The sockets of a Geometry Nodes modifier, as `new_group` takes them.
GEOMETRY = {"Geometry": "Geometry"}

TreeKind = Literal["GeometryNodeTree", "CompositorNodeTree", "ShaderNodeTree"]
_Datablock = TypeVar("_Datablock", bound=ID)
_GROUP_NODES = (ShaderNodeGroup, GeometryNodeGroup, CompositorNodeGroup)


def mark_of(item: ID | Node | None) -> str | None:
    """None for what the artist has made."""
    return None if item is None else item.get(MARK)


def new_group(
    name: str, kind: TreeKind, inputs: dict[str, str], outputs: dict[str, str]
) -> tuple[Graph, NodeOutputs, NodeInputs]:
    """A marked node group with the given socket types; its input sockets; its output sockets."""
    tree = bpy.data.node_groups.new(f"srwire {name}", kind)
    tree[MARK] = name
    for label, socket_type in inputs.items():
        add_socket(tree, label, "INPUT", socket_type)
    for label, socket_type in outputs.items():
        add_socket(tree, label, "OUTPUT", socket_type)
    graph = Graph(tree)
    return graph, graph.node("NodeGroupInput").outputs, graph.node("NodeGroupOutput").inputs


def new_geometry_group(name: str) -> tuple[Graph, NodeSocket, NodeSocket]:
    """A marked group for a Geometry Nodes modifier; the geometry that comes in; the socket that takes it out."""
    graph, inputs, outputs = new_group(name, "GeometryNodeTree", GEOMETRY, GEOMETRY)
    return graph, inputs[0], outputs[0]


def add_socket(tree: NodeTree, label: str, side: Literal["INPUT", "OUTPUT"], socket_type: str) -> None:
    required(tree.interface).new_socket(label, in_out=side, socket_type=f"NodeSocket{socket_type}")


def add_modifier(obj: Object, name: str, tree: NodeTree) -> NodesModifier:
    modifier = expect(obj.modifiers.new(name, "NODES"), NodesModifier)
    modifier.node_group = tree
    return modifier


def modifiers_of(obj: Object) -> list[NodesModifier]:
    return [each for each in obj.modifiers if isinstance(each, NodesModifier)]


def shared(collection: Iterable[_Datablock], name: str, build: Callable[[], _Datablock]) -> _Datablock:
    """The file's one datablock marked `name`, built on first use."""
    # Asking by name is many times faster than the search, which also finds one that has been renamed.
    by_name = collection.get(f"srwire {name}") if isinstance(collection, bpy_prop_collection) else None
    candidates = itertools.chain(filter(None, [by_name]), collection)
    found = next((item for item in candidates if item.get(MARK) == name and not item.library), None)
    if found is None:
        found = build()
        found[MARK] = name
    return found


def enable_nodes(owner: Material | World) -> None:
    """Blender 4 makes materials and worlds without a node tree."""
    if bpy.app.version < (5, 0) and not owner.use_nodes:
        owner.use_nodes = True


def tree_of(owner: Material | World | None) -> NodeTree | None:
    """The node tree that a material or world really uses, or None."""
    if owner is None or (bpy.app.version < (5, 0) and not owner.use_nodes):
        return None
    return owner.node_tree


def blank(owner: Material | World) -> tuple[Graph, NodeSocket]:
    """Empty a new material or world; return its graph and its Surface input."""
    enable_nodes(owner)
    graph = Graph(required(owner.node_tree))
    graph.tree.nodes.clear()
    kind = "ShaderNodeOutputWorld" if isinstance(owner, World) else "ShaderNodeOutputMaterial"
    return graph, graph.node(kind).inputs["Surface"]


def group_tree(node: Node) -> NodeTree | None:
    """The tree inside a group node. None for any other node."""
    return node.node_tree if isinstance(node, _GROUP_NODES) else None


def walk(tree: NodeTree | None) -> Iterator[Node]:
    """Every node of a tree and of the groups in it."""
    for node in tree.nodes if tree else ():
        yield node
        if inner := group_tree(node):
            yield from walk(inner)


def groups_in(tree: NodeTree | None) -> set[NodeTree]:
    """The groups that a tree uses, at any depth."""
    return {inner for node in walk(tree) if (inner := group_tree(node))}
