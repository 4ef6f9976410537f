"""A Minkowski diagram of the scene, along the direction of motion.

An observer who stands beside that line cuts it with a hyperbola instead of two straight rays.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..core.arrays import ZERO, Array, lengths
from ..core.motion.path import PathMotion
from ..core.motion.solver import Observer
from ..core.motion.steady import SteadyMotion
from ..situation.situation import Stage
from ..sources.rest_shape import Member
from ..store.roles import is_recorded
from .drawing import number
from .plot import Plot

#: More worldlines than this would not be readable.
_MOST = 8


class Sighting(NamedTuple):
    """An observation event (x, ct), the emission events (n, 2), and their distance beside the axis."""

    observed: Array
    emitted: Array
    beside: float


def _direction(stage: Stage, members: list[Member]) -> Array:
    for member in members:
        motion = stage.motion(member.group)
        velocities = (
            motion.worldline.velocities if isinstance(motion, PathMotion) else stage.velocity(member.group)[None]
        )
        fastest = velocities[lengths(velocities).argmax()]
        if fastest.any():
            return fastest / lengths(fastest) * np.sign(fastest[np.abs(fastest).argmax()])
    return np.array([1.0, 0, 0])


def _ends(stage: Stage, member: Member, axis: Array) -> Array:
    """The rear and front of a member in steady motion, on the line through its centre; else just the centre."""
    along, motion = (member.shape.vertices - member.centre) @ axis, stage.motion(member.group)
    long = np.ptp(along) > 0.1 * lengths(np.ptp(member.bounds, axis=0))
    both = long and isinstance(motion, SteadyMotion) and any(motion.beta)
    return member.centre + np.outer([along.min(), along.max()] if both else [0.0], axis)


def _sighting(stage: Stage, member: Member, points: Array, observer: Observer, axis: Array) -> Sighting:
    still = Observer(observer.position, observer.time, observer.position)
    positions, details = stage.solver(member.group, still).solve(points.T, details=True)
    assert details is not None
    beside = lengths(np.cross(positions - observer.position, axis)).mean()
    return Sighting(
        np.array([axis @ observer.position, observer.time]), np.column_stack([positions @ axis, details[1]]), beside
    )


def _window(plot: Plot, sightings: list[Sighting], own: Any) -> tuple[Array, Array]:
    """Both axes have the same scale, so that light runs at 45°."""
    shape = plot.size / plot.size[1]
    events = np.vstack([each for sighting in sightings for each in (sighting.observed, sighting.emitted)])
    if own.span > 0:
        middle, half = (np.array([np.mean([each.observed[0] for each in sightings]), own.centre_time]), own.span)
    else:
        middle, half = (
            (events.min(axis=0) + events.max(axis=0)) / 2,
            max((0.72 * np.ptp(events, axis=0) / shape).max(), 0.5),
        )
    return middle - half * shape, middle + half * shape


def _draw_worldlines(plot: Plot, stage: Stage, member: Member, points: Array, axis: Array) -> None:
    steady = isinstance(stage.motion(member.group), SteadyMotion)
    times = np.linspace(plot.low[1], plot.high[1], 2 if steady else 60)
    solvers = (stage.solver(member.group, Observer(ZERO, time, ZERO, measured=True)) for time in times)
    for places in np.array([solver.solve(points.T).positions @ axis for solver in solvers]).T:
        plot.line(np.column_stack([places, times]), "red")


def _draw_rest_axes(plot: Plot, motion: SteadyMotion, axis: Array) -> None:
    origin, speed = np.array([axis @ motion.offset, motion.sync_time]), axis @ motion.beta
    if speed and plot.shows(origin):
        for name, step in (("x′", np.array([1, speed])), ("ct′", np.array([speed, 1]))):
            plot.line(origin + np.outer([-2, 2], step) * (plot.high - plot.low).max(), "grey", 0.5)
            reach = (np.where(step > 0, plot.high, plot.low) - origin) / step
            plot.label(name, origin + (0.72 if name == "x′" else 0.92) * reach.min() * step, "grey", (0, 0), 0.5)


def _draw_sighting(plot: Plot, sighting: Sighting, whole_cone: bool) -> None:
    (x, time), emitted = sighting.observed, sighting.emitted
    xs = np.union1d(
        np.linspace(
            *((plot.low[0], plot.high[0]) if whole_cone else (x, emitted[np.abs(emitted[:, 0] - x).argmax(), 0])), 120
        ),
        x,
    )
    plot.line(np.column_stack([xs, time - np.hypot(xs - x, sighting.beside)]), "light", 0.7, dashed=True)
    if len(emitted) == 2:
        plot.line(emitted, "green", 1.8)
        if plot.place(emitted)[:, 0].std() > 0.3 * plot.font:
            plot.label(f"Δx = {number(np.ptp(emitted[:, 0]), '.3f')}", emitted.mean(axis=0), "green", (1.6, 0.0))
    for event in emitted:
        plot.dot(event, "green")


def draw(plot: Plot, stage: Stage, own: Any) -> None:
    members = [m for group, grouped in stage.groups.items() if stage.motion(group) for m in grouped[:_MOST]]
    members = sorted(members, key=lambda member: not stage.velocity(member.group).any())[:_MOST]
    axis, sightings = _direction(stage, members), []
    second = own.second_observer and tuple(own.second_observer.matrix_world.translation)
    for member in members:
        observer = stage.observer(member.group.time_offset)
        watching = [observer] if observer else []
        for each in watching + [replace(first, position=second) for first in watching if second]:
            sightings.append(_sighting(stage, member, _ends(stage, member, axis), each, axis))
    if not sightings:
        plot.axes((-1, -1), (1, 1), "x", "ct")
        return
    name = "xyz"[axis.argmax()] if axis.max() > 0.9999 else "distance along the motion"
    plot.axes(*_window(plot, sightings, own), name, "ct")
    plot.key({"worldlines": "red", "observer": "blue", "past light cone": "light", "emission": "green"})
    observer, times = stage.observer(), np.linspace(plot.low[1], plot.high[1], 100)
    if observer is not None and is_recorded(stage.watcher):
        worldline = stage.worldline(stage.watcher)
        plot.line([(axis @ worldline.position_at(time), time) for time in times], "blue")
    elif observer is not None:
        plot.line(
            np.column_stack([axis @ observer.position + (times - observer.time) * (axis @ observer.velocity), times]),
            "blue",
        )
    if second:
        plot.line([(axis @ second, times[0]), (axis @ second, times[-1])], "blue")
    for member in members:
        _draw_worldlines(plot, stage, member, _ends(stage, member, axis), axis)
    few = len(sightings) <= 2
    if few and isinstance(motion := stage.motion(members[0].group), SteadyMotion):
        _draw_rest_axes(plot, motion, axis)
    for sighting in sightings:
        _draw_sighting(plot, sighting, whole_cone=few)
    for sighting in sightings:
        plot.dot(sighting.observed, "blue")
