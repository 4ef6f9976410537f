"""Lorentz and Poincaré transformations. Events are (ct, x, y, z), c = 1, and axes stay aligned."""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from .arrays import ZERO, Array, dots, finite, point_array, vector


@lru_cache(maxsize=8192)
def _gamma(*velocity: float) -> float:
    # Exact arithmetic: in floats, 1 − β² loses as many digits as β has nines.
    remainder = 1 - sum(Fraction(component) ** 2 for component in velocity)
    if remainder <= 0:
        raise ValueError(f"speed {math.hypot(*velocity):.6g}c is not below the speed of light")
    return 1 / math.sqrt(remainder)


def gamma(beta: ArrayLike) -> float:
    """γ = 1 / sqrt(1 − β²) for a velocity of shape (3,). Raises ValueError unless |β| < 1."""
    return _gamma(*vector(beta, "velocity").tolist())


def boosts(proper_velocity: Array) -> Array:
    """Boost matrices (..., 4, 4) for proper velocities u = γβ (..., 3): Λij = δij + ui uj / (γ + 1)."""
    u = proper_velocity
    factor = np.sqrt(1 + dots(u, u))
    matrix = np.empty((*u.shape[:-1], 4, 4))
    matrix[..., 0, 0] = factor
    matrix[..., 0, 1:] = matrix[..., 1:, 0] = u
    matrix[..., 1:, 1:] = np.eye(3) + u[..., :, None] * u[..., None, :] / (factor + 1)[..., None, None]
    return matrix


@lru_cache(maxsize=8192)
def _boost(*velocity: float) -> Array:
    return boosts(_gamma(*velocity) * np.array(velocity))


def lorentz_matrix(beta: ArrayLike) -> Array:
    """Λ (4, 4), from the frame that moves with `beta` to the scene's frame. Its inverse is Λ(−β)."""
    return _boost(*vector(beta, "velocity").tolist()).copy()


def lorentz_transform(events: ArrayLike, beta: ArrayLike) -> Array:
    """Rest-frame events (N, 4) in the scene's frame: x = Λ x′."""
    return point_array(events, "events", 4) @ lorentz_matrix(beta)


def inverse_lorentz_transform(events: ArrayLike, beta: ArrayLike) -> Array:
    """Scene events (N, 4) in the rest frame: x′ = Λ(−β) x."""
    return lorentz_transform(events, -vector(beta, "velocity"))


def _origin_event(offset: ArrayLike, sync_time: float) -> Array:
    return np.array([finite(sync_time, "sync time"), *vector(offset, "offset")])


def poincare_transform(events: ArrayLike, beta: ArrayLike, offset: ArrayLike = ZERO, sync_time: float = 0.0) -> Array:
    """Rest-frame events (N, 4) in the scene's frame: x = Λ x′ + (sync_time, offset)."""
    return lorentz_transform(events, beta) + _origin_event(offset, sync_time)


def inverse_poincare_transform(
    events: ArrayLike, beta: ArrayLike, offset: ArrayLike = ZERO, sync_time: float = 0.0
) -> Array:
    """Scene events (N, 4) in the rest frame: x′ = Λ(−β) (x − (sync_time, offset))."""
    shifted = point_array(events, "events", 4) - _origin_event(offset, sync_time)
    return inverse_lorentz_transform(shifted, beta)
