"""Turning a clock's hand."""

from dataclasses import replace

import numpy as np

from ..core.motion.worldline import rotation_matrices
from ..situation.situation import Stage
from ..sources.rest_shape import Member


def posed(member: Member, stage: Stage) -> Member:
    """The member with its hand at the proper time that its centre shows to the observer."""
    if member.clock is None:
        return member
    centre, axis, period = member.clock
    proper_time = stage.apparent(member, centre[None], details=True).details[2, 0]
    half_angles = -np.pi * member.shape.hand.astype(float)[:, None] * proper_time / period
    turns = rotation_matrices(np.hstack([np.cos(half_angles), np.sin(half_angles) * axis]))
    vertices = centre + np.einsum("nij,nj->ni", turns, member.shape.vertices - centre)
    return replace(member, shape=member.shape._replace(vertices=vertices))
