"""Recording a motion together with the Light Speed and Time at which it can be watched."""

import math
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import NamedTuple

import numpy as np
from bpy.types import AnimData, Object, Scene
from mathutils import Matrix, Vector

from ...blender.animation import animated_paths, curves, frames_per_second, time_stretch
from ...blender.data import assign
from ...blender.narrowing import required
from ...core.arrays import Array, lengths
from ...core.motion.worldline import rotation_matrices
from ...live import cache as caches
from ...live import handlers
from ...live.upkeep import anchors
from ...live.upkeep.scene_setup import initialize_scene
from ...properties.object import object_settings
from ...properties.object_enums import RESULTS
from ...properties.scene import scene_settings
from ...sources.reading import Reader
from ...store import paths
from ...store.roles import is_recorded, motion_owner_of, role_of, with_role
from ..context import current_situation, evaluated, scene_of
from ..recording import motion as recording
from ..recording.motion import Sampled
from ..steps import Steps, finish
from . import timing

#: Of a turning body, so many of the outermost points are looked at.
_RIM_POINTS = 64


class Fit(NamedTuple):
    light_speed: float
    time: float
    #: In units of c.
    top_speed: float
    #: For how many frames the motion is seen beyond the timeline.
    overrun: int
    #: The name of an object for whose sake the clock was not fitted freely.
    kept: str = ""
    #: Whether steady motions have become quicker, and whether their sync times were shifted.
    hastens: bool = False
    resyncs: bool = False

    def __str__(self) -> str:
        text = f"Light Speed is now {self.light_speed:.4g}, for a top speed of {self.top_speed:.3g}c"
        text += f", and Time is {self.time:.4g}"
        if self.kept:
            text += f', so that "{self.kept}" keeps its place'
        if self.hastens:
            text += ". Steady motions are now quicker, and in their place only on this frame"
        if self.resyncs:
            text += ". Passes At of moving rest frames was shifted to match"
        return text + (f". Seeing all of it takes {self.overrun} more frames" if self.overrun else "")


def _members(scene: Scene) -> dict[Object | None, list[Object]]:
    """The results of each motion owner."""
    members: dict[Object | None, list[Object]] = {}
    for result in with_role(scene, *RESULTS):
        members.setdefault(motion_owner_of(result), []).append(result)
    return members


