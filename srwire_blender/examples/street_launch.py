"""Accelerating from rest to 0.9c: at first the street seems to retreat, as aberration outruns the motion.
Doppler at 8%, searchlight at 10%."""

from .. import api
from ..blender.narrowing import required
from . import kit, town


def build() -> None:
    camera = required(town.street(y=-20).camera)
    kit.timeline(1, 144, light_speed=12, now=100)
    kit.key(camera, "location", {1: camera.location[:], 145: (1.2, 12.4, 2.0)}, "QUAD")
    api.record_motion(camera)
