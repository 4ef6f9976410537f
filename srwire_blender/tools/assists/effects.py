"""Strengths and an exposure at which the Doppler colour and the searchlight effect show something."""

import math
from typing import Literal

import numpy as np
from bpy.types import Scene
from mathutils import Vector

from ...blender.animation import animated_paths
from ...core.arrays import Array, lengths, thinned
from ...core.motion.solver import doppler_towards
from ...core.spectrum import shift_colors
from ...properties.scene import scene_settings
from ...situation import picture
from ...situation.situation import Situation
from ..context import current_situation

Effect = Literal["doppler", "searchlight"]
#: The largest |ln D| × strength to start with: a shift of 1.4 times, and a brightness of 2.5 times.
_GENTLE: dict[Effect, float] = {"doppler": math.log(1.4), "searchlight": math.log(2.5) / 4}
#: What is assumed where nothing moves yet: about the |ln D| across the motion at 0.9c.
_TYPICAL = 0.8


def _of_sky(situation: Situation) -> Array:
    """Doppler factors (n,) of what is at rest in the scene, all over the picture."""
    observer = situation.observer()
    if observer is None or not any(observer.velocity):
        return np.zeros(0)
    lens = situation.lens
    directions = np.random.default_rng(0).normal(size=(2000, 3))
    if lens.corners:
        directions = np.random.default_rng(0).dirichlet(np.full(4, 0.5), 2000) @ np.array(lens.corners)
    elif not lens.panoramic:
        directions = (
            directions / lengths(directions)[:, None] * math.sin(min(lens.half_angle, 1)) + Vector(lens.forward)[:]
        )
    return doppler_towards(directions, observer.from_scene[:, 0])


def _log_dopplers(scene: Scene) -> Array:
    """ln D (n,) of what is in the picture, or else of all that moves."""
    situation = current_situation(scene)
    shown = [_of_sky(situation)]
    elsewhere = [np.zeros(0)]
    for group in (each for each in picture.moving_groups(situation) if situation.velocity(each).any()):
        points = thinned(picture.samples_of(situation.groups[group]).reshape(-1, 3), 2000)
        seen = situation.camera_view(group).solver.solve(points.T, details=True)
        is_shown: Array = np.ones(len(points), bool)
        if situation.evaluated_camera is not None:
            is_shown = picture.margins(situation, seen.positions).min(axis=1) > 0
        shown.append(seen.required_details[0, is_shown])
        elsewhere.append(seen.required_details[0])
    found = np.concatenate(shown)
    logarithms: Array = np.log(found if len(found) else np.concatenate(elsewhere))
    return logarithms


def switch_gently(scene: Scene, effect: Effect, on: bool) -> None:
    """A strength that would blind or black out this frame is lowered, unless it is keyed."""
    props = scene_settings(scene)
    keyed = animated_paths(scene)
    strength = f"{effect}_strength"
    if on and f"srwire.{strength}" not in keyed:
        extreme = float(np.quantile(np.abs(found), 0.95)) if len(found := _log_dopplers(scene)) else _TYPICAL
        gentle = float(f"{_GENTLE[effect] / max(extreme, 1e-6):.2g}")
        setattr(props, strength, min(getattr(props, strength) or 1, gentle))
    setattr(props, effect, on)
    if props.exposure and "srwire.exposure" not in keyed:
        props.exposure = suitable_exposure(scene)


def suitable_exposure(scene: Scene) -> float:
    """In stops: what makes the brighter part of the picture about as bright as it is without the effects."""
    props = scene_settings(scene)
    found = _log_dopplers(scene)
    if not (len(found) and (props.doppler or props.searchlight)):
        return 0.0
    colors = shift_colors(np.ones((len(found), 3)), np.exp(found * props.doppler_strength * props.doppler))
    stops = np.log2(
        np.maximum(colors.max(axis=1), 1e-30)
    ) + 4 * props.searchlight_strength * props.searchlight * found / math.log(2)
    return round(-float(np.quantile(stops, 0.8)), 1)


def show_true_effect(scene: Scene) -> None:
    """Full strength for the effects that are on, and an exposure to suit."""
    props = scene_settings(scene)
    for effect in ("doppler", "searchlight"):
        if getattr(props, effect):
            setattr(props, f"{effect}_strength", 1.0)
    props.exposure = suitable_exposure(scene)
