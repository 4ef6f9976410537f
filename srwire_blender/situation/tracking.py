"""Where trackers belong, and where a camera that follows one will look."""

from dataclasses import replace

from bpy.types import Object

from ..blender.data import constraint_target
from ..core.arrays import Array, lengths
from ..store.roles import followed_tracker
from . import poses
from .situation import Situation


def _aim_lens(situation: Situation, tracker: Object, place: Array) -> None:
    """Blender turns the camera only after this update, so aim the lens ahead of it."""
    constraints = situation.camera.constraints if situation.camera else ()
    tracking = (each for each in constraints if each.type == "TRACK_TO" and each.enabled)
    if tracker in map(constraint_target, tracking):
        ahead = place - situation.lens.position
        if ahead.any():
            situation.lens = replace(situation.lens, forward=tuple((ahead / lengths(ahead)).tolist()), corners=())


def aim_lens(situation: Situation) -> None:
    """Ahead of `locate_trackers`, for what has to know the picture before the view is decided."""
    tracker = followed_tracker(situation.camera)
    if tracker is not None and (shape := situation.target_of(tracker)):
        _aim_lens(situation, tracker, situation.copy().positions(shape, shape.centre[None])[0])


def locate_trackers(situation: Situation, written: Situation) -> None:
    """A tracker stands at its result's apparent centre.

    In the ray-traced view its children are seen through the portal, so one that carries any stays with the scenery,
    as that is `written`.
    """
    for tracker in situation.objects.with_role("TRACKER"):
        shape = situation.target_of(tracker)
        if shape is not None:
            is_carrier = situation.ray_traced and tracker != followed_tracker(situation.camera) and tracker.children
            solver = written.camera_view(shape.group).solver if is_carrier else situation.seen_solver(shape.group)
            place = solver.solve(poses.as_seen(situation, shape).centre[:, None]).positions[0]
            situation.tracker_positions[tracker] = tuple(place.tolist())
            _aim_lens(situation, tracker, place)
