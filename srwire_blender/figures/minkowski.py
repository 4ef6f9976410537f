"""A Minkowski diagram of the scene, along the direction of motion.

An observer who stands beside that line cuts it with a hyperbola instead of two straight rays. What is measured
rather than seen lies on the observer's line of simultaneity.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..blender.narrowing import required
from ..core.arrays import ZERO, Array, lengths
from ..core.lorentz import lorentz_transform
from ..core.motion.path import PathMotion
from ..core.motion.solver import Observer, Triple
from ..core.motion.steady import SteadyMotion
from ..properties.object import ObjectSettings
from ..situation.situation import Situation
from ..sources.rest_shape import RestShape
from ..store.roles import is_recorded
from .drawing import number
from .plot import KeyEntry, Plot, PlotColor
from .subjects import is_measured, subjects

#: More worldlines than this would not be readable.
_MOST = 8
_KEY = [KeyEntry("worldlines", "red"), KeyEntry("observer", "blue", 0.6)]
_OF_SEEN = [KeyEntry("light cone", "light", 0.8, dashed=True), KeyEntry("emission", "green", 1.8)]
_OF_MEASURED = [KeyEntry("simultaneous", "blue", 0.8, dashed=True), KeyEntry("measured", "text", 1.8)]


class Sighting(NamedTuple):
    """An observation event (x, ct), the events (n, 2) that are seen or measured, and their distance beside the axis."""

    observed: Array
    emitted: Array
    beside: float
    #: If they are measured, the observer's velocity (3,) and how far apart that observer finds them along the axis.
    measured: tuple[Array, float] | None = None


def _fastest_velocities(situation: Situation, shapes: list[RestShape]) -> Iterator[Array]:
    for shape in shapes:
        motion = situation.motion(shape.group)
        if isinstance(motion, PathMotion):
            yield motion.worldline.velocities[lengths(motion.worldline.velocities).argmax()]
        else:
            yield situation.velocity(shape.group)
    if (observer := situation.observer()) and is_recorded(situation.observer_object):
        velocities = situation.motions.worldline(required(situation.observer_object)).velocities
        yield velocities[lengths(velocities).argmax()]
    elif observer:
        yield np.array(observer.velocity)


def _direction(situation: Situation, shapes: list[RestShape]) -> Array:
    """That of the first shape that moves, or else the observer's."""
    for fastest in _fastest_velocities(situation, shapes):
        if fastest.any():
            axis: Array = fastest / lengths(fastest) * np.sign(fastest[np.abs(fastest).argmax()])
            return axis
    return np.array([1.0, 0, 0])


def _ends(situation: Situation, shape: RestShape, axis: Array) -> Array:
    """The rear and front of a shape in steady motion, on the line through its centre; else just the centre."""
    along = (shape.points - shape.centre) @ axis
    motion = situation.motion(shape.group)
    long = np.ptp(along) > 0.1 * lengths(np.ptp(shape.bounds, axis=0))
    observer = situation.observer(shape.group.time_offset)
    is_passed = observer is not None and any(observer.velocity)
    both = long and isinstance(motion, SteadyMotion) and (any(motion.beta) or is_passed)
    ends: Array = shape.centre + np.outer([along.min(), along.max()] if both else [0.0], axis)
    return ends


def _measurement(situation: Situation, shape: RestShape, observer: Observer, axis: Array) -> Sighting:
    """The events that are simultaneous with the observation, in the observer's own frame."""
    unturned = Observer(observer.position, observer.time, ZERO, observer.velocity, measured=True)
    places = situation.solver(shape.group, unturned).solve(_ends(situation, shape, axis).T).positions
    events = lorentz_transform(np.column_stack([np.zeros(len(places)), places]), observer.velocity) + observer.event
    observed = np.array([axis @ observer.position, observer.time])
    measured = np.array(observer.velocity), float(np.ptp(places @ axis))
    return Sighting(observed, np.column_stack([events[:, 1:] @ axis, events[:, 0]]), 0.0, measured)


def _sighting(situation: Situation, shape: RestShape, observer: Observer, axis: Array) -> Sighting:
    if is_measured(situation, shape.group):
        return _measurement(situation, shape, observer, axis)
    still = Observer(observer.position, observer.time, observer.position)
    seen = situation.solver(shape.group, still).solve(_ends(situation, shape, axis).T, details=True)
    _, emission_times, _ = seen.required_details
    observed = np.array([axis @ observer.position, observer.time])
    emitted = np.column_stack([seen.positions @ axis, emission_times])
    beside = lengths(np.cross(seen.positions - observer.position, axis)).mean()
    return Sighting(observed, emitted, beside)


def _window(plot: Plot, sightings: list[Sighting], props: ObjectSettings) -> tuple[Array, Array]:
    """Both axes have the same scale, so that light runs at 45°."""
    proportions = plot.size / plot.size[1]
    events = np.vstack([each for sighting in sightings for each in (sighting.observed, sighting.emitted)])
    if props.span > 0:
        middle = np.array([np.mean([each.observed[0] for each in sightings]), props.centre_time])
        half = props.span
    else:
        middle = (events.min(axis=0) + events.max(axis=0)) / 2
        half = max((0.72 * np.ptp(events, axis=0) / proportions).max(), 0.5)
    return middle - half * proportions, middle + half * proportions


