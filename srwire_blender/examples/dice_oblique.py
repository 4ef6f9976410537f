"""From ahead, the same three times give images that lie much farther apart."""

from typing import Any

from . import props


def build() -> Any:
    return props.dice_scene(observer=(8, 12, 2))
