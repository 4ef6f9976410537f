"""The edges of a rod that comes head-on bend; moving only its corners (orange) misses that."""

from bpy.types import Object

from .. import api
from ..properties.object import object_settings
from . import kit


def build() -> Object:
    settings = kit.slide(height=586, time=-0.104)
    settings.depth_fade = 0.3
    settings.caption = False
    api.add_camera((0, 0, 0), (-1, 0, 0), fov=60)  # 60° × 20°
    rod = kit.wire(api.add_primitive("CUBOID", (0.2, 2, 0.2)), api.add_rest_frame((0.9, 0, 0)), thickness=0.003)
    polygon = api.add_ghost(rod, "CORNERS")
    object_settings(polygon).thickness = 0.005
    return rod
