"""In a close pass, edges along the motion stay straight and the others bend. Grey is the cube at rest."""

import math

from bpy.types import Object

from .. import api
from ..properties.object import object_settings
from . import kit


def build() -> Object:
    observer = (0.5, 2, 0.05)
    kit.slide(width=1080, time=math.hypot(*observer)).caption = False
    api.add_camera(observer, fov=32)
    source = api.add_primitive("CUBOID", 0.5)
    source.rotation_euler.z = math.pi / 2
    cube = kit.wire(source, api.add_rest_frame((0, 0.9, 0)), weight=1.2)
    at_rest = api.add_ghost(cube, "REST")
    object_settings(at_rest).thickness *= 0.5
    return cube
