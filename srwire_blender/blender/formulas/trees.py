"""Making a node tree hold a formula."""

import itertools
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

import bpy
from bpy.types import ID, Node, NodeInputs, NodeOutputs, NodeSocket, NodeTree, ShaderNodeGroup, ShaderNodeTree
from mathutils import Vector

from .. import nodes
from ..data import assign
from ..digest import digest
from ..narrowing import expect, required
from .terms import Constant, Key, Output, Term

#: On a tree: the digest of its formula without the numbers.
_STRUCTURE = "srwire_structure"
#: Blender goes through a whole tree after each change to it. So a long formula is cut into groups of so many terms.
_SECTION, _SECTION_NAME = 80, "section"
#: These only work in the tree itself.
_OUTERMOST = ("NodeGroupInput", "NodeGroupOutput", "ShaderNodeOutputMaterial", "ShaderNodeOutputAOV")
_SOCKET_TYPES = {"VALUE": "Float", "VECTOR": "Vector", "RGBA": "Color", "SHADER": "Shader"}


class _Ends(NamedTuple):
    """The sockets by which some nodes are linked to others. An output is known by its term and key."""

    outputs: dict[tuple[Term, Key], NodeSocket]
    #: Those that still wait for a link, each with the output that it needs.
    inputs: list[tuple[tuple[Term, Key], NodeSocket]]


