"""Doppler shift of a linear sRGB colour, through a spectrum and the CIE observer.

A colour stands for the brightest black body of its own colour temperature that fits under it, plus
three smooth visible bands for the remainder. The black body supplies the infrared and ultraviolet.
The shift I(λ) → D I(Dλ) keeps the total power; the searchlight factor D⁴ makes it the physical D⁵ I(Dλ).

Everything is tabulated on even grids, so that shader nodes can use the very same tables.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .arrays import Array, finite, point_array
from .cie import OBSERVER, RGB_TO_XYZ, WAVELENGTHS, XYZ_TO_RGB

SECOND_RADIATION_CONSTANT = 1.438777e7  # nm K
#: The range of colour temperatures, in kelvin. Cooler black bodies lie outside sRGB.
COOLEST, HOTTEST = 1900.0, 100_000.0
BAND_CENTRES = np.array([615.0, 540.0, 455.0])  # nm
BAND_WIDTH = 0.085  # standard deviation in ln λ
TINY = 1e-12
#: c₂ / λ near the peaks of x̄, ȳ and z̄.
PLANCK_KELVINS = SECOND_RADIATION_CONSTANT / np.array([600.0, 560.0, 450.0])


class Table(NamedTuple):
    """values (n, columns) on an even grid from `low` to `high`, constant beyond."""

    low: float
    high: float
    values: Array

    def __call__(self, x: Array) -> Array:
        last = len(self.values) - 1
        place = np.clip((x - self.low) / (self.high - self.low), 0, 1) * last
        index = np.minimum(place.astype(np.intp), last - 1)
        steps = np.diff(self.values, axis=0).take(index, axis=0)
        values: Array = self.values.take(index, axis=0) + (place - index)[..., None] * steps
        return values


def _log_black_body(log_temperature: Array) -> Array:
    """ln XYZ (n, 3) of Planck's spectrum, in arbitrary units."""
    exponent = SECOND_RADIATION_CONSTANT / (WAVELENGTHS * np.exp(log_temperature)[:, None])
    log_xyz: Array = np.log((WAVELENGTHS / 560) ** -5 / np.expm1(exponent) @ OBSERVER)
    return log_xyz


def _log_planck(log_temperature: Array) -> Array:
    """The steep part of ln XYZ: Planck's law at one wavelength for each, −ln(exp(c₂ / λT) − 1)."""
    steep_part: Array = -np.log(np.expm1(PLANCK_KELVINS * np.exp(-log_temperature)[..., None]))
    return steep_part


def _bands(log_shift: Array) -> Array:
    """The RGB of each shifted band, (n, 3, 3) with a column a band."""
    distance = np.log(WAVELENGTHS[:, None] / BAND_CENTRES) + log_shift[:, None, None]
    spectra = np.exp(log_shift[:, None, None] - (distance / BAND_WIDTH) ** 2 / 2)
    rgb: Array = XYZ_TO_RGB @ OBSERVER.T @ spectra
    return rgb


def _temperature_table() -> Table:
    log_temperature = np.linspace(np.log(COOLEST), np.log(HOTTEST), 2000)
    log_xyz = _log_black_body(log_temperature)
    blueness = log_xyz[:, 2] - log_xyz[:, 0]
    grid = np.linspace(blueness[0], blueness[-1], 257)
    return Table(grid[0], grid[-1], np.interp(grid, blueness, log_temperature)[:, None])


_LOG_KELVIN = np.linspace(np.log(400.0), np.log(4e6), 257)
_LOG_SHIFT = np.linspace(-1.0, 1.0, 257)
#: By ln T, ln XYZ less its steep part. What is left is gentle enough for EEVEE's half-precision tables.
BLACK_BODY = Table(_LOG_KELVIN[0], _LOG_KELVIN[-1], _log_black_body(_LOG_KELVIN) - _log_planck(_LOG_KELVIN))
#: ln T by ln (Z ÷ X).
TEMPERATURE = _temperature_table()
#: By ln D, the flat 3×3 matrix that shifts the remainder. It is the identity at D = 1.
BANDS = Table(-1.0, 1.0, (_bands(_LOG_SHIFT) @ np.linalg.inv(_bands(np.zeros(1)))).reshape(-1, 9))


def _black_body(log_temperature: Array) -> Array:
    held = np.clip(log_temperature, BLACK_BODY.low, BLACK_BODY.high)
    rgb: Array = np.exp(BLACK_BODY(held) + _log_planck(held)) @ XYZ_TO_RGB.T
    return rgb


def _shifted(rgb: Array, factor: Array) -> Array:
    """The shift of linear sRGB colours, in and out of that gamut."""
    log_shift = np.log(factor)
    xyz = np.maximum(rgb @ RGB_TO_XYZ.T, 0) + TINY
    log_temperature = TEMPERATURE(np.log(xyz[..., 2] / xyz[..., 0]))[..., 0]
    body = _black_body(log_temperature)
    # The temperature ties blue to red, so red and green decide how much of the black body fits.
    amount = np.maximum(np.minimum(rgb[..., :1] / body[..., :1], rgb[..., 1:2] / body[..., 1:2]), 0)
    shifted = _black_body(log_temperature + log_shift) / factor[..., None] ** 4
    bands = BANDS(log_shift).reshape(*log_shift.shape, 3, 3)
    total: Array = amount * shifted + np.einsum("...ij,...j->...i", bands, rgb - amount * body)
    return total


def shift_in_space(colors: ArrayLike, doppler: ArrayLike, to_srgb: ArrayLike | None) -> Array:
    """`shift_colors` for the linear RGB space from which the 3×3 matrix `to_srgb` leads to sRGB."""
    rgb = np.maximum(point_array(colors, "colors"), 0)
    factor = finite(doppler, "doppler")
    if (factor <= 0).any():
        raise ValueError("a Doppler factor must be positive")
    if to_srgb is None:
        return np.maximum(_shifted(rgb, factor), 0)
    matrix = np.reshape(to_srgb, (3, 3))
    shifted: Array = np.maximum(_shifted(rgb @ matrix.T, factor) @ np.linalg.inv(matrix).T, 0)
    return shifted


def shift_colors(colors: ArrayLike, doppler: ArrayLike) -> Array:
    """Linear sRGB (N, 3) after the shift I(λ) → D I(Dλ), for Doppler factors (N,)."""
    return shift_in_space(colors, doppler, None)


def searchlight_gain(doppler: ArrayLike) -> Array:
    """Seen ÷ emitted total radiance: D⁴."""
    return finite(doppler, "doppler") ** 4
