"""Exercise 1: the faster the rod, the earlier its ends must send their light, and the more it bends."""

from typing import Any

from .. import api
from . import kit, props


def build() -> Any:
    kit.slide(time=-0.5)
    kit.timeline(1, 120, now=104, running=False)
    kit.plan((-2.6, -0.2), 9.5, label_side=(2.4, 0))
    rod = props.perpendicular_rod()
    kit.key(rod.srwire.rest_frame.srwire, "speed", {1: 0.0, 120: 0.88})
    api.add_guide(rod, "RAYS")
    return rod
