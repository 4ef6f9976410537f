"""Plain Blender set-up that the examples share: render settings, lights and materials."""

from typing import Any

import bpy
from mathutils import Matrix

from .. import api
from ..blender import nodes
from ..blender.animation import key

__all__ = ["key"]

GREY, RED = (0.25, 0.25, 0.25), (0.7, 0.015, 0.015)


def slide(look: str = "PAPER", width: int = 1920, height: int = 1080, lit: bool = False, time: float = 0.0) -> Any:
    """A still with a caption, rendered by Cycles. Lines need few samples and no light."""
    scene: Any = bpy.context.scene
    api.set_look(look)
    scene.srwire.follow_timeline = False
    scene.srwire.time = time
    scene.srwire.caption = True
    render, cycles = scene.render, scene.cycles
    render.engine = "CYCLES"
    render.resolution_x = width
    render.resolution_y = height
    render.resolution_percentage = 100
    render.use_stamp_filename = False
    scene.frame_end = scene.frame_start
    cycles.samples = 16 if lit else 10
    cycles.use_denoising = lit
    cycles.use_adaptive_sampling = False
    cycles.denoising_prefilter = "NONE"
    cycles.denoising_quality = "BALANCED"
    cycles.max_bounces = 3 if lit else 0
    cycles.filter_width = 1.3
    return scene


def timeline(first: int, last: int, light_speed: float = 1.0, now: int | None = None, running: bool = True) -> None:
    scene: Any = bpy.context.scene
    scene.frame_start = first
    scene.frame_end = last
    scene.frame_current = first if now is None else now
    scene.srwire.follow_timeline = running
    scene.srwire.light_speed = light_speed


def plan(centre: tuple[float, float], width: float, observer: Any = (0, 0, 0), label_side: Any = (0, -1)) -> None:
    """Look down on the scene from outside, with the observer as a labelled dot."""
    scene: Any = bpy.context.scene
    camera: Any = api.add_camera((*centre, width), (*centre, 0), up=(0, 1, 0))
    camera.data.type = "ORTHO"
    camera.data.ortho_scale = width
    scene.srwire.depth_cues = False
    scene.srwire.observer = dot = api.add_dot(observer, width / 180)
    dot.name = "Observer"
    api.add_label("observer", (label_side[0] * width / 40, label_side[1] * width / 40, 0), width / 42).parent = dot


def wire(source: Any, rest: Any, color: Any = None, weight: float = 1.0) -> Any:
    result: Any = api.make_wire(source, rest)
    result.srwire.thickness *= weight
    if color is not None:
        result.srwire.color = color
    return result


def still_frame(location: Any = (0, 0, 0)) -> Any:
    rest = api.add_rest_frame((0, 0, 0), location)
    rest.name = "At Rest"
    return rest


def turn_about(pivot: Any, rotation: Matrix, objects: list[Any]) -> None:
    """Turn sources and rest frames, velocities included, about an observer, who then sees them just as before."""
    bpy.context.view_layer.update()  # type: ignore[union-attr]
    for obj in objects:
        obj.matrix_world = Matrix.Translation(pivot) @ rotation.to_4x4() @ Matrix.Translation(-pivot) @ obj.matrix_world
        if obj.srwire.role == "REST_FRAME":
            obj.srwire.velocity = rotation @ obj.srwire.velocity


def sun(strength: float, rotation: Any, color: Any = (1, 1, 1)) -> None:
    light: Any = bpy.data.lights.new("Sun", "SUN")
    light.energy = strength
    light.angle = 0.05
    light.color = color
    add("Sun", light).rotation_euler = rotation


def add(name: str, data: Any = None, location: Any = (0, 0, 0)) -> Any:
    obj = bpy.data.objects.new(name, data)
    obj.location = location
    bpy.context.scene.collection.objects.link(obj)  # type: ignore[union-attr]
    return obj


def material(name: str, color: Any, glow: float = 0.0) -> Any:
    """`color` is RGB, or a function that adds nodes to a graph and returns a colour socket."""
    made: Any = bpy.data.materials.new(name)
    graph, surface = nodes.blank(made)
    if not callable(color):
        made.diffuse_color = color = (*color, 1)
    source = color(graph) if callable(color) else color
    lit = {"Base Color": source, "Roughness": 0.6}
    graph.feed(
        surface,
        graph.out("ShaderNodeEmission", source, glow) if glow else graph.out("ShaderNodeBsdfPrincipled", named=lit),
    )
    return made


def vertex_colors(mesh: Any) -> Any:
    return material("Colours", lambda graph: graph.attribute(mesh.color_attributes[0].name, "Color"))


def sky(color: Any, strength: float = 1.0) -> None:
    """A world from a function of (graph, direction)."""
    world: Any = bpy.data.worlds.new("Sky")
    graph, surface = nodes.blank(world)
    direction = graph.node("ShaderNodeTexCoord").outputs["Generated"]
    graph.feed(surface, graph.out("ShaderNodeBackground", color(graph, direction), strength))
    world.cycles.sampling_method = "NONE"  # Its light is even, so a map of it would only cost time.
    bpy.context.scene.world = world  # type: ignore[union-attr]
