"""One short flash spreads through a room. What it lights is seen on an ellipsoid around the lamp and the eye."""

import bmesh
from bmesh.types import BMesh
from bpy.types import Object
from mathutils import Matrix

from .. import api
from ..blender.narrowing import required
from . import kit, props


def _room(geometry: BMesh) -> None:
    props.box(geometry, (0, 0, -0.1), (16, 14, 0.2))
    props.box(geometry, (0, 7, 3), (16, 0.2, 6), 1)
    for side in (-1, 1):
        props.box(geometry, (side * 8, 0, 3), (0.2, 14, 6), 1)
        for y in (0.5, 4.5):
            place = Matrix.Translation((side * 4.2, y, 2))
            column = bmesh.ops.create_cone(
                geometry, cap_ends=True, segments=32, radius1=0.35, radius2=0.3, depth=4, matrix=place
            )
            props.paint(column["verts"], 2)
            props.box(geometry, (side * 4.2, y, 4.1), (0.95, 0.95, 0.2), 2)
    props.box(geometry, (0, 2, 0.9), (0.1, 0.1, 1.8), 2)


def build() -> Object:
    settings = kit.slide("SLIDE", lit=True, time=8)
    kit.timeline(1, 144, light_speed=3.6, now=97)
    api.add_camera((1.5, -11, 5.5), (0, 2, 1.4), fov=66)
    kit.sky(lambda graph, _direction: graph.out("ShaderNodeCombineXYZ", 0.05, 0.07, 0.14))
    floor = kit.tiles((0.7, 0.68, 0.62), (0.42, 0.4, 0.37), 1.0)
    props.mesh_object(
        "Room", _room, [floor, kit.material("Wall", (0.7, 0.7, 0.68)), kit.material("Stone", (0.8, 0.76, 0.68))]
    )
    lamp = kit.lamp("Flash", 0, (0, 2, 2.1), (1, 0.8, 0.5))
    kit.key(required(lamp.data), "energy", {24: 0.0, 26: 2200.0, 34: 2200.0, 38: 0.0})
    settings.ray_traced = True
    return lamp
