"""Taking the rounding out of recorded samples.

Differences of close single-precision samples are noisy, and aberration and contraction magnify that
by γ². So samples are replaced by a least-squares spline with as few knots as keep it within the
rounding. Corners stay sharp, and nothing that is larger than the rounding is lost.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..arrays import Array

_EPSILON = float(np.finfo(np.float32).eps)
_DEGREE = 5
#: Unknowns that are solved for at a time.
_BLOCK = 64


def _rounding(samples: Array) -> Array:
    """How far each sample (K, n) may be off, (K,): its last digit, or more where the samples are rougher."""
    size = np.abs(samples).max(axis=1)
    last_digit: Array = _EPSILON * np.maximum(size, 0.02 * size.max())
    if len(samples) < 40:
        return 2 * last_digit
    # Sixth differences are blind to smooth motion, and make noise sqrt(924) times as large.
    rough = np.abs(np.diff(samples, 6, axis=0)).max(axis=1) / np.sqrt(924)
    typical = np.median(sliding_window_view(rough, 32)[::8], axis=1)
    typical = sliding_window_view(np.pad(typical, 4, "edge"), 9).max(axis=1)
    measured = 5 * np.interp(np.arange(len(samples)), 19 + 8 * np.arange(len(typical)), typical)
    rounding: Array = np.maximum(last_digit, np.minimum(measured, 16 * _EPSILON * size.max()))
    return rounding


def _corners(samples: Array, rounding: Array) -> Array:
    """The indices of the samples at which the velocity jumps. A corner between two samples marks both."""
    kink = np.abs(np.diff(samples, 2, axis=0)).max(axis=1)
    around = np.pad(kink, 2)
    return 1 + np.flatnonzero(kink > 3 * np.maximum(around[:-4], around[4:]) + 4 * rounding[1:-1])


def _basis(knots: Array, count: int, degree: int) -> tuple[Array, Array]:
    """For each sample, the first B-spline that reaches it, and the values (degree + 1, count) from there on."""
    x = np.arange(count, dtype=float)
    span = np.minimum(np.searchsorted(knots, x, "right") - 1, len(knots) - degree - 2)
    values = np.ones((1, count))
    for order in range(1, degree + 1):  # Cox and de Boor's recursion.
        first = span + np.arange(1 - order, 1)[:, None]
        rising = values * (x - knots[first]) / (knots[first + order] - knots[first])
        values = np.vstack([values - rising, np.zeros(count)])
        values[1:] += rising
    return span - degree, values


def _solve_banded(bands: Array, right: Array) -> Array:
    """Solve A x = right for a symmetric A with A[i, i + k] = bands[k, i], by elimination in blocks."""
    reach = len(bands) - 1
    carried = None
    eliminated = []
    for start in range(0, len(right), _BLOCK):
        size = min(_BLOCK, len(right) - start)
        rows = np.arange(size)
        upper = np.zeros((size, size + reach))
        for offset, band in enumerate(bands):
            upper[rows, rows + offset] = band[start : start + size]
        block = upper[:, :size] + np.triu(upper[:, :size], 1).T
        sides = np.hstack([upper[:, size:], right[start : start + size]])
        if carried is not None:
            block[:reach, :reach] -= carried[:size, : min(size, reach)]
            sides[:reach, reach:] -= carried[:size, reach:]
        eliminated.append(np.linalg.solve(block, sides))
        carried = upper[:, size:].T @ eliminated[-1]
    solution = np.zeros((len(right) + reach, right.shape[1]))
    for index, solved in reversed(list(enumerate(eliminated))):
        start = index * _BLOCK
        end = start + len(solved)
        solution[start:end] = solved[:, reach:] - solved[:, :reach] @ solution[end : end + reach]
    return solution[: len(right)]


def _spline(samples: Array, weights: Array, joints: Array, corners: Array, degree: int) -> Array:
    """The weighted least-squares spline at the samples. `joints` are its knots, with both ends and the corners."""
    repeats = np.where(np.isin(joints, corners), degree, 1)
    repeats[[0, -1]] = degree + 1
    knots = joints.repeat(repeats).astype(float)
    first, values = _basis(knots, len(samples), degree)
    unknowns = len(knots) - degree - 1
    bands = np.zeros((degree + 1, unknowns))
    right = np.zeros((unknowns, samples.shape[1]))
    for row, weighted in enumerate(values * weights):
        for offset, other in enumerate(values[row:]):
            bands[offset] += np.bincount(first + row, weighted * other, unknowns)
        right += np.stack([np.bincount(first + row, weighted * axis, unknowns) for axis in samples.T], axis=1)
    bands[0] += 1e-11 * bands[0] + 1e-14 * weights.min()  # Close knots can outnumber the samples between them.
    coefficients = _solve_banded(bands, right)
    fitted: Array = np.einsum("jk,jki->ki", values, coefficients[first + np.arange(degree + 1)[:, None]])
    return fitted


def without_rounding(samples: Array) -> Array:
    """Evenly spaced samples (K, n) that were stored in single precision, as the smooth curve that they round."""
    if not np.ptp(samples, axis=0).any():
        return samples
    rounding = _rounding(samples)
    corners = _corners(samples, rounding)
    weights = (rounding.min() / rounding) ** 2
    joints = np.union1d(corners, [0, len(samples) - 1])
    degree = 1  # Straight stretches, if they will do, come out exactly straight.
    middle = samples.mean(axis=0)
    while True:
        smooth: Array = middle + _spline(samples - middle, weights, joints, corners, degree)
        off = np.flatnonzero(np.abs(samples - smooth).max(axis=1) > rounding)
        if not len(off):
            return smooth
        if degree == 1:
            degree = _DEGREE
            continue
        spans = np.unique(np.minimum(np.searchsorted(joints, off, "right"), len(joints) - 1))
        finer = np.union1d(joints, (joints[spans - 1] + joints[spans]) // 2)
        if len(finer) == len(joints):
            smooth[off] = samples[off]
            return smooth
        joints = finer
