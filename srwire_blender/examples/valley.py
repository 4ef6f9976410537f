"""Over a valley at 0.85c: houses turn and lean, and the church, which is level with the camera, bends into view."""

from mathutils import Vector

from .. import api
from ..blender.narrowing import camera_data, required
from . import countryside, kit, town


def build() -> None:
    settings = kit.slide("SLIDE", lit=True)
    camera = api.add_camera((-3, -230, 21), (-1.4, -220, 19.9), fov=80)
    lens = required(camera_data(camera))
    lens.clip_start = 2
    lens.clip_end = 3000
    kit.sky(town.daylight, 0.8)
    kit.sun(4.0, (0.75, -0.6, 0.0), (1.0, 0.92, 0.78))
    countryside.valley()
    settings.observer_velocity = Vector((0, 0.85, 0))
    settings.observer_travels = True
    kit.timeline(1, 240, light_speed=48, now=152)
    api.convert_scenery()
