"""The caption with β, γ and time, and the false-colour legend."""

import itertools
import math

import numpy as np

from ..core import gamma, terrell_angle
from ..materials.point_colors import ramp
from ..situation.situation import Situation
from ..sources.rest_shape import MotionGroup
from ..store.roles import is_recorded
from .drawing import Item, Label, box, number
from .glyphs import typeset
from .subjects import is_measured, subjects

_GAP = "     "
_FASTEST = 1 - 1e-8


def _beta(speed: float) -> str:
    """With as many digits as tell it from 1."""
    speed = min(speed, _FASTEST)
    return f"{speed:.{max(3, math.ceil(-math.log10(1 - speed) - 0.01))}f}"


def _speed_texts(name: str, speeds: list[float], with_angle: bool) -> list[str]:
    """β, γ and the Terrell angle, for one speed or for the ends of a range."""
    speeds = [min(each, _FASTEST) for each in speeds]
    values = {name: [_beta(each) for each in speeds], "γ": [f"{gamma((each, 0, 0)):.3f}" for each in speeds]}
    if with_angle:
        values["arctan(βγ)"] = [f"{math.degrees(terrell_angle(each)):.1f}°" for each in speeds]
    return [f"{symbol} = {' to '.join(ends)}" for symbol, ends in values.items()]


def _motion_texts(situation: Situation, groups: list[MotionGroup]) -> list[str]:
    velocities = (situation.velocity(group) for group in groups if situation.motion(group))
    every = filter(None, (round(float(np.linalg.norm(each)), 7) for each in velocities))
    speeds = list({_beta(each): each for each in every}.values())  # Those that read alike count as one.
    named = [("β", [each]) for each in speeds] if len(speeds) <= 2 else [("β", [min(speeds), max(speeds)])]
    observer = situation.observer()
    if observer is not None and (is_recorded(situation.observer_object) or any(observer.velocity)):
        named.append(("observer's β", [float(np.linalg.norm(observer.velocity))]))
    with_angle = situation.settings.caption_angle
    return [text for name, each in named or [("β", [0.0])] for text in _speed_texts(name, each, with_angle)]


def _time_text(situation: Situation, groups: list[MotionGroup]) -> str:
    """The scene's time at each moment that is shown."""
    offsets = sorted({group.time_offset for group in groups if group.view != "REST"} or {0.0})
    shown = offsets if len(offsets) <= 6 else [offsets[0], offsets[-1]]
    observers = filter(None, map(situation.observer, shown))
    times = (", " if shown == offsets else " to ").join(number(each.time) for each in observers)
    return times and f"ct = {times}"


def _is_all_measured(situation: Situation, groups: list[MotionGroup]) -> bool:
    """Results that are shown at rest do not count."""
    views = [is_measured(situation, group) for group in groups if group.view != "REST"]
    return all(views) if views else not groups and situation.settings.view == "MEASURED"


def _reduced(situation: Situation) -> list[str]:
    """The effects that are shown weaker than they are."""
    props = situation.settings
    effects = (
        ("Doppler", props.doppler, props.doppler_strength),
        ("searchlight", props.searchlight, props.searchlight_strength),
    )
    weak = [f"{name} {strength:.0%}" for name, is_on, strength in effects if is_on and strength < 0.995]
    return [", ".join(weak)] if weak and situation.shading.false_color == "NONE" else []


def caption(situation: Situation, aspect: float, opaque: bool) -> list[Item]:
    if not situation.settings.caption:
        return []
    groups = list(subjects(situation))
    parts = [
        situation.settings.caption_text,
        *_motion_texts(situation, groups),
        _time_text(situation, groups),
        *situation.notes,
        "measured" * _is_all_measured(situation, groups),
        *_reduced(situation),
    ]
    text = _GAP.join(filter(None, parts))
    advance = typeset(text).advance
    size = min(0.026 * max(aspect, 1.5), 0.94 * aspect / advance)
    plate = [box(0, 0, size * (advance + 1.4), 1.9 * size, situation.shading.paper)] if opaque else []
    return [*plate, Label(text, (0.7 * size, 0.95 * size), situation.shading.text, size)]


def legend(situation: Situation, aspect: float, opaque: bool) -> list[Item]:
    shading = situation.shading
    if shading.false_color == "NONE":
        return []
    size = 0.052 * min(aspect, 1)
    left = aspect - 5 * size
    bottom = 0.3
    top = 0.7
    items: list[Item] = [box(left - size, bottom - size, aspect, top + 2.4 * size, shading.paper)] if opaque else []
    heights = np.linspace(bottom, top, 65)
    colors = ramp(shading, np.linspace(0, 1, 64))
    for (lower, upper), color in zip(itertools.pairwise(heights), colors, strict=True):
        items.append(box(left, lower, left + size, upper, tuple(color)))
    doppler = shading.false_color == "DOPPLER"
    low, high = shading.false_range
    values = np.geomspace(max(low, 1e-9), max(high, 1e-9), 5) if doppler else np.linspace(low, high, 5)
    for value, height in zip(values, np.linspace(bottom, top, 5), strict=True):
        items.append(Label(number(value), (left + 1.4 * size, height), shading.text, 0.9 * size))
    of_times = "Time ct" if _is_all_measured(situation, list(subjects(situation))) else "Emitted ct"
    return [*items, Label("Doppler D" if doppler else of_times, (left, top + 1.4 * size), shading.text, size)]
