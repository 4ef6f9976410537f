"""The world background as a moving observer sees it."""

import math

import bpy
from bpy.types import NodeSocket, Scene, ViewLayer, World

from ...blender import nodes
from ...blender.data import assign
from ...blender.graph import Graph
from ...blender.scenes.contents import uses_cycles
from ...blender.sockets import components
from .. import copies, ray_map, rewrite
from . import sun


def _world_slots(scene: Scene) -> list[tuple[Scene | ViewLayer, str, World | None]]:
    """Each owner of a world, the name of its property, and the artist's world there."""
    slots: list[tuple[Scene | ViewLayer, str, World | None]] = [(scene, "world", copies.original_of(scene.world))]
    return slots + [(layer, "world_override", copies.original_of(layer.world_override)) for layer in scene.view_layers]


def aberrate_world(scene: Scene, shift: bool) -> None:
    """Give the scene and its view layers working copies of their worlds that look through the ray map."""
    cycles = uses_cycles(scene)  # EEVEE draws no sun disc.

    def direction(graph: Graph, socket: NodeSocket) -> NodeSocket:
        turned = ray_map.mapped(graph, scene, graph.node("ShaderNodeTexCoord").outputs["Generated"])["Direction"]
        if socket.name in ("Normal", "True Normal", "Incoming", "Reflection"):
            turned = graph.vector("SCALE", turned, -1.0)
        elif socket.name == "Camera":
            turned = graph.out("ShaderNodeVectorTransform", turned, convert_from="WORLD", convert_to="CAMERA")
        elif socket.name == "Object" and (other := rewrite.coordinate_object(socket)):
            turned = rewrite.in_object_space(graph, turned, other)
        return graph.out("ShaderNodeMix", rewrite.reaches_camera(graph), socket, turned, data_type="VECTOR")

    def effects(graph: Graph) -> tuple[NodeSocket, NodeSocket]:
        outputs = ray_map.mapped(graph, scene, graph.node("ShaderNodeTexCoord").outputs["Generated"])
        return outputs["Log Shift"], outputs["Log Gain"]

    def edit(graph: Graph) -> None:
        sun.replace_sky_textures(graph, with_disc=cycles)
        rewrite.replace_coordinates(graph, direction, directions=True)
        if shift:
            rewrite.shift_shaders(graph, effects)

    for owner, name, original in _world_slots(scene):
        if original is not None:
            variant = f"{ray_map.ray_map_of(scene).name_full} shift={shift} cycles={cycles}"
            assign(owner, name, copies.working_copy(bpy.data.worlds, original, variant, edit))


def restore_world(scene: Scene) -> None:
    for owner, name, world in _world_slots(scene):
        assign(owner, name, world)


def plain_radiance(world: World | None) -> float:
    """About how bright a world is. A texture counts as white."""
    tree = nodes.tree_of(world)
    if world is None or tree is None:
        return sum(world.color[:]) / 3 if world else 0.0
    backgrounds = (node for node in tree.nodes if node.type == "BACKGROUND" and node.outputs[0].is_linked)
    return sum(
        math.prod(1.0 if each.is_linked else max(components(each)[:3]) for each in node.inputs[:2])
        for node in backgrounds
    )
