"""Building node trees that read like formulas."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import bpy

#: The custom property that marks srwire's own datablocks and nodes. Names can be changed; this stays.
MARK = "srwire_part"


class Value:
    """A float output socket. Arithmetic on it adds Math nodes."""

    def __init__(self, graph: "Graph", socket: Any) -> None:
        self.graph = graph
        self.socket = socket

    def __add__(self, other: "Number") -> "Value":
        return self.graph.math("ADD", self, other)

    def __sub__(self, other: "Number") -> "Value":
        return self.graph.math("SUBTRACT", self, other)

    def __rsub__(self, other: float) -> "Value":
        return self.graph.math("SUBTRACT", other, self)

    def __mul__(self, other: "Number") -> "Value":
        return self.graph.math("MULTIPLY", self, other)

    def __truediv__(self, other: "Number") -> "Value":
        return self.graph.math("DIVIDE", self, other)

    def exp(self) -> "Value":
        return self.graph.math("EXPONENT", self)

    def log(self) -> "Value":
        return self.graph.math("LOGARITHM", self, 2.718281828459045)

    def at_least(self, other: "Number") -> "Value":
        return self.graph.math("MAXIMUM", self, other)

    def at_most(self, other: "Number") -> "Value":
        return self.graph.math("MINIMUM", self, other)


Number = Value | float


class Graph:
    """Adds nodes to a shader, geometry or compositor tree."""

    def __init__(self, tree: Any) -> None:
        self.tree = tree
        self.compositor = tree.type == "COMPOSITING"

    def feed(self, socket: Any, value: Any) -> None:
        """Link a socket or Value into an input, or make a constant its default."""
        source = value.socket if isinstance(value, Value) else value
        if isinstance(source, bpy.types.NodeSocket):
            self.tree.links.new(source, socket)
        elif source is not None:
            socket.default_value = source

    def node(self, kind: str, *inputs: Any, named: dict[str, Any] | None = None, **options: Any) -> Any:
        """A new node, with `inputs` fed to its enabled sockets in order, and `named` ones by name."""
        node = self.tree.nodes.new(kind)
        count = len(self.tree.nodes)
        node.location = (180 * (count // 8) - 600, -200 * (count % 8))
        for name, value in options.items():
            setattr(node, name, value)
        for socket, value in zip((each for each in node.inputs if each.enabled), inputs, strict=False):
            self.feed(socket, value)
        for name, value in (named or {}).items():
            self.feed(node.inputs[name], value)
        return node

    def out(self, kind: str, *inputs: Any, **options: Any) -> Any:
        """The first enabled output of a new node."""
        return next(each for each in self.node(kind, *inputs, **options).outputs if each.enabled)

    def group(self, tree: Any, *inputs: Any) -> Any:
        return self.node("CompositorNodeGroup" if self.compositor else "ShaderNodeGroup", *inputs, node_tree=tree)

    def value(self, socket: Any) -> Value:
        return Value(self, socket)

    def math(self, operation: str, *inputs: Any) -> Value:
        kind = "CompositorNodeMath" if self.compositor and bpy.app.version < (5, 0) else "ShaderNodeMath"
        return Value(self, self.out(kind, *inputs, operation=operation))

    def vector(self, operation: str, *inputs: Any) -> Any:
        return self.out("ShaderNodeVectorMath", *inputs, operation=operation)

    def dot(self, values: Iterable[Value], weights: Iterable[Any], start: Number = 0.0) -> Value:
        total: Any = start
        for value, weight in zip(values, weights, strict=True):
            total = self.math("MULTIPLY_ADD", value, weight, total)
        return total

    def split(self, color: Any) -> list[Value]:
        """Red, green and blue; in the compositor also alpha."""
        kind = "CompositorNodeSeparateColor" if self.compositor else "ShaderNodeSeparateColor"
        return [Value(self, each) for each in self.node(kind, color).outputs]

    def join(self, *channels: Number) -> Any:
        return self.out("CompositorNodeCombineColor" if self.compositor else "ShaderNodeCombineColor", *channels)

    def attribute(self, name: str, output: str = "Fac", of_object: bool = False) -> Any:
        node = self.node(
            "ShaderNodeAttribute", attribute_name=name, attribute_type="OBJECT" if of_object else "GEOMETRY"
        )
        return node.outputs[("Color", "Vector", "Fac").index(output)]

    def incoming(self, socket: Any) -> Any:
        """What feeds an input now: a socket, or its constant."""
        if socket.is_linked:
            return socket.links[0].from_socket
        return socket.default_value if isinstance(socket.default_value, float) else tuple(socket.default_value)


def new_group(name: str, kind: Any, inputs: dict[str, str], outputs: dict[str, str]) -> tuple[Graph, Any, Any]:
    """A marked node group with the given socket types; its input sockets; its output sockets."""
    tree: Any = bpy.data.node_groups.new(f"srwire {name}", kind)
    tree[MARK] = name
    for side, sockets in (("INPUT", inputs), ("OUTPUT", outputs)):
        for label, socket_type in sockets.items():
            tree.interface.new_socket(label, in_out=side, socket_type=f"NodeSocket{socket_type}")
    graph = Graph(tree)
    return graph, graph.node("NodeGroupInput").outputs, graph.node("NodeGroupOutput").inputs


def shared(collection: Any, name: str, build: Callable[[], Any]) -> Any:
    """The file's one datablock marked `name`, built on first use."""
    found = next((item for item in collection if item.get(MARK) == name and not item.library), None)
    if found is None:
        found = build()
        found[MARK] = name
    return found


def enable_nodes(owner: Any) -> None:
    """Blender 4 makes materials and worlds without a node tree."""
    if bpy.app.version < (5, 0) and not owner.use_nodes:
        owner.use_nodes = True


def tree_of(owner: Any) -> Any:
    """The node tree that a material or world really uses, or None."""
    return owner.node_tree if owner is not None and (bpy.app.version >= (5, 0) or owner.use_nodes) else None


def blank(owner: Any) -> tuple[Graph, Any]:
    """Empty a new material or world; return its graph and its Surface input."""
    enable_nodes(owner)
    owner.node_tree.nodes.clear()
    graph = Graph(owner.node_tree)
    kind = "ShaderNodeOutputWorld" if isinstance(owner, bpy.types.World) else "ShaderNodeOutputMaterial"
    return graph, graph.node(kind).inputs["Surface"]


def walk(tree: Any) -> Iterator[Any]:
    """Every node of a tree and of the groups in it."""
    for node in tree.nodes if tree else ():
        yield node
        if node.type == "GROUP":
            yield from walk(node.node_tree)