def _draw_worldlines(plot: Plot, situation: Situation, shape: RestShape, points: Array, axis: Array) -> None:
    steady = isinstance(situation.motion(shape.group), SteadyMotion)
    times = np.linspace(plot.low[1], plot.high[1], 2 if steady else 60)
    solvers = (situation.solver(shape.group, Observer(ZERO, time, ZERO, measured=True)) for time in times)
    for places in np.array([solver.solve(points.T).positions @ axis for solver in solvers]).T:
        plot.line(np.column_stack([places, times]), "red")


def _draw_rest_axes(plot: Plot, motion: SteadyMotion, axis: Array) -> None:
    origin = np.array([axis @ motion.offset, motion.sync_time])
    speed = axis @ motion.beta
    if speed and plot.shows(origin):
        for name, step in (("x′", np.array([1, speed])), ("ct′", np.array([speed, 1]))):
            plot.line(origin + np.outer([-2, 2], step) * (plot.high - plot.low).max(), "grey", 0.5)
            reach = (np.where(step > 0, plot.high, plot.low) - origin) / step
            plot.label(name, origin + (0.5 if name == "x′" else 0.92) * reach.min() * step, "grey", (0, 0), 0.5)


def _draw_events(plot: Plot, events: Array, color: PlotColor, text: str, shift: tuple[float, float]) -> None:
    if len(events) == 2:
        plot.line(events, color, 1.8)
        if plot.place(events)[:, 0].std() > 0.3 * plot.font:
            plot.label(text, events.mean(axis=0), color, shift, anchor=0.0 if shift[0] else 0.5)
    for event in events:
        plot.dot(event, color)


def _draw_measurement(plot: Plot, sighting: Sighting, axis: Array) -> None:
    """The line goes through the events: beside the axis, a velocity across it shifts them in time."""
    velocity, length = required(sighting.measured)
    x, time = sighting.emitted.mean(axis=0)
    xs = np.array([plot.low[0], plot.high[0]])
    plot.line(np.column_stack([xs, time + (xs - x) * (axis @ velocity)]), "blue", 0.8, dashed=True)
    text = f"Δx = {number(length, '.3f')}{' for the observer' * bool(velocity.any())}"
    _draw_events(plot, sighting.emitted, "text", text, (0.0, 0.9))


def _draw_sighting(plot: Plot, sighting: Sighting, whole_cone: bool) -> None:
    x, time = sighting.observed
    emitted = sighting.emitted
    farthest = emitted[np.abs(emitted[:, 0] - x).argmax(), 0]
    start, end = (plot.low[0], plot.high[0]) if whole_cone else (x, farthest)
    xs = np.union1d(np.linspace(start, end, 120), x)
    plot.line(np.column_stack([xs, time - np.hypot(xs - x, sighting.beside)]), "light", 0.8, dashed=True)
    _draw_events(plot, emitted, "green", f"Δx = {number(np.ptp(emitted[:, 0]), '.3f')}", (1.6, 0.0))


def _draw_observers(plot: Plot, situation: Situation, second: Triple | None, axis: Array) -> None:
    observer = situation.observer()
    times = np.linspace(plot.low[1], plot.high[1], 100)
    if observer is not None and is_recorded(situation.observer_object):
        worldline = situation.motions.worldline(required(situation.observer_object))
        plot.line([(axis @ worldline.position_at(time), time) for time in times], "blue", 0.6)
    elif observer is not None:
        places = axis @ observer.position + (times - observer.time) * (axis @ observer.velocity)
        plot.line(np.column_stack([places, times]), "blue", 0.6)
    if second:
        plot.line([(axis @ second, times[0]), (axis @ second, times[-1])], "blue", 0.6)


def _shown_shapes(situation: Situation) -> list[RestShape]:
    """Those that move come first."""
    groups = (shapes for group, shapes in subjects(situation, _MOST).items() if situation.motion(group))
    candidates = [shape for shapes in groups for shape in shapes]
    return sorted(candidates, key=lambda shape: not situation.velocity(shape.group).any())[:_MOST]


def draw(plot: Plot, situation: Situation, props: ObjectSettings) -> None:
    shapes = _shown_shapes(situation)
    axis = _direction(situation, shapes)
    second = props.second_observer.matrix_world.translation[:] if props.second_observer else None
    sightings = []
    for shape in shapes:
        if observer := situation.observer(shape.group.time_offset):
            sightings.append(_sighting(situation, shape, observer, axis))
            if second:
                sightings.append(_sighting(situation, shape, replace(observer, position=second, velocity=ZERO), axis))
    if not sightings:
        plot.axes((-1, -1), (1, 1), "x", "ct")
        return
    name = "xyz"[axis.argmax()] if axis.max() > 0.9999 else "distance along the motion"
    seen, measured = ([each for each in sightings if bool(each.measured) == kind] for kind in (False, True))
    plot.key(_KEY + _OF_SEEN * bool(seen) + _OF_MEASURED * bool(measured))
    plot.axes(*_window(plot, sightings, props), name, "ct")
    _draw_observers(plot, situation, second, axis)
    for shape in shapes:
        _draw_worldlines(plot, situation, shape, _ends(situation, shape, axis), axis)
    few = len(sightings) <= 2
    if few and isinstance(motion := situation.motion(shapes[0].group), SteadyMotion):
        _draw_rest_axes(plot, motion, axis)
    for sighting in seen:
        _draw_sighting(plot, sighting, whole_cone=few)
    for sighting in measured:
        _draw_measurement(plot, sighting, axis)
    for sighting in sightings:
        plot.dot(sighting.observed, "blue")
