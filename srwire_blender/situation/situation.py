"""One update's situation: the observer, the camera, and how each group of members moves."""

import math
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import bpy
import numpy as np

from ..core.arrays import ZERO, Array, vector
from ..core.motion.path import PathMotion
from ..core.motion.solver import Motion, Observer, Solver, Triple, UndeformedSolver
from ..core.motion.spin import SpinningMotion, check_rim
from ..core.motion.steady import SteadyMotion
from ..core.motion.worldline import Worldline
from ..core.subdivision.pixel_error import Lens
from ..materials.point_colors import ShadingSettings, shading_of
from ..properties.common import settings
from ..sources.rest_shape import MotionGroup, RestShape
from ..store import paths
from ..store.roles import is_recorded, motion_owner_of
from ..store.velocity import velocity_of
from . import cameras, observation


class CameraView(NamedTuple):
    """A group's sight, and a value that differs whenever the group's picture does."""

    solver: Solver
    key: Any
    #: Whether positions stay the same as time passes.
    is_static: bool = False


def _box_along(axes: Triple, shapes: list[RestShape]) -> Array:
    """The members' bounds (2, 3) along some axes, rounded outwards so that rounding errors do not change them."""
    along = np.reshape(axes, (3, 3)) @ np.concatenate([shape.geometry.vertices for shape in shapes]).T
    bounds = np.array([along.min(axis=1), along.max(axis=1)])
    reach = np.abs(bounds).max(axis=0)
    step = 2.0 ** (np.ceil(np.log2(1.01 * np.maximum(reach, 1e-3 * reach.max() + 1e-9))) - 7)
    return np.array([np.floor(bounds[0] / step - 0.01), np.ceil(bounds[1] / step + 0.01)]) * step


