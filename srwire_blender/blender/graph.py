"""Building node trees that read like formulas."""

import math
from collections.abc import Iterable, Mapping
from typing import Literal

import bpy
from bpy.types import ID, Node, NodeSocket, NodeTree
from mathutils import Vector

from .data import PropertyValue
from .narrowing import required
from .sockets import constant, linked_from, links_of, set_constant


class Value:
    """A float output socket. Arithmetic on it adds Math nodes."""

    def __init__(self, graph: "Graph", socket: NodeSocket) -> None:
        self.graph = graph
        self.socket = socket

    def __add__(self, other: "Number") -> "Value":
        return self.graph.math("ADD", self, other)

    def __sub__(self, other: "Number") -> "Value":
        return self.graph.math("SUBTRACT", self, other)

    def __rsub__(self, other: float) -> "Value":
        return self.graph.math("SUBTRACT", other, self)

    def __mul__(self, other: "Input") -> "Value":
        return self.graph.math("MULTIPLY", self, other)

    def __truediv__(self, other: "Number") -> "Value":
        return self.graph.math("DIVIDE", self, other)

    def exp(self) -> "Value":
        return self.graph.math("EXPONENT", self)

    def log(self) -> "Value":
        return self.graph.math("LOGARITHM", self, math.e)

    def at_least(self, other: "Number") -> "Value":
        return self.graph.math("MAXIMUM", self, other)

    def at_most(self, other: "Number") -> "Value":
        return self.graph.math("MINIMUM", self, other)


Number = Value | NodeSocket | float
#: What can be fed to an input socket. None leaves it as it is.
Input = Number | str | tuple[float, ...] | ID | None


class Graph:
    """Adds nodes to a shader, geometry or compositor tree.

    If the tree is a copy, `original` is the group that it was made of, or the material, world or light that holds
    that. The tree must not store this: Blender follows an embedded tree's pointers after it has freed their targets.
    """

    def __init__(self, tree: NodeTree, original: ID | None = None) -> None:
        self.tree = tree
        self.original = original
        self.compositor = tree.type == "COMPOSITING"

    def feed(self, socket: NodeSocket, value: Input) -> None:
        """Link a socket or Value into an input, or make a constant its default."""
        source = value.socket if isinstance(value, Value) else value
        if isinstance(source, NodeSocket):
            self.tree.links.new(source, socket)
        elif source is not None:
            set_constant(socket, source)

    def node(
        self, kind: str, *inputs: Input, named: Mapping[str, Input] | None = None, **options: PropertyValue
    ) -> Node:
        """A new node, with `inputs` fed to its enabled sockets in order, and `named` ones by name."""
        node = self.tree.nodes.new(kind)
        column, row = divmod(len(self.tree.nodes), 8)
        node.location = Vector((180 * column - 600, -200 * row))
        for name, option in options.items():
            setattr(node, name, option)
        for socket, value in zip((each for each in node.inputs if each.enabled), inputs, strict=False):
            self.feed(socket, value)
        for name, value in (named or {}).items():
            self.feed(node.inputs[name], value)
        return node

    def out(
        self, kind: str, *inputs: Input, named: Mapping[str, Input] | None = None, **options: PropertyValue
    ) -> NodeSocket:
        """The first enabled output of a new node."""
        node = self.node(kind, *inputs, named=named, **options)
        return next(each for each in node.outputs if each.enabled)

    def group(self, tree: NodeTree, *inputs: Input) -> Node:
        return self.node("CompositorNodeGroup" if self.compositor else "ShaderNodeGroup", *inputs, node_tree=tree)

    def value(self, socket: NodeSocket) -> Value:
        return Value(self, socket)

    def math(self, operation: str, *inputs: Input) -> Value:
        kind = "CompositorNodeMath" if self.compositor and bpy.app.version < (5, 0) else "ShaderNodeMath"
        return Value(self, self.out(kind, *inputs, operation=operation))

    def vector(self, operation: str, *inputs: Input) -> NodeSocket:
        return self.out("ShaderNodeVectorMath", *inputs, operation=operation)

    def dot(self, values: Iterable[Value], weights: Iterable[Number], start: Number = 0.0) -> Value:
        """start + Σ value × weight, for at least one pair."""
        first, *others = zip(values, weights, strict=True)
        total = self.math("MULTIPLY_ADD", *first, start)
        for value, weight in others:
            total = self.math("MULTIPLY_ADD", value, weight, total)
        return total

    def split(self, color: Input) -> list[Value]:
        """Red, green and blue; in the compositor also alpha."""
        kind = "CompositorNodeSeparateColor" if self.compositor else "ShaderNodeSeparateColor"
        return [Value(self, each) for each in self.node(kind, color).outputs]

    def join(self, *channels: Number) -> NodeSocket:
        return self.out("CompositorNodeCombineColor" if self.compositor else "ShaderNodeCombineColor", *channels)

    def joined(self, geometries: Iterable[NodeSocket]) -> NodeSocket:
        join = self.node("GeometryNodeJoinGeometry")
        for each in geometries:
            self.feed(join.inputs[0], each)
        return join.outputs[0]

    def attribute(
        self, name: str, output: Literal["Color", "Vector", "Fac"] = "Fac", of_object: bool = False
    ) -> NodeSocket:
        kind = "OBJECT" if of_object else "GEOMETRY"
        node = self.node("ShaderNodeAttribute", attribute_name=name, attribute_type=kind)
        return node.outputs[("Color", "Vector", "Fac").index(output)]

    def feed_alike(self, socket: NodeSocket, model: NodeSocket) -> None:
        """Give a colour or number input another's link, and the constant that Blender uses if a link leads nowhere."""
        set_constant(socket, constant(model))
        for link in links_of(model):
            source = required(link.from_socket)
            if link.is_valid and not link.is_muted and source.type != "SHADER":
                self.tree.links.new(source, socket)

    def replace_link(self, socket: NodeSocket, source: Input) -> None:
        """`feed`, where a muted link may be in the way: Blender would use it again, still muted."""
        for link in links_of(socket):
            self.tree.links.remove(link)
        self.feed(socket, source)

    def incoming(self, socket: NodeSocket) -> Input:
        """What feeds an input now: a socket, or its constant."""
        return linked_from(socket) or constant(socket)
