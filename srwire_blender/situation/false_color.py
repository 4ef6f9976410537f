"""The range of the false-colour scale."""

import numpy as np

from ..core.arrays import thinned
from ..sources.rest_shape import vertices_of
from . import poses
from .situation import Situation

#: Of each group, at most about this many points are looked at.
_SAMPLES = 20_000


def fit_range(situation: Situation) -> None:
    """Give an empty false-colour range the values that occur in the scene."""
    shading = situation.shading
    low, high = shading.false_range
    if shading.false_color == "NONE" or low != high or not situation.groups:
        return
    found = []
    for shapes in situation.groups.values():
        found += [poses.some_details(situation, shape, _SAMPLES) for shape in shapes if shape.recorded]
        if rigid := [shape for shape in shapes if not shape.recorded]:
            found.append(situation.details(rigid[0], thinned(vertices_of(rigid), _SAMPLES)))
    doppler, emitted, _ = np.concatenate(found, axis=1).astype(float)
    if shading.false_color == "DOPPLER":
        high = max(doppler.max(), 1 / doppler.min(), 1.01)
        low = 1 / high
    else:
        low = emitted.min()
        high = max(emitted.max(), low + 1e-3)
    situation.shading = shading._replace(false_range=(float(low), float(high)))
