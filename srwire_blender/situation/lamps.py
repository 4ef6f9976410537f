"""Where lamps are seen, and in which frame each one rests."""

from typing import NamedTuple

import numpy as np
from mathutils import Vector

from ..blender.data import object_with_uid, world_matrix
from ..blender.narrowing import required
from ..core.arrays import ZERO, Array, lengths, ratio
from ..core.light.emission import PointSource, light_ray
from ..core.lorentz import lorentz_matrix
from ..core.motion.path import PathMotion
from ..core.motion.solver import Motion, Solver
from ..core.motion.steady import SteadyMotion
from ..sources.light.records import Lamp
from ..sources.rest_shape import Edges, MotionGroup, RestShape, Style
from ..store.problems import NO_RAY_TRACING, SELECT
from .situation import Situation

#: How many lamps get true light. Each has its own shadow maps.
MOST_LAMPS = 16


class TracedLamp(NamedTuple):
    lamp: Lamp
    source: PointSource
    #: What its frame's clock shows at the observation event.
    clock: float
    #: Otherwise a plain copy stands in for it.
    is_exact: bool


def _as_shape(lamp: Lamp) -> RestShape:
    point = Edges(lamp.matrix[None, :3, 3], np.zeros((0, 2), int))
    return RestShape(
        lamp.uid, MotionGroup(lamp.motion_owner, "SCENE", 0.0), point, Style(1, 0, None, False, False, False)
    )


def motion_of(situation: Situation, lamp: Lamp) -> Motion | None:
    """None for a lamp that has no rest frame, or one with a problem."""
    shape = _as_shape(lamp)
    if lamp.motion_owner is None:
        return None
    if shape.group in situation.groups:
        return situation.motion(shape.group)
    owner = object_with_uid(lamp.motion_owner)
    try:
        return situation.motions.motion(owner, [shape], [shape])
    except ValueError as error:
        situation.report(owner, error)
        return None


def _solver(situation: Situation, lamp: Lamp, motion: Motion) -> Solver:
    observer = required(situation.observer())
    shapes = situation.moving_with(lamp.motion_owner) or [_as_shape(lamp)]
    bounds = situation.motions.body_bounds(motion, shapes) if isinstance(motion, PathMotion) else np.zeros((2, 3))
    return motion.solver(observer, bounds)


def direction_of(matrix: Array) -> Array:
    """The way (3,) that a lamp with this transform shines."""
    return ratio(-matrix[:3, 2], lengths(matrix[:3, 2]))


def turned_to(matrix: Array, direction: Array) -> Array:
    """A lamp's transform (4, 4), turned as little as makes it shine along `direction`."""
    turn = Vector(direction_of(matrix).tolist()).rotation_difference(direction.tolist())
    turned = matrix.copy()
    turned[:3, :3] = np.array(turn.to_matrix()) @ matrix[:3, :3]
    return turned


def seen_transform(situation: Situation, lamp: Lamp) -> Array | None:
    """(4, 4), in the world. None for a lamp that stays where it stands. A sun is seen in another direction."""
    motion = motion_of(situation, lamp)
    observer = situation.observer() if motion else None
    if motion is None or observer is None:
        return None
    seen = lamp.matrix.copy()
    seen[:3, 3] = _solver(situation, lamp, motion).solve(lamp.matrix[:3, 3:]).positions[0]
    if isinstance(motion, PathMotion):
        time = _solver(situation, lamp, motion).solve(lamp.matrix[:3, 3:], details=True).required_details[1, 0]
        seen[:3, :3] = motion.worldline.rotation_at(time) @ seen[:3, :3]
    if lamp.kind == "SUN" and isinstance(motion, SteadyMotion) and not observer.measured:
        return turned_to(seen, (observer.from_scene @ lorentz_matrix(motion.beta) @ light_ray(direction_of(seen)))[1:])
    return seen


def _at_rest_in(situation: Situation, motion: SteadyMotion, point: Array) -> tuple[PointSource, float]:
    eye = motion.observer_at_rest(required(situation.observer()))
    return PointSource(motion.beta if any(motion.beta) else ZERO, point - eye[1:]), float(eye[0])


def _traced(situation: Situation, at_home: Situation, lamp: Lamp, home: SteadyMotion) -> TracedLamp:
    motion = motion_of(situation, lamp)
    if isinstance(motion, SteadyMotion):
        return TracedLamp(lamp, *_at_rest_in(situation, motion, lamp.matrix[:3, 3]), is_exact=True)
    seen = seen_transform(at_home, lamp)
    if seen is None:
        seen = np.array(situation.objects.by_uid[lamp.uid].evaluated_get(situation.depsgraph).matrix_world)
    placed = _at_rest_in(situation, home, seen[:3, 3] - home.offset)
    return TracedLamp(lamp._replace(matrix=seen), *placed, is_exact=motion is None)


def in_its_frame(situation: Situation, lamp: Lamp) -> TracedLamp:
    """Among deformed solids, where a lamp without a rest frame rests in the scene."""
    return _traced(situation, situation, lamp, SteadyMotion())


def _importance(traced: TracedLamp) -> tuple[bool, bool, float]:
    lamp = traced.lamp
    power = lamp.scale * lamp.energy * (float(lamp.keys.values.max()) if lamp.keys else 1.0)
    return lamp.kind == "SUN", lamp.motion_owner is not None or lamp.keys is not None, abs(power) * max(lamp.color)


def _travels(situation: Situation, lamp: Lamp) -> bool:
    """Whether its rest frame takes a lamp away from where it stands."""
    motion = motion_of(situation, lamp)
    if not isinstance(motion, SteadyMotion) or any(motion.beta):
        return lamp.motion_owner is not None
    stands = world_matrix(situation.objects.by_uid[lamp.uid], situation.depsgraph)
    return not np.allclose(lamp.matrix[:3] + np.outer(motion.offset, (0, 0, 0, 1)), stands[:3], atol=1e-5)


def traced_lamps(
    situation: Situation, at_home: Situation, lamps: list[Lamp], shared: SteadyMotion | None, has_rooms: bool
) -> list[TracedLamp]:
    """Those that need stand-ins. One without a rest frame rests with the `shared` motion, or else in the scene."""
    found: list[TracedLamp] = []
    every = [_traced(situation, at_home, lamp, shared or SteadyMotion()) for lamp in lamps]
    for traced in sorted(every, key=_importance, reverse=True):
        lamp = traced.lamp
        obj = situation.objects.by_uid[lamp.uid]
        if lamp.undelayed:
            situation.report(obj, f"its light is not delayed, because {lamp.undelayed}; key its power instead", SELECT)
        if not (has_rooms or lamp.keys or _travels(situation, lamp)):
            continue
        cause = "" if traced.is_exact else "it is not in steady motion"
        if not cause and sum(each.is_exact for each in found) == MOST_LAMPS:
            cause = f"only {MOST_LAMPS} lamps can be"
        if cause:
            situation.report(obj, f"its light is not traced through time, because {cause}", NO_RAY_TRACING)
        elif lamp.has_pattern and lamp.kind != "SUN" and shared is None and any(traced.source.beta):
            situation.report(obj, "the pattern of its nodes is not aberrated", SELECT)
        found.append(traced._replace(is_exact=not cause))
    return found
