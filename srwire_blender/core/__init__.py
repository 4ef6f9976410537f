"""Special relativity as a camera sees it. Needs numpy only; c = 1 and times are ct throughout."""

from .camera import project, projection_matrix, view_matrix
from .line import ApparentLine, apparent_length, measured_length
from .lorentz import (
    gamma,
    inverse_lorentz_transform,
    inverse_poincare_transform,
    lorentz_matrix,
    lorentz_transform,
    poincare_transform,
)
from .point import apparent_positions, doppler_factors, emission_times, measured_positions
from .spectrum import searchlight_gain, shift_colors
from .sphere import ApparentSphere, terrell_angle

__all__ = [
    "ApparentLine",
    "ApparentSphere",
    "apparent_length",
    "apparent_positions",
    "doppler_factors",
    "emission_times",
    "gamma",
    "inverse_lorentz_transform",
    "inverse_poincare_transform",
    "lorentz_matrix",
    "lorentz_transform",
    "measured_length",
    "measured_positions",
    "poincare_transform",
    "project",
    "projection_matrix",
    "searchlight_gain",
    "shift_colors",
    "terrell_angle",
    "view_matrix",
]
