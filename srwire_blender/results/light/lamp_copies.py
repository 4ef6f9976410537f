"""Copies of the artist's lamps, which shine in their place."""

from typing import NamedTuple

from bpy.types import Depsgraph, Light, NodeTree, Object, ShaderNodeGroup
from mathutils import Matrix

from ...blender import animation, nodes
from ...blender.data import assign
from ...blender.digest import lamp_digest
from ...blender.formulas.trees import Formula
from ...blender.graph import Graph
from ...blender.narrowing import expect, required
from ...blender.objects.collections import own_collections
from ...blender.objects.lamps import light_tree
from ...blender.objects.settings import read_settings, take_settings
from ...blender.sockets import linked_to
from ...core.arrays import Array
from ...materials import rewrite
from ...materials.light import lamps as shaders
from ...materials.world.one_emission import as_one_emission
from ...sources.light.records import Lamp
from .helpers import LINKING, MARK, Helpers
from .linking import Reach
from .rooms import Site

_DIGEST = "srwire_digest"
_CAN_BE_HIT = "use_multiple_importance_sampling"
#: The name of a node whose group does the work.
_SHADER = "srwire light"
#: What that group takes over, with the values that leave it alone.
_NEUTRAL: dict[str, bool | float | tuple[float, ...]] = {
    "color": (1.0,) * 3,
    "use_temperature": False,
    "exposure": 0.0,
    "normalize": True,
}


class Stop(NamedTuple):
    """Where one copy stands, (4, 4), and for which emission time. Cycles picks it so many times as often."""

    matrix: Array
    time: float = 0.0
    emphasis: float = 1.0


def _own_copy(light: Light) -> Light:
    copy = light.copy()
    copy.name = f".srwire {light.name}"
    copy.use_fake_user = False
    copy[nodes.MARK] = MARK
    return copy


def _route_through(graph: Graph, group: NodeTree, lamp: Lamp) -> None:
    """Put `group` in the place of each Emission node."""
    for emission in [each for each in graph.tree.nodes if each.type == "EMISSION" and linked_to(each.outputs[0])]:
        color = graph.node("ShaderNodeMixRGB", 0.0, (1, 1, 1, 1))
        product = graph.node("ShaderNodeVectorMath", color.outputs[0], 1.0, operation="SCALE")
        for index, socket in enumerate((color.inputs[1], product.inputs["Scale"])):
            if index not in lamp.keyed_sockets:
                rewrite.take_over(graph, emission.inputs[index], socket)
        stand_in = graph.node("ShaderNodeGroup", product.outputs[0], node_tree=group, name=_SHADER)
        for user in linked_to(emission.outputs[0]):
            graph.feed(user, stand_in.outputs[0])


def _with_group(light: Light, lamp: Lamp, as_point: bool) -> Light:
    copy = _own_copy(light)
    copy.animation_data_clear()
    for name in (each for each in _NEUTRAL if hasattr(copy, each)):
        setattr(copy, name, _NEUTRAL[name])
    if light_tree(copy) is None:
        copy.use_nodes = True
        graph = Graph(required(copy.node_tree))
        graph.tree.nodes.clear()
        graph.node("ShaderNodeOutputLight", graph.out("ShaderNodeEmission"))
    else:
        graph = Graph(required(copy.node_tree), light)
        if output := required(light_tree(copy)).get_output_node("CYCLES"):
            as_one_emission(graph, output.inputs[0], MARK)
    group = nodes.new_group("lamp", "ShaderNodeTree", shaders.INPUTS, shaders.OUTPUTS)[0].tree
    group[nodes.MARK] = MARK
    _route_through(graph, group, lamp)
    if as_point:
        copy.type = "POINT"
    return copy


def group_nodes(light: Light) -> list[ShaderNodeGroup]:
    tree = light_tree(light)
    return [expect(each, ShaderNodeGroup) for each in (tree.nodes if tree else ()) if each.name.startswith(_SHADER)]


