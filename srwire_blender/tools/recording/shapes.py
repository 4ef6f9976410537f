"""Turning all of a source's animation into the worldlines of its points."""

from collections.abc import Iterable, Iterator

import bpy
import numpy as np
from bpy.types import ID, Depsgraph, Mesh, Object, Scene

from ...blender import animation
from ...core.animation.clip import Clip
from ...live import cache as caches
from ...live.upkeep.scene_setup import initialize_scene
from ...properties.object_enums import RESULTS
from ...sources.recorded.inputs import Survey, frames_of_keys, keys_between_frames
from ...sources.recorded.meshes import Layout, listings_of
from ...store import shapes
from ...store.roles import has_geometry, role_of
from ..context import evaluated, leave_edit_mode, require, scene_of
from ..convert import converted_meanwhile
from ..render_state import sources_as_rendered
from ..steps import Steps, finish
from . import timeline
from .handler_writes import HandlerWrites
from .motion import common_scene, listed
from .recordings import note_recorded
from .shape_samples import ShapeSamples
from .shape_storing import holder_for
from .uses import Use, uses_of

#: Looks are sampled this long before each whole frame too, so that a jump stays one.
_JUST_BEFORE = 1 / 256
#: On about so many frames, attributes are compared with the first's.
_ATTRIBUTE_CHECKS = 8


def _check_sources(sources: list[Object]) -> None:
    if not sources:
        raise ValueError("there is nothing to record")
    for source in sources:
        require(source, "an object")
        if role_of(source) in RESULTS:
            raise ValueError(f"{source.name}: record its source instead")
        if not has_geometry(source):
            raise ValueError(f"{source.name}: it has no edges or faces to record")
        if source.library:
            raise ValueError(f"{source.name}: it is linked; record it in its own file, or make a library override")
    common_scene(sources)


def _inputs(sources: list[Object]) -> list[ID]:
    survey = Survey(scene_of(sources[0]), with_geometry=False)
    return list(dict.fromkeys(item for source in sources for item in survey.inputs(source, "SHAPE").items))


def frames_to_record(sources: list[Object], frames: tuple[int, int] | None) -> tuple[int, int]:
    _check_sources(sources)
    keys = () if frames else frames_of_keys(_inputs(sources))
    return timeline.range_to_record(sources[0].name, scene_of(sources[0]), frames, keys)


def cycle_of(sources: list[Object]) -> tuple[int, int] | None:
    """The frames of the longest cycle, if all their keys have a Cycles modifier and fit into that."""
    curves = [curve for item in _inputs(sources) for curve in animation.curves(item) if not curve.mute]
    curves = [curve for curve in curves if len(curve.keyframe_points) > 1 and not curve.driver]
    if not curves or not all(any(each.type == "CYCLES" for each in curve.modifiers) for curve in curves):
        return None
    spans = [curve.range()[:] for curve in curves]
    start, end = max(spans, key=lambda span: span[1] - span[0])
    fits = all(
        last > first and abs((laps := (end - start) / (last - first)) - round(laps)) < 1e-3 for first, last in spans
    )
    return (round(start), round(start) + round(end - start)) if fits and float(end - start).is_integer() else None


def count_vertices(sources: list[Object]) -> int:
    """As a recording would have them, on the current frame."""
    _check_sources(sources)
    scene = scene_of(sources[0])
    with converted_meanwhile(scene, sources), timeline.playing(scene), sources_as_rendered(scene):
        return sum(Layout(listing).width for listing in listings_of(sources, evaluated(scene)) if listing)


