"""A clock flies out and back at up to 0.853c. Both hands started together, and at home the traveller's is behind."""

from bpy.types import Camera, Object

from .. import api
from ..blender.narrowing import expect, required
from ..properties.object import object_settings
from . import kit


def build() -> Object:
    settings = kit.slide(time=19)
    settings.depth_cues = False
    kit.timeline(1, 192, light_speed=4.5, now=186)
    camera = api.add_camera((4, -20, -0.4), (4, 0, -0.4), fov=66)
    expect(camera.data, Camera).shift_x = 0.255
    home = kit.wire(api.add_primitive("CLOCK", 3.6, (0, 0, -2.1)), kit.still_frame())
    rest = api.add_rest_frame((0, 0, 0), (0, 0, 2.1))
    traveller = kit.wire(api.add_primitive("CLOCK", 3.6, (0, 0, 2.1)), rest)
    kit.key(rest, "location", {12: (0, 0, 2.1), 87: (8, 0, 2.1), 162: (0, 0, 2.1)}, "BEZIER")
    api.record_motion(rest)
    for clock, text, z in ((home, "at home", -2.1), (traveller, "traveller", 2.1)):
        object_settings(clock).thickness = 0.07
        object_settings(required(object_settings(clock).source)).clock_period = 60  # No hand goes round in the film.
        api.add_label(text, (0, 0, 1.17 * z), 0.8).parent = api.add_tracker(clock)
    diagram = api.add_diagram("MINKOWSKI", "RIGHT")
    object_settings(diagram).span = 29
    object_settings(diagram).centre_time = 27
    return traveller
