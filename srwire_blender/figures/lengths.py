"""The chart of a rod's apparent and measured length against β, marked at the scene's speed."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..core import apparent_length, measured_length
from ..situation.situation import Situation
from .plot import KeyEntry, Plot

_CURVES: dict[KeyEntry, Callable[[float, float], float]] = {
    KeyEntry("seen coming", "red", 1.6): apparent_length,
    KeyEntry("seen going", "blue", 0.9): partial(apparent_length, approaching=False),
    KeyEntry("measured", "green", 1.1, dashed=True): measured_length,
}


def draw(plot: Plot, situation: Situation) -> None:
    speed = max((float(np.linalg.norm(situation.velocity(group))) for group in situation.groups), default=0.0)
    top = min(max(3.0, 1.15 * apparent_length(1, speed)), 20.0)
    plot.key(list(_CURVES))
    plot.axes((0, 0), (1, top), "β", "l / l′")
    plot.line([(speed, 0), (speed, top)], "grey", 0.4)
    speeds = np.sin(np.linspace(0, np.pi / 2 - 1e-3, 120))
    for (_, color, weight, dashed), length in _CURVES.items():
        plot.line([(each, length(1, each)) for each in speeds], color, weight, dashed)
    for (_, color, _, _), length in _CURVES.items():
        point = (speed, length(1, speed))
        plot.dot(point, color)
        to_the_left = color != "green" and speed > 0.15
        shift = (-0.4 if to_the_left else 0.4, -0.6 if color == "blue" else 0.6)
        plot.label(f"{point[1]:.3f}", point, color, shift, anchor=float(to_the_left))
