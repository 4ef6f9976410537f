"""One clock flies out and back at up to 0.86c, and comes home behind its twin."""

from bpy.types import Camera, Object

from .. import api
from ..blender.narrowing import expect
from ..properties.object import object_settings
from . import kit


def build() -> Object:
    settings = kit.slide(time=19)
    settings.depth_cues = False
    kit.timeline(1, 192, light_speed=4.5, now=130)
    camera = api.add_camera((4, -20, 0), (4, 0, 0), fov=58)
    expect(camera.data, Camera).shift_x = 0.235
    home = kit.wire(api.add_primitive("CLOCK", 2.4, (0, 0, -1.7)), kit.still_frame())
    rest = api.add_rest_frame((0, 0, 0), (0, 0, 1.7))
    traveller = kit.wire(api.add_primitive("CLOCK", 2.4, (0, 0, 1.7)), rest)
    kit.key(rest, "location", {12: (0, 0, 1.7), 87: (8, 0, 1.7), 162: (0, 0, 1.7)}, "BEZIER")
    api.record_motion(rest)
    for clock, text, z in ((home, "at home", -1.7), (traveller, "traveller", 1.7)):
        object_settings(clock).thickness = 0.04
        api.add_label(text, (0, 0, z), 0.55).parent = api.add_tracker(clock)
    diagram = api.add_diagram("MINKOWSKI", "RIGHT")
    object_settings(diagram).span = 29
    object_settings(diagram).centre_time = 27
    return traveller
