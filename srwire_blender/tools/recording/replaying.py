"""Playing the timeline to compare recordings with what Blender evaluates. It changes the frame, so no update may."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

import bpy
from bpy.types import Depsgraph, Scene

from ...blender.narrowing import required
from ...blender.scenes import simulations
from ...live import cache as caches
from ...live import handlers
from ...sources.recorded.inputs import frame_handlers, keys_between_frames
from ...sources.recorded.meshes import listings_of
from ...store import paths
from ...store.verdicts import Kind, State
from .. import context
from ..render_state import Borrowing, sources_as_rendered
from . import timeline
from .comparing import PathComparison, ShapeComparison
from .recordings import Recording

#: However little time there is, so many moments are compared.
_FEWEST_STEPS = 4


class Unfinished(NamedTuple):
    """A recording's key when its check began, and the moments that are still to be compared."""

    key: str
    moments: set[float]


#: For a check that goes on in parts, by `Recording.identity`.
Progress = dict[tuple[int, Kind, str], Unfinished]


def _moments(recording: Recording) -> Iterator[float]:
    """Every frame, and some moments within each. Simulations and most frame handlers know only whole frames."""
    first, last = recording.wanted_frames
    yield from range(first, last + 1)
    if recording.inputs.is_simulated or recording.is_scripted:
        return
    first, last = recording.frames
    subframes = (PathComparison if recording.use is None else ShapeComparison).subframes
    yield from (frame + subframe for frame in range(first, last) for subframe in subframes)
    for key in keys_between_frames(recording.inputs.items) if recording.use is None else ():
        if first < key < last:
            yield round(key * paths.SAMPLES_PER_FRAME) / paths.SAMPLES_PER_FRAME


def _in_order(scene: Scene, moments: set[float], starts: set[int]) -> list[float]:
    """Whole frames come first: one by one if a simulation needs that, or else so that a difference shows early."""
    whole = sorted(int(each) for each in moments | starts if not each % 1)
    between = sorted(each for each in moments if each % 1)
    if simulations.needs_run_up(scene):
        first, last = math.floor(min(moments | starts)), math.ceil(max(moments | starts))
        return [*range(min(simulations.frames_before(scene, first).start, first), last + 1), *between]
    early = {*whole[:1], *whole[-1:]}
    return [*sorted(whole, key=lambda frame: (frame not in starts, frame not in early, -(frame & -frame))), *between]


def _depsgraph_for(recording: Recording) -> Depsgraph | None:
    """That of the current view layer, or of another if only that one evaluates the object."""
    scene = recording.survey.scene
    graphs = (layer.depsgraph for layer in (context.layer_of(scene), *scene.view_layers))
    return next((each for each in graphs if each and recording.obj.evaluated_get(each).is_evaluated), None)


@contextmanager
def _enabled_in_viewports(scene: Scene, recordings: list[Recording]) -> Iterator[None]:
    """Within the block, Blender also evaluates those that only a render would."""
    skipped = {each.obj for each in recordings if _depsgraph_for(each) is None}
    with Borrowing() as changes:
        for obj in skipped:
            changes.set(obj, "hide_viewport", False)
        for collection in scene.collection.children_recursive if skipped else ():
            if not skipped.isdisjoint(collection.all_objects):
                changes.set(collection, "hide_viewport", False)
        yield


