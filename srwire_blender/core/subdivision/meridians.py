"""Which directions a picture shows, by their azimuth about a line of flight. Flying does not change that azimuth."""

import math
from typing import NamedTuple

import numpy as np

from ..arrays import Array, lengths
from .pixel_error import Lens

_COUNT = 128
#: Each meridian also stands for this many neighbours on either side.
_NEIGHBOURS = 2
#: The largest azimuth by which a piece of scenery may differ from its middle's for `index_of` to tell it apart.
_WIDEST = 2 * math.pi * _NEIGHBOURS / _COUNT


class Meridians(NamedTuple):
    """For each meridian, and last for all together: the polar angles in view, and the smallest pixel there."""

    low: Array
    high: Array
    pixel: Array


def index_of(across: Array, beside: Array, width: Array) -> Array:
    """The meridian of pieces with these coordinates across the flight, that are `width` wide in azimuth."""
    index = ((np.arctan2(beside, across) + math.pi) * (_COUNT / (2 * math.pi))).astype(np.intp) % _COUNT
    return np.where(width < _WIDEST, index, _COUNT)


def _with_neighbours(values: Array, combine: np.ufunc) -> Array:
    near = combine.reduce([np.roll(values, step) for step in range(-_NEIGHBOURS, _NEIGHBOURS + 1)])
    return np.append(near, combine.reduce(values))


def meridians_of(lens: Lens, axes: Array, doubt: float) -> Meridians:
    """`axes` are rows: along the flight and across it. The lens's directions may be off by the angle `doubt`."""
    step = math.pi / _COUNT
    polar = (np.arange(_COUNT) + 0.5) * step
    azimuth = 2 * polar[:, None] - math.pi
    parts = np.broadcast_arrays(np.cos(polar), np.sin(polar) * np.cos(azimuth), np.sin(polar) * np.sin(azimuth))
    directions = np.stack(parts, axis=-1) @ axes
    margin = doubt + step * np.hypot(0.5, np.sin(polar))
    off_axis = np.arccos(np.clip(directions @ lens.forward, -1, 1))
    seen = off_axis < lens.half_angle + margin
    pixel = np.full(seen.shape, lens.pixel)
    if not lens.panoramic:
        pixel *= (np.cos(np.minimum(off_axis + margin, lens.half_angle)) / math.cos(lens.half_angle)) ** 2
    if lens.corners and lens.half_angle > 8 * doubt:  # The sides of a narrower picture are too uncertain.
        corners = np.array(lens.corners)
        inward = np.cross(np.roll(corners, -1, axis=0), corners)
        inward *= np.sign(inward @ corners.sum(axis=0))[:, None] / (lengths(inward)[:, None] + 1e-20)
        seen &= (directions @ inward.T).min(axis=-1) > -margin
    return Meridians(
        _with_neighbours(np.where(seen, polar - step / 2, np.inf).min(axis=1), np.minimum),
        _with_neighbours(np.where(seen, polar + step / 2, -np.inf).max(axis=1), np.maximum),
        _with_neighbours(np.where(seen, pixel, np.inf).min(axis=1), np.minimum),
    )
