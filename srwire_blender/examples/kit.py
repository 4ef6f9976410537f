"""Plain Blender set-up that the examples share: render settings, lights and materials."""

from collections.abc import Callable

import bpy
from bpy.types import ID, Camera, Material, Mesh, NodeSocket, Object, PointLight, SunLight
from mathutils import Color, Euler, Matrix, Vector

from .. import api
from ..blender import nodes
from ..blender.animation import key
from ..blender.data import assign
from ..blender.graph import Graph, Input
from ..blender.narrowing import current_scene, expect, required
from ..blender.scenes import denoising
from ..core.arrays import ZERO
from ..core.motion.solver import Triple
from ..properties.object import object_settings
from ..properties.scene import SceneSettings, scene_settings
from ..tools.looks import Look

__all__ = ["key"]

GREY = (0.25, 0.25, 0.25)
RED = (0.7, 0.015, 0.015)

#: Adds nodes to a graph, and returns the socket that gives a colour.
Texture = Callable[[Graph], NodeSocket]


def slide(
    look: Look = "PAPER", width: int = 1920, height: int = 1080, lit: bool = False, time: float = 0.0
) -> SceneSettings:
    """A still with a caption, rendered by Cycles. Lines need no light. Returns `scene.srwire`."""
    scene = current_scene()
    api.set_look(look)
    settings = scene_settings(scene)
    settings.follow_timeline = False
    settings.time = time
    settings.caption = True
    scene.frame_end = scene.frame_start
    render = scene.render
    assign(render, "engine", "CYCLES")
    render.resolution_x = width
    render.resolution_y = height
    render.resolution_percentage = 100
    render.use_stamp_filename = False
    cycles = required(scene.cycles)
    cycles.samples = 16 if lit else 32
    cycles.use_denoising = lit
    cycles.use_adaptive_sampling = False
    cycles.denoising_prefilter = "NONE"
    cycles.denoising_quality = "BALANCED"
    if lit:
        scene[denoising.PLAIN_SAMPLES] = 64
        denoising.adapt_example(scene)
    cycles.max_bounces = 3 if lit else 0
    cycles.filter_width = 1.3 if lit else 1.5
    return settings


def timeline(first: int, last: int, light_speed: float = 1.0, now: int | None = None, running: bool = True) -> None:
    scene = current_scene()
    scene.frame_start = first
    scene.frame_end = last
    scene.frame_current = first if now is None else now
    settings = scene_settings(scene)
    settings.follow_timeline = running
    settings.light_speed = light_speed


def plan(
    centre: tuple[float, float], width: float, observer: Triple = ZERO, label_side: tuple[float, float] = (0, -1)
) -> None:
    """Look down on the scene from outside, with the observer as a labelled dot."""
    camera = expect(api.add_camera((*centre, width), (*centre, 0), up=(0, 1, 0)).data, Camera)
    camera.type = "ORTHO"
    camera.ortho_scale = width
    settings = scene_settings(current_scene())
    settings.depth_cues = False
    settings.observer = dot = api.add_dot(observer, width / 180)
    dot.name = "Observer"
    api.add_label("observer", (label_side[0] * width / 40, label_side[1] * width / 40, 0), width / 42).parent = dot


def wire(
    source: Object, rest: Object, color: Triple | None = None, weight: float = 1.0, thickness: float | None = None
) -> Object:
    """A wire of the given `thickness`, or else `weight` times as thick as usual."""
    result = api.make_wire(source, rest)
    settings = object_settings(result)
    settings.thickness = settings.thickness * weight if thickness is None else thickness
    if color is not None:
        settings.color = Color(color)
    return result


def still_frame(location: Triple = ZERO) -> Object:
    rest = api.add_rest_frame((0, 0, 0), location)
    rest.name = "At Rest"
    return rest


def rest_frame_of(result: Object) -> Object:
    return required(object_settings(result).rest_frame)


def turn_about(pivot: Vector, rotation: Matrix, objects: list[Object]) -> None:
    """Turn sources and rest frames, velocities included, about an observer, who then sees them just as before."""
    required(bpy.context.view_layer).update()
    turn = Matrix.Translation(pivot) @ rotation.to_4x4() @ Matrix.Translation(-pivot)
    for obj in objects:
        obj.matrix_world = turn @ obj.matrix_world
        settings = object_settings(obj)
        if settings.role == "REST_FRAME":
            settings.velocity = rotation @ settings.velocity


def sun(strength: float, rotation: Triple, color: Triple = (1, 1, 1)) -> None:
    light = expect(bpy.data.lights.new("Sun", "SUN"), SunLight)
    light.energy = strength
    light.angle = 0.05
    light.color = Color(color)
    add("Sun", light).rotation_euler = Euler(rotation)


def lamp(name: str, watts: float, location: Triple, color: Triple = (1, 1, 1)) -> Object:
    light = expect(bpy.data.lights.new(name, "POINT"), PointLight)
    light.energy = watts
    light.shadow_soft_size = 0.05
    light.color = Color(color)
    return add(name, light, location)


def tiles(light: Triple, dark: Triple, side: float) -> Material:
    def chequer(graph: Graph) -> NodeSocket:
        place = graph.vector("ADD", graph.node("ShaderNodeTexCoord").outputs["Object"], (0.0, 0.0, side / 2))
        return graph.out("ShaderNodeTexChecker", place, (*light, 1), (*dark, 1), 1 / side)

    return material("Tiles", chequer)


def add(name: str, data: ID | None = None, location: Triple = ZERO) -> Object:
    obj = bpy.data.objects.new(name, data)
    obj.location = Vector(location)
    current_scene().collection.objects.link(obj)
    return obj


def material(name: str, color: Triple | Texture, glow: float = 0.0) -> Material:
    made = bpy.data.materials.new(name)
    graph, surface = nodes.blank(made)
    source: Input
    if callable(color):
        source = color(graph)
    else:
        source = (*color, 1)
        made.diffuse_color = source
    if glow:
        graph.feed(surface, graph.out("ShaderNodeEmission", source, glow))
    else:
        graph.feed(surface, graph.out("ShaderNodeBsdfPrincipled", named={"Base Color": source, "Roughness": 0.6}))
    return made


def vertex_colors(mesh: Mesh) -> Material:
    return material("Colours", lambda graph: graph.attribute(mesh.color_attributes[0].name, "Color"))


def sky(color: Callable[[Graph, NodeSocket], NodeSocket], strength: float = 1.0) -> None:
    """A world from a function of (graph, direction)."""
    world = bpy.data.worlds.new("Sky")
    graph, surface = nodes.blank(world)
    direction = graph.node("ShaderNodeTexCoord").outputs["Generated"]
    graph.feed(surface, graph.out("ShaderNodeBackground", color(graph, direction), strength))
    required(world.cycles).sampling_method = "NONE"  # Its light is even, so a map of it would only cost time.
    current_scene().world = world
