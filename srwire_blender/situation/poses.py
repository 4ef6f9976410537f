"""Recorded shapes in one update's situation."""

from dataclasses import replace

import numpy as np

from ..blender.narrowing import required
from ..core.animation.clip import Clip, Timing
from ..core.animation.posing import Poser
from ..core.animation.track import Track
from ..core.arrays import Array, thinned
from ..core.motion.path import PathMotion
from ..core.motion.spin import SpinningMotion
from ..sources.rest_shape import Cover, RestShape
from ..store import shapes
from .situation import Situation


def _spin(situation: Situation, shape: RestShape) -> Array | None:
    motion = situation.motion(shape.group)
    if isinstance(motion, PathMotion) and motion.worldline.spin.any():
        return motion.worldline.spin
    return np.array(motion.spin) if isinstance(motion, SpinningMotion) else None


def _stopped(clip: Clip) -> Clip:
    return replace(clip, track=Track.standing(clip.track.row(0).T), loops=False)


def _no_delays(points: Array) -> Array:
    return np.zeros(points.shape[1], points.dtype)


def poser_of(situation: Situation, shape: RestShape, clip: Clip | None = None) -> Poser:
    """For a recorded shape, or a clip of its covers. What cannot be played is reported, and keeps its first pose."""
    clips = (clip,) if clip else required(shape.recorded).clips
    solver = situation.camera_view(shape.group).solver
    frame_time = 1.0
    try:
        frame_time = shapes.frame_time(situation.evaluated)
        if shape.group.view == "REST":  # As it was animated, for all points at once.
            return Poser(clips, solver, Timing(situation.evaluated.frame_current_final, _no_delays, 1.0))
        for each in clips:
            shapes.check_speed(each, situation.evaluated, _spin(situation, shape))
    except ValueError as error:
        situation.report(situation.object_of(shape), error)
        clips = tuple(map(_stopped, clips))
    return Poser(clips, solver, Timing(solver.now, solver.delays, frame_time))


def posed_cover(situation: Situation, shape: RestShape, cover: Cover) -> Cover:
    """With each vertex where it was when its light left."""
    if cover.clip is None:
        return cover
    poser = poser_of(situation, shape, cover.clip)
    vertices = poser.pose(poser.vertices).points.T.astype(float)
    return Cover(replace(cover.skin, vertices=vertices), cover.colors, np.eye(4))


def as_seen(situation: Situation, shape: RestShape) -> RestShape:
    """A shape that does not change, with each vertex where it was when its light left."""
    if shape.recorded is None:
        return shape
    poser = poser_of(situation, shape)
    vertices = poser.pose(poser.vertices).points.T.astype(float)
    covers = tuple(posed_cover(situation, shape, each) for each in shape.covers)
    return replace(shape, geometry=shape.geometry._replace(vertices=vertices), recorded=None, covers=covers)


def some_details(situation: Situation, shape: RestShape, count: int) -> Array:
    """(3, about `count`), of a recorded shape's vertices."""
    poser = poser_of(situation, shape, next((each.clip for each in shape.covers if shape.style.outline), None))
    return poser.appearance(poser.pose(thinned(poser.vertices, count), velocities=True), True).required_details
