"""From an object's settings and recording to one of core's kinds of motion."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass

import numpy as np
from bpy.types import ID, Depsgraph, Object

from ..blender.narrowing import required
from ..core.arrays import ZERO, Array, unit, vector
from ..core.motion.path import PathMotion
from ..core.motion.rolling import rolling_spin, wheel_of
from ..core.motion.solver import Motion, Triple
from ..core.motion.spin import RimTooFast, SpinningMotion, check_rim
from ..core.motion.steady import SteadyMotion
from ..core.motion.worldline import Worldline
from ..properties.object import object_settings
from ..properties.scene import scene_settings
from ..sources.rest_shape import RestShape, vertices_of
from ..store import paths, verdicts
from ..store.memos import Memos
from ..store.problems import OVERRIDE, SLOW_DOWN, Problem, Remedy, fault, setting
from ..store.roles import is_recorded
from ..store.velocity import velocity_of

_STALE = Problem(
    "its animation has changed since it was recorded; use Record Motion again", Remedy("Record Again", "RECORD")
)


def _box_along(axes: Triple, shapes: list[RestShape]) -> Array:
    """The shapes' bounds (2, 3) along some axes, rounded outwards so that rounding errors do not change them."""
    along = np.reshape(axes, (3, 3)) @ vertices_of(shapes).T
    bounds = np.array([along.min(axis=1), along.max(axis=1)])
    reach = np.abs(bounds).max(axis=0)
    step = 2.0 ** (np.ceil(np.log2(1.01 * np.maximum(reach, 1e-3 * reach.max() + 1e-9))) - 7)
    box: Array = np.array([np.floor(bounds[0] / step - 0.01), np.ceil(bounds[1] / step + 0.01)]) * step
    return box


def _steady(evaluated: Object) -> SteadyMotion:
    place = evaluated.matrix_world.translation[:]
    sync_time = object_settings(evaluated).sync_time
    if not np.isfinite(place).all():
        raise fault("its location is not a finite number", Remedy("Reset Its Location", "RESET", "location"))
    if not np.isfinite(sync_time):
        raise fault("its sync time is not a finite number", Remedy("Reset It", "RESET", "srwire.sync_time"))
    try:
        return SteadyMotion(velocity_of(evaluated), place, sync_time)
    except ValueError as error:
        raise fault(str(error), SLOW_DOWN) from None


def _check_rim(spin: Triple, shapes: list[RestShape]) -> None:
    try:
        check_rim(spin, vertices_of(shapes).T)
    except RimTooFast as error:
        slower = tuple(0.99 * each / error.speed for each in spin)
        raise fault(str(error), setting("Slow the Rim to 0.99c", "srwire.spin", slower)) from None


@dataclass
class MotionReader:
    """Reads motions for one update. What cannot move so raises ValueError, and what is doubtful is reported."""

    depsgraph: Depsgraph
    memos: Memos
    report: Callable[[ID, str, Remedy], None]

    def worldline(self, obj: Object, spin: Triple = ZERO) -> Worldline:
        scene = required(self.depsgraph.scene_eval)
        state = verdicts.state_of(required(self.depsgraph.scene), obj, "MOTION", paths.path_of(obj)["stamp"])
        if state != "SHORT" and paths.is_elsewhere(obj, obj.evaluated_get(self.depsgraph), scene.frame_current_final):
            state = "STALE"
        if state != "FRESH":
            problem = verdicts.problem(state, "its recorded motion", paths.frame_range(obj), _STALE)
            self.report(obj, problem, problem.remedy)
        if paths.is_unsaved(obj):
            self.report(
                obj,
                "it is linked, so its recording cannot be saved; make a library override and record again",
                OVERRIDE,
            )
        return paths.worldline(obj, self.memos, scene, spin)

    def motion(self, owner: Object, shapes: list[RestShape], members: list[RestShape]) -> Motion:
        """The motion that `owner` gives the `shapes` of one group. `members` are all that move with it."""
        evaluated = owner.evaluated_get(self.depsgraph)
        props = object_settings(evaluated)
        spin = tuple(vector(props.spin[:], "its spin").tolist())
        if is_recorded(owner):
            return self._path(owner, spin, shapes)
        steady = _steady(evaluated)
        if props.roll:
            spin = self._rolling(owner, steady, members)
        if not any(spin):
            return steady
        self._check_once(owner, spin, shapes, lambda: _check_rim(spin, shapes))
        return SpinningMotion(steady, spin)

    def _rolling(self, owner: Object, steady: SteadyMotion, shapes: list[RestShape]) -> Triple:
        if not any(steady.beta):
            return ZERO
        heading = unit(steady.beta, "its velocity")
        key = (tuple(heading.round(5)), *shapes)
        wheel = self.memos.wheels.get(owner.session_uid, key, lambda: wheel_of(vertices_of(shapes), heading))
        return tuple(rolling_spin(wheel, np.array(steady.beta)).tolist())

    def _path(self, owner: Object, spin: Triple, shapes: list[RestShape]) -> PathMotion:
        worldline = self.worldline(owner, spin)
        light_speed = scene_settings(required(self.depsgraph.scene_eval)).light_speed

        def check() -> None:
            paths.explained(owner, light_speed, lambda: worldline.check_turning(vertices_of(shapes)))

        self._check_once(owner, worldline, shapes, check)
        return PathMotion(worldline, tuple(worldline.acceleration_axes.ravel().tolist()))

    def _check_once(self, owner: Object, turning: Hashable, shapes: list[RestShape], check: Callable[[], None]) -> None:
        self.memos.rim_checks.get(owner.session_uid, (turning, *shapes), check, variant=shapes[0].group.view)

    def body_bounds(self, motion: PathMotion, shapes: list[RestShape]) -> Array:
        """The box (2, 3) that a path's solver needs, around all shapes that follow the path."""
        owner = shapes[0].group.motion_owner
        return self.memos.boxes.get(owner, (motion.axes, *shapes), lambda: _box_along(motion.axes, shapes))
