"""Two ships at 0.8c: each looks long and blue as it comes, and short and red as it goes."""

import math

from bpy.types import NodeSocket, Object

from .. import api
from ..blender.graph import Graph
from . import kit, props


def build() -> Object:
    settings = kit.slide("SLIDE", time=0.9)
    kit.sky(lambda graph, direction: props.stars(graph, direction, 35), 0.3)
    kit.sun(2.4, (0.9, 0.2, 0))
    kit.sun(1.0, (2.0, -0.4, 0))
    kit.timeline(1, 144, light_speed=2.4, now=4)
    api.add_camera((0, -6.5, 1.0), fov=105)

    def blink(graph: Graph) -> NodeSocket:
        phase = graph.math("FRACT", graph.value(graph.attribute("proper_time")) / 1.5)
        return graph.vector("SCALE", (1.0, 0.8, 0.5), graph.math("LESS_THAN", phase, 0.5))

    materials = [
        kit.material("Hull", (0.7, 0.7, 0.7)),
        kit.material("Fins", (0.2, 0.2, 0.22)),
        kit.material("Beacon", blink, glow=3),
    ]
    for sign in (-1, 1):
        source = props.mesh_object("Ship", props.hull, materials, (0, 0, 1.3 * sign))
        source.rotation_euler.z = 0 if sign > 0 else math.pi
        ship = api.make_solid(source, api.add_rest_frame((0.8 * sign, 0, 0), source.location[:]))
    settings.doppler = settings.searchlight = True
    settings.doppler_strength = 0.8
    settings.searchlight_strength = 0.3
    return ship