class LampCopies:
    """Those of one lamp. Lives for one update only."""

    def __init__(self, helpers: Helpers, original: Object, depsgraph: Depsgraph) -> None:
        self._helpers = helpers
        self._original = original
        self._evaluated = original.evaluated_get(depsgraph)
        self._light = expect(original.data, Light)
        self._key = f"lamp {original.session_uid}"
        self._digest = lamp_digest(self._light, light_tree(self._light))
        settings = read_settings(self._evaluated).items()
        self._settings = {key: value for key, value in settings if not key.startswith("light_linking")}

    def _place(self, obj: Object, matrix: Array) -> None:
        location, rotation, scale = Matrix(matrix.tolist()).decompose()
        assign(obj, "location", location[:])
        assign(obj, "rotation_euler", rotation.to_euler()[:])
        assign(obj, "scale", scale[:])
        take_settings(obj, self._settings)

    def _link(self, objects: list[Object], reach: Reach) -> None:
        for name, shared, own in zip(LINKING, reach, own_collections(self._original), strict=True):
            collection = self._helpers.linking_collection(*shared, objects[0]) if shared else own
            for obj in objects:
                assign(required(obj.light_linking), name, collection)

    def plain(self, room: str, matrix: Array, reach: Reach) -> None:
        """One that plays the lamp's own animation."""
        obj = self._helpers.get(f"{self._key} plain {room}", lambda: _own_copy(self._light), reach.keys)
        if obj.get(_DIGEST, self._digest) != self._digest:
            obj.data = _own_copy(self._light)
        obj[_DIGEST] = self._digest
        self._place(obj, matrix)
        self._link([obj], reach)

    def shaded(
        self, site: Site, lamp: Lamp, formula: Formula, stops: list[Stop], reach: Reach, **values: float | bool
    ) -> None:
        """One for each stop. With `use_soft_falloff` in `values` they are points."""
        as_point = "use_soft_falloff" in values
        current = f"{self._digest} {as_point} {lamp.keyed_sockets}"
        edition = f"{formula.edition} {as_point} {reach.keys}"
        first = self._helpers.get(f"{self._key} {site.key} 0", lambda: _own_copy(self._light), edition)
        if first.get(_DIGEST) != current:
            first.data = _with_group(self._light, lamp, as_point)
            first[_DIGEST] = current
        model = expect(first.data, Light)
        groups = [required(each.node_tree) for each in group_nodes(model)]
        for group in groups[:1]:
            formula.write(group, MARK)
        keyed = animation.animated_paths(self._light) - {"energy", *_NEUTRAL}
        values = {name: getattr(self._evaluated.data, name) for name in keyed if hasattr(model, name)} | values
        objects = [
            self._helpers.get(f"{self._key} {site.key} {index}", model.copy, edition) for index in range(len(stops))
        ]
        # Only a mirror needs a small lamp to be hit by chance, and looking for that costs time on every bounce.
        is_small = lamp.kind != "AREA" and lamp.radius < 0.15
        can_be_hit = getattr(self._light.cycles, _CAN_BE_HIT) and (site.has_mirrors or not is_small)
        times = [-shaders.NEVER, *(each.time for each in stops), shaders.NEVER]
        for index, (obj, stop) in enumerate(zip(objects, stops, strict=True)):
            if [each.node_tree for each in group_nodes(expect(obj.data, Light))] != groups:
                obj.data = model.copy()
            light = expect(obj.data, Light)
            for name, value in values.items():
                assign(light, name, value * stop.emphasis if name == "energy" else value)
            assign(required(light.cycles), _CAN_BE_HIT, can_be_hit)
            for node in group_nodes(light):
                for socket, number in zip(node.inputs[1:], (*times[index : index + 3], stop.emphasis), strict=True):
                    assign(socket, "default_value", number)
            self._place(obj, stop.matrix)
        self._link(objects, reach)
