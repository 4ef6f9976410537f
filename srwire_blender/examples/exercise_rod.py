"""Exercise 1: the faster the rod, the earlier its ends must send their light, and the more it bends."""

from bpy.types import Object

from .. import api
from ..properties.object import object_settings
from . import kit, props


def build() -> Object:
    kit.slide(time=-0.5)
    kit.timeline(1, 120, now=104, running=False)
    kit.plan((-2.6, -0.2), 9.5, label_side=(2.4, 0))
    rod = props.perpendicular_rod()
    kit.key(object_settings(kit.rest_frame_of(rod)), "speed", {1: 0.0, 120: 0.88})
    api.add_guide(rod, "RAYS")
    return rod
