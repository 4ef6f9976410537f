"""The bare lamp of a ship at 0.6c beams forward as it sweeps a street. Doppler at 30%, searchlight at 50%."""

import math

from bpy.types import Object

from .. import api
from ..blender.narrowing import current_scene, required
from ..properties.object import object_settings
from . import kit, props, town


def build() -> Object:
    settings = kit.slide("SLIDE", lit=True)
    required(current_scene().cycles).samples = 64
    kit.timeline(1, 144, light_speed=14, now=100)
    api.add_camera((3.2, -41, 4.4), (-1.4, -29, 2.2), fov=76)
    kit.sky(lambda graph, direction: graph.vector("ADD", props.stars(graph, direction), (0.02, 0.035, 0.08)))
    town.houses()
    materials = [kit.material("Hull", (0.8, 0.8, 0.8)), kit.material("Fins", (0.7, 0.08, 0.04))]
    ship = props.mesh_object(
        "Ship", props.hull, [*materials, kit.material("Ports", (1, 0.6, 0.25), 0.5)], (-1, -31, 2.2)
    )
    ship.rotation_euler.z = -math.pi / 2
    rest = api.add_rest_frame((0, -0.6, 0), ship.location[:])
    solid = api.make_solid(ship, rest)
    object_settings(kit.lamp("Headlight", 420, (-1, -33.15, 2.3), (1, 0.95, 0.85))).rest_frame = rest
    api.appear_here(rest)
    settings.doppler_strength = 0.3
    settings.searchlight_strength = 0.5
    settings.doppler = settings.searchlight = settings.ray_traced = True
    return solid
