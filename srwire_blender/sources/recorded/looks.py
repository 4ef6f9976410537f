"""Which of a source's looks are animated, and their values on the current frame."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Literal, NamedTuple

from bpy.types import ID, Depsgraph, Material, Node, NodeSocket, NodeTree, Object

from ...blender import nodes
from ...blender.animation import animated_paths
from ...materials import copies, flat
from ...materials.reads import reads_of, upstream
from ...store.roles import visibility_player

#: VALUE is read by a material's copy, and TINT colours a wire's edges. What is UNDELAYED only gets a warning.
Kind = Literal["VISIBILITY", "VALUE", "TINT", "UNDELAYED"]
Numbers = tuple[float, ...]


class Channel(NamedTuple):
    kind: Kind
    read: Callable[[Depsgraph], Numbers]
    #: The material or node group; None for the source.
    owner: ID | None = None
    #: From the owner's tree, if it has one. For what is undelayed, words that name it.
    path: str = ""
    #: Of a tint, its material slot.
    slot: int = 0


def _numbers(owner: ID, path: str, depsgraph: Depsgraph) -> Numbers:
    try:
        value = owner.evaluated_get(depsgraph).path_resolve(path)
    except ValueError:  # Keys outlive what they were set on.
        return (0.0,)
    if isinstance(value, str):
        return (float(sum(value.encode())),)
    return tuple(map(float, value)) if hasattr(value, "__len__") else (float(value),)


def _visibility(source: Object, depsgraph: Depsgraph) -> Numbers:
    player = visibility_player(source)
    return (float(player is None or not player.evaluated_get(depsgraph).hide_render),)


def _tint(material: Material | None, depsgraph: Depsgraph) -> Numbers:
    color = None if material is None else flat.plain_color(material.evaluated_get(depsgraph))
    return (0.0,) * 4 if color is None else (*color, 1.0)


def _socket(tree: NodeTree, path: str) -> NodeSocket | None:
    try:
        socket = tree.path_resolve(path.removesuffix(".default_value"))
    except ValueError:
        return None
    return socket if isinstance(socket, NodeSocket) else None


def _of_tree(owner: ID, tree: NodeTree, in_volume: set[Node]) -> Iterator[Channel]:
    """No attribute reaches the inside of a volume."""
    for path in sorted(animated_paths(tree)):
        read = partial(_numbers, owner, path if owner == tree else f"node_tree.{path}")
        socket = _socket(tree, path)
        if socket is not None and socket.node not in in_volume:
            yield Channel("VALUE", read, owner, path)
        else:
            node = path.split('"')[1] if '"' in path else path
            yield Channel("UNDELAYED", read, path=f'the keys on "{node}" in "{owner.name}"')


def _of_material(material: Material) -> Iterator[Channel]:
    tree = nodes.tree_of(material)
    if tree is None:
        for path in sorted(animated_paths(material) & set(copies.WITHOUT_NODES.values())):
            yield Channel("VALUE", partial(_numbers, material, path), material, path)
        return
    outputs = (node for node in tree.nodes if node.type == "OUTPUT_MATERIAL")
    in_volume = {node for output in outputs for node in upstream(output.inputs["Volume"], set())}
    yield from _of_tree(material, tree, in_volume)
    for group in sorted(nodes.groups_in(tree), key=lambda each: each.name):
        yield from _of_tree(group, group, in_volume)


def _of_source(source: Object, materials: Iterable[Material]) -> Iterator[Channel]:
    names = {wanted.name for material in materials for wanted in reads_of(material).inputs}
    for path in sorted(animated_paths(source)):
        read = partial(_numbers, source, path)
        if path == "color" or path in names or path[2:-2] in names:
            yield Channel("VALUE", read, None, path)
        elif path.startswith(("visible_", "is_holdout")):
            yield Channel("UNDELAYED", read, path="the keys on its ray visibility")


def channels_of(source: Object, slots: list[Material | None], others: list[Material]) -> list[Channel]:
    """The first is its visibility. `others` are materials that its wires wear."""
    materials = list(dict.fromkeys(filter(None, [*slots, *others])))
    found = [Channel("VISIBILITY", partial(_visibility, source)), *_of_source(source, materials)]
    of_materials = {material: list(_of_material(material)) for material in materials}
    found += {(each.owner, each.path): each for listed in of_materials.values() for each in listed}.values()
    for slot, material in enumerate(slots):
        if material is not None and (of_materials[material] or animated_paths(material)):
            found.append(tint_channel(material, slot))
    return found


def undelayed(channel: Channel) -> str:
    """The words for a channel that a recording has to leave out."""
    return f"{channel.path} should be delayed by light, but cannot be"


def value_channel(source: Object, owner: ID | None, path: str) -> Channel:
    """For a value that was recorded, whether or not it still has keys."""
    is_in_tree = isinstance(owner, Material) and path.startswith("nodes[")
    return Channel(
        "VALUE", partial(_numbers, owner or source, f"node_tree.{path}" if is_in_tree else path), owner, path
    )


def tint_channel(material: Material | None, slot: int) -> Channel:
    return Channel("TINT", partial(_tint, material), slot=slot)


def names_read(materials: Iterable[Material | None]) -> set[str]:
    """The attributes and custom properties that materials name, and "color" if they read the object's."""
    found = set()
    for node in (node for each in materials for node in nodes.walk(nodes.tree_of(each))):
        found |= {getattr(node, field, "") for field in ("attribute_name", "uv_map", "layer_name")}
        if node.type == "OBJECT_INFO" and (node.outputs["Color"].is_linked or node.outputs["Alpha"].is_linked):
            found.add("color")
    return found - {""}
