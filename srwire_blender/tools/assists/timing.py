"""When things are seen, and how the clock can change without moving what depends on it."""

from typing import NamedTuple

import numpy as np
from bpy.types import Object, Scene

from ...blender.animation import animated_paths, frames_per_second
from ...blender.data import parents_and_targets
from ...core.arrays import Array, lengths, thinned
from ...properties.object import object_settings
from ...properties.object_enums import RESULTS
from ...properties.scene import scene_settings
from ...situation import observation
from ...situation.situation import Situation
from ...store import paths, shapes
from ...store.roles import is_recorded, motion_owner_of, sources_of, with_role
from ...store.velocity import animated_form
from ..context import current_situation

#: Of many recordings, so many stand for all.
_LANDMARKS = 16


def clock_when_seen(situation: Situation, time: float, place: Array) -> float:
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
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (middle, high) if lateness(middle) < 0 else (low, middle)
    return observation.clock_time(situation.evaluated) + low


def time_per_frame(scene: Scene) -> float:
    return scene_settings(scene).light_speed / frames_per_second(scene)


def observers_of(scene: Scene) -> list[Object]:
    """The observer on the current frame, and the cameras that markers make the observer on others."""
    cameras = [scene.camera, *(marker.camera for marker in scene.timeline_markers if marker.camera)]
    return list(dict.fromkeys(filter(None, (observation.observer_object(scene, each) for each in cameras))))


def _moves_steadily(obj: Object) -> bool:
    settings = object_settings(obj)
    return not is_recorded(obj) and bool(settings.speed or settings.spin.length or animated_form(obj))


class Dependants(NamedTuple):
    """All whose place or shape on a frame depends on Light Speed and Time."""

    #: Those that are recorded or that travel.
    observers: list[Object]
    #: Rest frames with a velocity or spin.
    steady: list[Object]
    #: Owners of a recorded motion.
    paths: list[Object]
    #: Sources with a recorded shape in a frame that is at rest, each with that frame's sync time.
    shapes: dict[Object, float]

    @property
    def objects(self) -> list[Object]:
        return list(dict.fromkeys([*self.observers, *self.steady, *self.paths, *self.shapes]))


def dependants_beside(scene: Scene, objects: list[Object]) -> Dependants:
    """Without these objects and what they carry along."""
    props, chosen = scene_settings(scene), set(objects)
    owners: dict[Object, None] = {}
    standing: dict[Object, float] = {}
    for result in with_role(scene, *RESULTS):
        owner, sources = motion_owner_of(result), sources_of(result)
        if not chosen.isdisjoint([result, owner, *(each for one in sources for each in parents_and_targets(one))]):
            continue
        if owner is not None and (is_recorded(owner) or _moves_steadily(owner)):
            owners[owner] = None
        else:
            sync_time = object_settings(owner).sync_time if owner else 0.0
            standing |= dict.fromkeys(filter(shapes.holder_of, sources), sync_time)
    travels = props.observer_travels and props.observer_speed
    return Dependants(
        [each for each in observers_of(scene) if each not in chosen and (travels or is_recorded(each))],
        [each for each in owners if not is_recorded(each)],
        [each for each in owners if is_recorded(each)],
        standing,
    )


class _Landmark(NamedTuple):
    """The middle of a recording: its frame, its place, and the time at which its frame 0 happens."""

    frame: float
    place: Array
    time: float = 0.0


def _landmarks(dependants: Dependants) -> list[_Landmark]:
    found = []
    for obj in dependants.paths:
        samples = np.reshape(paths.path_of(obj)["samples"], (-1, paths.SAMPLE_SIZE))
        found.append(_Landmark(sum(paths.frame_range(obj)) / 2, samples[len(samples) // 2, :3]))
    for source, sync_time in dependants.shapes.items():
        if holder := shapes.holder_of(source):
            place = np.array(source.matrix_world.translation)
            found.append(_Landmark(sum(shapes.frame_range(holder)) / 2, place, sync_time))
    return [found[index] for index in thinned(np.arange(len(found)), _LANDMARKS)]


class KeptPlaces:
    """Made before Light Speed or the observer's motion changes. Afterwards it puts the dependants back."""

    def __init__(self, scene: Scene, dependants: Dependants) -> None:
        props = scene_settings(scene)
        situation = current_situation(scene)
        observer = situation.observer()
        self._scene = scene
        self._dependants = dependants
        self._light_speed, self._follows = props.light_speed, props.follow_timeline
        #: What the clock reads on frame 0 and on the current frame.
        self._time = props.time
        self._clock = observation.clock_time(situation.evaluated)
        self._observed_time = observer.time if observer else None
        self._landmarks = _landmarks(dependants) if observer and self._follows and not dependants.observers else []
        self._frame_seen = (self._clock_at_landmarks() - self._time) / time_per_frame(scene) if self._landmarks else 0

    def _clock_at_landmarks(self) -> float:
        situation, step = current_situation(self._scene), time_per_frame(self._scene)
        seen = [clock_when_seen(situation, each.time + each.frame * step, each.place) for each in self._landmarks]
        return float(np.mean(seen))

    def time(self) -> float:
        """The Time at which they are seen as before. Under another Light Speed, steady motions are so on this frame."""
        light_speed = scene_settings(self._scene).light_speed
        if self._follows and light_speed == self._light_speed:
            return self._time
        if any(map(is_recorded, self._dependants.observers)):
            return self._time * light_speed / self._light_speed if self._follows else 0.0
        if self._landmarks:
            return self._clock_at_landmarks() - self._frame_seen * time_per_frame(self._scene)
        return self._clock - observation.path_time(self._scene)

    def resync(self) -> list[Object]:
        """Once Time is set, shift the sync times of steady motions along with it. Returns those that were shifted."""
        observer = current_situation(self._scene).observer()
        if observer is None or self._observed_time is None:
            return []
        shift = observer.time - self._observed_time
        if abs(shift) <= 1e-6 * (abs(observer.time) + abs(scene_settings(self._scene).time)):
            return []
        free = [
            each for each in self._dependants.steady if not (each.library or "srwire.sync_time" in animated_paths(each))
        ]
        for rest in free:
            object_settings(rest).sync_time += shift
        return free
