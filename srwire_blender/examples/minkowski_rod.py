"""The observer's light cones cut the rod's worldlines 1.732 apart before it passes and 0.577 after."""

from bpy.types import Object

from .. import api
from . import kit


def build() -> Object:
    kit.slide(time=-1).caption = False
    api.add_camera((0, 0, 0), (0, 1, 0))
    rod = kit.wire(api.add_primitive("ROD", 1), api.add_rest_frame((0.5, 0, 0)))
    api.add_ghost(rod, "TIME", 3)
    api.add_diagram("MINKOWSKI", "LEFT")
    api.add_diagram("LENGTHS", "RIGHT")
    return rod
