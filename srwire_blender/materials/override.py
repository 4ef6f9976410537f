"""A view layer's Material Override replaces every material, also those that srwire needs.

So the layer gets a working copy that does what they would have done, told by flags on the objects.
"""

from typing import NamedTuple

import bpy
from bpy.types import Material, NodeSocket, Scene

from ..blender.data import assign
from ..blender.graph import Graph
from ..blender.sockets import linked_from
from . import copies, flat, names, portal, ray_map, rewrite

#: On a solid these are never both zero.
_STORED = (names.GENERATED, names.OBJECT)


class Needs(NamedTuple):
    """What an override has to do in place of srwire's own materials."""

    #: Keep textures fixed to solids.
    stick: bool
    #: Shift colours.
    shift: bool
    #: Show figures unlit.
    figures: bool
    #: Be the portal.
    traced: bool


def need_coordinates(scene: Scene) -> bool:
    """Whether solids must carry texture coordinates for an override's sake."""
    overrides = (copies.original_of(layer.material_override) for layer in scene.view_layers)
    return any(map(rewrite.uses_coordinates, overrides))


def _coordinate(graph: Graph, socket: NodeSocket) -> NodeSocket:
    """A solid's stored coordinate, and Blender's own on anything else."""
    sizes = [graph.vector("ABSOLUTE", graph.attribute(each, "Vector")) for each in _STORED]
    is_solid = graph.math("GREATER_THAN", graph.vector("LENGTH", graph.vector("ADD", *sizes)), 0.0)
    return graph.out("ShaderNodeMix", is_solid, socket, copies.stored_coordinate(graph, socket), data_type="VECTOR")


def _exempt(graph: Graph, flag: NodeSocket, shader: NodeSocket) -> None:
    """Use `shader` alone where `flag` is 1."""
    for output in [node for node in graph.tree.nodes if node.type == "OUTPUT_MATERIAL"]:
        surface, volume, displacement = (output.inputs[name] for name in ("Surface", "Volume", "Displacement"))
        graph.feed(surface, graph.out("ShaderNodeMixShader", flag, linked_from(surface), shader))
        if source := linked_from(volume):
            graph.feed(volume, graph.out("ShaderNodeMixShader", flag, source))
        if source := linked_from(displacement):
            graph.feed(displacement, graph.vector("SCALE", source, 1.0 - graph.value(flag)))


def _copy(scene: Scene, original: Material, needs: Needs) -> Material:
    def edit(graph: Graph) -> None:
        if needs.stick:
            rewrite.replace_coordinates(graph, _coordinate)
        if needs.shift:
            copies.shift_by_attributes(graph)
        if needs.figures and graph.tree.is_embedded_data:
            flag = graph.attribute(names.UNLIT, of_object=True)
            _exempt(graph, flag, flat.before_portal_only(graph, flat.unlit(graph)))
        if needs.traced and graph.tree.is_embedded_data:
            flag = graph.attribute(names.PORTAL, of_object=True)
            _exempt(graph, flag, portal.portal_shader(graph, scene, graph.value(flag)))

    looks_through = needs.traced and ray_map.ray_map_of(scene).name_full
    variant = f"override {needs.stick} {needs.shift} {needs.figures} {looks_through}"
    copy = copies.working_copy(bpy.data.materials, original, variant, edit)
    if needs.figures:  # Or every triangle in the scene would be a lamp.
        flat.skip_light_sampling(copy)
    return copy


def adapt(scene: Scene, needs: Needs) -> None:
    """Give each view layer the override that the scene needs: the artist's own, or a copy."""
    for layer in scene.view_layers:
        material = copies.original_of(layer.material_override)
        if material is not None:
            own_needs = needs._replace(stick=needs.stick and rewrite.uses_coordinates(material))
            assign(layer, "material_override", _copy(scene, material, own_needs) if any(own_needs) else material)
