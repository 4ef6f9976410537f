"""Adding names to what a compositor's Cryptomatte nodes pick, and taking them out again."""

from collections.abc import Callable, Iterator
from contextlib import suppress

import bpy
import numpy as np
from bpy.types import CompositorNodeCryptomatteV2, Node, Scene

from .. import nodes
from ..data import assign
from ..sockets import linked_from
from .compositing import compositor_trees
from .cryptomatte import id_of

#: On a node: the entries of its Matte ID that the artist has not chosen.
_ADDED = "srwire_added"
_LAYERS = ("CryptoObject", "CryptoAsset")


def _layer_of(node: Node, scene: Scene, owner: Scene) -> str:
    """The name of the pass that a Cryptomatte node in `owner`'s compositor reads, if a render of `scene` gives it."""
    if isinstance(node, CompositorNodeCryptomatteV2):
        return node.layer_name if node.source == "RENDER" and (node.scene or owner) == scene else ""
    source = linked_from(node.inputs[1]) if node.type == "CRYPTOMATTE" else None
    is_render = source and source.node and source.node.type == "R_LAYERS"
    return source.name[:-2] if source and is_render and (source.node.scene or owner) == scene else ""  # type: ignore[union-attr]


def _nodes_reading(scene: Scene) -> Iterator[tuple[Node, str]]:
    for owner in bpy.data.scenes:
        for node in (node for tree in compositor_trees(owner) for node in nodes.walk(tree)):
            if (layer := _layer_of(node, scene, owner)).endswith(_LAYERS) and not node.id_data.library:  # type: ignore[union-attr]
                yield node, layer.rpartition(".")[2]


def _entry(name: str) -> str:
    """A name as Matte ID takes it: by its ID, if the text would be misread."""
    return name if name == name.strip() and "," not in name and not name.startswith("<") else f"<{id_of(name)!r}>"


def _id_of_entry(entry: str) -> float:
    if entry.startswith("<") and entry.endswith(">"):
        with suppress(ValueError):
            return float(np.float32(entry[1:-1]))
    return id_of(entry)


def _entries(node: Node) -> list[str]:
    if isinstance(node, CompositorNodeCryptomatteV2):
        return [_entry(each.name) if each.name else f"<{each.encoded_hash!r}>" for each in node.entries]
    return [each.strip() for each in getattr(node, "matte_id", "").split(",") if each.strip()]


def extend_picks(scene: Scene, stand_ins: Callable[[str], set[tuple[str, str]]]) -> None:
    """Let each node that picks objects or assets of `scene` pick what stands in for them too.

    `stand_ins` gives, for "CryptoObject" or "CryptoAsset", pairs of a name and of one that has to be picked with it.
    """
    for node, layer in list(_nodes_reading(scene)):
        entries = _entries(node)
        added_before = set(map(_id_of_entry, node.get(_ADDED, ())))
        chosen = [each for each in entries if _id_of_entry(each) not in added_before]
        ids = set(map(_id_of_entry, chosen))
        added = sorted({_entry(new) for old, new in stand_ins(layer) if id_of(old) in ids and id_of(new) not in ids})
        if set(map(_id_of_entry, chosen + added)) != set(map(_id_of_entry, entries)):
            assign(node, "matte_id", ",".join(chosen + added))
        if added:
            node[_ADDED] = added
        elif added_before:
            del node[_ADDED]
