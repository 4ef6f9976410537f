"""Synchronised clocks in motion: measured, the leading ones lag; seen, they tick at the Doppler rate."""

from typing import Any

from .. import api
from . import kit


def build() -> Any:
    scene = kit.slide(time=10)
    scene.srwire.depth_cues = False
    kit.timeline(1, 144, light_speed=1.5, now=64)
    api.add_camera((0, -14, 0), fov=50)
    for z, view, text in ((1.3, "SCENE", "seen"), (-1.6, "MEASURED", "measured")):
        rest = api.add_rest_frame((0.6, 0, 0), (0, 0, z), sync_time=0 if view == "SCENE" else 14)
        for n in range(-2, 3):
            clock = kit.wire(api.add_primitive("CLOCK", 1.8, (2.2 * n, 0, z)), rest)
            clock.srwire.view = view
            clock.srwire.thickness = 0.028
        api.add_label(text, (0, 0, z + 1.35), 0.45)
    return clock
