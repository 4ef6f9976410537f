"""Synchronised clocks in motion: measured, the leading ones lag; seen, they tick at the Doppler rate."""

from bpy.types import Object

from .. import api
from ..properties.object import object_settings
from ..properties.object_enums import ResultView
from . import kit


def build() -> Object:
    settings = kit.slide(time=10)
    settings.depth_cues = False
    kit.timeline(1, 144, light_speed=1.5, now=64)
    api.add_camera((0, -14, 0), fov=50)
    rows: dict[ResultView, tuple[float, str]] = {"SCENE": (1.3, "seen"), "MEASURED": (-1.6, "measured")}
    for view, (z, text) in rows.items():
        rest = api.add_rest_frame((0.6, 0, 0), (0, 0, z), sync_time=0 if view == "SCENE" else 14)
        for n in range(-2, 3):
            clock = kit.wire(api.add_primitive("CLOCK", 1.8, (2.2 * n, 0, z)), rest)
            object_settings(clock).view = view
            object_settings(clock).thickness = 0.028
        api.add_label(text, (0, 0, z + 1.35), 0.45)
    return clock
