"""Turning the animation of objects into worldlines."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import numpy as np
from bpy.types import Object, Scene
from mathutils import Matrix

from ...blender.data import world_matrix
from ...blender.scenes import simulations
from ...core.arrays import Array
from ...live import cache as caches
from ...live.upkeep.scene_setup import initialize_scene
from ...properties.object_enums import RESULTS
from ...store import paths
from ...store.fingerprint import frames_of_keys, movers_of
from ...store.roles import PATH, is_recorded, role_of
from ..context import evaluated, require, scene_of
from ..steps import Steps, finish
from . import timeline


def _filled_in(matrices: list[Array]) -> Array:
    """Poses from transforms on whole frames."""
    places = (
        divmod(index, paths.SAMPLES_PER_FRAME) for index in range((len(matrices) - 1) * paths.SAMPLES_PER_FRAME + 1)
    )
    found = (simulations.transform_between(matrices, frame, part / paths.SAMPLES_PER_FRAME) for frame, part in places)
    return np.array([paths.pose(Matrix(each.tolist())) for each in found])


def sample(scene: Scene, objects: list[Object], first: int, last: int) -> Steps[list[Array]]:
    """Each one's poses. No moment is visited twice, and whole frames come first, since a simulation needs that."""
    simulated = [obj for obj in objects if any(map(simulations.is_rigid_body, movers_of(obj)))]
    keyed = [obj for obj in objects if obj not in simulated]
    count = (last - first) * paths.SAMPLES_PER_FRAME + 1
    poses = {obj: np.empty((count, paths.SAMPLE_SIZE)) for obj in keyed}
    matrices: dict[Object, list[Array]] = {obj: [] for obj in simulated}
    moments = list(range(0, count, paths.SAMPLES_PER_FRAME))
    moments += [index for index in range(count) if keyed and index % paths.SAMPLES_PER_FRAME]
    with timeline.playing(scene) as depsgraph:
        yield from timeline.run_up(scene, first, is_simulated=True)
        for done, index in enumerate(moments):
            timeline.go_to(scene, first + index / paths.SAMPLES_PER_FRAME)
            for obj in keyed:
                poses[obj][index] = paths.pose(obj.evaluated_get(depsgraph).matrix_world)
            for obj in simulated if done <= last - first else ():
                matrices[obj].append(world_matrix(obj, depsgraph))
            yield done / len(moments)
    return [poses[obj] if obj in poses else _filled_in(matrices[obj]) for obj in objects]


def note_change(scene: Scene, objects: list[Object]) -> None:
    for obj in objects:
        paths.keep_on_override(obj)
    caches.forget()
    evaluated(scene)


def frames_to_record(objects: list[Object], frames: tuple[int, int] | None) -> tuple[int, int]:
    """The first and the last. Raises ValueError for what cannot be recorded."""
    if not objects:
        raise ValueError("there is nothing to record")
    known: list[float] = []
    for obj in objects:
        require(obj, "an object")
        if role_of(obj) in RESULTS:
            raise ValueError(f"{obj.name}: animate and record its rest frame or its source instead")
        if scene_of(obj) != scene_of(objects[0]):
            raise ValueError(f'{obj.name}: it is in another scene than "{objects[0].name}"')
        known += [*frames_of_keys(movers_of(obj)), *(paths.frame_range(obj) if is_recorded(obj) else ())]
    return timeline.range_to_record(objects[0].name, scene_of(objects[0]), frames, known)


@contextmanager
def stored_on_trial(scene: Scene, objects: list[Object], first: int, samples: list[Array]) -> Iterator[None]:
    """Give the objects these paths, and if the block fails their earlier ones again."""
    earlier = list(map(paths.copy_path, objects))
    paths.store(scene, dict(zip(objects, samples, strict=True)), first)
    try:
        yield
    except ValueError:
        for obj, path in zip(objects, earlier, strict=True):
            paths.set_path(obj, path)
        raise


def record_in_steps(objects: list[Object], frames: tuple[int, int] | None = None) -> Steps[None]:
    first, last = frames_to_record(objects, frames)
    scene = scene_of(objects[0])
    samples = yield from sample(scene, objects, first, last)
    initialize_scene(scene)
    try:
        with stored_on_trial(scene, objects, first, samples):
            for obj in objects:
                try:
                    paths.worldline(obj, caches.of(scene).memos, scene)
                except ValueError as error:
                    raise ValueError(f"{obj.name}: {error}") from None
    finally:
        note_change(scene, objects)


def listed(objects: Object | Iterable[Object]) -> list[Object]:
    """One object or several, each once."""
    return list(dict.fromkeys(objects)) if isinstance(objects, Iterable) and not isinstance(objects, str) else [objects]


def record_motion(obj: Object | Iterable[Object], frames: tuple[int, int] | None = None) -> None:
    """Make a rest frame, an observer or a source follow its own animation as real motion. Several take one pass.

    `frames` is the first and last frame; by default the scene's range and all keys. Beyond them the
    motion goes on steadily. A path that is faster than light raises ValueError and changes nothing.
    """
    finish(record_in_steps(listed(obj), frames))


def clear_motion(obj: Object) -> None:
    """Forget a recorded path. The animation itself stays."""
    require(obj, "an object")
    if obj.pop(PATH, None) is not None:
        note_change(scene_of(obj), [obj])
