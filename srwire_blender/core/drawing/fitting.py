"""Cubic Bézier curves through the points of a line."""

import numpy as np

from ..arrays import Array, dots, lengths, ratio

#: Shares at which a line's segments are compared with a curve, so that a polygon keeps its corners.
_WITHIN = np.array([0.0, 0.5])


def _off_chord(points: Array) -> Array:
    chord = points[-1] - points[0]
    shares = np.clip(ratio((points - points[0]) @ chord, chord @ chord), 0, 1)
    return lengths(points - points[0] - shares[:, None] * chord)


def _cubic(points: Array) -> tuple[Array, Array]:
    """The control points (4, 2) that fit best with the line's own ends, and how far off each point is."""
    shares = np.append(0, np.cumsum(lengths(np.diff(points, axis=0))))
    shares /= shares[-1]
    controls = points[[0, 0, -1, -1]]
    for _ in range(4):
        t, s = shares, 1 - shares
        basis = np.column_stack([s**3, 3 * s * s * t, 3 * s * t * t, t**3])
        inner = basis[:, 1:3]
        controls[1:3] = np.linalg.solve(
            inner.T @ inner + 1e-12 * np.eye(2), inner.T @ (points - basis[:, ::3] @ controls[::3])
        )
        off = points - basis @ controls
        tangents = np.column_stack([s * s, 2 * s * t, t * t]) @ (3 * np.diff(controls, axis=0))
        shares = np.clip(shares + ratio(dots(off, tangents), dots(tangents, tangents)), 0, 1)
    return controls, lengths(off)


def fitted(points: Array, tolerance: float) -> list[Array]:
    """For a line (n, 2): pieces after its first point. Each is an end (1, 2), or two handles and an end (3, 2)."""
    off = _off_chord(points) if len(points) > 2 else np.zeros(1)
    if off.max() <= tolerance:
        return [points[-1:]]
    steps = np.diff(points, axis=0)
    turns = np.abs(np.angle((steps[1:] @ (1, 1j)) * (steps[:-1] @ (1, -1j))))
    middle = int(turns.argmax()) + 1
    if turns.max() < 0.5:
        dense = (points[:-1, None] + _WITHIN[:, None] * steps[:, None]).reshape(-1, 2)
        controls, errors = _cubic(np.vstack([dense, points[-1]]))
        if errors.max() <= tolerance and len(points) > 3:
            return [controls[1:]]
        middle = min(max(int(off.argmax()), 1), len(points) - 2)
    return fitted(points[: middle + 1], tolerance) + fitted(points[middle:], tolerance)