class _Replay:
    """One pass over the timeline for recordings of one kind."""

    def __init__(self, scene: Scene, due: dict[Recording, set[float]]) -> None:
        """Moments that match are taken out of the sets in `due`."""
        self.scene = scene
        self.states: dict[Recording, State] = {}
        self._due = due
        self._timeline = timeline.range_of(scene)
        self._graphs: dict[Recording, Depsgraph | None] = {}
        self._paths = {each: PathComparison(each.obj) for each in due if each.use is None}
        self._shapes: dict[Recording, ShapeComparison] = {}
        #: The shapes whose first frame has been seen in this pass.
        self._begun: set[Recording] = set()

    def _compare_shapes(self, frame: float, recordings: list[Recording], depsgraph: Depsgraph) -> Iterator[bool]:
        for each, listing in zip(recordings, listings_of([each.obj for each in recordings], depsgraph), strict=True):
            yield self._shapes[each].matches(frame, listing, depsgraph)

    def _state_if_it_differs(self, recording: Recording, frame: float) -> State:
        first, last = recording.frames
        return "SHORT" if self._timeline[0] <= frame < first or last < frame <= self._timeline[1] else "STALE"

    def _compare(self, frame: float) -> None:
        groups: dict[Depsgraph, list[Recording]] = {}
        for each, due in self._due.items():
            if each.use is not None and frame == each.frames[0]:
                self._begun.add(each)
                due.add(frame)
            if frame in due and each not in self.states and (each.use is None or each in self._begun):
                if each not in self._graphs:
                    self._graphs[each] = _depsgraph_for(each)
                if depsgraph := self._graphs[each]:
                    groups.setdefault(depsgraph, []).append(each)
                else:
                    self.states[each] = "UNCHECKED"
        for depsgraph, group in groups.items():
            of_paths = (self._paths[each].matches(frame, depsgraph) for each in group)
            outcomes = list(of_paths if self._paths else self._compare_shapes(frame, group, depsgraph))
            for each, matches in zip(group, outcomes, strict=True):
                if matches:
                    self._due[each].discard(frame)
                else:
                    self.states[each] = self._state_if_it_differs(each, frame)

    def _open_moments(self) -> set[float]:
        return set().union(*(due for each, due in self._due.items() if each not in self.states))

    def run(self, until: float) -> None:
        """Fills in `states`, as far as it gets by the time `until`."""
        for each in (each for each in self._due if each.use is not None):
            try:
                self._shapes[each] = ShapeComparison(each.obj, required(each.use))
            except ValueError:  # It is damaged, which the update says.
                self.states[each] = "STALE"
        starts = {each.frames[0] for each in self._shapes}
        steps = 0
        # In a simulation's order, frames before a shape's first are left for a second round.
        while moments := self._open_moments():
            for frame in _in_order(self.scene, moments, starts):
                if len(self.states) == len(self._due):
                    break
                if steps >= len(starts) + _FEWEST_STEPS and time.monotonic() > until:
                    return
                timeline.go_to(self.scene, frame)
                self._compare(frame)
                steps += 1

    def compare_meshes(self, recordings: list[Recording]) -> None:
        """Their faces and attributes, once the pass is over: it adds a mesh for a while, which spoils listings."""
        if shapes := [each for each in recordings if each in self._shapes and each not in self.states]:
            trial = bpy.data.meshes.new("Trial")
            try:
                self.states |= {each: "STALE" for each in shapes if not self._shapes[each].mesh_matches(trial)}
            finally:
                bpy.data.meshes.remove(trial)


def replay(
    scene: Scene, recordings: list[Recording], seconds: float = math.inf, progress: Progress | None = None
) -> list[Recording]:
    """Give recordings their verdicts. Returns those that there was no time for; `progress` says how far they got."""
    progress = {} if progress is None else progress
    new = [each for each in recordings if each.identity not in progress]
    progress |= {each.identity: Unfinished(each.key, set(_moments(each))) for each in new}
    due = {each: progress[each.identity].moments for each in recordings}
    of_motions = {each: moments for each, moments in due.items() if each.use is None}
    of_shapes = {each: moments for each, moments in due.items() if each.use is not None}
    motions, shapes = _Replay(scene, of_motions), _Replay(scene, of_shapes)
    context.evaluated(scene)
    with timeline.playing(scene, patience=seconds):
        until = time.monotonic() + seconds
        if any(each.inputs.is_simulated for each in new):
            simulations.reset_spoilt_caches(scene)
        with timeline.without_following(each.obj for each in of_motions), _enabled_in_viewports(scene, [*of_motions]):
            motions.run(until)
        if of_shapes:
            with sources_as_rendered(scene):
                shapes.run(until)
            shapes.compare_meshes(new)
    if not (simulations.needs_run_up(scene) or frame_handlers()):
        with handlers.paused():
            context.evaluated(scene)
        caches.of(scene).take_changes()  # All is as it was, so the results are too.
    states: dict[Recording, State] = {each: "FRESH" for each in recordings if not due[each]}
    states |= motions.states | shapes.states
    for recording, state in states.items():
        recording.set_verdict(state, is_played=True, key=progress.pop(recording.identity).key)
    context.evaluated(scene)
    return [each for each in recordings if each not in states]
