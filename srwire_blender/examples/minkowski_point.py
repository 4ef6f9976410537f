"""Two observers watch at the same three times; the one ahead sees the point take far longer steps."""

from bpy.types import Object

from .. import api
from ..properties.object import object_settings
from . import kit


def build() -> Object:
    kit.slide(time=1).caption = False
    api.add_camera((3, 0, 0), (3, 1, 0))
    point = kit.wire(api.add_primitive("ROD", 0.001), api.add_rest_frame((0.75, 0, 0)))
    for later in (0.75, 1.5):
        api.add_ghost(point, "TIME", later)
    diagram = api.add_diagram("MINKOWSKI", "FULL")
    object_settings(diagram).second_observer = kit.add("Second Observer", location=(-3, 0, 0))
    return point
