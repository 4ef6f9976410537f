"""One update's situation: the observer, the camera, and how each group of rest shapes moves."""

import copy
import math
from collections.abc import Hashable, Iterable
from dataclasses import replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from bpy.types import ID, Camera, Depsgraph, Object

from ..blender.data import world_matrix, world_position
from ..blender.narrowing import camera_data, required
from ..blender.scenes.contents import rendered_objects
from ..core.arrays import ZERO, Array
from ..core.motion.path import PathMotion, PathSolver
from ..core.motion.solver import Motion, Observer, Solver, Triple, UndeformedSolver
from ..core.motion.spin import SpinningMotion
from ..core.motion.steady import SteadyMotion
from ..core.subdivision.pixel_error import Lens
from ..materials.point_colors import ShadingSettings, shading_of
from ..properties.object import object_settings
from ..properties.object_enums import Role
from ..properties.scene import scene_settings
from ..sources.rest_shape import MotionGroup, RestShape
from ..store.memos import Memos
from ..store.object_index import SceneObjects
from ..store.problems import SELECT, Remedy, about
from ..store.roles import is_recorded, motion_owner_of, with_role
from . import cameras, observation
from .motions import MotionReader

_ADD_CAMERA = Remedy("Add a Camera", "ADD_CAMERA")
_STRENGTHS = ";".join(
    f"srwire.{name}"
    for name in (
        "depth_thickness",
        "depth_fade",
        "doppler_strength",
        "searchlight_strength",
        "exposure",
        "false_color_range",
    )
)


class CameraView(NamedTuple):
    """How a group appears to the scene's observer."""

    solver: Solver
    #: Differs whenever the group's picture does.
    key: Hashable
    #: If the points are shown undeformed, and so stay put as time passes: where their rest frame stands.
    static_at: Triple | None = None


def _report(problems: list[str], owner: ID, cause: str | Exception, remedy: Remedy = SELECT) -> None:
    message = about(owner, cause, remedy)
    if message not in problems:
        problems.append(message)


