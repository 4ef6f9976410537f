"""In a close pass a sphere stays round but looks larger than at rest (grey), with its lines distorted."""

import math

from bpy.types import Object

from .. import api
from ..properties.object import object_settings
from . import kit, props


def build() -> Object:
    observer = (0.5, 2, 0.05)
    kit.slide(width=1080, time=math.hypot(*observer)).depth_fade = 0.85
    api.add_camera(observer, (-0.1, 0, -0.03), fov=50)
    sphere = kit.wire(props.globe(radius=0.5, pole="Z"), api.add_rest_frame((0, 0.9, 0)), kit.RED, 1.6)
    at_rest = api.add_ghost(sphere, "REST")
    object_settings(at_rest).thickness *= 0.6
    return sphere
