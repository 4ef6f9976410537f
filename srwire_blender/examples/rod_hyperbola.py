"""A rod across its motion is seen as a hyperbola, whose osculating circle has the radius |ct|."""

from bpy.types import Object

from .. import api
from . import kit, props


def build() -> Object:
    kit.slide(time=-0.5)
    kit.plan((-1.4, -0.15), 9)
    rod = props.perpendicular_rod()
    api.add_guide(rod, "CURVATURE")
    return rod
