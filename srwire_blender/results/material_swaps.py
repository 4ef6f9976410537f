"""Node trees that put working copies in place of the artist's materials, as a result is evaluated.

So its slots keep the originals, and those are what the Material tab shows and edits.
"""

from functools import partial

import bpy
from bpy.types import Material, NodeSocket, NodeTree

from ..blender import nodes
from ..blender.digest import digest
from ..blender.sockets import set_constant

#: Each of the artist's materials, or an empty slot, with what is drawn instead.
Swaps = tuple[tuple[Material | None, Material], ...]
#: The marks of the trees for solids and for wires.
OF_SOLID, OF_WIRE = "materials", "wire material"


def swaps_of(originals: list[Material | None], shown: list[Material | None]) -> Swaps:
    return tuple({old: new for old, new in zip(originals, shown, strict=True) if new and new != old}.items())


def _sockets(tree: NodeTree) -> list[list[NodeSocket]]:
    steps = (node for node in tree.nodes if node.type in ("REPLACE_MATERIAL", "SET_MATERIAL"))
    return [[each for each in node.inputs if each.type == "MATERIAL"] for node in steps]


def _pairs(tree: NodeTree) -> list[list[Material | None]]:
    return [[getattr(each, "default_value", None) for each in step] for step in _sockets(tree)]


def _wanted_pairs(swaps: Swaps, mark: str) -> list[list[Material | None]]:
    """The materials of each node: two for Replace Material, and one for Set Material.

    A wire takes both. Before Blender 5.3, Replace Material passes over curves. From then on, Set Material adds a
    slot to them, and Cycles draws the first.
    """
    return [list(pair) for pair in swaps] if mark == OF_SOLID else [list(swaps[0]), [swaps[0][1]]]


def _template(name: str, mark: str, steps: int) -> NodeTree:
    graph, geometry, output = nodes.new_geometry_group(name)
    for step in range(steps):
        is_set = mark == OF_WIRE and step == steps - 1
        geometry = graph.out("GeometryNodeSetMaterial" if is_set else "GeometryNodeReplaceMaterial", geometry)
    graph.feed(output, geometry)
    return graph.tree


def _build(pairs: list[list[Material | None]], mark: str) -> NodeTree:
    """As a copy of an empty one, since Blender visits all the file's trees for each link that is made."""
    name = f"{mark} template {len(pairs)}"
    tree = nodes.shared(bpy.data.node_groups, name, partial(_template, name, mark, len(pairs))).copy()
    tree[nodes.MARK] = mark
    for sockets, materials in zip(_sockets(tree), pairs, strict=True):
        for socket, material in zip(sockets, materials, strict=True):
            set_constant(socket, material)
    return tree


def tree_for(swaps: Swaps, mark: str, current: NodeTree | None) -> NodeTree:
    """`current` if that makes these swaps; else the file's tree that does, built on first use."""
    wanted = _wanted_pairs(swaps, mark)

    def fits(tree: NodeTree) -> bool:
        return nodes.mark_of(tree) == mark and not tree.library and _pairs(tree) == wanted

    if current is not None and fits(current):
        return current
    # The name says what the tree does, so that it is found without a search.
    name = f"srwire {mark} {digest(each.name_full if each else '' for pair in wanted for each in pair)[:8]}"
    kept = bpy.data.node_groups.get(name)
    if kept is None or not fits(kept):
        kept = _build(wanted, mark)
        kept.name = name
    return kept


def material_set_by(tree: NodeTree) -> Material | None:
    """For a wire's tree."""
    return next((pair[-1] for pair in _pairs(tree)), None)
