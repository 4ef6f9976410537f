"""What becomes of edits to a world's working copy, which `scene.world` and the Shader Editor show in its place."""

from bpy.types import Node, World, bpy_struct

from ...blender import animation, nodes
from ...blender.digest import digest, plain
from ...blender.narrowing import properties_of, required

_WIRING = "srwire_wiring"
_NOT_PASSED = {prop.identifier for prop in properties_of(Node)} - {"mute"} | {
    "node_tree",
    "active_index",
    "active_item",
}


def _wiring(copy: World) -> str:
    """Changes when the copy's nodes are linked or keyed differently."""
    tree = required(copy.node_tree)
    ends = ((link.from_node, link.from_socket, link.to_node, link.to_socket) for link in tree.links)
    return digest([*([required(each).name for each in link] for link in ends), sorted(animation.animated_paths(tree))])


def is_rewired(copy: World) -> bool:
    """Whether a copy's links or keys differ from when this was first asked."""
    wiring = _wiring(copy)
    if copy.get(_WIRING) is None:
        copy[_WIRING] = wiring
    return bool(copy[_WIRING] != wiring)


def _values(node: Node, twin: Node) -> list[tuple[bpy_struct, bpy_struct, str]]:
    """A node's settings and constants: the owner of each, its twin in the copy, and its name."""
    settable = (each.identifier for each in properties_of(node) if not each.is_readonly)
    sockets = zip((*node.inputs, *node.outputs), (*twin.inputs, *twin.outputs), strict=False)
    return [
        *((node, twin, name) for name in settable if name not in _NOT_PASSED),
        *((own, other, "default_value") for own, other in sockets if hasattr(own, "default_value")),
    ]


def pass_values_back(copy: World, original: World) -> bool:
    """Give the original each value that was changed on its nodes in a current copy. Returns whether there was one."""
    tree, copied = nodes.tree_of(original), required(copy.node_tree)
    if tree is None or original.library:
        return False
    animated = animation.animated_paths(copied)
    pairs = ((node, copied.nodes[node.name]) for node in tree.nodes if node.name in copied.nodes)
    changed = [
        (own, name, getattr(other, name))
        for node, twin in pairs
        if twin.bl_idname == node.bl_idname
        for own, other, name in _values(node, twin)
        if repr(plain(getattr(own, name))) != repr(plain(getattr(other, name, None)))
        and not (animated and other.path_from_id(name) in animated)
    ]
    for owner, name, value in changed:
        setattr(owner, name, value)
    return bool(changed)