def _visit(
    scene: Scene, depsgraph: Depsgraph, wanted: dict[ShapeSamples, list[float]], start: float, end: float
) -> Iterator[float]:
    """Take samples in one pass. It yields shares from `start` to `end`."""
    by_time: dict[float, list[ShapeSamples]] = {}
    for samples, times in wanted.items():
        for time in times:
            if samples.lacks(time) or (time not in samples.looks and samples.has_looks):
                by_time.setdefault(time, []).append(samples)
    for done, (time, due) in enumerate(sorted(by_time.items())):
        timeline.go_to(scene, due[0].first + time)
        shaped = [each for each in due if each.lacks(time) and time % 1 != 1 - _JUST_BEFORE]
        for samples, listing in zip(shaped, listings_of([each.source for each in shaped], depsgraph), strict=True):
            samples.take_shape(time, listing, depsgraph)
            if time and (samples.length - time) % (samples.length // _ATTRIBUTE_CHECKS + 1) == 0:
                samples.note_attributes(listing, depsgraph)
        for samples in due:
            samples.take_looks(time, depsgraph)
        yield start + (end - start) * (done + 1) / len(by_time)


def _sample(
    scene: Scene, depsgraph: Depsgraph, uses: dict[Object, Use], frames: tuple[int, int], writes: HandlerWrites
) -> Steps[list[ShapeSamples]]:
    """Whole frames come first, since a simulation needs that. Samples are then doubled until they are close enough."""
    try:
        frame_time = shapes.frame_time(scene)
    except ValueError as error:
        raise ValueError(f"{next(iter(uses)).name}: {error}") from None
    survey = Survey(scene, with_geometry=False)
    inputs = {source: survey.inputs(source, "SHAPE") for source in uses}
    simulated = {source for source in uses if inputs[source].is_simulated}
    keys = {source: keys_between_frames(inputs[source].items) for source in uses}
    yield from timeline.run_up(scene, frames[0], bool(simulated))
    timeline.go_to(scene, frames[0])
    every = [
        ShapeSamples(source, frames, listing, depsgraph, use.carriers[0], use.worn, source in simulated)
        for (source, use), listing in zip(uses.items(), listings_of(list(uses), depsgraph), strict=True)
    ]
    whole = list(map(float, range(frames[1] - frames[0] + 1)))
    for share in _visit(scene, depsgraph, dict.fromkeys(every, whole), 0.0, 0.35):
        writes.note(scene.frame_current)
        yield share
    for each in every:
        each.is_simulated |= writes.moves(each.source)
    before = [time - _JUST_BEFORE for time in whole[1:]]
    yield from _visit(scene, depsgraph, {each: each.times() + before * each.has_looks for each in every}, 0.35, 0.7)
    done, coarse = 0.7, every
    while trials := {each: times for each in coarse if (times := each.trial_times(frame_time, keys[each.source]))}:
        yield from _visit(scene, depsgraph, trials, done, done)
        coarse = [each for each, times in trials.items() if each.is_too_coarse(times)]
        for each in coarse:
            each.pieces_per_frame *= 2
            each.check_size()
        yield from _visit(scene, depsgraph, {each: each.times() for each in coarse}, done, (done + 1) / 2)
        done = (done + 1) / 2
    for each in every:
        if each.is_simulated:
            each.fill_in()
    return every


def _check_speed(scene: Scene, source: Object, holder: Mesh, use: Use) -> None:
    try:
        for carrier in use.carriers:
            shapes.check_speed(Clip(shapes.load(holder, carrier).track, np.zeros(0, int)), scene)
    except ValueError as error:
        raise ValueError(f"{source.name}: {error}") from None


def _note_change(scene: Scene) -> None:
    shapes.forget_unused()
    caches.forget()
    evaluated(scene)


def record_in_steps(sources: list[Object], frames: tuple[int, int] | None = None) -> Steps[None]:
    frames = frames_to_record(sources, frames)
    scene = scene_of(sources[0])
    for source in sources:
        leave_edit_mode(source)
    evaluated(scene)
    uses = uses_of(scene, sources)
    writes = HandlerWrites(scene, sources, "SHAPE", frames)
    holders: dict[Object, Mesh] = {}
    try:
        with converted_meanwhile(scene, sources), timeline.playing(scene), sources_as_rendered(scene):
            every = yield from _sample(scene, evaluated(scene), uses, frames, writes)
        while every:
            source = every[-1].source
            holders[source] = holder_for(every.pop())
            _check_speed(scene, source, holders[source], uses[source])
    except BaseException:
        bpy.data.batch_remove(list(holders.values()))
        raise
    else:
        initialize_scene(scene)
        shapes.set_holders(holders)
        note_recorded(scene, "SHAPE", writes.labels)
    finally:
        _note_change(scene)


def record_shape(source: Object | Iterable[Object], frames: tuple[int, int] | None = None) -> None:
    """Show each of a source's points as it was when its light left: its place, its keyed looks and its visibility.

    Frame f is the time light_speed × f ÷ fps in its rest frame. `frames` is the first and last; by default the
    scene's range and all keys. Beyond them the shape is held, unless `source.srwire.loop_shape` is on. Several
    sources take one pass. What cannot be recorded raises ValueError and changes nothing.
    """
    finish(record_in_steps(listed(source), frames))


def clear_shape(source: Object | Iterable[Object]) -> None:
    """Forget the recorded shape of one source or of several. The animation itself stays."""
    sources = listed(source)
    for each in sources:
        require(each, "an object")
        if each.library and shapes.holder_of(each):
            raise ValueError(f"{each.name}: it is linked; clear it in its own file, or make a library override")
    if recorded := list(filter(shapes.holder_of, sources)):
        shapes.set_holders(dict.fromkeys(recorded))
        _note_change(scene_of(recorded[0]))
