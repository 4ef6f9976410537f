"""Changing some of Cycles' settings for as long as the light helpers need that."""

import json

from bpy.types import Scene

from ...blender.data import assign
from ...properties.scene import scene_settings


def borrow_settings(scene: Scene, wanted: dict[str, int | bool]) -> None:
    """A number is the least that will do. What is no longer wanted goes back, unless the artist has set it since."""
    props, cycles = scene_settings(scene), getattr(scene, "cycles", None)
    if cycles is None or not (wanted or props.borrowed):
        return
    borrowed = json.loads(props.borrowed or "{}")
    for name in borrowed.keys() - wanted.keys():
        own, lent = borrowed.pop(name)
        if getattr(cycles, name) == lent:
            setattr(cycles, name, own)
    for name, value in wanted.items():
        own = getattr(cycles, name)
        if own != value and (isinstance(value, bool) or own < value):
            artists, lent = borrowed.get(name, (own, own))
            borrowed[name] = artists if lent == own else own, value
            setattr(cycles, name, value)
    assign(props, "borrowed", json.dumps(borrowed) if borrowed else "")
