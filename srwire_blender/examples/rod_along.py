"""A rod along its motion looks 1.732 times as long when it approaches, and 0.577 times when it recedes."""

from bpy.types import Object

from .. import api
from . import kit


def build() -> Object:
    settings = kit.slide(time=-1.5)
    kit.plan((-0.1, -0.15), 5.4)
    rod = kit.wire(api.add_primitive("ROD", 1), api.add_rest_frame((0.5, 0, 0)), kit.RED, 4)
    receding = api.add_ghost(rod, "TIME", 6)
    for result, text in ((rod, "seen approaching"), (receding, "seen receding")):
        api.add_label(text, (0, 0.22, 0), 0.17).parent = api.add_tracker(result)
    still = kit.still_frame()
    for x in (-1.5, 1.5):
        kit.wire(api.add_primitive("ROD", 1, (x, -0.3, 0)), still, kit.GREY, 4)
        api.add_label("rest length", (x, -0.5, 0), 0.17)
    settings.caption_text = "moving to the right"
    return rod
