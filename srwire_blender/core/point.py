"""The point map in closed form, at full precision, for an observer at rest in the scene.

`points` (N, 3) are at rest in a frame that moves with `beta` and whose origin passes `offset` at
`sync_time`. Results are float64, in the scene's frame. Times are ct, in scene units.
"""

from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from .arrays import ZERO, Array, dots, finite, point_array, ratio, vector
from .lorentz import gamma


def origin_from(observer: ArrayLike, beta: ArrayLike, time: float, offset: ArrayLike, sync_time: float) -> Array:
    """offset + β (time − sync_time) − observer, (3,), rounded once: large terms often cancel here."""
    now = Fraction(float(finite(time, "time")))
    elapsed = now - Fraction(float(finite(sync_time, "sync time")))
    terms = np.array([vector(offset, "offset"), vector(beta, "velocity"), vector(observer, "observer")])
    exact = [Fraction(start) + Fraction(speed) * elapsed - Fraction(eye) for start, speed, eye in terms.T.tolist()]
    return np.array([float(each) for each in exact])


def _measured_from(
    points: ArrayLike, beta: ArrayLike, observer: ArrayLike, time: float, offset: ArrayLike, sync_time: float
) -> Array:
    """Measured positions X (N, 3) relative to the observer."""
    factor = gamma(beta)
    velocity = vector(beta, "velocity")
    rest = point_array(points)
    speed = np.linalg.norm(velocity)
    axis = ratio(velocity, np.asarray(speed))
    along = (rest @ axis)[..., None] * axis
    measured: Array = (rest - along) + along / factor + origin_from(observer, beta, time, offset, sync_time)
    return measured


def _delay(measured: Array, beta: ArrayLike) -> Array:
    """The light's travel time (N,): the positive root of |X − β delay| = delay, each branch free of cancellation."""
    squared_gamma = gamma(beta) ** 2
    along = measured @ vector(beta, "velocity")
    squared = dots(measured, measured)
    total = np.sqrt(along**2 + squared / squared_gamma) + np.abs(along)
    return np.where(along > 0, ratio(squared, total), squared_gamma * total)


def measured_positions(
    points: ArrayLike, beta: ArrayLike, time: float, offset: ArrayLike = ZERO, sync_time: float = 0.0
) -> Array:
    """Where the points are at `time`, (N, 3): offset + β (time − sync_time) + x′ − γ/(γ+1) (β·x′) β."""
    return _measured_from(points, beta, ZERO, time, offset, sync_time)


def apparent_positions(
    points: ArrayLike,
    beta: ArrayLike,
    observer: ArrayLike,
    time: float,
    offset: ArrayLike = ZERO,
    sync_time: float = 0.0,
) -> Array:
    """Where the light that reaches `observer` at `time` left the points, (N, 3): measured − β delay."""
    measured = _measured_from(points, beta, observer, time, offset, sync_time)
    seen = measured - _delay(measured, beta)[..., None] * vector(beta, "velocity")
    positions: Array = seen + vector(observer, "observer")
    return positions


def emission_times(
    points: ArrayLike,
    beta: ArrayLike,
    observer: ArrayLike,
    time: float,
    offset: ArrayLike = ZERO,
    sync_time: float = 0.0,
) -> Array:
    """When that light left the points, (N,): time − delay."""
    return time - _delay(_measured_from(points, beta, observer, time, offset, sync_time), beta)


def doppler_factors(
    points: ArrayLike,
    beta: ArrayLike,
    observer: ArrayLike,
    time: float,
    offset: ArrayLike = ZERO,
    sync_time: float = 0.0,
) -> Array:
    """Seen ÷ emitted frequency, (N,): 1 / (γ (1 − β·n)). A point at the observer gets 1/γ."""
    measured = _measured_from(points, beta, observer, time, offset, sync_time)
    factor = gamma(beta)
    # delay (1 − β·n) = sqrt((β·X)² + X²/γ²), which keeps its digits head-on.
    root = np.sqrt((measured @ vector(beta, "velocity")) ** 2 + dots(measured, measured) / factor**2)
    doppler: Array = np.where(root > 0, ratio(_delay(measured, beta), root), 1.0) / factor
    return doppler
