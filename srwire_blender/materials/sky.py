"""The world background as a moving observer sees it."""

from typing import Any

import bpy

from ..blender.data import assign
from ..blender.nodes import Graph
from . import copies, ray_map, rewrite


def aberrate_world(scene: bpy.types.Scene, shift: bool) -> None:
    """Give the scene a working copy of its world that looks through the ray map."""
    original = copies.original_of(scene.world)
    if original is None:
        return

    def direction(graph: Graph, socket: Any) -> Any:
        sign = -1.0 if socket.name in ("Normal", "Incoming") else 1.0
        outward = graph.vector("SCALE", socket, sign)
        turned = graph.vector("SCALE", ray_map.mapped(graph, scene, outward)["Direction"], sign)
        to_camera = graph.node("ShaderNodeLightPath").outputs["Is Camera Ray"]
        return graph.out("ShaderNodeMix", to_camera, socket, turned, data_type="VECTOR")

    def effects(graph: Graph) -> tuple[Any, Any]:
        outputs = ray_map.mapped(graph, scene, graph.node("ShaderNodeTexCoord").outputs["Generated"])
        return outputs["Log Shift"], outputs["Log Gain"]

    def edit(graph: Graph) -> None:
        rewrite.replace_coordinates(graph, direction, directions=True)
        if shift:
            rewrite.shift_shaders(graph, effects)

    variant = f"{ray_map.ray_map_of(scene).name_full} shift={shift}"
    assign(scene, "world", copies.working_copy(bpy.data.worlds, original, variant, edit))


def restore_world(scene: bpy.types.Scene) -> None:
    assign(scene, "world", copies.original_of(scene.world))