class Situation:
    """Lives for one update only. What cannot be computed is shown at rest and noted in `problems`."""

    def __init__(
        self,
        depsgraph: Depsgraph,
        objects: SceneObjects,
        shapes: Iterable[RestShape],
        camera: Object | None,
        memos: Memos,
    ) -> None:
        self.depsgraph = depsgraph
        self.objects = objects
        self.camera = camera
        self.memos = memos
        self.scene = required(depsgraph.scene)
        #: The scene with this frame's keyed values.
        self.evaluated = required(depsgraph.scene_eval)
        self.settings = scene_settings(self.evaluated)
        self.observer_object = observation.observer_object(self.scene, camera)
        self.detail = self.settings.viewport_detail if depsgraph.mode == "VIEWPORT" else 1.0
        self.groups: dict[MotionGroup, list[RestShape]] = {}
        for shape in shapes:
            self.groups.setdefault(shape.group, []).append(shape)

        self.problems: list[str] = []
        self.report = partial(_report, self.problems)
        self.motions = MotionReader(depsgraph, memos, self.report)
        #: Whether what is written goes into a file: points then hold finished colours, and no cut is kept from before.
        self.for_export = False
        #: Whether that file cannot hold a wire's instances.
        self.needs_real_lines = False
        #: Figures that guides have worked out, for the caption.
        self.notes: list[str] = []
        #: If this frame is ray-traced, the motion of the scenery that the camera's rays enter.
        self.traced_motion: SteadyMotion | None = None
        #: Whether a render of this frame is ray-traced. A preview of it shows deformed scenery instead.
        self.renders_traced = False
        #: Whether that render has one rest frame, which moves.
        self.has_moving_home = False
        #: Whether the observer is replaced by one who rests at the same event.
        self._from_rest = False
        self.tracker_positions: dict[Object, Triple] = {}
        self._motions: dict[MotionGroup, Motion | None] = {}
        self._camera_views: dict[MotionGroup, CameraView] = {}
        self._observers: dict[float, Observer | None] = {}
        try:
            self.shading = shading_of(self.settings)
        except ValueError as error:
            self.shading = ShadingSettings((1, 1, 1), ZERO)
            self.report(self.scene, error, Remedy("Reset Them", "RESET", _STRENGTHS))

    @property
    def ray_traced(self) -> bool:
        return self.traced_motion is not None

    @property
    def is_preview(self) -> bool:
        """Whether only the viewport will show what is written."""
        return self.depsgraph.mode == "VIEWPORT" and not self.for_export

    @property
    def portal_is_idle(self) -> bool:
        """Whether the view is ray-traced, but the camera's rays need no change."""
        observer = self.observer()
        if self.traced_motion is None or observer is None or self.shading.log_exposure:
            return False
        is_plain = np.array_equal(observer.from_scene, np.eye(4)) and observer.position == observer.shown_at
        return is_plain and not any(self.traced_motion.beta)

    @property
    def shading_of_points(self) -> ShadingSettings:
        """In the ray-traced view the compositor shifts the colours instead."""
        return self.shading.unshifted if self.ray_traced else self.shading

    def shades_in_material(self, shape: RestShape) -> bool:
        """Whether a wire's points hold its plain colours, which its material fades and shifts."""
        shading = self.shading_of_points
        is_possible = shape.style.is_heavy and shading.false_color == "NONE" and not self.for_export
        return is_possible and (shading.shifting or bool(shading.depth_fade)) and not self.lens.panoramic

    def rendered(self, *roles: Role) -> list[Object]:
        """The objects with these roles that a render of this view layer shows to the camera."""
        shown = rendered_objects(self.depsgraph)
        return [obj for obj in with_role(self.scene, *roles) if obj in shown]

    def is_from_background(self, obj: Object) -> bool:
        """Whether an object is here only by way of a Background Scene."""
        return self.scene.background_set is not None and self.scene.objects.get(obj.name) != obj

    def copy(self) -> "Situation":
        """One in which things may appear otherwise. It shares the motions and the problems."""
        other = copy.copy(self)
        other._observers = {}
        other._camera_views = {}
        return other

    def from_rest(self, lens: Lens, shading: ShadingSettings, unchanged: Iterable[MotionGroup]) -> "Situation":
        """The same, deformed for an observer who rests in the scene at the observation event."""
        other = self.copy()
        other._from_rest = True
        other._camera_views = {group: self.camera_view(group) for group in unchanged}
        other.traced_motion = None
        other.lens = lens
        other.shading = shading
        return other

    def shown_by(self, stand_ins: dict[int, Object]) -> "Situation":
        """The same with only some results, by `session_uid`, and other objects in their place. It reports nothing."""
        other = self.copy()
        chosen = {group: [each for each in shapes if each.uid in stand_ins] for group, shapes in self.groups.items()}
        other.groups = {group: shapes for group, shapes in chosen.items() if shapes}
        other._camera_views = {group: self.camera_view(group) for group in other.groups}
        other.objects = self.objects._replace(by_uid=stand_ins)
        other.report = partial(_report, [])
        return other

    # The observer and the camera

    def observer(self, later: float = 0.0) -> Observer | None:
        if later not in self._observers:
            self._observers[later] = self._read_observer(later)
        return self._observers[later]

    def _read_observer(self, later: float) -> Observer | None:
        obj = self.observer_object
        if obj is None:
            self.report(self.scene, "there is no camera; add one, or choose an observer", _ADD_CAMERA)
            return None
        try:
            worldline = self.motions.worldline(obj) if is_recorded(obj) else None
            found = observation.observer_of(self.evaluated, world_position(obj, self.depsgraph), worldline, later)
            return Observer(found.position, found.time, found.position) if self._from_rest else found
        except ValueError as error:
            self.report(obj, f"as the observer, {error}", observation.remedy_for(error, self.evaluated, obj))
            return None

    @cached_property
    def evaluated_camera(self) -> Camera | None:
        """The camera's data on this frame. None if there is no camera, or another kind of object stands in."""
        return camera_data(self.camera.evaluated_get(self.depsgraph)) if self.camera else None

    @cached_property
    def lens(self) -> Lens:
        viewer = self.camera or self.observer_object
        if viewer is None or not np.isfinite(world_matrix(viewer, self.depsgraph)).all():
            return Lens(ZERO, (0, 0, -1), math.pi, 0.01, 0.1, panoramic=True)
        return cameras.lens_of(viewer.evaluated_get(self.depsgraph), self.evaluated, self.detail)

    # Rest shapes and their motions

    @cached_property
    def _shapes(self) -> dict[int, RestShape]:
        return {shape.uid: shape for shapes in self.groups.values() for shape in shapes}

    def shape_of(self, result: Object) -> RestShape | None:
        return self._shapes.get(result.session_uid)

    def object_of(self, shape: RestShape) -> Object:
        return self.objects.by_uid[shape.uid]

    def target_of(self, helper: Object) -> RestShape | None:
        target = object_settings(helper).target
        if target is None or target.session_uid not in self.objects.by_uid:
            self.report(helper, "the wire or solid that it follows was deleted", Remedy("Remove It", "REMOVE"))
            return None
        return self.shape_of(target)

    @cached_property
    def _members(self) -> dict[int | None, list[RestShape]]:
        members: dict[int | None, list[RestShape]] = {}
        for group, shapes in self.groups.items():
            members.setdefault(group.motion_owner, []).extend(shapes)
        return members

    def moving_with(self, motion_owner: int | None) -> list[RestShape]:
        return self._members.get(motion_owner, [])

    def _motion_owner(self, group: MotionGroup) -> Object | None:
        return motion_owner_of(self.object_of(self.groups[group][0]))

    def motion(self, group: MotionGroup) -> Motion | None:
        """None for a group that is shown at rest, by choice or because of a problem."""
        if group not in self._motions:
            self._motions[group] = self._read_motion(group)
        return self._motions[group]

    def _read_motion(self, group: MotionGroup) -> Motion | None:
        owner = self._motion_owner(group)
        if owner is None or group.view == "REST":
            return None
        try:
            return self.motions.motion(owner, self.groups[group], self._members[group.motion_owner])
        except ValueError as error:
            self.report(owner, error)
            return None

    def velocity(self, group: MotionGroup) -> Array:
        """β (3,) of a group's origin in the scene's frame, at the moment shown."""
        motion = self.motion(group)
        if isinstance(motion, PathMotion):
            _, emission_times, _ = self.details(self.groups[group][0], np.zeros((1, 3)))
            return motion.worldline.velocity_at(emission_times[0])
        steady = motion.frame if isinstance(motion, SpinningMotion) else motion
        return np.array(steady.beta if isinstance(steady, SteadyMotion) else ZERO)

    # How they appear

    def solver(self, group: MotionGroup, observer: Observer) -> Solver:
        """How any observer sees a group that has a motion."""
        motion = required(self.motion(group))
        if isinstance(motion, PathMotion):
            return motion.solver(observer, self.motions.body_bounds(motion, self.moving_with(group.motion_owner)))
        return motion.solver(observer, np.zeros((2, 3)))

    def camera_view(self, group: MotionGroup) -> CameraView:
        if group not in self._camera_views:
            self._camera_views[group] = self._new_camera_view(group)
        return self._camera_views[group]

    def _offset(self, group: MotionGroup) -> Triple:
        """Where the group's rest frame stands."""
        owner = self._motion_owner(group)
        place = world_position(owner, self.depsgraph) if owner else ZERO
        return place if np.isfinite(place).all() else ZERO

    def _new_camera_view(self, group: MotionGroup) -> CameraView:
        motion = self.motion(group)
        observer = self.observer(group.time_offset)
        offset = self._offset(group)
        if motion is None or observer is None:
            still = replace(observer, velocity=ZERO) if observer else Observer(ZERO, 0.0, ZERO)
            at_rest = SteadyMotion(ZERO, offset).solver(still)
            return CameraView(UndeformedSolver(at_rest, offset), (offset, still), offset)
        if group.view == "MEASURED":
            observer = replace(observer, measured=True)
        solver = self.solver(group, observer)
        key = (motion, observer, solver.body if isinstance(solver, PathSolver) else None)
        group_rests = isinstance(motion, SteadyMotion) and not any(motion.beta)
        observer_rests = self._from_rest or not (is_recorded(self.observer_object) or any(observer.velocity))
        if self.ray_traced or (group_rests and observer_rests):
            return CameraView(UndeformedSolver(solver, offset), (offset, key), offset)
        return CameraView(solver, key)

    def positions(self, shape: RestShape, points: Array) -> Array:
        """Where rest points (N, 3) that move with a shape appear in the world, (N, 3)."""
        return self.camera_view(shape.group).solver.solve(points.T).positions

    def seen_solver(self, group: MotionGroup) -> Solver:
        """Gives apparent positions also in the ray-traced view, where the points themselves stay undeformed."""
        solver = self.camera_view(group).solver
        return (
            solver.inner if self.ray_traced and isinstance(solver, UndeformedSolver) and self.motion(group) else solver
        )

    def details(self, shape: RestShape, points: Array) -> Array:
        """For the same points, (3, N): Doppler factor, emission time and proper time."""
        return self.camera_view(shape.group).solver.solve(points.T, details=True).required_details
