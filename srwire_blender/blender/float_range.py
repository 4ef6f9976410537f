"""Keeping NaN and infinity out of Blender, whose numbers are 32-bit floats.

numpy's floating-point errors are lost in the threads of its matrix products. So the values themselves are checked.
"""

import numpy as np

from ..core.arrays import Array

#: The largest finite 32-bit float.
LARGEST = float(np.finfo(np.float32).max)
#: Stands for infinity, and leaves room for a shader to add and filter.
_SATURATED = 1e30
OUT_OF_RANGE = "a value is not a number, or too large for Blender's 32-bit floats"


def check_numbers(*numbers: float) -> None:
    """Raise OverflowError unless a 32-bit float can hold each number."""
    if not all(abs(each) <= LARGEST for each in numbers):
        raise OverflowError(OUT_OF_RANGE)


def check_squares(values: Array) -> None:
    """Raise OverflowError unless a 32-bit float can hold a sum of their squares, as a shader's distances need."""
    if not (np.abs(values) < 1e18).all():
        raise OverflowError(OUT_OF_RANGE)


def _as_float32(values: Array) -> Array:
    if values.dtype == np.float32:
        return np.ascontiguousarray(values)
    with np.errstate(over="ignore"):
        return np.ascontiguousarray(values, np.float32)


def checked(values: Array) -> Array:
    """Places or transforms as contiguous float32. Raises OverflowError unless they are all finite."""
    single = _as_float32(values)
    if not np.isfinite(single).all():
        raise OverflowError(OUT_OF_RANGE)
    return single


def saturated(values: Array) -> Array:
    """Colours or other values for shaders as contiguous float32, with 0 for NaN and ±10³⁰ for infinity."""
    single = _as_float32(values)
    return single if np.isfinite(single).all() else np.nan_to_num(single, posinf=_SATURATED, neginf=-_SATURATED)
