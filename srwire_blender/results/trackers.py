"""Trackers: Empties at a result's apparent centre, for cameras to follow and labels to hang on."""

from dataclasses import replace
from typing import Any

from ..blender.data import assign
from ..core.arrays import lengths
from ..situation.situation import Situation


def move_tracker(tracker: Any, situation: Situation) -> None:
    shape = situation.target_of(tracker)
    if shape is None:
        return
    place = situation.apparent(shape, shape.centre[None]).positions[0]
    assign(tracker, "location", tuple(place))
    constraints = situation.camera.constraints if situation.camera else ()
    if any(each.type == "TRACK_TO" and each.target == tracker and each.enabled for each in constraints):
        # Blender turns the camera only after this update, so aim the lens ahead of it.
        ahead = place - situation.lens.position
        if ahead.any():
            situation.lens = replace(situation.lens, forward=tuple((ahead / lengths(ahead)).tolist()))
