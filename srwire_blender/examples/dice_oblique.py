"""From ahead, the same three times give images that lie much farther apart."""

from bpy.types import Object

from . import props


def build() -> Object:
    return props.dice_scene(observer=(8, 12, 2))
