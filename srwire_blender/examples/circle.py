"""From above: the photo-object of a circle at 0.9c is stretched on the way in and squeezed on the way out."""

from bpy.types import Object

from .. import api
from ..properties.object import object_settings
from . import kit


def build() -> Object:
    kit.slide(time=10, height=1320)
    kit.plan((-0.8, -4.6), 22, observer=(0, -10, -1), label_side=(3.6, 0))
    still = kit.still_frame()
    for n in range(-4, 4):
        kit.wire(api.add_primitive("CIRCLE", 2, (2.5 * n, 0, -0.2)), still, (0.5, 0.5, 0.5), 1.2)
    circle = kit.wire(api.add_primitive("CIRCLE", 2), api.add_rest_frame((0.9, 0, 0)), kit.RED, 2.4)
    for time in (3.5, 5.5, 10, 16, 22):
        image = circle if time == 10 else api.add_ghost(circle, "TIME", time - 10)
        tracker = api.add_tracker(image)
        api.add_dot((0, 0, 0), 0.09).parent = tracker
        api.add_label(f"ct = {time}", (0, 1.7, 0), 0.75).parent = tracker
        ray = object_settings(api.add_guide(image))
        ray.ray_count = 1
        ray.thickness = 0.04
    return circle
