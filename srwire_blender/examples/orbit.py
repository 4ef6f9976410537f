"""A planet at 0.6c seems to rush towards us, blue and bright, and to crawl away, red and dim."""

import math

import bpy
from bpy.types import Object, PointLight

from .. import api
from ..blender.narrowing import expect, geometry_of
from . import kit, props


def build() -> Object:
    settings = kit.slide("SLIDE")
    kit.sky(lambda graph, direction: graph.vector("ADD", props.stars(graph, direction), (0.004, 0.005, 0.009)), 0.4)
    kit.timeline(1, 120, light_speed=math.tau, now=113)  # One orbit of radius 3 in 5 seconds.
    api.add_camera((0, -11, 4.5), (0, 0, -0.45), fov=48)
    star = props.ball(radius=0.55)
    star.name = "Star"
    star.visible_shadow = False
    slots = geometry_of(star).materials
    slots[0] = slots[1] = kit.material("Star", (1.0, 0.75, 0.35), glow=2)
    lamp = expect(bpy.data.lights.new("Starlight", "POINT"), PointLight)
    lamp.energy = 110
    kit.add("Starlight", lamp)
    kit.sun(1.6, (1.1, 0, 0))
    kit.wire(api.add_primitive("CIRCLE", 6), kit.still_frame(), (0.2, 0.25, 0.35), 0.8)

    rest = api.add_rest_frame((0, 0, 0), (3, 0, 0))
    planet = api.make_solid(props.ball((3, 0, 0), 0.55, "Z", ((0.25, 0.3, 0.25), (0.7, 0.7, 0.7))), rest)
    rest.parent = pivot = kit.add("Orbit")
    kit.key(pivot, "rotation_euler", {-120: (0, 0, -math.tau), 120: (0, 0, math.tau)})
    api.record_motion(rest)
    settings.doppler = settings.searchlight = True
    settings.doppler_strength = 0.6
    settings.searchlight_strength = 0.35
    return planet