class Formula:
    """All the terms that some outputs need, each after its inputs."""

    def __init__(self, ends: Iterable[Term]) -> None:
        self._numbers: dict[Term, int] = {}
        for end in ends:
            self._add(end)

    def _add(self, end: Term) -> None:
        """Number the terms depth first. A chain of them can be longer than Python may recurse."""
        path = [end]
        while path:
            inputs = (each.term for each in path[-1].inputs.values() if isinstance(each, Output))
            if missing := next((term for term in inputs if term not in self._numbers), None):
                path.append(missing)
            else:
                self._numbers.setdefault(path.pop(), len(self._numbers))

    def _described(self, term: Term) -> str:
        inputs = [
            (key, (self._numbers[each.term], each.key) if isinstance(each, Output) else None)
            for key, each in term.inputs.items()
        ]
        return repr((term.kind, inputs, [each for each in term.options.values() if not isinstance(each, ID)]))

    @cached_property
    def structure(self) -> str:
        return digest(map(self._described, self._numbers))

    @property
    def edition(self) -> str:
        """Equal for formulas that differ only in what can be keyed."""
        used = (each for term in self._numbers for each in term.options.values() if isinstance(each, ID))
        return digest([self.structure, *(each.session_uid for each in used)])[:12]

    @cached_property
    def _sections(self) -> list[list[Term]]:
        """The terms for each nested group. A short formula has none."""
        inner = [term for term in self._numbers if term.kind not in _OUTERMOST]
        starts = range(0, len(inner), _SECTION) if len(inner) > 2 * _SECTION else ()
        return [inner[start : start + _SECTION] for start in starts]

    @cached_property
    def _outermost(self) -> list[Term]:
        return [term for term in self._numbers if not self._sections or term.kind in _OUTERMOST]

    def _add_nodes(self, tree: NodeTree, terms: list[Term]) -> _Ends:
        """Add the nodes of some terms, and the links among them."""
        made: dict[Term, Node] = {}
        for place, term in enumerate(terms):
            made[term] = node = tree.nodes.new(term.kind)
            node.name = str(self._numbers[term])
            node.location = Vector((180 * (place // 8), -200 * (place % 8)))
            for name, option in term.options.items():
                setattr(node, name, option)
        ends = _Ends({}, [])
        for term, node in made.items():
            for key in self._used_outputs.get(term, ()):
                ends.outputs[term, key] = _socket(node.outputs, key)
            for key, each in term.inputs.items():
                if isinstance(each, Output) and each.term in made:
                    tree.links.new(ends.outputs[each.term, each.key], _socket(node.inputs, key))
                elif isinstance(each, Output):
                    ends.inputs.append(((each.term, each.key), _socket(node.inputs, key)))
        return ends

    @cached_property
    def _used_outputs(self) -> dict[Term, dict[Key, list[Term]]]:
        """For each term, the keys of its outputs that are used, and by which terms."""
        found: dict[Term, dict[Key, list[Term]]] = {}
        for term in self._numbers:
            for each in term.inputs.values():
                if isinstance(each, Output):
                    found.setdefault(each.term, {}).setdefault(each.key, []).append(term)
        return found

    def _add_section(self, tree: NodeTree, number: int, ends: _Ends, mark: str) -> None:
        """Add a nested group to `tree`, and its open sockets to `ends`, which holds those of all earlier terms."""
        terms = self._sections[number]
        group = expect(bpy.data.node_groups.new(".srwire section", "ShaderNodeTree"), ShaderNodeTree)
        group[nodes.MARK] = mark
        inner = self._add_nodes(group, terms)
        given = list(dict.fromkeys(source for source, _ in inner.inputs))
        passed_on = [(term, key) for term, key in inner.outputs if set(self._used_outputs[term][key]) - set(terms)]
        for source in given:
            nodes.add_socket(group, "In", "INPUT", _SOCKET_TYPES[ends.outputs[source].type])
        for source in passed_on:
            nodes.add_socket(group, "Out", "OUTPUT", _SOCKET_TYPES[inner.outputs[source].type])
        start, end = group.nodes.new("NodeGroupInput"), group.nodes.new("NodeGroupOutput")
        for source, socket in inner.inputs:
            group.links.new(start.outputs[given.index(source)], socket)
        for source, socket in zip(passed_on, end.inputs, strict=False):
            group.links.new(inner.outputs[source], socket)
        node = expect(tree.nodes.new("ShaderNodeGroup"), ShaderNodeGroup)
        node.name, node.location, node.node_tree = f"{_SECTION_NAME} {number}", Vector((180 * number, 400)), group
        ends.inputs.extend(zip(given, node.inputs, strict=True))
        ends.outputs.update(zip(passed_on, node.outputs, strict=True))

    def _build(self, tree: NodeTree, mark: str) -> None:
        tree.nodes.clear()
        ends = self._add_nodes(tree, self._outermost)
        for number in range(len(self._sections)):
            self._add_section(tree, number, ends, mark)
        for source, socket in ends.inputs:
            tree.links.new(ends.outputs[source], socket)

    def write(self, tree: NodeTree, mark: str) -> None:
        """Build the nodes if they differ, and set their numbers. Nested groups get the `mark`."""
        structure = self.structure
        made = {node.name: node for node in _nodes_in(tree)}
        if tree.get(_STRUCTURE) != structure or len(made) != len(self._numbers):
            self._build(tree, mark)
            tree[_STRUCTURE] = structure
            made = {node.name: node for node in _nodes_in(tree)}
        for term, number in self._numbers.items():
            node = made[str(number)]
            for name, option in term.options.items():
                if isinstance(option, ID):
                    assign(node, name, option)
            for key, each in term.inputs.items():
                if not isinstance(each, Output):
                    _set(_socket(node.inputs, key), each)


def _nodes_in(tree: NodeTree) -> Iterator[Node]:
    """The nodes that stand for terms, those in nested groups too."""
    for node in tree.nodes:
        if not node.name.startswith(_SECTION_NAME):
            yield node
        elif group := nodes.group_tree(node):
            yield from (each for each in group.nodes if each.name.isdigit())


def _socket(sockets: NodeInputs | NodeOutputs | None, key: Key) -> NodeSocket:
    listed = required(sockets)
    if isinstance(key, str):
        return listed[key]
    return next(itertools.islice((each for each in listed if each.enabled), key, None))


def _set(socket: NodeSocket, value: Constant) -> None:
    if isinstance(value, tuple) and socket.type == "RGBA":
        value = (*value, 1.0)
    assign(socket, "default_value", value)


def constant_sockets(tree: NodeTree) -> Iterator[NodeSocket]:
    """Those whose numbers a formula may have set."""
    for socket in (each for node in _nodes_in(tree) for each in node.inputs):
        if socket.enabled and not socket.is_linked and socket.type in ("VALUE", "VECTOR", "RGBA"):
            yield socket
