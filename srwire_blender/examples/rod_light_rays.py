"""The rod is almost at the observer, but the light from its ends left when it was far away."""

from bpy.types import Object

from .. import api
from . import kit, props


def build() -> Object:
    kit.slide(time=-0.5)
    kit.plan((-1.4, -0.15), 9, label_side=(2.4, 0))
    rod = props.perpendicular_rod()
    api.add_guide(rod, "RAYS")
    for result, text, x in ((rod, "seen", -0.9), (api.add_ghost(rod, "MEASURED"), "measured", 0.5)):
        api.add_label(text, (x, 0.0 if result == rod else 1.8, 0), 0.22).parent = api.add_tracker(result)
    return rod
