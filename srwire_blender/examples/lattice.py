"""In flight through a lattice at 0.9c, straight bars bow, and what is already behind shows ahead."""

from bpy.types import Object

from .. import api
from . import kit


def build() -> Object:
    settings = kit.slide("SLIDE")
    settings.depth_fade = 1.0
    settings.depth_thickness = 0.3
    kit.timeline(1, 144, light_speed=1.8, now=100)
    api.add_camera((0.4, 0, 0.3), (0.4, 1, 0.3), fov=100)
    rest = api.add_rest_frame((0, -0.9, 0), sync_time=6)
    lattice = kit.wire(api.add_primitive("LATTICE", 15, count=5), rest, (0.25, 0.7, 1.0), thickness=0.06)
    return lattice
