"""Trackers: Empties at a result's apparent centre, for cameras to follow and labels to hang on."""

from ..blender.data import assign
from ..situation.failures import reporting_failure
from ..situation.situation import Situation


def move_trackers(situation: Situation) -> None:
    for tracker, place in situation.tracker_positions.items():
        with reporting_failure(situation, tracker):
            assign(tracker, "location", place)
