"""A cube at 0.8c, seen from a corner with its hidden edges dashed. It passes behind a ball, whose outline stays a
circle although it flies the other way."""

import bmesh
from bmesh.types import BMesh
from bpy.types import Object

from .. import api
from ..properties.object import object_settings
from . import kit, props


def _ball(geometry: BMesh) -> None:
    bmesh.ops.create_uvsphere(geometry, u_segments=32, v_segments=16, radius=0.75)


def build() -> Object:
    settings = kit.slide(time=8)
    settings.hidden_lines = "DASH"
    settings.depth_fade = 0.0
    settings.depth_thickness = 0.3
    api.add_camera((0, -8, 2.6), (0.45, 0, -0.3), fov=43)
    cube = api.add_primitive("CUBOID", 2)
    cube.name = "Cube"
    ball = props.mesh_object("Ball", _ball, [], (1.45, -2.6, 0.5))
    for source, speed, color in ((ball, -0.8, kit.RED), (cube, 0.8, (0.004, 0.012, 0.06))):
        rest = api.add_rest_frame((speed, 0, 0), source.location[:])
        wire = kit.wire(source, rest, color, thickness=0.04)
        object_settings(wire).edges = "OUTLINE"
        object_settings(wire).use_edge_colors = False
        api.appear_here(rest)
    return wire
