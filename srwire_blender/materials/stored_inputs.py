"""Making a copied material read from attributes what it would have read from the source itself.

An instance holds a value either on its points or as a whole, never both, so a shader takes the sum of the two.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import bpy
from bpy.types import Node, NodeOutputs, NodeSocket, NodeTree, ShaderNodeAttribute, ShaderNodeTexImage

from ..blender import nodes
from ..blender.graph import Graph, Input, Value
from ..blender.narrowing import expect, required
from ..blender.sockets import linked_from, linked_to
from . import names, reads, rewrite
from .box_projection import replace_box_projection
from .reads import ObjectInput, Reads
from .shader_colors import Effects, shift_shaders


class Wearer(NamedTuple):
    """What a material is put on."""

    instanced: bool
    #: Only Cycles has Particle Info, From Instancer and Random Per Island.
    cycles: bool
    #: Whether it is hair or points, whose surface lies beside the points that hold the attributes.
    thick: bool = False
    #: Whether it is undeformed, so that Blender's own Box projection, which differs between engines, stays put.
    still: bool = False
    #: A Material Override is on unconverted objects too.
    maybe_unconverted: bool = False
    #: Whether it is a volume, whose default material is another.
    volume: bool = False
    #: Whether its instances were made real, so that all their values are on its points.
    merged: bool = False

    @property
    def has_rows(self) -> bool:
        """Whether an instance may hold values as a whole. Each of those takes one of EEVEE's few object attributes."""
        return self.instanced and not self.merged


class KeyedValue(NamedTuple):
    """A keyed value that every point carries, as it was at that point's own time."""

    #: The material or node group, by `session_uid`. None for a property of the object.
    owner: int | None
    path: str
    #: Its channels among the recorded looks.
    channels: range

    @property
    def attribute(self) -> str:
        return f"srwire_look_{self.channels.start}"


def _of_instance(graph: Graph, name: str) -> NodeOutputs:
    """Blender looks on the instance first, and last among the object's custom properties."""
    return graph.node("ShaderNodeAttribute", attribute_name=name, attribute_type="INSTANCER").outputs


def affine(graph: Graph, name: str, point: Input) -> Value:
    """The function of a point whose gradient and constant an instance or object holds under `name`."""
    outputs = _of_instance(graph, name)
    product = graph.node("ShaderNodeVectorMath", outputs["Vector"], point, operation="DOT_PRODUCT").outputs["Value"]
    return graph.value(product) + outputs["Alpha"]


def point_value(graph: Graph, name: str, instanced: bool) -> NodeSocket:
    """A number that the update works out for every point."""
    on_points = graph.attribute(name)
    if not instanced:
        return on_points
    return (affine(graph, names.linear(name), graph.node("ShaderNodeTexCoord").outputs["Object"]) + on_points).socket


def _coordinate(graph: Graph, socket: NodeSocket, needs: Reads, wearer: Wearer) -> NodeSocket:
    if socket.name == "Generated":
        return socket if needs.in_volume else graph.attribute(names.GENERATED, "Vector")
    shaded = graph.node("ShaderNodeTexCoord").outputs["Object"]
    local = shaded if needs.in_volume else graph.attribute(names.OBJECT, "Vector")
    position = graph.attribute(names.POSITION, "Vector")
    if (needs.displaces or wearer.thick) and not needs.in_volume:
        displacement = graph.vector("SUBTRACT", shaded, graph.attribute(names.SHOWN, "Vector"))
        local = graph.vector("ADD", local, displacement)
        if not wearer.instanced:
            in_world = graph.out("ShaderNodeVectorTransform", displacement, convert_from="OBJECT", convert_to="WORLD")
            position = graph.vector("ADD", position, in_world)
    if not rewrite.is_in_world(socket):
        return local
    if wearer.has_rows:
        by_rows = graph.out("ShaderNodeCombineXYZ", *(affine(graph, row, local) for row in names.POSITION_ROWS))
        position = graph.vector("ADD", position, by_rows)
    other = rewrite.coordinate_object(socket)
    return position if other is None else rewrite.in_object_space(graph, position, other)


def _normal(graph: Graph) -> NodeSocket:
    """Blender turns a normal to face the ray."""
    side = 1.0 - graph.value(graph.node("ShaderNodeNewGeometry").outputs["Backfacing"]) * 2.0
    return graph.vector("SCALE", graph.vector("NORMALIZE", graph.attribute(names.NORMAL, "Vector")), side)


def _object_value(graph: Graph, wanted: ObjectInput, wearer: Wearer) -> NodeSocket:
    if wearer.merged:
        return graph.attribute(wanted.attribute, "Vector")
    whole = _of_instance(graph, wanted.attribute)["Vector"]
    return graph.vector("ADD", whole, graph.attribute(wanted.attribute, "Vector")) if wearer.instanced else whole


def _is_stored(wanted: ObjectInput, wearer: Wearer) -> bool:
    if wanted == reads.RANDOM:
        return True
    only_in_cycles = wanted.kind in ("PARTICLE", "FROM_INSTANCER")
    return wearer.instanced and not wearer.maybe_unconverted and (wearer.cycles or not only_in_cycles)


