"""Array types and the checks that every public function shares."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
ZERO = (0.0, 0.0, 0.0)


def finite(value: ArrayLike, name: str) -> Array:
    """`value` as float64, or a ValueError if it holds NaN or infinity."""
    array = np.asarray(value, dtype=np.float64)
    if not np.isfinite(array).all():
        raise ValueError(f"{name} is not a finite number")
    return array


def vector(value: ArrayLike, name: str) -> Array:
    """`value` as a finite float64 array of shape (3,)."""
    array = finite(value, name)
    if array.shape != (3,):
        raise ValueError(f"{name} needs three components")
    return array


def point_array(value: ArrayLike, name: str = "points", width: int = 3) -> Array:
    """`value` as a finite float64 array of shape (..., width)."""
    array = finite(value, name)
    if array.shape[-1:] != (width,):
        raise ValueError(f"{name} must have shape (N, {width}), not {array.shape}")
    return array


def unit(value: ArrayLike, name: str) -> Array:
    """The direction of a non-zero vector, shape (3,)."""
    array = vector(value, name)
    length = np.linalg.norm(array)
    if length == 0:
        raise ValueError(f"{name} is zero, so it points nowhere")
    direction: Array = array / length
    return direction


def dots(a: Array, b: Array) -> Array:
    """Dot products along the last axis."""
    products: Array = np.einsum("...i,...i->...", a, b)
    return products


def lengths(vectors: Array) -> Array:
    """Lengths along the last axis."""
    return np.sqrt(dots(vectors, vectors))


def ratio(top: Array, bottom: Array) -> Array:
    """top ÷ bottom, and zero where bottom is zero."""
    quotient: Array = top / np.where(bottom == 0, np.inf, bottom)
    return quotient


def perpendiculars(axis: Array) -> tuple[Array, Array]:
    """Two unit vectors that make a right-handed basis with the unit vector `axis` as third."""
    first = np.cross(np.eye(3)[np.argmin(np.abs(axis))], axis)
    first /= np.linalg.norm(first)
    return first, np.cross(axis, first)


def thinned(rows: Array, count: int) -> Array:
    """Evenly spread rows: all of them, or from `count` to twice as many."""
    return rows[:: max(len(rows) // count, 1)]


def column_lengths(vectors: Array) -> Array:
    """Lengths along the first axis of (3, n)."""
    found: Array = np.sqrt(np.einsum("ij,ij->j", vectors, vectors))
    return found
