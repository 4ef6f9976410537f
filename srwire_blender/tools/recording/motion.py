"""Turning the animation of objects into worldlines."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from bpy.types import Depsgraph, Object, Scene
from mathutils import Matrix

from ...blender.scenes import simulations
from ...core.arrays import Array
from ...live import cache as caches
from ...live.upkeep.scene_setup import initialize_scene
from ...properties.object_enums import RESULTS
from ...sources.recorded.inputs import Survey, frames_of_keys
from ...store import paths
from ...store.roles import PATH, is_recorded, role_of
from ..context import evaluated, require, scene_of
from ..render_state import Borrowing
from ..steps import Steps, finish
from . import timeline
from .handler_writes import HandlerWrites
from .recordings import note_recorded
from .unkeyed import Unkeyed


def _filled_in(matrices: list[Array]) -> Array:
    """Poses from transforms on whole frames."""
    places = (
        divmod(index, paths.SAMPLES_PER_FRAME) for index in range((len(matrices) - 1) * paths.SAMPLES_PER_FRAME + 1)
    )
    found = (simulations.transform_between(matrices, frame, part / paths.SAMPLES_PER_FRAME) for frame, part in places)
    return np.array([paths.pose(Matrix(each.tolist())) for each in found])


class Sampled(NamedTuple):
    """The outcome of playing the timeline for some objects."""

    first: int
    poses: dict[Object, Array]
    #: Those that rigid bodies move.
    simulated: set[Object]
    handler_writes: dict[Object, set[str]]
    #: The datablocks that move them, by `session_uid`.
    movers: set[int]
    unkeyed: Unkeyed


def _sample(
    scene: Scene, depsgraph: Depsgraph, simulated: set[Object], writes: HandlerWrites, first: int, last: int
) -> Steps[dict[Object, Array]]:
    """No moment is visited twice, and whole frames come first, since a simulation needs that."""
    count = (last - first) * paths.SAMPLES_PER_FRAME + 1
    matrices: dict[Object, list[Matrix]] = {obj: [] for obj in writes.labels}
    if hidden := next((obj for obj in matrices if not obj.evaluated_get(depsgraph).is_evaluated), None):
        raise ValueError(f"{hidden.name}: its collection is excluded or disabled, so Blender does not animate it")
    yield from timeline.run_up(scene, first, is_simulated=True)
    for frame in range(first, last + 1):
        timeline.go_to(scene, frame)
        writes.note(frame)
        for obj, found in matrices.items():
            found.append(obj.evaluated_get(depsgraph).matrix_world.copy())
        yield (frame - first) / count
    poses = {
        obj: np.empty((count, paths.SAMPLE_SIZE)) for obj in matrices if not (obj in simulated or writes.moves(obj))
    }
    for obj, rows in poses.items():
        rows[:: paths.SAMPLES_PER_FRAME] = list(map(paths.pose, matrices[obj]))
    between = [index for index in range(count) if poses and index % paths.SAMPLES_PER_FRAME]
    for done, index in enumerate(between, last - first + 1):
        timeline.go_to(scene, first + index / paths.SAMPLES_PER_FRAME)
        for obj, rows in poses.items():
            rows[index] = paths.pose(obj.evaluated_get(depsgraph).matrix_world)
        yield done / count
    return {obj: poses[obj] if obj in poses else _filled_in(list(map(np.array, matrices[obj]))) for obj in matrices}


def sample(scene: Scene, objects: list[Object], first: int, last: int) -> Steps[Sampled]:
    survey = Survey(scene, with_geometry=False)
    inputs = {obj: survey.inputs(obj, "MOTION") for obj in objects}
    simulated = {obj for obj, each in inputs.items() if each.is_simulated}
    movers = {item.session_uid for each in inputs.values() for item in each.items if item != scene}
    writes = HandlerWrites(scene, objects, "MOTION", (first, last))
    with timeline.playing(scene) as unkeyed, timeline.without_following(objects), Borrowing() as changes:
        for obj in (each for each in objects if each.hide_viewport):  # Blender would not evaluate it.
            changes.set(obj, "hide_viewport", False)
        poses = yield from _sample(scene, evaluated(scene), simulated, writes, first, last)
    return Sampled(first, poses, simulated, writes.labels, movers, unkeyed)


def note_change(scene: Scene, objects: list[Object]) -> None:
    for obj in objects:
        paths.keep_on_override(obj)
        obj.update_tag()
    samples = caches.of(scene).memos.samples
    caches.forget()
    caches.of(scene).memos.samples = samples  # They are slow to smooth, and their key is complete.
    evaluated(scene)


def frames_to_record(objects: list[Object], frames: tuple[int, int] | None) -> tuple[int, int]:
    """The first and the last. Raises ValueError for what cannot be recorded."""
    if not objects:
        raise ValueError("there is nothing to record")
    for obj in objects:
        require(obj, "an object")
        if role_of(obj) in RESULTS:
            raise ValueError(f"{obj.name}: animate and record its rest frame or its source instead")
    scene = common_scene(objects)
    survey = Survey(scene, with_geometry=False)
    known = frames_of_keys({item for obj in objects for item in survey.inputs(obj, "MOTION").items})
    known += [frame for obj in filter(is_recorded, objects) for frame in paths.frame_range(obj)]
    return timeline.range_to_record(objects[0].name, scene, frames, known)


@contextmanager
def stored_on_trial(scene: Scene, sampled: Sampled) -> Iterator[None]:
    """Give the objects these paths, and if the block fails their earlier ones again.

    Otherwise what moves them loses its unkeyed values, which are no part of the recording.
    """
    earlier = {obj: paths.copy_path(obj) for obj in sampled.poses}
    paths.store(sampled.poses, sampled.first, sampled.simulated)
    try:
        yield
    except BaseException:
        for obj, path in earlier.items():
            paths.set_path(obj, path)
        raise
    sampled.unkeyed.drop(sampled.movers)
    note_recorded(scene, "MOTION", sampled.handler_writes)


def record_in_steps(objects: list[Object], frames: tuple[int, int] | None = None) -> Steps[None]:
    first, last = frames_to_record(objects, frames)
    scene = scene_of(objects[0])
    sampled = yield from sample(scene, objects, first, last)
    try:
        with stored_on_trial(scene, sampled):
            for obj in objects:
                try:
                    paths.worldline(obj, caches.of(scene).memos, scene)
                except ValueError as error:
                    raise ValueError(f"{obj.name}: {error}") from None
        initialize_scene(scene)
    finally:
        note_change(scene, objects)


def common_scene(objects: list[Object]) -> Scene:
    """The scene of the first. Raises ValueError if another is not in it."""
    scene = scene_of(objects[0])
    members = set(scene.objects)
    if other := next((obj for obj in objects[1:] if obj not in members), None):
        raise ValueError(f'{other.name}: it is in another scene than "{objects[0].name}"')
    return scene


def listed(objects: Object | Iterable[Object]) -> list[Object]:
    """One object or several, each once."""
    return list(dict.fromkeys(objects)) if isinstance(objects, Iterable) and not isinstance(objects, str) else [objects]


def record_motion(obj: Object | Iterable[Object], frames: tuple[int, int] | None = None) -> None:
    """Make a rest frame, an observer or a source follow its own animation as real motion. Several take one pass.

    `frames` is the first and last frame; by default the scene's range and all keys. Beyond them the
    motion goes on steadily. A path that is faster than light raises ValueError and changes nothing.
    """
    finish(record_in_steps(listed(obj), frames))


def clear_motion(obj: Object | Iterable[Object]) -> None:
    """Forget the recorded path of one object or of several. The animation itself stays."""
    objects = listed(obj)
    for each in objects:
        require(each, "an object")
    if cleared := [each for each in objects if each.pop(PATH, None) is not None]:
        note_change(scene_of(cleared[0]), cleared)
