"""The worlds of `spacetime`, built in Blender."""

from dataclasses import replace

import bpy
import numpy as np
import support
from mathutils import Vector
from spacetime import SCENE, Body, Frame, Lamp, World

from srwire_blender import api
from srwire_blender.blender import nodes

#: Its origin is seen where it was modelled.
EYE, TIME = (0, -10, 5), 11.0
RIGHT = Frame((0.9, 0, 0), (0, 0, 1))
LEFT = Frame((-0.6, 0.3, 0), (2, 2, 1), -1.0)
FLOOR = Body(SCENE, (0, 0, -0.5), (30, 30, 0.5))
PILLAR, DOME = Body(SCENE, (-3, 2, 1.5), (0.4, 0.4, 1.5)), Body(SCENE, (-2.4, -2, 0.3), 1.1, 0.6)
BOX, BALL = Body(RIGHT, (0, 0, 1.7), (0.9, 0.7, 0.6), 0.7, turn=0.3), Body(LEFT, (2.5, 2, 1), 1.0, 0.9)
SUN = Lamp(SCENE, "SUN", 3, aim=(-0.3, -0.4, -1))
HEADLIGHT = Lamp(RIGHT, "POINT", 500, (1, -1.5, 4))


def world(*things, **options):
    bodies, lamps = (tuple(each for each in things if isinstance(each, kind)) for kind in (Body, Lamp))
    return World(bodies, lamps, **{"eye": EYE, "time": TIME} | options)


def flying(body, frame):
    return replace(body, frame=frame)


def material(albedo, mirror=False):
    made = bpy.data.materials.new("Grey")
    graph, surface = nodes.blank(made)
    kind = "ShaderNodeBsdfAnisotropic" if mirror else "ShaderNodeBsdfDiffuse"
    graph.feed(surface, graph.out(kind, (albedo, albedo, albedo, 1), 0.0))
    return made


def add_body(body):
    if np.isscalar(body.size):
        bpy.ops.mesh.primitive_uv_sphere_add(segments=96, ring_count=48, radius=body.size, location=body.centre)
        bpy.context.object.data.shade_smooth()
    else:
        support.cube(location=body.centre, rotation=(0, 0, body.turn)).scale = body.size
    bpy.context.object.data.materials.append(material(body.albedo, body.mirror))
    return bpy.context.object


def add_lamp(lamp):
    light = bpy.data.lights.new("Lamp", lamp.kind)
    light.energy, light.shadow_soft_size = lamp.power, 0
    for name, value in {"angle": 0, "spot_size": lamp.cone, "spot_blend": 0, "size": 0.05}.items():
        if hasattr(light, name):
            setattr(light, name, value)
    obj = support.add("Lamp", light, lamp.place)
    obj.rotation_euler = Vector(lamp.aim).to_track_quat("-Z", "Y").to_euler()
    return obj


def build(world, size=(160, 120), samples=32, convert_scene=False):
    """In the current scene, ray-traced. Returns each body's solid or object, each lamp's, and each rest frame."""
    scene = bpy.context.scene
    support.quick_render(scene, size, samples)
    scene.cycles.pixel_filter_type, scene.cycles.diffuse_bounces, scene.cycles.caustics_reflective = "BOX", 0, False
    api.add_camera(world.eye, world.target, world.fov)
    props = scene.srwire
    props.time, props.observer_velocity, props.ray_traced = world.time, world.velocity, True
    props.searchlight, props.searchlight_strength = bool(world.searchlight), world.searchlight
    if world.sky:
        scene.world = bpy.data.worlds.new("Sky")
        graph, surface = nodes.blank(scene.world)
        graph.feed(surface, graph.out("ShaderNodeBackground", (1, 1, 1, 1), world.sky))
    frames = dict.fromkeys(each.frame for each in (*world.bodies, *world.lamps) if each.frame != SCENE or convert_scene)
    made = {frame: api.add_rest_frame(frame.beta, frame.origin, frame.sync) for frame in frames}
    for body in world.bodies:
        made[body] = api.make_solid(add_body(body), made[body.frame]) if body.frame in made else add_body(body)
    for lamp in world.lamps:
        made[lamp] = add_lamp(lamp)
        made[lamp].srwire.rest_frame = None if lamp.frame == SCENE else made[lamp.frame]
    return made


def wrong_share(world, picture=None):
    """Of the pixels, by more than 0.05. What is brighter than white counts as white."""
    picture = support.render()[..., 1] if picture is None else picture
    expected = world.picture(*picture.shape[::-1])
    assert np.ptp(expected) > 0.2, "the picture is empty"
    return (np.abs(np.minimum(picture, 1) - np.minimum(expected, 1)) > 0.05).mean()


def _inside(frame, *bodies):
    return [flying(each, frame) for each in bodies]


_GLIDE = Frame((0.5, 0.2, 0), (0, 0, 0), 1.0)
_WALL = Body(SCENE, (0, 4, 2), (8, 0.2, 2))
UNDER_A_SUN = {
    "two frames": world(FLOOR, PILLAR, DOME, BOX, SUN),
    "three frames": world(FLOOR, PILLAR, DOME, BOX, BALL, SUN),
    "onto a wall and a ball": world(FLOOR, _WALL, BOX, BALL, replace(SUN, aim=(0.9, 0.8, -0.5))),
    "from the scenery onto what flies": world(FLOOR, Body(SCENE, (0, 1, 4), (0.3, 6, 0.1)), BOX, BALL, SUN),
    "a moving floor": world(*_inside(_GLIDE, FLOOR, PILLAR), DOME, BOX, SUN),
    "a travelling sun": world(FLOOR, PILLAR, BOX, BALL, replace(SUN, frame=LEFT)),
    "a moving observer": world(FLOOR, PILLAR, DOME, BOX, BALL, SUN, velocity=(0.1, 0.6, -0.3)),
    "searchlight": world(FLOOR, PILLAR, BOX, BALL, SUN, searchlight=0.3),
}
UNDER_A_LAMP = {
    "a headlight": world(FLOOR, PILLAR, DOME, BOX, HEADLIGHT),
    "a headlight and a third frame": world(FLOOR, PILLAR, DOME, BOX, BALL, HEADLIGHT),
    "a lamp in a frame of its own": world(FLOOR, _WALL, DOME, BOX, Lamp(LEFT, "POINT", 600, (1, -1, 5))),
    "a street lamp": world(FLOOR, PILLAR, BOX, BALL, replace(HEADLIGHT, frame=SCENE)),
    "a headlight that beams": world(FLOOR, PILLAR, DOME, BOX, replace(HEADLIGHT, power=200), searchlight=0.5),
    "a moving observer": world(FLOOR, PILLAR, DOME, BOX, HEADLIGHT, velocity=(0.1, 0.6, -0.3)),
    "by day": world(FLOOR, PILLAR, DOME, BOX, replace(HEADLIGHT, power=300), replace(SUN, power=1)),
    "a spot": world(FLOOR, PILLAR, DOME, BOX, replace(HEADLIGHT, kind="SPOT", aim=(-1, 0.5, -1), cone=1.5)),
    "an area": world(FLOOR, PILLAR, DOME, BOX, replace(HEADLIGHT, kind="AREA", power=150, aim=(-1, 0.5, -1))),
}
