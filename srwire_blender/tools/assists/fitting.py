"""Recording a motion together with the Light Speed and Time at which it can be watched."""

from typing import NamedTuple

import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix, Vector

from ...blender.animation import animated_paths, curves, frames_per_second, time_stretch
from ...blender.data import parents_and_targets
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
from ...situation import observation
from ...situation.situation import Situation
from ...sources.reading import Reader
from ...store import paths
from ...store.roles import is_recorded, motion_owner_of, sources_of, with_role
from ...store.velocity import animated_form
from ..context import current_situation, evaluated, scene_of
from ..recording import motion as recording
from ..steps import Steps, finish

#: Of a turning body, so many of the outermost points are looked at.
_RIM_POINTS = 64


class Fit(NamedTuple):
    light_speed: float
    time: float
    #: In units of c.
    top_speed: float
    #: For how many frames the motion is seen beyond the timeline.
    overrun: int

    def __str__(self) -> str:
        text = f"Light Speed is now {self.light_speed:.4g}, for a top speed of {self.top_speed:.3g}c"
        text += f", and Time is {self.time:.4g}"
        return text + (f". Seeing all of it takes {self.overrun} more frames" if self.overrun else "")


def _members(scene: Scene, owner: Object) -> list[Object]:
    return [result for result in with_role(scene, *RESULTS) if motion_owner_of(result) == owner]


