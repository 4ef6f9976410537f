"""A view layer's Material Override replaces every material, also those that srwire needs.

So the layer gets a working copy that does what they would have done, told by flags on the objects.
"""

from typing import NamedTuple

from bpy.types import Material, NodeSocket, Scene

from ..blender.data import assign
from ..blender.graph import Graph
from ..blender.scenes.contents import uses_cycles
from ..blender.sockets import linked_from
from . import copies, flat, names, portal, ray_map
from .reads import Reads, reads_of, together
from .stored_inputs import Wearer, read_stored_inputs, shift_by_attributes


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


def reads_of_overrides(scene: Scene) -> Reads:
    """What solids must carry for the overrides' sake."""
    return together(reads_of(copies.original_of(layer.material_override)) for layer in scene.view_layers)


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
            read_stored_inputs(graph, reads_of(original), Wearer(True, uses_cycles(scene), maybe_unconverted=True))
        if needs.shift:
            shift_by_attributes(graph, instanced=True)
        if needs.figures and graph.tree.is_embedded_data:
            flag = graph.attribute(names.UNLIT, of_object=True)
            _exempt(graph, flag, flat.before_portal_only(graph, flat.unlit(graph, instanced=True)))
        if needs.traced and graph.tree.is_embedded_data:
            flag = graph.attribute(names.PORTAL, of_object=True)
            _exempt(graph, flag, portal.portal_shader(graph, scene, graph.value(flag)))

    looks_through = needs.traced and ray_map.ray_map_of(scene).name_full
    variant = f"override {needs.stick} {needs.shift} {needs.figures} {looks_through} {uses_cycles(scene)}"
    copy = copies.Copies().of_material(original, variant, edit)
    if needs.figures:  # Or every triangle in the scene would be a lamp.
        flat.skip_light_sampling(copy)
    return copy


def adapt(scene: Scene, needs: Needs) -> None:
    """Give each view layer the override that the scene needs: the artist's own, or a copy."""
    for layer in scene.view_layers:
        material = copies.original_of(layer.material_override)
        if material is not None:
            own_needs = needs._replace(stick=needs.stick and reads_of(material).slides)
            assign(layer, "material_override", _copy(scene, material, own_needs) if any(own_needs) else material)
