"""Down a street at 0.9c: walls bow, beams arch, and houses already passed lean into view."""

from . import kit, town


def build() -> None:
    scene = town.street(y=-30)
    scene.srwire.observer_velocity = (0, 0.9, 0)
    scene.srwire.observer_travels = True
    kit.timeline(1, 144, light_speed=12, now=84)
