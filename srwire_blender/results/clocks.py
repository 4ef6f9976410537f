"""Turning a clock's hand."""

from dataclasses import replace

import numpy as np

from ..core.motion.worldline import rotation_matrices
from ..situation.situation import Situation
from ..sources.rest_shape import RestShape


def with_turned_hand(shape: RestShape, situation: Situation) -> RestShape:
    """The shape with its hand at the proper time that its centre shows to the observer."""
    if shape.clock is None or shape.geometry.hand is None:
        return shape
    centre, axis, period = shape.clock
    _, _, proper_times = situation.details(shape, centre[None])
    half_angles = -np.pi * shape.geometry.hand.astype(float)[:, None] * proper_times[0] / period
    turns = rotation_matrices(np.hstack([np.cos(half_angles), np.sin(half_angles) * axis]))
    vertices = centre + np.einsum("nij,nj->ni", turns, shape.geometry.vertices - centre)
    return replace(shape, geometry=shape.geometry._replace(vertices=vertices))