class Situation:
    """Lives for one update only. What cannot be computed is shown at rest and noted in `problems`."""

    def __init__(
        self,
        scene: Any,
        depsgraph: Any,
        cache: Any,
        objects: dict[int, Any],
        shapes: list[RestShape],
        camera: bpy.types.Object | None,
    ) -> None:
        self.scene = scene
        self.depsgraph = depsgraph
        self.cache = cache
        self.objects = objects
        self.evaluated = depsgraph.scene_eval
        self.settings = settings(self.evaluated)
        self.problems: list[str] = []
        #: Figures that guides have worked out, for the caption.
        self.notes: list[str] = []
        self.groups: dict[MotionGroup, list[RestShape]] = {}
        for shape in shapes:
            self.groups.setdefault(shape.group, []).append(shape)
        self.camera: Any = camera
        self.observer_object = observation.observer_object(scene, self.camera)
        self.detail = self.settings.viewport_detail if depsgraph.mode == "VIEWPORT" else 1.0
        self.ray_traced = False
        self._motions: dict[MotionGroup, Motion | None] = {}
        self._camera_views: dict[MotionGroup, CameraView] = {}
        self._observers: dict[float, Observer | None] = {}
        try:
            self.shading = shading_of(self.settings)
        except ValueError as error:
            self.shading = ShadingSettings((1, 1, 1), ZERO)
            self.report(scene, error)

    def report(self, owner: Any, problem: Any) -> None:
        message = f"{owner.name}: {problem}"
        if message not in self.problems:
            self.problems.append(message)

    def is_from_background(self, obj: bpy.types.Object) -> bool:
        """Whether an object is here only by way of a Background Scene."""
        return self.scene.background_set is not None and self.scene.objects.get(obj.name) != obj

    def worldline(self, obj: Any, spin: Any = ZERO) -> Worldline:
        if paths.is_stale(obj, obj.evaluated_get(self.depsgraph), self.evaluated.frame_current_final):
            self.report(obj, "its animation has changed since it was recorded; use Record Motion again")
        if paths.is_unsaved(obj):
            self.report(obj, "it is linked, so its recording cannot be saved; make a library override and record again")
        return paths.worldline(obj, self.cache.memos, self.evaluated, spin)

    def observer(self, later: float = 0.0) -> Observer | None:
        if later not in self._observers:
            self._observers[later] = None
            if self.observer_object is None:
                self.report(self.scene, "there is no camera; add one, or choose an observer")
                return None
            try:
                place = self.observer_object.evaluated_get(self.depsgraph).matrix_world.translation
                worldline = self.worldline(self.observer_object) if is_recorded(self.observer_object) else None
                self._observers[later] = observation.observer_of(self.evaluated, place, worldline, later)
            except ValueError as error:
                self.report(self.observer_object, f"as the observer, {error}")
        return self._observers[later]

    @cached_property
    def lens(self) -> Lens:
        viewer = self.camera or self.observer_object
        if viewer is None or not np.isfinite(np.array(viewer.evaluated_get(self.depsgraph).matrix_world)).all():
            return Lens(ZERO, (0, 0, -1), math.pi, 0.01, 0.1, panoramic=True)
        return cameras.lens_of(viewer.evaluated_get(self.depsgraph), self.evaluated, self.detail)

    def motion_owner(self, group: MotionGroup) -> Any:
        return motion_owner_of(self.objects[self.groups[group][0].uid])

    def moving_with(self, motion_owner: int | None) -> list[RestShape]:
        return [
            shape for group, shapes in self.groups.items() if group.motion_owner == motion_owner for shape in shapes
        ]

    def offset(self, group: MotionGroup) -> tuple[float, ...]:
        """Where the group's rest frame stands."""
        motion_owner = self.motion_owner(group)
        place = motion_owner.evaluated_get(self.depsgraph).matrix_world.translation if motion_owner else ZERO
        return tuple(place) if np.isfinite(place).all() else ZERO

    def _read_motion(self, group: MotionGroup, motion_owner: Any) -> Motion:
        evaluated = motion_owner.evaluated_get(self.depsgraph)
        shapes = self.groups[group]
        spin = tuple(vector(settings(evaluated).spin, "its spin").tolist())

        def vertices() -> Array:
            return np.concatenate([shape.geometry.vertices for shape in shapes])

        if is_recorded(motion_owner):
            worldline = self.worldline(motion_owner, spin)

            def check() -> None:
                paths.explained(motion_owner, self.settings.light_speed, lambda: worldline.check_turning(vertices()))

            self.cache.memos.rim_checks.get(motion_owner.session_uid, (worldline, *shapes), check, group.view)
            return PathMotion(worldline, tuple(worldline.acceleration_axes.ravel().tolist()))
        steady = SteadyMotion(
            velocity_of(evaluated), tuple(evaluated.matrix_world.translation), settings(evaluated).sync_time
        )
        if not any(spin):
            return steady
        self.cache.memos.rim_checks.get(
            motion_owner.session_uid, (spin, *shapes), lambda: check_rim(spin, vertices().T), group.view
        )
        return SpinningMotion(steady, spin)

    def motion(self, group: MotionGroup) -> Motion | None:
        """None for a group that is shown at rest, by choice or because of a problem."""
        if group not in self._motions:
            motion_owner = self.motion_owner(group)
            self._motions[group] = None
            if motion_owner is not None and group.view != "REST":
                try:
                    self._motions[group] = self._read_motion(group, motion_owner)
                except ValueError as error:
                    self.report(motion_owner, error)
        return self._motions[group]

    def solver(self, group: MotionGroup, observer: Observer) -> Solver:
        """How any observer sees a group that has a motion."""
        motion = self.motion(group)
        bounds = np.zeros((2, 3))
        assert motion is not None
        if isinstance(motion, PathMotion):
            shapes = self.moving_with(group.motion_owner)
            axes = motion.axes
            bounds = self.cache.memos.boxes.get(group.motion_owner, (axes, *shapes), lambda: _box_along(axes, shapes))
        return motion.solver(observer, bounds)

    def camera_view(self, group: MotionGroup) -> CameraView:
        if group not in self._camera_views:
            self._camera_views[group] = self._new_camera_view(group)
        return self._camera_views[group]

    def _new_camera_view(self, group: MotionGroup) -> CameraView:
        motion = self.motion(group)
        observer = self.observer(group.time_offset)
        offset = self.offset(group)
        if motion is None or observer is None:
            still = replace(observer, velocity=ZERO) if observer else Observer(ZERO, 0.0, ZERO)
            return CameraView(UndeformedSolver(SteadyMotion(ZERO, offset).solver(still), offset), (offset, still), True)
        observer = replace(observer, measured=True) if group.view == "MEASURED" else observer
        solver = self.solver(group, observer)
        key = (motion, observer, getattr(solver, "body", None))
        resting = isinstance(motion, SteadyMotion) and not any(motion.beta) and not is_recorded(self.observer_object)
        if self.ray_traced or (resting and not any(observer.velocity)):
            return CameraView(UndeformedSolver(solver, offset), (offset, key), True)
        return CameraView(solver, key)

    def apparent(self, shape: RestShape, points: Array, details: bool = False) -> Any:
        """The appearance of some rest points (N, 3) that move with a member."""
        return self.camera_view(shape.group).solver.solve(points.T, details)

    def shape_of(self, result: Any) -> RestShape | None:
        reading = self.cache.readings.get(result.session_uid)
        return reading.shape if reading else None

    def target_of(self, helper: Any) -> RestShape | None:
        target = settings(helper).target
        if target is None or target.session_uid not in self.objects:
            self.report(helper, "the wire or solid that it follows was deleted")
            return None
        return self.shape_of(target)

    def velocity(self, group: MotionGroup) -> Array:
        """The velocity of a group's origin at the moment shown."""
        motion = self.motion(group)
        if isinstance(motion, PathMotion):
            shown = self.apparent(self.groups[group][0], np.zeros((1, 3)), details=True)
            return motion.worldline.velocity_at(shown.details[1, 0])
        steady = motion.frame if isinstance(motion, SpinningMotion) else motion
        return np.array(steady.beta if isinstance(steady, SteadyMotion) else ZERO)

    def fit_false_colors(self) -> None:
        """Give an empty false-colour range the values that occur in the scene."""
        low, high = self.shading.false_range
        if self.shading.false_color == "NONE" or low != high or not self.groups:
            return
        found = []
        for shapes in self.groups.values():
            points = np.concatenate([shape.geometry.vertices for shape in shapes])
            found.append(self.apparent(shapes[0], points[:: max(len(points) // 20_000, 1)], details=True).details)
        doppler, emitted, _ = np.concatenate(found, axis=1).astype(float)
        if self.shading.false_color == "DOPPLER":
            high = max(doppler.max(), 1 / doppler.min(), 1.01)
            low = 1 / high
        else:
            low = emitted.min()
            high = max(emitted.max(), emitted.min() + 1e-3)
        self.shading = self.shading._replace(false_range=(float(low), float(high)))
