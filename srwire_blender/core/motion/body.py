"""An extended body on a worldline.

The rest point ξ is at origin + Λ(b) R ξ: at a fixed place in the momentary rest frame, which is Born
rigidity when b is the origin's velocity. No body of depth L behind its origin survives a proper
acceleration above 1/L that way, let alone a corner. There b alone is eased, just enough to keep
every point slower than light. The origin always stays on its worldline.
"""

import itertools
import math

import numpy as np
from numpy.typing import ArrayLike

from ..arrays import Array, dots, lengths, ratio
from ..lorentz import boosts
from .solver import IDENTITY
from .worldline import Worldline

#: The share of the limit a L = 1 up to which a body stays exactly rigid.
RIGID_LIMIT = 0.9


def _rapidity_between(a: Array, b: Array) -> Array:
    """The rapidity of one proper velocity (..., 3) relative to another."""
    time = np.sqrt(1 + dots(a, a)) - np.sqrt(1 + dots(b, b))
    rapidity: Array = 2 * np.arcsinh(np.sqrt(np.maximum(dots(a - b, a - b) - time**2, 0)) / 2)
    return rapidity


def _towards(start: Array, goal: Array, gap: float, step: float) -> Array:
    """The proper velocity `step` of rapidity along the `gap` from start to goal."""
    return (math.sinh(gap - step) * start + math.sinh(step) * goal) / math.sinh(gap)


def _depth(corners: Array, start: Array, goal: Array) -> Array:
    """How far a box (..., 8, 3) trails when its proper velocity sets off from `start` towards `goal`.

    That is −n·ξ for a push n in the rest frame. A push across the motion also turns that frame, at
    the Wigner rate w = u × n / (γ + 1), which swings ξ by |w × ξ|.
    """
    plus_one = 1 + np.sqrt(1 + dots(start, start))[..., None]
    push = goal + start * (dots(start, goal)[..., None] / plus_one - np.sqrt(1 + dots(goal, goal))[..., None])
    push = ratio(push, lengths(push)[..., None])
    turning = np.cross(start, push) / plus_one
    depth: Array = (lengths(np.cross(turning[..., None, :], corners)) - dots(corners, push[..., None, :])).max(axis=-1)
    return depth


def _eased(velocities: Array, proper_steps: Array, corners: Array, caution: float) -> Array:
    """Follow proper velocities (K, 3) at a bounded rate, which falls as exp(−caution × lag)."""
    eased = velocities.copy()
    needed = _rapidity_between(velocities[1:], velocities[:-1]) * _depth(corners[1:], velocities[:-1], velocities[1:])
    index = 0
    for first in np.flatnonzero(needed > RIGID_LIMIT * proper_steps) + 1:
        index = max(index, int(first))
        while index < len(eased):
            previous = eased[index - 1]
            goal = velocities[index]
            gap = float(_rapidity_between(previous, goal))
            depth = float(_depth(corners[index], previous, goal))
            # The sample on a corner holds the mean of two velocities, so the next one may be farther off.
            lag = max(gap, float(_rapidity_between(previous, velocities[min(index + 1, len(eased) - 1)])))
            allowed = RIGID_LIMIT * proper_steps[index - 1] * math.exp(-caution * lag)
            if gap * depth <= allowed:
                break
            eased[index] = _towards(previous, goal, gap, allowed / depth)
            index += 1
    return eased


def _rest_frames(worldline: Worldline, corners: Array) -> Array:
    """The boost Λ(b) at each sample, (K, 4, 4)."""
    true = worldline.velocities / np.sqrt(1 - dots(worldline.velocities, worldline.velocities))[:, None]
    proper_steps = np.diff(worldline.proper_times)
    travel = np.diff(np.column_stack([worldline.times, worldline.positions]), axis=0)[:, :, None]
    # Half of the easing comes before a corner and half after: the midpoint of a lagging and a leading
    # run. That halves the lag at a lone corner. Corners that crowd each other need the full caution.
    for caution in (0.5, 1.0):
        late = _eased(true, proper_steps, corners, caution)
        early = -_eased(-true[::-1], proper_steps[::-1], corners[::-1], caution)[::-1]
        shape = (late + early) / (2 * np.cosh(_rapidity_between(late, early) / 2))[:, None]
        shape[0], shape[-1] = shape[1], shape[-2]
        frames = boosts(shape)
        steps = travel + np.diff(frames[:, :, 1:], axis=0) @ corners[1:].transpose(0, 2, 1)
        if (steps[:, 0] > np.linalg.norm(steps[:, 1:], axis=1)).all():
            break
    return frames


class Body:
    """Where a box of rest points is at each sample of a worldline. `bounds` (2, 3) lie along the rows of `axes`.

    events (K, 4, 4) maps (ξ, 1) to a scene event, to_body (K, 4, 4) maps scene intervals into the
    body's axes, and clocks (K, 4) maps (ξ, 1) to the point's own proper time.
    """

    def __init__(self, worldline: Worldline, bounds: Array, axes: ArrayLike = IDENTITY) -> None:
        rotations = worldline.rotations
        self.spin = worldline.spin
        box = np.array(list(itertools.product(*bounds.T))) @ np.reshape(axes, (3, 3))
        corners = box @ rotations.transpose(0, 2, 1)
        self.radius = float(lengths(box).max())
        to_scene = _rest_frames(worldline, corners)
        to_scene[:, :, 1:] = to_scene[:, :, 1:] @ rotations
        self.origins = np.column_stack([worldline.times, worldline.positions])
        self.events = np.concatenate([to_scene[:, :, 1:], self.origins[:, :, None]], axis=2)
        metric = np.array([-1.0, 1, 1, 1])
        self.to_body = metric[:, None] * to_scene.transpose(0, 2, 1) * metric
        # A clock at ξ ticks (1 + a·ξ) times as fast as the origin's.
        middle = (self.to_body[1:, 1:] + self.to_body[:-1, 1:]) / 2
        gained = np.cumsum(np.einsum("kij,kj->ki", middle, np.diff(to_scene[:, :, 0], axis=0)), axis=0)
        self.clocks = np.column_stack([np.vstack([np.zeros(3), gained]), worldline.proper_times])
        self._tabulate_velocity_change(np.diff(worldline.proper_times))

    def _tabulate_velocity_change(self, proper_steps: Array) -> None:
        """Summed changes (K, 2) of four-velocity: the origin's, and at most a point's per unit of |ξ|."""
        kinks = self.to_body[1:-1, 1:] @ np.diff(np.diff(self.events, axis=0) / proper_steps[:, None, None], axis=0)
        sizes = np.column_stack([lengths(kinks[:, :, 3]), np.linalg.norm(kinks[:, :, :3], axis=(1, 2))])
        self.velocity_change = np.cumsum(np.pad(sizes, ((1, 1), (0, 0))), axis=0)
