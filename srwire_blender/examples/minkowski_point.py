"""Two observers watch at the same three times; the one ahead sees the point take far longer steps."""

from typing import Any

from .. import api
from . import kit


def build() -> Any:
    kit.slide(time=1).srwire.caption = False
    api.add_camera((3, 0, 0), (3, 1, 0))
    point = kit.wire(api.add_primitive("ROD", 0.001), api.add_rest_frame((0.75, 0, 0)))
    for later in (0.75, 1.5):
        api.add_ghost(point, "TIME", later)
    diagram: Any = api.add_diagram("MINKOWSKI", "FULL")
    diagram.srwire.second_observer = kit.add("Second Observer", location=(-3, 0, 0))
    return point
