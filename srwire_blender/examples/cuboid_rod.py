"""The edges of a rod that comes head-on bend; moving only its corners (orange) misses that."""

from typing import Any

from .. import api
from . import kit


def build() -> Any:
    scene = kit.slide(height=586, time=-0.104)
    scene.srwire.depth_fade = 0.3
    scene.srwire.caption = False
    api.add_camera((0, 0, 0), (-1, 0, 0), fov=60)  # 60° × 20°
    rod = kit.wire(api.add_primitive("CUBOID", (0.2, 2, 0.2)), api.add_rest_frame((0.9, 0, 0)))
    rod.srwire.thickness = 0.003
    polygon: Any = api.add_ghost(rod, "CORNERS")
    polygon.srwire.thickness = 0.005
    return rod
