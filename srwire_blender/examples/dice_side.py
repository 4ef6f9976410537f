"""From the side, a die at 0.9c looks turned, and its three images are almost evenly spaced."""

from bpy.types import Object

from . import props


def build() -> Object:
    return props.dice_scene(observer=(14.422, 0, 2))
