"""Unlit materials that show a colour attribute exactly."""

from typing import Any

import bpy

from ..blender import nodes
from ..blender.graph import Graph, Value
from . import names

FLAT = "flat"
_RAY_COUNTS = "srwire ray counts"


def unlit(graph: Graph) -> Any:
    return graph.out("ShaderNodeEmission", graph.attribute(names.COLOR, "Color"))


def new_flat_material(name: str) -> Any:
    material: Any = bpy.data.materials.new(name)
    material[nodes.MARK] = FLAT
    graph, surface = nodes.blank(material)
    graph.feed(surface, unlit(graph))
    if hasattr(material, "cycles"):
        material.cycles.emission_sampling = "NONE"
    return material


def _is_untouched(material: bpy.types.Material) -> bool:
    """Whether a flat material is still as `new_flat_material` made it."""
    tree = nodes.tree_of(material)
    if tree is None or tree.animation_data or material.animation_data:
        return False
    by_type = {node.type: node for node in tree.nodes if not node.mute}
    if len(tree.nodes) != 3 or by_type.keys() != {"OUTPUT_MATERIAL", "EMISSION", "ATTRIBUTE"}:
        return False
    links = {(link.from_socket.name, link.to_socket.name) for link in tree.links if not link.is_muted}
    shows_color = links == {("Color", "Color"), ("Emission", "Surface")}
    at_full_strength = by_type["EMISSION"].inputs["Strength"].default_value == 1
    return shows_color and at_full_strength and by_type["ATTRIBUTE"].attribute_name == names.COLOR


def wire_material(name: str) -> Any:
    """Each wire gets its own, since Solid shading shows a material's one viewport colour."""
    kept = (each for each in bpy.data.materials if each.get(nodes.MARK) == FLAT and not each.library)
    other = next(filter(_is_untouched, kept), None)
    material = other.copy() if other else new_flat_material(name)  # Copying is many times faster than building.
    material.name = name
    return material


def false_color_material() -> Any:
    return nodes.shared(bpy.data.materials, "false colour", lambda: new_flat_material("srwire false colour"))


def past_portal(graph: Graph) -> Value:
    """1 for rays that the portal has sent on, else 0. Blender 4 counts a portal as a transparent surface."""
    path = graph.node("ShaderNodeLightPath", name=_RAY_COUNTS).outputs
    return graph.math("ADD", path["Transparent Depth"], path.get("Portal Depth", 0.0)).at_most(1.0)


def connect_portal_depth(material: Any) -> None:
    """A material made in Blender 4 lacks the link that Blender 5 needs in `past_portal`."""
    tree = nodes.tree_of(material)
    for node in list(tree.nodes) if tree else ():
        depth = node.outputs.get("Portal Depth") if node.name.startswith(_RAY_COUNTS) else None
        if depth is not None and not depth.is_linked:
            tree.links.new(depth, node.outputs["Transparent Depth"].links[0].to_node.inputs[1])


def before_portal_only(graph: Graph, shader: Any) -> Any:
    """`shader` for rays straight from the camera. Others pass through."""
    return graph.out("ShaderNodeMixShader", past_portal(graph), shader, graph.out("ShaderNodeBsdfTransparent"))


def figure_material(name: str, grey: float) -> Any:
    """Figures have two that differ only in Solid shading, where marks would otherwise vanish on their ground."""

    def build() -> Any:
        material = new_flat_material(f"srwire {name}")
        material.diffuse_color = (grey, grey, grey, 1)
        graph = Graph(material.node_tree)
        surface = material.node_tree.get_output_node("ALL").inputs["Surface"]
        graph.feed(surface, before_portal_only(graph, graph.incoming(surface)))
        return material

    return nodes.shared(bpy.data.materials, name, build)


def plain_color(material: Any) -> tuple[float, ...] | None:
    """The one colour that stands for a material, or None if it is still Blender's default grey."""
    candidates = []
    for node in nodes.walk(nodes.tree_of(material)):
        if node.outputs and node.outputs[0].type == "SHADER" and node.outputs[0].is_linked:
            socket = node.inputs.get("Base Color") or node.inputs.get("Color")
            if socket and socket.type == "RGBA" and not socket.is_linked:
                candidates.append(socket.default_value[:3])
    candidates.append(material.diffuse_color[:3])
    return next((color for color in candidates if any(abs(value - 0.8) > 1e-4 for value in color)), None)