def _stored(graph: Graph, node: Node, socket: NodeSocket, wearer: Wearer) -> NodeSocket | None:
    """What replaces an output other than a coordinate, if anything does."""
    if wanted := reads.object_input(socket):
        return _object_value(graph, wanted, wearer) if _is_stored(wanted, wearer) else None
    if (node.type, socket.name) == ("TEX_COORD", "Normal"):
        return _normal(graph)
    if (node.type, socket.name) == ("NEW_GEOMETRY", "Random Per Island") and wearer.cycles:
        return graph.attribute(names.ISLAND)
    if isinstance(node, ShaderNodeAttribute) and node.attribute_name in names.DETAILS and socket.name != "Alpha":
        return point_value(graph, node.attribute_name, True) if wearer.has_rows else None
    return None


def _if_converted(graph: Graph, own: NodeSocket, stored: NodeSocket, wearer: Wearer) -> NodeSocket:
    if not wearer.maybe_unconverted:
        return stored
    is_converted = _of_instance(graph, names.CONVERTED)["Color"]
    return graph.out("ShaderNodeMix", is_converted, own, stored, data_type="VECTOR")


def read_stored_inputs(graph: Graph, needs: Reads, wearer: Wearer) -> None:
    """Edit one tree of a material that reads `needs`."""
    artists = list(graph.tree.nodes)

    def coordinate(_: Graph, socket: NodeSocket) -> NodeSocket:
        return _if_converted(graph, socket, _coordinate(graph, socket, needs, wearer), wearer)

    rewrite.replace_coordinates(graph, coordinate)
    for node in artists:
        for socket in [each for each in node.outputs if each.is_linked]:
            if stored := _stored(graph, node, socket, wearer):
                rewrite.replace_output(graph, socket, partial(_if_converted, graph, socket, stored, wearer))
    for node in filter(reads.is_box_projected, [] if wearer.still else artists):
        normal = _if_converted(graph, graph.node("ShaderNodeTexCoord").outputs["Normal"], _normal(graph), wearer)
        replace_box_projection(graph, expect(node, ShaderNodeTexImage), normal)


def _effects_group(name: str, instanced: bool) -> NodeTree:
    """A group whose outputs are the `Effects` that the update has stored.

    Only the camera sees them: light between things at rest with each other is unchanged.
    """
    graph, _, outputs = nodes.new_group(name, "ShaderNodeTree", {}, dict.fromkeys(Effects._fields, "Float"))
    to_camera = rewrite.reaches_camera(graph)
    emitted = [to_camera * point_value(graph, each, instanced) for each in (names.LOG_SHIFT, names.LOG_GAIN)]
    incoming = graph.node("ShaderNodeSeparateXYZ", _of_instance(graph, names.INCOMING)["Vector"]).outputs
    reflected = [graph.math("MULTIPLY_ADD", to_camera, *pair) for pair in zip(incoming, emitted, strict=False)]
    for output, value in zip(outputs, (*emitted, *reflected, reflected[1].exp().at_most(1.0)), strict=False):
        graph.feed(output, value)
    return graph.tree


def shift_by_attributes(graph: Graph, instanced: bool) -> None:
    name = "effects of instances" if instanced else "effects"

    def effects() -> Effects:
        group = nodes.shared(bpy.data.node_groups, name, partial(_effects_group, name, instanced))
        return Effects(*graph.group(group).outputs)

    shift_shaders(graph, effects)


def object_attributes_of_instances(needs: Reads) -> int:
    """At most how many Object and Instancer attributes the colour-shifting copy of an instance's material reads."""
    linear = 2 + len(needs.attributes.intersection(names.DETAILS))
    return len(needs.inputs) + len(names.POSITION_ROWS) * needs.position + linear + 1  # The last is `INCOMING`.


def _keyed_sockets(graph: Graph, value: KeyedValue) -> Iterator[tuple[NodeSocket, bool]]:
    """The sockets of a copied tree that hold a keyed value, and whether each takes only its fourth component."""
    tree = graph.tree
    if value.owner is None:
        for node in tree.nodes:
            is_property = isinstance(node, ShaderNodeAttribute) and node.attribute_type != "GEOMETRY"
            if is_property and value.path in (name := getattr(node, "attribute_name", ""), f'["{name}"]'):
                yield from ((socket, socket.name == "Alpha") for socket in node.outputs)
            elif node.type == "OBJECT_INFO" and value.path == "color":
                yield from ((node.outputs[name], name == "Alpha") for name in ("Color", "Alpha"))
    elif graph.original is not None:
        if graph.original.session_uid == value.owner and value.path.endswith(".default_value"):
            with suppress(ValueError):  # Its node has been deleted since.
                yield tree.path_resolve(value.path.removesuffix(".default_value")), False
    else:  # The material has no nodes, so those of its copy are driven by its settings.
        for curve in tree.animation_data.drivers if tree.animation_data else ():
            target = required(curve.driver).variables[0].targets[0]
            if required(target.id).session_uid == value.owner and target.data_path in (value.path, f"{value.path}[0]"):
                yield tree.path_resolve(curve.data_path.removesuffix(".default_value")), False


def read_keyed_values(graph: Graph, keyed: Iterable[KeyedValue]) -> None:
    """Edit one tree of a copied material."""
    for value, (socket, is_alpha) in [(each, found) for each in keyed for found in _keyed_sockets(graph, each)]:
        if is_alpha and len(value.channels) < 4:
            continue
        outputs = graph.node("ShaderNodeAttribute", attribute_name=value.attribute).outputs
        stored = outputs[3 if is_alpha else 2 if len(value.channels) == 1 else int(socket.type == "VECTOR")]
        users = linked_to(socket) if socket.is_output else [] if linked_from(socket) else [socket]
        for user in users:
            graph.replace_link(user, stored)
