"""Making a node tree hold a formula."""

from collections.abc import Iterable, Iterator

from bpy.types import ID, Node, NodeInputs, NodeOutputs, NodeSocket, NodeTree
from mathutils import Vector

from ..data import assign
from ..digest import digest
from ..narrowing import required
from .terms import Constant, Key, Output, Term

#: On a tree: the digest of its formula without the numbers.
_STRUCTURE = "srwire_structure"


class Formula:
    """All the terms that some outputs need, each after its inputs."""

    def __init__(self, ends: Iterable[Term]) -> None:
        self._numbers: dict[Term, int] = {}
        for end in ends:
            self._add(end)

    def _add(self, term: Term) -> None:
        if term not in self._numbers:
            for each in term.inputs.values():
                if isinstance(each, Output):
                    self._add(each.term)
            self._numbers[term] = len(self._numbers)

    def _described(self, term: Term) -> str:
        inputs = [
            (key, (self._numbers[each.term], each.key) if isinstance(each, Output) else None)
            for key, each in term.inputs.items()
        ]
        return repr((term.kind, inputs, [each for each in term.options.values() if not isinstance(each, ID)]))

    @property
    def structure(self) -> str:
        return digest(map(self._described, self._numbers))

    @property
    def edition(self) -> str:
        """Equal for formulas that differ only in what can be keyed."""
        used = (each for term in self._numbers for each in term.options.values() if isinstance(each, ID))
        return digest([self.structure, *(each.session_uid for each in used)])[:12]

    def _build(self, tree: NodeTree) -> None:
        tree.nodes.clear()
        made: dict[Term, Node] = {}
        for term, number in self._numbers.items():
            made[term] = node = tree.nodes.new(term.kind)
            node.name = str(number)
            node.location = Vector((180 * (number // 8), -200 * (number % 8)))
            for name, option in term.options.items():
                setattr(node, name, option)
            for key, each in term.inputs.items():
                if isinstance(each, Output):
                    tree.links.new(_socket(made[each.term].outputs, each.key), _socket(node.inputs, key))

    def write(self, tree: NodeTree) -> None:
        structure = self.structure
        if tree.get(_STRUCTURE) != structure or len(tree.nodes) != len(self._numbers):
            self._build(tree)
            tree[_STRUCTURE] = structure
        made = {node.name: node for node in tree.nodes}
        for term, number in self._numbers.items():
            node = made[str(number)]
            for name, option in term.options.items():
                if isinstance(option, ID):
                    assign(node, name, option)
            for key, each in term.inputs.items():
                if not isinstance(each, Output):
                    _set(_socket(node.inputs, key), each)


def _socket(sockets: NodeInputs | NodeOutputs | None, key: Key) -> NodeSocket:
    listed = required(sockets)
    return listed[key] if isinstance(key, str) else [each for each in listed if each.enabled][key]


def _set(socket: NodeSocket, value: Constant) -> None:
    if isinstance(value, tuple) and socket.type == "RGBA":
        value = (*value, 1.0)
    assign(socket, "default_value", value)


def constant_sockets(tree: NodeTree) -> Iterator[NodeSocket]:
    """Those whose numbers a formula may have set."""
    for socket in (each for node in tree.nodes for each in node.inputs):
        if socket.enabled and not socket.is_linked and socket.type in ("VALUE", "VECTOR", "RGBA"):
            yield socket
