"""The ray-traced view's material: a sphere around the observer that sends each ray on into the scenery's frame."""

import bpy
from bpy.types import Material, NodeSocket, Scene

from ..blender import nodes
from ..blender.graph import Graph, Number
from . import names, ray_map
from .compositor import PASSES
from .flat import before_portal_only, past_portal


def _eye(graph: Graph) -> NodeSocket:
    """From the portal's centre to the eye being rendered. Only in stereo, as this ignores a camera's motion blur."""
    eye = graph.out(
        "ShaderNodeVectorTransform", (0, 0, 0), vector_type="POINT", convert_from="CAMERA", convert_to="WORLD"
    )
    beside = graph.vector("SUBTRACT", eye, graph.node("ShaderNodeObjectInfo").outputs["Location"])
    return graph.vector("SCALE", beside, graph.attribute(names.STEREO, of_object=True))


def portal_shader(graph: Graph, scene: Scene, share: Number = 1.0) -> NodeSocket:
    """The shader of a sphere around the observer. It also writes the passes, scaled by `share`."""
    outward = graph.vector("SCALE", graph.node("ShaderNodeNewGeometry").outputs["Incoming"], -1.0)
    local = graph.node("ShaderNodeTexCoord").outputs["Object"]
    hit = graph.out("ShaderNodeVectorTransform", local, vector_type="VECTOR", convert_from="OBJECT", convert_to="WORLD")
    # A ray sets out where it comes closest to its eye: at the eye itself, or on the lens.
    from_eye = graph.vector("SUBTRACT", hit, _eye(graph))
    offset = graph.vector("SUBTRACT", hit, graph.vector("PROJECT", from_eye, outward))
    ray = ray_map.mapped(graph, scene, outward, offset)
    portal = graph.out("ShaderNodeBsdfRayPortal", named={"Position": ray["Origin"], "Direction": ray["Direction"]})
    first = (1.0 - past_portal(graph)) * share
    for name, output in PASSES.items():
        graph.node("ShaderNodeOutputAOV", named={"Value": first * ray[output]}, aov_name=name)
    return before_portal_only(graph, portal)


def new_portal_material(scene: Scene) -> Material:
    material = bpy.data.materials.new("srwire portal")
    material[nodes.MARK] = "portal"
    graph, surface = nodes.blank(material)
    graph.feed(surface, portal_shader(graph, scene))
    return material


def is_current(material: Material | None, scene: Scene) -> bool:
    """Whether a portal's material looks through this scene's ray map, and lets rays start off centre."""
    tree = ray_map.ray_map_of(scene)
    groups = (node for node in nodes.walk(nodes.tree_of(material)) if nodes.group_tree(node) == tree)
    return any(len(node.inputs) > 1 and node.inputs[1].is_linked for node in groups)
