"""The chart of a rod's apparent and measured length against β, marked at the scene's speed."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..core import apparent_length, measured_length
from ..situation.situation import Situation
from .plot import Plot, PlotColor

_CURVES: dict[str, tuple[PlotColor, Callable[[float, float], float]]] = {
    "seen approaching": ("red", apparent_length),
    "measured": ("green", measured_length),
    "seen receding": ("blue", partial(apparent_length, approaching=False)),
}


def draw(plot: Plot, situation: Situation) -> None:
    speed = max((float(np.linalg.norm(situation.velocity(group))) for group in situation.groups), default=0.0)
    top = min(max(3.0, 1.15 * apparent_length(1, speed)), 20.0)
    plot.axes((0, 0), (1, top), "β", "l / l′")
    plot.key({name: color for name, (color, _) in _CURVES.items()})
    plot.line([(speed, 0), (speed, top)], "grey", 0.6, dashed=True)
    speeds = np.sin(np.linspace(0, np.pi / 2 - 1e-3, 120))
    for color, length in _CURVES.values():
        plot.line([(each, length(1, each)) for each in speeds], color, 1.2)
    for color, length in _CURVES.values():
        point = (speed, length(1, speed))
        plot.dot(point, color)
        to_the_left = color != "green" and speed > 0.15
        shift = (-0.4 if to_the_left else 0.4, -0.6 if color == "blue" else 0.6)
        plot.label(f"{point[1]:.3f}", point, color, shift, anchor=float(to_the_left))
