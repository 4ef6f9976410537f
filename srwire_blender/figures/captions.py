"""The caption with β, γ and time, and the false-colour legend."""

import itertools
import math

import numpy as np

from ..core import gamma, terrell_angle
from ..materials.point_colors import ramp
from ..situation.situation import Situation
from ..store.roles import is_recorded
from .drawing import Item, Label, box, number
from .glyphs import typeset

_GAP = "     "


def _speeds(situation: Situation) -> list[tuple[str, float]]:
    """The names and values of the speeds to show."""
    moving = filter(situation.motion, situation.groups)
    velocities = {group.motion_owner: situation.velocity(group) for group in moving}
    speeds = dict.fromkeys(round(float(np.linalg.norm(each)), 7) for each in velocities.values())
    named = [("β", speed) for speed in speeds if speed][:2]
    observer = situation.observer()
    on_a_path = is_recorded(situation.observer_object)
    if observer is not None and (on_a_path or any(observer.velocity)):
        named.append(("observer's β", float(np.linalg.norm(observer.velocity))))
    return named or [("β", 0.0)]


def _motion_texts(situation: Situation) -> list[str]:
    texts = []
    for name, speed in _speeds(situation):
        speed = min(speed, 1 - 1e-8)
        digits = max(3, math.ceil(-math.log10(1 - speed) - 0.01))
        texts += [f"{name} = {speed:.{digits}f}", f"γ = {gamma((speed, 0, 0)):.3f}"]
        if situation.settings.caption_angle:
            texts.append(f"arctan(βγ) = {math.degrees(terrell_angle(speed)):.1f}°")
    offsets = sorted({0.0, *(group.time_offset for group in situation.groups)})
    shown = offsets if len(offsets) <= 6 else [offsets[0], offsets[-1]]
    observers = filter(None, map(situation.observer, shown))
    times = (", " if shown == offsets else " to ").join(number(each.time) for each in observers)
    return texts + ([f"ct = {times}"] if times else [])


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
    measured = ["measured"] if situation.settings.view == "MEASURED" else []
    parts = [
        situation.settings.caption_text,
        *_motion_texts(situation),
        *situation.notes,
        *measured,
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
    return [*items, Label("Doppler D" if doppler else "Emitted ct", (left, top + 1.4 * size), shading.text, size)]
