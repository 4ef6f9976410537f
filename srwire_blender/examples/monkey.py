"""Blender's monkey as a line drawing. Flying to the right, she seems to turn away: by 30° at 0.5c, and 64° at 0.9c."""

import bpy
from bpy.types import Object, SubsurfModifier

from .. import api
from ..blender.narrowing import expect, required
from ..properties.object import object_settings
from . import kit

_DISTANCE = 60


def build() -> Object:
    settings = kit.slide(height=900, time=_DISTANCE)
    settings.hidden_lines = "HIDE"
    settings.depth_cues = settings.caption = False
    api.add_camera((0, -_DISTANCE, 0), (0, 0, -0.3), fov=8.6)
    for x, speed in ((-3, 0.0), (0, 0.5), (3, 0.9)):
        bpy.ops.mesh.primitive_monkey_add(location=(x, 0, 0))
        source = required(bpy.context.view_layer).objects.active
        expect(required(source).modifiers.new("Smooth", "SUBSURF"), SubsurfModifier).levels = 2
        rest = api.add_rest_frame((speed, 0, 0), (x, 0, 0))
        (wire,) = api.convert([required(source)], rest, edges="OUTLINE").results
        object_settings(wire).thickness = 0.024
        api.appear_here(rest)
        api.add_label(f"β = {speed:g}", (x, 0, -1.65), 0.42)
    return wire
