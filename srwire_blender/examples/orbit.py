"""A green planet at 0.6c, at eight equal steps of time: it rushes towards us, blue and bright, and crawls away, red and
dim. Doppler at 28%, searchlight at 12%."""

import math

from bpy.types import Object

from .. import api
from ..blender.narrowing import geometry_of
from . import kit, props

_RADIUS, _SPEED, _IMAGES = 3, 0.6, 8


def build() -> Object:
    settings = kit.slide("SLIDE")
    kit.timeline(1, 120, light_speed=math.tau, now=113)  # One orbit in 5 seconds.
    api.add_camera((0, -11, 4.2), (0, 0, -0.55), fov=42)
    kit.wire(api.add_primitive("CIRCLE", 2 * _RADIUS), kit.still_frame(), (0.2, 0.25, 0.35), 0.8)
    api.add_dot((0, 0, 0), 0.3)

    rest = api.add_rest_frame((0, 0, 0), (_RADIUS, 0, 0))
    source = props.ball((_RADIUS, 0, 0), 0.42, "Z")
    for slot, level in enumerate((0.7, 0.25)):
        geometry_of(source).materials[slot] = kit.material("Planet", (0, level, 0), glow=1)
    planet = api.make_solid(source, rest)
    rest.parent = pivot = kit.add("Orbit")
    kit.key(pivot, "rotation_euler", {-240: (0, 0, -2 * math.tau), 120: (0, 0, math.tau)})
    api.record_motion(rest)
    for step in range(1, _IMAGES):
        api.add_ghost(planet, "TIME", -step / _IMAGES * math.tau * _RADIUS / _SPEED)
    settings.doppler = settings.searchlight = True
    settings.doppler_strength = 0.28
    settings.searchlight_strength = 0.12
    return planet
