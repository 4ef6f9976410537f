"""The event at which a lamp has sent the light that a seen point receives."""

from typing import NamedTuple

import numpy as np

from ..arrays import Array, lengths, ratio
from ..lorentz import lorentz_matrix
from ..motion.solver import Triple
from .casters import grid_in

#: In radians: lamps of a row that are closer than this, as the lit surfaces see them, add noise and little else.
_FINEST_GAP = 0.03
_MOST_HALVINGS, _MOST_BOXES = 40, 400


def boost(source: Triple, target: Triple) -> Array:
    """(4, 4), from intervals in the frame with the velocity `source` to those in the frame `target`."""
    if source == target:
        return np.eye(4)
    matrix: Array = lorentz_matrix(-np.array(target)) @ lorentz_matrix(source)
    return matrix


def seen_events(points: Array) -> Array:
    """Points (…, 3), from the eye, as events (…, 4) on its past light cone."""
    return np.concatenate([-lengths(points)[..., None], points], axis=-1)


def light_ray(direction: Array) -> Array:
    """The interval (4,) that light covers in unit time along a unit vector."""
    return np.append(1.0, direction)


class Emission(NamedTuple):
    """For each of N lit points."""

    #: In the lamp's frame: when the light left, (N,), and its way to the point, (N, 3).
    time: Array
    way: Array
    #: The frequency at the point ÷ that at the lamp.
    doppler: Array


class Track(NamedTuple):
    """The line along which a lamp moves in another frame: `start` + `step` × the lamp's time."""

    start: Array
    step: Array

    def at(self, times: Array) -> Array:
        """(N, 3) for (N,)."""
        places: Array = self.start + np.multiply.outer(times, self.step)
        return places


class PointSource(NamedTuple):
    """At rest at `place` (3,), from the eye, in the frame with the velocity `beta`."""

    beta: Triple
    place: Array

    def emission(self, points: Array, frame: Triple) -> Emission:
        """For seen points (N, 3) that are at rest in `frame`. In the lamp's frame, time = arrival − |way|."""
        arrivals = seen_events(points) @ boost(frame, self.beta).T
        way = arrivals[:, 1:] - self.place
        distance = lengths(way)
        back = boost(self.beta, frame)[0]
        return Emission(arrivals[:, 0] - distance, way, back[0] + ratio(way @ back[1:], distance))

    def track(self, frame: Triple) -> Track:
        matrix = boost(self.beta, frame)
        return Track(matrix[1:, 1:] @ self.place, matrix[1:, 0])

    @property
    def seen_time(self) -> float:
        """When the light left that reaches the eye. No seen point has any that left later."""
        return -float(lengths(self.place))

    def time_range(self, box: Array, frame: Triple) -> tuple[float, float]:
        """Holds the emission times of all seen points in a box (2, 3). They are concave, so least at a corner."""
        grid = grid_in(box, 9)
        times = self.emission(grid, frame).time.reshape(9, 9, 9)
        slack = max(np.abs(np.diff(times, axis=axis)).max() for axis in range(3))
        return float(times.min()), float(min(times.max() + slack, self.seen_time))


def linear_ranges(rows: Array, boxes: Array) -> Array:
    """(2, …, R), low and high: hold each of `rows` (R, 4) · event, for all seen points in boxes (2, …, 3)."""
    middle, half = boxes.mean(axis=0), (boxes[1] - boxes[0]) / 2
    nearest, farthest = lengths(np.clip(0, *boxes))[..., None], lengths(np.abs(boxes).max(axis=0))[..., None]
    centres = middle @ rows[:, 1:].T - rows[:, 0] * (nearest + farthest) / 2
    reaches = half @ np.abs(rows[:, 1:]).T + np.abs(rows[:, 0]) * (farthest - nearest) / 2
    return np.array([centres - reaches, centres + reaches])


def seen_within(rows: Array, limits: Array, box: Array) -> Array:
    """Small boxes (2, N, 3) around the seen points of `box` at which `rows` (R, 4) · event is in `limits` (2, R)."""
    boxes = box[:, None]
    for _ in range(_MOST_HALVINGS):
        low, high = linear_ranges(rows, boxes)
        boxes = boxes[:, ((low <= limits[1]) & (high >= limits[0])).all(axis=1)]
        if not 0 < boxes.shape[1] < _MOST_BOXES:
            break
        axis = np.argmax(boxes[1, 0] - boxes[0, 0])
        lower, upper = boxes.copy(), boxes.copy()
        lower[1, :, axis] = upper[0, :, axis] = boxes[..., axis].mean(axis=0)
        boxes = np.concatenate([lower, upper], axis=1)
    return boxes


def row_times(times: Array, weights: Array, distances: Array, speed: float, most: int) -> Array:
    """The emission times (n,), in order, at which a row of at most `most` fixed lamps best stands for a moving one.

    The arguments describe samples of the lit surfaces: their share of the picture's light, and their distance from
    the lamp. A gap g between two lamps blurs a shadow by the angle g ÷ distance, so the mean of that is made least.
    """
    order = np.argsort(times)
    times, weights, distances = times[order], weights[order], distances[order]
    shares = (np.cumsum(weights) - weights / 2) / weights.sum()
    steps = np.linspace(0.04 / most**0.5, 0.998, 33)
    edges = np.interp(steps, shares, times)
    nearness = np.diff(np.interp(steps, shares, np.cumsum(weights / distances) / weights.sum())) / np.diff(steps)
    angles = speed * np.diff(edges) * nearness
    count = int(np.clip(np.ceil(angles.sum() / _FINEST_GAP) + 1, 1, most))
    if angles.sum() < _FINEST_GAP / 2:
        return edges[16:17]
    effort = np.append(0.0, np.cumsum(np.sqrt(angles + 1e-12)))
    return np.unique(np.interp(np.linspace(0, effort[-1], count), effort, edges).astype(np.float32)).astype(float)


def row_emphases(stops: Array) -> Array:
    """By how much to exaggerate the power of each of a row's lamps. Cycles would pick the lonely ones too often."""
    gaps = np.gradient(stops) if len(stops) > 1 else np.ones(1)
    emphases: Array = np.sqrt(gaps.min() / gaps)
    return emphases
