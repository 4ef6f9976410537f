"""Down a street at 0.9c: walls bow, beams arch, and houses already passed lean into view.
Doppler at 8%, searchlight at 10%."""

from mathutils import Vector

from ..properties.scene import scene_settings
from . import kit, town


def build() -> None:
    settings = scene_settings(town.street(y=-30))
    settings.observer_velocity = Vector((0, 0.9, 0))
    settings.observer_travels = True
    kit.timeline(1, 144, light_speed=12, now=84)
