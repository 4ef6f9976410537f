"""A shader as the engines compile it: one list of steps, without groups, reroutes, muted nodes or constants."""

import graphlib
import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from bpy.types import Node, NodeSocket, NodeTree

from ...blender import nodes
from ...blender.digest import plain
from ...blender.narrowing import properties_of, required

#: With constant inputs, these give constants.
_PURE = {"MATH", "VECT_MATH", "MIX", "MIX_RGB", "RGB", "VALUE", "COMBXYZ", "SEPXYZ", "COMBINE_COLOR", "SEPARATE_COLOR"}
_PURE |= {"CURVE_RGB", "CURVE_VEC", "CURVE_FLOAT", "VALTORGB", "MAPPING", "CLAMP", "GAMMA", "INVERT", "BLACKBODY"}
_PURE |= {"BRIGHTCONTRAST", "RGBTOBW", "CONVERT"}
#: Cycles has several types for three numbers, and converts between them. These nodes' vectors are not plain ones.
_VECTOR_TYPES = dict.fromkeys(("MAPPING", "ATTRIBUTE", "NEW_GEOMETRY", "UVMAP"), "POINT") | {"SEPXYZ": "RGBA"}
_LAYOUT = {prop.identifier for prop in properties_of(Node)}


@dataclass(eq=False)
class Step:
    #: The type of its node, or "CONVERT" for an implicit conversion.
    kind: str
    node: Node | None
    #: By socket identifier, where each linked input comes from.
    inputs: dict[str, "Source"]
    #: The types of its other inputs.
    constants: list[str]
    #: Sorts steps as Cycles creates them: a tree's nodes, with each group in its place, then that tree's conversions.
    order: tuple[float, ...]


class Source(NamedTuple):
    step: Step
    output: str
    type: str


class Constant(NamedTuple):
    """Equal for inputs that have the same value."""

    key: Hashable


Given = Source | Constant


def upstream(steps: Iterable[Step], stop: Iterable[Step] = ()) -> set[Step]:
    """Some steps and all that they need, short of those in `stop`."""
    found, waiting, ends = set(), list(steps), set(stop)
    while waiting:
        if (step := waiting.pop()) not in found and step not in ends:
            found.add(step)
            waiting += [each.step for each in step.inputs.values()]
    return found


def _type_of(socket: NodeSocket) -> str:
    kind = required(socket.node).type
    if socket.type == "VECTOR":
        return "POINT" if kind.startswith("TEX_") else _VECTOR_TYPES.get(kind, "VECTOR")
    return socket.type if socket.type in ("RGBA", "SHADER") else "VALUE"


def _default(socket: NodeSocket) -> Constant:
    return Constant(repr(plain(getattr(socket, "default_value", None))))


def _settings(node: Node) -> Hashable:
    """Equal for nodes that do the same with the same inputs."""
    if hasattr(node, "color_ramp") or hasattr(node, "mapping"):
        return node.as_pointer()
    own = (each for each in properties_of(node) if each.identifier not in _LAYOUT and not each.is_readonly)
    values = [plain(getattr(node, each.identifier)) for each in own]
    return repr([node.type, values, _default(node.outputs[0]) if node.type in ("RGB", "VALUE") else None])


class Flattener:
    """With `merging`, constant nodes are folded and equal ones merged, as Cycles does. EEVEE does neither."""

    def __init__(self, merging: bool) -> None:
        self._merging = merging
        self._known: dict[Hashable, Step] = {}
        self._numbers: dict[Hashable, int] = {}

    def _step(
        self, node: Node | None, settings: Hashable, given: dict[str, tuple[str, Given]], order: tuple[float, ...]
    ) -> Step | Constant:
        """`given` has the type of each input, and what it gets."""
        kind = node.type if node else "CONVERT"
        key = settings, tuple(value for _, value in given.values()), None if self._merging else order
        linked = {name: value for name, (_, value) in given.items() if isinstance(value, Source)}
        if self._merging and kind in _PURE and not linked:
            return Constant(self._numbers.setdefault(key, len(self._numbers)))
        constants = [each for name, (each, _) in given.items() if name not in linked]
        return self._known.setdefault(key, Step(kind, node, linked, constants, order))

    def _converted(self, given: Given, wanted: str, order: tuple[float, ...]) -> Given:
        if isinstance(given, Constant) or wanted in (given.type, "SHADER") or given.type == "SHADER":
            return given
        before = given.step.inputs["Value"] if given.step.kind == "CONVERT" else None
        if before is not None and before.type == wanted and "VALUE" not in (wanted, given.type):
            return before
        step = self._step(None, wanted, {"Value": (given.type, given)}, order)
        return step if isinstance(step, Constant) else Source(step, "Value", wanted)

    def _outputs(self, node: Node, given: dict[NodeSocket, Given], order: tuple[float, ...]) -> dict[str, Given]:
        """By identifier."""
        if node.mute or node.type == "REROUTE":
            passing = [(each.from_socket, each.to_socket) for each in node.internal_links]
            passing = passing if node.mute else [(node.inputs[0], node.outputs[0])]
            return {required(end).identifier: given[start] for start, end in passing if start in given}
        if group := nodes.group_tree(node):
            inner = self.run(group, {socket.identifier: each for socket, each in given.items()}, order)
            ends = (each for end, each in inner.items() if getattr(end, "is_active_output", False))
            return next(ends, {})
        typed = {socket.identifier: (_type_of(socket), each) for socket, each in given.items()}
        step = self._step(node, _settings(node), typed, order)
        used = {socket.identifier: _type_of(socket) for socket in node.outputs if socket.is_linked}
        if isinstance(step, Constant):
            return {name: Constant((step.key, name)) for name in used}
        return {name: Source(step, name, kind) for name, kind in used.items()}

    def run(
        self, tree: NodeTree, inputs: dict[str, Given] | None = None, order: tuple[float, ...] = ()
    ) -> dict[Node, dict[str, Given]]:
        """What each output node of a tree gets, by socket identifier. `inputs` are those of a group."""
        links = {each.to_socket: each for each in tree.links if each.is_valid and not each.is_muted}
        needs: dict[Node, set[Node]] = {node: set() for node in tree.nodes}
        for link in links.values():
            needs[required(link.to_node)].add(required(link.from_node))
        places = {node: place for place, node in enumerate(needs)}
        made: dict[Node, dict[str, Given]] = {}
        ends = {}
        for node in graphlib.TopologicalSorter(needs).static_order():
            given: dict[NodeSocket, Given] = {}
            for socket in (each for each in node.inputs if each.enabled):
                given[socket] = _default(socket) if socket not in links else Constant(None)
                if socket in links:
                    link = links[socket]
                    value = made[required(link.from_node)].get(required(link.from_socket).identifier, given[socket])
                    given[socket] = self._converted(value, _type_of(socket), (*order, math.inf, places[node]))
            if node.type == "GROUP_OUTPUT" or node.type.startswith("OUTPUT"):
                ends[node] = {socket.identifier: each for socket, each in given.items()}
            elif node.type == "GROUP_INPUT":
                made[node] = inputs or {}
            else:
                made[node] = self._outputs(node, given, (*order, places[node]))
        return ends


def outputs_of(tree: NodeTree, cycles: bool) -> dict[str, Source]:
    """Where Surface, Volume and Displacement come from in one engine, as far as they are not constant."""
    output = tree.get_output_node("CYCLES" if cycles else "EEVEE")  # type: ignore[attr-defined]
    given = Flattener(merging=cycles).run(tree).get(output, {})
    return {name: each for name, each in given.items() if isinstance(each, Source)}
