"""Which copy of a material a result needs, if any."""

from collections.abc import Sequence

from bpy.types import Material

from ..blender import nodes
from ..blender.digest import digest
from ..blender.graph import Graph
from .copies import Copies
from .reads import reads_of
from .stored_inputs import KeyedValue, Wearer, read_keyed_values, read_stored_inputs, shift_by_attributes


def _keyed_in(material: Material | None, keyed: Sequence[KeyedValue]) -> dict[KeyedValue, str]:
    """Those that concern a material, each with its owner's name."""
    if material is None or not keyed:
        return {}
    owners: dict[int | None, str] = {
        each.session_uid: each.name for each in (material, *nodes.groups_in(nodes.tree_of(material)))
    }
    return {each: owners.get(each.owner, "") for each in keyed if each.owner is None or each.owner in owners}


def _make_default_volume(graph: Graph) -> None:
    """How both engines shade a volume that has no material."""
    graph.tree.nodes.clear()
    graph.node("ShaderNodeOutputMaterial", named={"Volume": graph.out("ShaderNodeVolumePrincipled")})


def for_result(
    copies: Copies, material: Material | None, wearer: Wearer | None, shift: bool, keyed: Sequence[KeyedValue] = ()
) -> Material | None:
    """`material` itself if it needs no change; else a copy whose textures stick, keys lag or colours shift.

    A wire has no `wearer`: it carries nothing of its source's for a material to read.
    """
    needs = reads_of(material)
    instanced = wearer is not None and wearer.instanced
    stick = wearer is not None and (needs.slides or (instanced and bool(needs.inputs or needs.details)))
    delayed = _keyed_in(material, keyed)
    if not (stick or shift or delayed) or nodes.mark_of(material):
        return material

    is_default_volume = material is None and wearer is not None and wearer.volume

    def edit(graph: Graph) -> None:
        if is_default_volume:
            _make_default_volume(graph)
        read_keyed_values(graph, delayed)
        if wearer is not None and stick:
            read_stored_inputs(graph, needs, wearer)
        if shift:
            shift_by_attributes(graph, wearer is not None and wearer.has_rows)

    variant = f"stick={stick} shift={shift}" + " instanced" * instanced + " volume" * is_default_volume
    variant += " merged" * (wearer is not None and wearer.merged)
    if wearer is not None and stick:
        variant += " thick" * wearer.thick + " without Cycles" * (
            not wearer.cycles and bool(needs.islands or needs.inputs)
        )
        variant += " still" * (wearer.still and needs.normal)
    if delayed:
        variant += f" keyed {digest((name, each.path, each.attribute) for each, name in delayed.items())[:8]}"
    return copies.of_material(material, variant, edit)