def _rim(scene: Scene, owner: Object) -> Array:
    """The rest points (n, 3) that lie farthest from a recorded object, of all that moves with it."""
    members = _members(scene, owner)
    for result in members:
        anchors.reconcile_anchor(result, editing=True)
    reader = Reader(evaluated(scene))
    shapes = filter(None, (reader.read(result).shape for result in members))
    points = np.concatenate([np.zeros((1, 3)), *(shape.points for shape in shapes)])
    outer: Array = points[np.argsort(lengths(points))[::-1][: max(len(points) // 4, _RIM_POINTS)]]
    return outer[:: len(outer) // _RIM_POINTS + 1]


def _paces(scene: Scene, obj: Object) -> Array:
    """In scene units a second, for each step of a recording: how fast its fastest point moves."""
    positions, quaternions = paths.smooth_samples(required(paths.copy_path(obj)))
    steps = lengths(np.diff(positions, axis=0))
    turning = np.diff(rotation_matrices(quaternions), axis=0)
    if np.abs(turning).max() > 1e-9:
        steps = np.hypot(steps, np.max([lengths(turning @ point) for point in _rim(scene, obj)], axis=0))
    paces: Array = steps * paths.SAMPLES_PER_FRAME * frames_per_second(scene)
    return paces


def _clock_when_seen(situation: Situation, time: float, place: Array) -> float:
    """What the clock shows when the observer sees an event of the scene's frame."""

    def lateness(later: float) -> float:
        observer = situation.observer(later)
        if observer is None:
            raise ValueError(situation.problems[0])
        apart = place - observer.position
        return float(observer.time - time - (-apart @ observer.velocity if observer.measured else lengths(apart)))

    reach = 1.0
    while not lateness(-reach) < 0 < lateness(reach) and reach < 1e12:
        reach *= 4
    low, high = -reach, reach
    for _ in range(50):
        middle = (low + high) / 2
        low, high = (middle, high) if lateness(middle) < 0 else (low, middle)
    return observation.clock_time(situation.evaluated) + low


def _fitting_time(scene: Scene, paces: dict[Object, Array]) -> tuple[float, int]:
    """The first motion is seen to start on its own frame, or earlier if the last would not end in time."""
    situation = current_situation(scene)
    if situation.observer_object in paces or situation.observer() is None:
        return 0.0, 0
    per_frame = scene_settings(scene).light_speed / frames_per_second(scene)
    spans = []
    for obj, each in paces.items():
        steps = np.flatnonzero(each > 1e-3 * each.max())[[0, -1]] + np.array([0, 1])
        times = ((paths.frame_range(obj)[0] + steps / paths.SAMPLES_PER_FRAME) * per_frame).tolist()
        worldline = paths.worldline(obj, caches.of(scene).memos, scene)
        spans.append((*(_clock_when_seen(situation, time, worldline.position_at(time)) for time in times), times[0]))
    begins, _, starts = min(spans)
    ends = max(end for _, end, _ in spans)
    first, last = (frame * time_stretch(scene) * per_frame for frame in (scene.frame_start, scene.frame_end))
    least, most = ends - last, begins - first
    if least > most:
        return (least + most) / 2, round((least - most) / per_frame)
    return float(np.clip(begins - starts, least, most)), 0


def retimed_by(*objects: Object) -> list[Object]:
    """What else would be seen at other times, were the clock fitted to these objects."""
    scene = scene_of(objects[0])
    props = scene_settings(scene)
    results = [each for each in with_role(scene, *RESULTS) if each not in objects]
    chosen = set(objects)
    others = (each for each in results if all(chosen.isdisjoint(parents_and_targets(one)) for one in sources_of(each)))
    owners = dict.fromkeys(filter(None, map(motion_owner_of, others)))

    def moves(owner: Object) -> bool:
        settings = object_settings(owner)
        return is_recorded(owner) or bool(settings.speed or settings.spin.length or animated_form(owner))

    found = [owner for owner in owners if moves(owner)]
    observer = observation.observer_object(scene, scene.camera)
    if observer is not None and (is_recorded(observer) or (props.observer_travels and props.observer_speed)):
        found.append(observer)
    return [each for each in found if each not in chosen]


def keyed_stand_in(result: Object) -> Object:
    """The rest frame of a result that has been keyed itself. It takes the keys over, as that is what they meant."""
    scene = scene_of(result)
    rest = object_settings(result).rest_frame
    keyed = {curve.data_path for curve in curves(result) if not curve.driver}
    if rest is None or "location" not in keyed or _members(scene, rest) != [result] or animated_paths(rest):
        raise ValueError(f"{result.name}: animate and record its rest frame or its source instead")
    if rest.parent or result.parent or not keyed <= {"location", "rotation_euler", "scale"}:
        raise ValueError(f"{result.name}: move its keys to its rest frame, and record that")
    own = required(result.animation_data)
    taken = required(rest.animation_data_create())
    rest.delta_location += rest.location
    rest.location = Vector()
    taken.action = own.action
    if hasattr(own, "action_slot"):
        taken.action_slot = own.action_slot
    own.action = None
    result.matrix_basis = Matrix.Identity(4)
    return rest


def _paces_of_moving(scene: Scene, objects: list[Object], samples: list[Array]) -> dict[Object, Array]:
    found = {}
    for obj, poses in zip(objects, samples, strict=True):
        try:
            if np.ptp(poses, axis=0).max() > 1e-6 and (paces := _paces(scene, obj)).any():
                found[obj] = paces
        except ValueError as error:
            raise ValueError(f"{obj.name}: {error}") from None
    if not found:
        raise ValueError(f"{objects[0].name}: it has no animation that moves it; key its location first")
    return found


def _shape_paces(scene: Scene) -> list[float]:
    """In scene units a second, the top speed of each recorded shape within its rest frame."""
    shapes = (reading.shape for reading in caches.of(scene).readings.values())
    clips = (clip for shape in shapes if shape and shape.recorded for clip in shape.recorded.clips)
    per_second = 2 * frames_per_second(scene)
    return [clip.track.paces(clip.matrix[:3, :3]).max() * clip.track.pieces_per_frame * per_second for clip in clips]


def fit_in_steps(objects: list[Object], top_speed: float) -> Steps[Fit]:
    first, last = recording.frames_to_record(objects, None)
    if not 0 < top_speed < 1:
        raise ValueError(f"{objects[0].name}: a top speed lies between 0 and 1")
    scene = scene_of(objects[0])
    if {"srwire.light_speed", "srwire.time"} & animated_paths(scene):
        raise ValueError(f"{scene.name}: its Light Speed or Time is animated, so they cannot be fitted")
    sampled = yield from recording.sample(scene, objects, first, last)
    with handlers.paused():
        with recording.stored_on_trial(scene, sampled):
            paces = _paces_of_moving(scene, objects, list(sampled.poses.values()))
        fastest = float(max(each.max() for each in paces.values()))
        others = [_paces(scene, each).max() for each in scene.objects if each not in objects and is_recorded(each)]
        initialize_scene(scene)
        props = scene_settings(scene)
        props.light_speed = float(max([fastest, *others, *_shape_paces(scene)])) / top_speed
        props.follow_timeline = True
    recording.note_change(scene, objects)
    props.time, overrun = _fitting_time(scene, paces)
    evaluated(scene)
    return Fit(props.light_speed, props.time, fastest / props.light_speed, overrun)


def record_to_fit(obj: Object, top_speed: float = 0.9) -> Fit:
    """Record, with a Light Speed at which the fastest recorded point in the scene reaches `top_speed`."""
    return finish(fit_in_steps([obj], top_speed))
