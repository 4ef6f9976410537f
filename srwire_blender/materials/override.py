"""A view layer's Material Override replaces every material, also those that srwire needs.

So the layer gets a working copy that does what they would have done, told by flags on the objects.
"""

from typing import Any

import bpy

from ..blender import nodes
from ..blender.data import assign
from ..blender.graph import Graph
from . import copies, flat, names, portal, ray_map, rewrite

#: On a solid these are never both zero.
_STORED = (names.GENERATED, names.OBJECT)


def overrides(scene: bpy.types.Scene) -> list[bpy.types.Material]:
    """The artist's override materials in a scene."""
    return [copies.original_of(layer.material_override) for layer in scene.view_layers if layer.material_override]


def need_coordinates(scene: bpy.types.Scene) -> bool:
    """Whether solids must carry texture coordinates for an override's sake."""
    return any(rewrite.uses_coordinates(nodes.tree_of(each)) for each in overrides(scene))


def _coordinate(graph: Graph, socket: Any) -> Any:
    """A solid's stored coordinate, and Blender's own on anything else."""
    stored = graph.vector("ADD", *(graph.vector("ABSOLUTE", graph.attribute(each, "Vector")) for each in _STORED))
    is_solid = graph.math("GREATER_THAN", graph.vector("LENGTH", stored), 0.0)
    return graph.out("ShaderNodeMix", is_solid, socket, copies.stored_coordinate(graph, socket), data_type="VECTOR")


def _exempt(graph: Graph, flag: Any, shader: Any) -> None:
    """Use `shader` alone where `flag` is 1."""
    for output in [node for node in graph.tree.nodes if node.type == "OUTPUT_MATERIAL"]:
        surface, volume, displacement = (output.inputs[name] for name in ("Surface", "Volume", "Displacement"))
        graph.feed(
            surface,
            graph.out("ShaderNodeMixShader", flag, surface.links[0].from_socket if surface.links else None, shader),
        )
        if volume.links:
            graph.feed(volume, graph.out("ShaderNodeMixShader", flag, volume.links[0].from_socket))
        if displacement.links:
            graph.feed(displacement, graph.vector("SCALE", displacement.links[0].from_socket, 1.0 - graph.value(flag)))


def _copy(scene: bpy.types.Scene, original: Any, stick: bool, shift: bool, figures: bool, traced: bool) -> Any:
    def edit(graph: Graph) -> None:
        if stick:
            rewrite.replace_coordinates(graph, _coordinate)
        if shift:
            copies.shift_by_attributes(graph)
        if figures and graph.tree.is_embedded_data:
            flag = graph.attribute(names.UNLIT, of_object=True)
            _exempt(graph, flag, flat.before_portal_only(graph, flat.unlit(graph)))
        if traced and graph.tree.is_embedded_data:
            flag = graph.attribute(names.PORTAL, of_object=True)
            _exempt(graph, flag, portal.portal_shader(graph, scene, graph.value(flag)))

    variant = f"override {stick} {shift} {figures} {traced and ray_map.ray_map_of(scene).name_full}"
    copy = copies.working_copy(bpy.data.materials, original, variant, edit)
    if figures and hasattr(copy, "cycles"):  # Or Cycles would take every triangle in the scene for a lamp.
        assign(copy.cycles, "emission_sampling", "NONE")
    return copy


def adapt(scene: bpy.types.Scene, solids: bool, shift: bool, figures: bool, traced: bool) -> None:
    """Give each view layer the override that the scene needs: the artist's own, or a copy."""
    for layer in scene.view_layers:
        if (wanted := copies.original_of(layer.material_override)) is not None:
            stick = solids and rewrite.uses_coordinates(nodes.tree_of(wanted))
            if stick or shift or figures or traced:
                wanted = _copy(scene, wanted, stick, shift, figures, traced)
            assign(layer, "material_override", wanted)
