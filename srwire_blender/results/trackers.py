"""Trackers: Empties at a result's apparent centre, for cameras to follow and labels to hang on."""

from dataclasses import replace
from typing import Any

from ..blender.data import assign
from ..core.arrays import lengths
from ..situation.situation import Stage


def move_tracker(tracker: Any, stage: Stage) -> None:
    member = stage.target_of(tracker)
    if member is None:
        return
    place = stage.apparent(member, member.centre[None]).positions[0]
    assign(tracker, "location", tuple(place))
    constraints = stage.camera.constraints if stage.camera else ()
    if any(each.type == "TRACK_TO" and each.target == tracker and each.enabled for each in constraints):
        # Blender turns the camera only after this update, so aim the lens ahead of it.
        ahead = place - stage.lens.position
        if ahead.any():
            stage.lens = replace(stage.lens, forward=tuple((ahead / lengths(ahead)).tolist()))
