"""The photo-object of a circle is stretched on the way in and squeezed on the way out."""

from bpy.types import Object

from .. import api
from . import kit


def build() -> Object:
    kit.slide(time=10)
    kit.plan((-0.8, -4.9), 28, observer=(0, -10, -1))
    still = kit.still_frame()
    for n in range(-5, 5):
        kit.wire(api.add_primitive("CIRCLE", 2, (2.5 * n, 0, -0.2)), still, (0.5, 0.5, 0.5), 1.5)
    circle = kit.wire(api.add_primitive("CIRCLE", 2), api.add_rest_frame((0.9, 0, 0)), kit.RED, 3)
    for time in (3.5, 5.5, 10, 16, 24):
        tracker = api.add_tracker(circle if time == 10 else api.add_ghost(circle, "TIME", time - 10))
        api.add_dot((0, 0, 0), 0.09).parent = tracker
        api.add_label(f"time {time}", (0, 1.7, 0), 0.65).parent = tracker
    return circle
