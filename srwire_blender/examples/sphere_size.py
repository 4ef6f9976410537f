"""From above: the sphere's long photo-object fills a wider angle than the sphere at rest."""

import math

from bpy.types import Object

from .. import api, core
from . import kit


def build() -> Object:
    observer = (2, -0.5, 0)  # The close pass, turned so that the sphere moves to the right.
    kit.slide(time=math.hypot(*observer))
    sphere = core.ApparentSphere((0, 0, 0), 0.5, (0.9, 0, 0), observer, math.hypot(*observer))
    left = sphere.photo_object(math.pi / 2, math.pi)[0]
    kit.plan(((left + 2.3) / 2, 0.2), 4.2 - left, observer)
    circle = kit.wire(api.add_primitive("CIRCLE", 1), api.add_rest_frame((0.9, 0, 0)), kit.RED, 1.7)
    api.add_guide(circle, "SILHOUETTE")
    return circle
