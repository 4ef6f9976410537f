"""Gamow's wheel rolls at 0.9c: it looks turned, and its spokes curve and crowd at the top."""

import math

from bpy.types import Object
from mathutils import Color

from .. import api
from ..properties.object import object_settings
from . import kit


def build() -> Object:
    settings = kit.slide(time=0.0)
    settings.depth_fade = 0.0
    kit.timeline(1, 144, light_speed=1.4, now=56)
    api.add_camera((0, -6, 0.8), (0, 0, 0), fov=44)
    rest = api.add_rest_frame((0.9, 0, 0))
    object_settings(rest).roll = True
    parts = [api.add_primitive("CIRCLE", size) for size in (2, 1.86, 0.2)]
    for part in parts:
        part.rotation_euler.x = math.pi / 2
    for n in range(12):
        angle = math.tau * n / 12
        parts.append(api.add_primitive("ROD", 0.83, (0.515 * math.cos(angle), 0, 0.515 * math.sin(angle))))
        parts[-1].rotation_euler.y = -angle
    api.color_edges(parts[-1], kit.RED, [0])
    wheel = api.convert(parts, rest, merge=True).results[0]
    wheel.name = "Wheel"
    object_settings(wheel).thickness = 0.022
    road = [api.add_primitive("GRID", (4, 2, 1), (x, 0, -1), 4) for x in range(-24, 13, 4)]
    lines = api.convert(road, kit.still_frame(), merge=True).results[0]
    lines.name = "Road"
    object_settings(lines).color = Color((0.4, 0.4, 0.4))
    object_settings(lines).thickness = 0.01
    api.follow(wheel)
    return wheel