class _Rims:
    """The rest points that lie farthest from recorded objects, of all that moves with each."""

    def __init__(self, scene: Scene, owners: list[Object]) -> None:
        self._members = _members(scene)
        for result in (each for owner in owners for each in self._members.get(owner, ())):
            anchors.reconcile_anchor(result, editing=True)
        self._reader = Reader(evaluated(scene))

    def of(self, owner: Object) -> Array:
        """(n, 3)."""
        shapes = filter(None, (self._reader.read(result).shape for result in self._members.get(owner, ())))
        points = np.concatenate([np.zeros((1, 3)), *(shape.points for shape in shapes)])
        outer: Array = points[np.argsort(lengths(points))[::-1][: max(len(points) // 4, _RIM_POINTS)]]
        return outer[:: len(outer) // _RIM_POINTS + 1]


def _paces(scene: Scene, obj: Object, rims: _Rims) -> Array:
    """In scene units a second, for each step of a recording: how fast its fastest point moves."""
    try:
        positions, quaternions = paths.samples_of(obj, caches.of(scene).memos)
    except ValueError as error:
        raise ValueError(f"{obj.name}: {error}") from None
    steps = lengths(np.diff(positions, axis=0))
    turning = np.diff(rotation_matrices(quaternions), axis=0)
    if np.abs(turning).max() > 1e-9:
        steps = np.hypot(steps, np.max([lengths(turning @ point) for point in rims.of(obj)], axis=0))
    paces: Array = steps * paths.SAMPLES_PER_FRAME * frames_per_second(scene)
    return paces


class _Times(NamedTuple):
    """Values of Time: from `least` on, all motions are seen to end in time, and up to `most` to start in time."""

    least: float
    most: float
    #: At which the first is seen to start on its own frame.
    punctual: float

    @property
    def best(self) -> float:
        if self.least > self.most:
            return (self.least + self.most) / 2
        return float(np.clip(self.punctual, self.least, self.most))

    def overrun(self, time: float) -> float:
        return max(self.least - time, 0) + max(time - self.most, 0)


def _fitting_times(scene: Scene, paces: dict[Object, Array]) -> _Times | None:
    """None if there is no observer, or it is among the moving."""
    situation = current_situation(scene)
    if situation.observer_object in paces or situation.observer() is None:
        return None
    per_frame = timing.time_per_frame(scene)
    spans = []
    for obj, each in paces.items():
        steps = np.flatnonzero(each > 1e-3 * each.max())[[0, -1]] + np.array([0, 1])
        times = ((paths.frame_range(obj)[0] + steps / paths.SAMPLES_PER_FRAME) * per_frame).tolist()
        worldline = paths.worldline(obj, caches.of(scene).memos, scene)
        seen = (timing.clock_when_seen(situation, time, worldline.position_at(time)) for time in times)
        spans.append((*seen, times[0]))
    begins, _, starts = min(spans)
    ends = max(end for _, end, _ in spans)
    first, last = (frame * time_stretch(scene) * per_frame for frame in (scene.frame_start, scene.frame_end))
    return _Times(ends - last, begins - first, begins - starts)


def retimed_by(*objects: Object) -> list[Object]:
    """What else would be seen at other times, were the clock fitted to these objects."""
    return timing.dependants_beside(scene_of(objects[0]), list(objects)).objects


def _hand_over_keys(result: Object, members: dict[Object | None, list[Object]], undo: ExitStack) -> Object:
    """Move a result's keys to its rest frame, and return that."""
    rest = object_settings(result).rest_frame
    keyed = {curve.data_path for curve in curves(result) if not curve.driver}
    if rest is None or "location" not in keyed or members.get(rest) != [result] or animated_paths(rest):
        raise ValueError(f"{result.name}: animate and record its rest frame or its source instead")
    if rest.parent or result.parent or not keyed <= {"location", "rotation_euler", "scale"}:
        raise ValueError(f"{result.name}: move its keys to its rest frame, and record that")
    for obj in (rest, result):
        for name in ("location", "delta_location", "rotation_euler", "scale"):
            undo.callback(setattr, obj, name, getattr(obj, name)[:])
    if rest.animation_data is None:
        undo.callback(rest.animation_data_clear)
    own, taken = required(result.animation_data), required(rest.animation_data_create())
    rest.delta_location += rest.location
    rest.location = Vector()
    _move_action(own, taken)
    undo.callback(_move_action, taken, own)
    result.matrix_basis = Matrix.Identity(4)
    return rest


def _move_action(giver: AnimData, taker: AnimData) -> None:
    taker.action = giver.action
    if hasattr(giver, "action_slot"):
        taker.action_slot = giver.action_slot
    giver.action = None


@contextmanager
def keyed_stand_ins(objects: list[Object]) -> Iterator[list[Object]]:
    """The objects, with its rest frame for each result that has been keyed itself.

    The rest frame takes the keys over, as that is what they meant. If the block fails, they go back.
    """
    members = _members(scene_of(objects[0]))
    with ExitStack() as undo:
        yield [_hand_over_keys(obj, members, undo) if role_of(obj) in RESULTS else obj for obj in objects]
        undo.pop_all()


def _paces_of_moving(scene: Scene, poses: dict[Object, Array], rims: _Rims) -> dict[Object, Array]:
    moved = (obj for obj, each in poses.items() if np.ptp(each, axis=0).max() > 1e-6)
    found = {obj: paces for obj in moved if (paces := _paces(scene, obj, rims)).any()}
    if not found:
        raise ValueError(f"{next(iter(poses)).name}: it has no animation that moves it; key its location first")
    return found


def _shape_paces(scene: Scene) -> list[float]:
    """In scene units a second, the top speed of each recorded shape within its rest frame."""
    shapes = (reading.shape for reading in caches.of(scene).readings.values())
    clips = (clip for shape in shapes if shape and shape.recorded for clip in shape.recorded.clips)
    per_second = 2 * frames_per_second(scene)
    return [clip.track.paces(clip.matrix[:3, :3]).max() * clip.track.pieces_per_frame * per_second for clip in clips]


def _set_light_speed(scene: Scene, sampled: Sampled, top_speed: float, is_kept: bool) -> dict[Object, Array]:
    """If it `is_kept`, it is raised only as far as it has to be. Returns the paces of the new motions."""
    recorded = list(filter(is_recorded, scene.objects))
    rims = _Rims(scene, recorded)
    paces = _paces_of_moving(scene, sampled.poses, rims)
    others = [_paces(scene, each, rims).max() for each in recorded if each not in sampled.poses] + _shape_paces(scene)
    initialize_scene(scene)
    props = scene_settings(scene)
    if is_kept:
        others = [each for each in others if each >= props.light_speed]
    needed = float(max(*(each.max() for each in paces.values()), *others, 0)) / top_speed
    if not (is_kept and needed <= props.light_speed * (1 + 1e-3 * (1 - top_speed))):
        props.light_speed = needed
    props.follow_timeline = True
    return paces


def _fit(scene: Scene, sampled: Sampled, top_speed: float, keep_others: bool) -> Fit:
    props, objects = scene_settings(scene), list(sampled.poses)
    dependants = timing.dependants_beside(scene, objects)
    earlier = props.light_speed
    has_clock = 0 < earlier < math.inf and math.isfinite(props.time)
    places = timing.KeptPlaces(scene, dependants) if keep_others and has_clock and dependants.objects else None
    with handlers.paused(), recording.stored_on_trial(scene, sampled), ExitStack() as undo:
        for name in ("light_speed", "time", "follow_timeline"):
            undo.callback(assign, props, name, getattr(props, name))
        paces = _set_light_speed(scene, sampled, top_speed, places is not None)
        times = _fitting_times(scene, paces)
        flying = list(filter(is_recorded, timing.observers_of(scene)))
        if flying and (places is None or any(each in sampled.poses for each in flying)):
            props.time = 0.0  # Only then is a camera where its keys put it.
        else:
            props.time = places.time() if places else times.best if times else 0.0
        resynced = places.resync() if places else []
        undo.pop_all()
    has_steady = not all(map(is_recorded, dependants.steady + dependants.observers))
    return Fit(
        props.light_speed,
        props.time,
        float(max(each.max() for each in paces.values())) / props.light_speed,
        round(times.overrun(props.time) / timing.time_per_frame(scene)) if times else 0,
        dependants.objects[0].name if places and times else "",
        bool(places and props.light_speed != earlier and has_steady),
        bool(resynced),
    )


def fit_in_steps(objects: list[Object], top_speed: float, keep_others: bool = True) -> Steps[Fit]:
    """With `keep_others`, whatever else depends on the clock stays where it is seen, as far as that can be."""
    first, last = recording.frames_to_record(objects, None)
    if not 0 < top_speed < 1:
        raise ValueError(f"{objects[0].name}: a top speed lies between 0 and 1")
    scene = scene_of(objects[0])
    if {"srwire.light_speed", "srwire.time"} & animated_paths(scene):
        raise ValueError(f"{scene.name}: its Light Speed or Time is animated, so they cannot be fitted")
    sampled = yield from recording.sample(scene, objects, first, last)
    try:
        return _fit(scene, sampled, top_speed, keep_others)
    finally:
        recording.note_change(scene, objects)


def record_to_fit(obj: Object, top_speed: float = 0.9) -> Fit:
    """Record, with a Light Speed at which no recorded point in the scene is faster than `top_speed`."""
    return finish(fit_in_steps([obj], top_speed))
