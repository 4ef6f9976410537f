"""What a material asks of its object and surface, and a result therefore has to carry."""

from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Literal, NamedTuple

from bpy.types import Material, Node, NodeSocket, ShaderNodeAttribute, ShaderNodeTexImage

from ..blender import nodes
from ..blender.digest import digest
from ..blender.narrowing import required
from ..blender.sockets import components, linked_from
from . import names, rewrite

InputKind = Literal["RANDOM", "LOCATION", "OBJECT", "INSTANCER", "PARTICLE", "FROM_INSTANCER"]
#: Nodes and outputs whose value depends on the object's own axes, or on its own mesh as a whole.
_IN_OBJECT_SPACE = {"DISPLACEMENT", "VECTOR_DISPLACEMENT", "VECT_TRANSFORM", "TANGENT", "NORMAL_MAP"}
_OUTPUTS_IN_OBJECT_SPACE = {("NEW_GEOMETRY", "Tangent"), ("OBJECT_INFO", "Location")}


class ObjectInput(NamedTuple):
    """One value for a whole object or instance. `name` is that of an attribute or an output."""

    kind: InputKind
    name: str = ""
    alpha: bool = False

    @property
    def attribute(self) -> str:
        """Under which it is stored, as three numbers."""
        return f"srwire_{self.kind.lower()}_{digest(self)[:8]}"


RANDOM, LOCATION = ObjectInput("RANDOM"), ObjectInput("LOCATION")


class Reads(NamedTuple):
    #: Generated and Object coordinates; the position in the world; the normal in object space; Random Per Island.
    coordinates: bool = False
    position: bool = False
    normal: bool = False
    islands: bool = False
    #: Whether the shader moves the surface.
    displaces: bool = False
    #: Whether coordinates are read inside a volume, where no attribute reaches.
    in_volume: bool = False
    object_space: bool = False
    inputs: frozenset[ObjectInput] = frozenset()
    #: The names in its Attribute nodes of the type Geometry.
    attributes: frozenset[str] = frozenset()

    @property
    def details(self) -> bool:
        return not self.attributes.isdisjoint(names.DETAILS)

    @property
    def slides(self) -> bool:
        """Whether it would look different on a solid than on its source."""
        return self.coordinates or self.normal or self.islands or RANDOM in self.inputs


def together(every: Iterable[Reads]) -> Reads:
    return reduce(lambda a, b: Reads(*(x | y for x, y in zip(a, b, strict=True))), every, Reads())  # type: ignore[operator]


def object_input(socket: NodeSocket) -> ObjectInput | None:
    """What an output gives, if that is one value for a whole instance and an instance of ours lacks it."""
    node = required(socket.node)
    if node.type == "OBJECT_INFO":
        return {"Random": RANDOM, "Location": LOCATION}.get(socket.name)
    if node.type == "PARTICLE_INFO":
        return ObjectInput("PARTICLE", socket.name)
    if isinstance(node, ShaderNodeAttribute) and node.attribute_type in ("OBJECT", "INSTANCER"):
        kind: InputKind = "OBJECT" if node.attribute_type == "OBJECT" else "INSTANCER"
        return ObjectInput(kind, node.attribute_name, socket.name == "Alpha")
    if getattr(node, "from_instancer", False) and socket.name in ("Generated", "UV"):
        return ObjectInput("FROM_INSTANCER", socket.name)
    return None


def is_box_projected(node: Node) -> bool:
    return isinstance(node, ShaderNodeTexImage) and node.projection == "BOX" and not node.mute


def _is_anisotropic(node: Node) -> bool:
    socket = node.inputs.get("Anisotropic") or node.inputs.get("Anisotropy")
    return socket is not None and (socket.is_linked or any(components(socket)))


def _of_node(node: Node) -> Reads:
    used = [socket for socket in node.outputs if socket.is_linked]
    kinds = {(node.type, socket.name) for socket in used}
    coordinates = rewrite.coordinate_outputs(node)
    return Reads(
        coordinates=bool(coordinates) or rewrite.has_implicit_coordinates(node),
        position=any(map(rewrite.is_in_world, coordinates)),
        normal=("TEX_COORD", "Normal") in kinds or is_box_projected(node),
        islands=("NEW_GEOMETRY", "Random Per Island") in kinds,
        object_space=node.type in _IN_OBJECT_SPACE or bool(kinds & _OUTPUTS_IN_OBJECT_SPACE) or _is_anisotropic(node),
        inputs=frozenset(filter(None, map(object_input, used))),
    )


def upstream(socket: NodeSocket, seen: set[Node]) -> Iterator[Node]:
    """The nodes that feed an input. A group counts with all that is in it."""
    source = linked_from(socket)
    node = source.node if source else None
    if node is not None and node not in seen:
        seen.add(node)
        yield node
        yield from nodes.walk(nodes.group_tree(node))
        for each in node.inputs:
            yield from upstream(each, seen)


def attribute_names(materials: Iterable[Material | None]) -> frozenset[str]:
    found = (
        node for each in materials for node in nodes.walk(nodes.tree_of(each)) if isinstance(node, ShaderNodeAttribute)
    )
    return frozenset(node.attribute_name for node in found if node.attribute_type == "GEOMETRY")


def reads_of(material: Material | None) -> Reads:
    tree = nodes.tree_of(material)
    if material is None or tree is None:
        return Reads()
    reads = together(map(_of_node, nodes.walk(tree)))
    outputs = [node for node in tree.nodes if node.type == "OUTPUT_MATERIAL"]
    in_volume = any(_of_node(node).coordinates for each in outputs for node in upstream(each.inputs["Volume"], set()))
    has_displacement = any(linked_from(each.inputs["Displacement"]) for each in outputs)
    return reads._replace(
        attributes=attribute_names([material]),
        displaces=reads.coordinates and has_displacement and material.displacement_method != "BUMP",
        in_volume=in_volume,
        object_space=reads.object_space or has_displacement or in_volume,
    )
