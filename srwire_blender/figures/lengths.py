"""The chart of a rod's apparent and measured length against β, marked at the highest speed that the observer finds."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..core import apparent_length, measured_length
from ..situation.situation import Situation
from ..sources.rest_shape import MotionGroup
from .plot import KeyEntry, Plot
from .subjects import subjects

_CURVES: dict[KeyEntry, Callable[[float, float], float]] = {
    KeyEntry("seen coming", "red", 1.6): apparent_length,
    KeyEntry("seen going", "blue", 0.9): partial(apparent_length, approaching=False),
    KeyEntry("measured", "green", 1.1, dashed=True): measured_length,
}


def _relative_speed(situation: Situation, group: MotionGroup) -> float:
    observer = situation.observer(group.time_offset)
    velocity = np.append(1, situation.velocity(group))
    seen = velocity if observer is None else observer.from_scene @ velocity
    return min(float(np.linalg.norm(seen[1:]) / seen[0]), 1 - 1e-8)


def draw(plot: Plot, situation: Situation) -> None:
    speed = max(
        (_relative_speed(situation, group) for group in subjects(situation) if group.view != "REST"), default=0.0
    )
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
