"""Where trackers belong, and where a camera that follows one will look."""

from dataclasses import replace

from bpy.types import Object

from ..blender.data import constraint_target
from ..core.arrays import Array, lengths
from .situation import Situation


def _aim_lens(situation: Situation, tracker: Object, place: Array) -> None:
    """Blender turns the camera only after this update, so aim the lens ahead of it."""
    constraints = situation.camera.constraints if situation.camera else ()
    tracking = (each for each in constraints if each.type == "TRACK_TO" and each.enabled)
    if tracker in map(constraint_target, tracking):
        ahead = place - situation.lens.position
        if ahead.any():
            situation.lens = replace(situation.lens, forward=tuple((ahead / lengths(ahead)).tolist()), corners=())


def locate_trackers(situation: Situation) -> None:
    """A tracker stands at its result's apparent centre."""
    for tracker in situation.objects.with_role("TRACKER"):
        shape = situation.target_of(tracker)
        if shape is not None:
            place = situation.positions(shape, shape.centre[None])[0]
            situation.tracker_positions[tracker] = tuple(place.tolist())
            _aim_lens(situation, tracker, place)
