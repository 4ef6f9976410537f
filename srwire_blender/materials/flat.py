"""Unlit materials that show a colour attribute exactly."""

from functools import partial

import bpy
from bpy.types import Material, Node, NodeSocket, ShaderNodeAttribute

from ..blender import nodes
from ..blender.data import assign
from ..blender.graph import Graph, Input, Value
from ..blender.narrowing import expect, required
from ..blender.sockets import components, constant, is_shader, linked_to
from . import names
from .copies import Copies
from .shift import shifted
from .stored_inputs import affine, point_value

FLAT = "flat"
_RAY_COUNTS = "srwire ray counts"


def unlit(graph: Graph, instanced: bool = False) -> NodeSocket:
    color = graph.attribute(names.COLOR, "Color")
    if instanced:
        color = graph.vector("ADD", color, graph.join(*(point_value(graph, each, True) for each in names.CHANNELS)))
    return graph.out("ShaderNodeEmission", color)


def skip_light_sampling(material: Material) -> None:
    """Keep Cycles from taking a material's triangles for lamps. Without that add-on there is no such setting."""
    if cycles := getattr(material, "cycles", None):
        assign(cycles, "emission_sampling", "NONE")


def new_flat_material(name: str, instanced: bool = False) -> Material:
    material = bpy.data.materials.new(name)
    material[nodes.MARK] = FLAT
    graph, surface = nodes.blank(material)
    graph.feed(surface, unlit(graph, instanced))
    skip_light_sampling(material)
    return material


def _is_untouched(material: Material) -> bool:
    """Whether a flat material is still as `new_flat_material` made it."""
    tree = nodes.tree_of(material)
    if tree is None or tree.animation_data or material.animation_data:
        return False
    by_type = {node.type: node for node in tree.nodes if not node.mute}
    if len(tree.nodes) != 3 or by_type.keys() != {"OUTPUT_MATERIAL", "EMISSION", "ATTRIBUTE"}:
        return False
    active = (link for link in tree.links if not link.is_muted)
    links = {(required(link.from_socket).name, required(link.to_socket).name) for link in active}
    shows_color = links == {("Color", "Color"), ("Emission", "Surface")}
    at_full_strength = constant(by_type["EMISSION"].inputs["Strength"]) == 1
    attribute = expect(by_type["ATTRIBUTE"], ShaderNodeAttribute)
    return shows_color and at_full_strength and attribute.attribute_name == names.COLOR


def is_own(material: Material | None) -> bool:
    """Whether a material is a flat one that the artist has not edited."""
    return material is not None and nodes.mark_of(material) == FLAT and _is_untouched(material)


def wire_material(name: str) -> Material:
    """Each wire gets its own, since Solid shading shows a material's one viewport colour."""
    kept = (each for each in bpy.data.materials if each.get(nodes.MARK) == FLAT and not each.library)
    other = next(filter(_is_untouched, kept), None)
    material = other.copy() if other else new_flat_material(name)  # Copying is many times faster than building.
    material.name = name
    return material


def _add_effects(graph: Graph, shift: bool) -> None:
    """`point_colors.line_colors` as nodes."""
    emission = next(node for node in graph.tree.nodes if node.type == "EMISSION")
    color = graph.incoming(emission.inputs["Color"])
    fade, shift_power, gain_power = graph.split(graph.attribute(names.STRENGTHS, "Color", of_object=True))
    if shift:
        log_doppler = graph.value(graph.attribute(names.DETAILS[0])).log()
        color = shifted(graph, color, log_doppler * shift_power, log_doppler * gain_power).outputs[0]
    position = graph.node("ShaderNodeNewGeometry").outputs["Position"]
    share = affine(graph, names.FADE_PLANE, position).at_least(0.0).at_most(fade)
    paper = graph.attribute(names.PAPER, "Vector", of_object=True)
    root = graph.out("ShaderNodeMix", share, graph.out("ShaderNodeGamma", color, 0.5), paper, data_type="VECTOR")
    graph.feed(emission.inputs["Color"], graph.vector("MULTIPLY", root, root))


def with_effects(copies: Copies, material: Material, shift: bool) -> Material:
    """A copy of an untouched flat material that fades and shifts its colours itself."""
    return copies.of_material(material, f"effects shift={shift}", partial(_add_effects, shift=shift))


def false_color_material(instanced: bool) -> Material:
    name = "false colour of instances" if instanced else "false colour"
    return nodes.shared(bpy.data.materials, name, lambda: new_flat_material(f"srwire {name}", instanced))


def past_portal(graph: Graph) -> Value:
    """1 for rays that the portal has sent on, else 0. Blender 4 counts a portal as a transparent surface."""
    path = graph.node("ShaderNodeLightPath", name=_RAY_COUNTS).outputs
    return graph.math("ADD", path["Transparent Depth"], path.get("Portal Depth", 0.0)).at_most(1.0)


def connect_portal_depth(material: Material | None) -> None:
    """A material made in Blender 4 lacks the link that Blender 5 needs in `past_portal`."""
    tree = nodes.tree_of(material)
    if tree is None:
        return
    for node in [each for each in tree.nodes if each.name.startswith(_RAY_COUNTS)]:
        if "Portal Depth" in node.outputs and not node.outputs["Portal Depth"].is_linked:
            total = required(linked_to(node.outputs["Transparent Depth"])[0].node)
            tree.links.new(node.outputs["Portal Depth"], total.inputs[1])


def before_portal_only(graph: Graph, shader: Input) -> NodeSocket:
    """`shader` for rays straight from the camera. Others pass through."""
    return graph.out("ShaderNodeMixShader", past_portal(graph), shader, graph.out("ShaderNodeBsdfTransparent"))


def figure_material(name: str, grey: float) -> Material:
    """Figures have two that differ only in Solid shading, where marks would otherwise vanish on their ground."""

    def build() -> Material:
        material = new_flat_material(f"srwire {name}")
        material.diffuse_color = (grey, grey, grey, 1)
        tree = required(material.node_tree)
        graph = Graph(tree)
        surface = required(tree.get_output_node("ALL")).inputs["Surface"]
        graph.feed(surface, before_portal_only(graph, graph.incoming(surface)))
        return material

    return nodes.shared(bpy.data.materials, name, build)


def _shader_color(node: Node) -> tuple[float, ...] | None:
    """The constant colour of a shader node that is in use."""
    if not (is_shader(node) and node.outputs[0].is_linked):
        return None
    socket = next((node.inputs[name] for name in ("Base Color", "Color") if name in node.inputs), None)
    if socket is None or socket.type != "RGBA" or socket.is_linked:
        return None
    return components(socket)[:3]


def plain_color(material: Material) -> tuple[float, ...] | None:
    """The one colour that stands for a material, or None if it is still Blender's default grey."""
    of_shaders = filter(None, map(_shader_color, nodes.walk(nodes.tree_of(material))))
    for color in (*of_shaders, material.diffuse_color[:3]):
        if any(abs(value - 0.8) > 1e-4 for value in color):
            return color
    return None
