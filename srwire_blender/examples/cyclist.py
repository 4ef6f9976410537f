"""Gamow's cyclist at 0.8c looks turned away and pedals slowly. The spokes curve, and crowd at the top."""

import math

from bpy.types import Object

from .. import api
from ..blender.narrowing import current_scene, required
from ..properties.object import object_settings
from . import bicycle, kit, rider, town

_SPEED = 0.8
#: The frames of one turn of the pedals.
_CYCLE = 32


def build() -> Object:
    kit.slide("SLIDE", lit=True, time=-8.5)
    scene = current_scene()
    # In the rider's frame the road passes at the rims' speed, and the wheels turn twice in a cycle.
    cycle_time = 2 * math.tau * bicycle.WHEEL_RADIUS / _SPEED
    kit.timeline(1, 144, light_speed=cycle_time * scene.render.fps / _CYCLE, now=58)
    api.add_camera((4.0, 0, 1.1), (1, 0, 0.9), fov=54)
    kit.sky(town.daylight)
    kit.sun(3.5, (0.7, 0.2, 0.0), (1.0, 0.93, 0.8))
    town.houses(-56, 40)
    required(scene.cycles).use_light_tree = False

    cycle = bicycle.bicycle(_CYCLE)
    body = rider.rider(cycle, _CYCLE)
    moving = [body, cycle.crank, *cycle.wheels]
    rest = api.add_rest_frame((0, _SPEED, 0), (0, 0, 0))
    solid = api.convert([*moving, cycle.frame], rest, "SOLID").results[0]
    api.record_shape(moving, (0, _CYCLE))
    for source in moving:
        object_settings(source).loop_shape = True
    api.follow(next(each for each in scene.objects if object_settings(each).source == cycle.frame))
    return solid
