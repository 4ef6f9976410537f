"""Exercise 2: the pole of a distant sphere turns away by arctan(βγ) as its speed grows."""

from bpy.types import Object

from .. import api
from ..properties.object import object_settings
from . import kit, props


def build() -> Object:
    settings = kit.slide(time=100)
    settings.caption_angle = True
    settings.depth_fade = 0.92
    kit.timeline(1, 120, now=80, running=False)
    api.add_camera((0, -100, 0), fov=1.35)
    rest = api.add_rest_frame((0.5, 0, 0))
    kit.key(object_settings(rest), "speed", {1: 0.0, 120: 0.99})
    pole = api.add_tracker(kit.wire(api.add_primitive("ROD", 0.001, (0, -0.5, 0)), rest))
    api.add_dot((0, 0, 0), 0.014).parent = pole
    return kit.wire(props.globe(radius=0.5, pole="Y"), rest, kit.RED, 1.5)
