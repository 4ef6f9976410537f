"""Finding out whether recordings still match their animation, by playing the timeline and comparing.

That changes the frame, so it never happens within an update. It is also slow, so it happens only for a recording
whose inputs have a key that is not known to match.
"""

import math
import time
from collections.abc import Iterator

from bpy.types import Depsgraph, Scene

from ...blender.narrowing import required
from ...blender.scenes import simulations
from ...live import handlers, renders
from ...sources.recorded.inputs import Survey
from ...sources.recorded.meshes import listings_of
from ...store.verdicts import State
from .. import context
from ..render_state import as_rendered
from . import timeline
from .comparing import PathComparison, ShapeComparison
from .recordings import Recording, recordings_in

#: For a check that goes on in parts: the moments that have matched so far, by a recording's object and key.
Progress = dict[tuple[int, str], set[float]]


def needs_replay(recording: Recording, thorough: bool) -> bool:
    """If its key settles the matter, it gets its verdict here.

    A key does not show all that Python does. Such a recording is played once in each session, or if `thorough`.
    """
    if any(getattr(item, "mode", "") == "EDIT" for item in recording.inputs.items):
        return False  # Blender keeps those edits to itself until the mode ends.
    old = recording.verdict
    if (recording.inputs.is_opaque or recording.is_scripted) and (thorough or not (old and old.is_played)):
        return True
    if old is not None and old.key == recording.key and old.state != "UNCHECKED":
        return False
    if recording.check["key"] != recording.key:
        return True
    recording.set_verdict("FRESH", is_played=False)
    return False


def put_off(recordings: list[Recording]) -> None:
    """For those that need a replay, where none is possible."""
    for recording in recordings:
        old = recording.verdict
        if old is None or old.key != recording.key:
            recording.set_verdict("FRESH" if recording.check["key"] == recording.key else "UNCHECKED", is_played=False)


def _moments(recording: Recording) -> Iterator[float]:
    first, last = recording.wanted_frames
    yield from range(first, last + 1)
    if not (recording.inputs.is_simulated or recording.is_scripted):
        subframe = (PathComparison if recording.use is None else ShapeComparison).subframe
        yield from (frame + subframe for frame in range(*recording.frames))


def _in_order(scene: Scene, moments: set[float], starts: set[int]) -> list[float]:
    """Whole frames come first: one by one if a simulation needs that, or else so that a difference shows early."""
    whole = sorted(int(each) for each in moments | starts if not each % 1)
    if simulations.needs_run_up(scene):
        whole = list(range(min(simulations.frames_before(scene, whole[0]).start, whole[0]), whole[-1] + 1))
    else:
        whole = sorted(whole, key=lambda frame: (frame not in starts, frame != whole[-1], -(frame & -frame)))
    return [*whole, *sorted(each for each in moments if each % 1)]


def _depsgraph_for(recording: Recording) -> Depsgraph | None:
    """That of the current view layer, or of another if only that one evaluates the object."""
    scene = recording.survey.scene
    graphs = (layer.depsgraph for layer in (context.layer_of(scene), *scene.view_layers))
    return next((each for each in graphs if each and recording.obj.evaluated_get(each).is_evaluated), None)


class _Replay:
    """One pass over the timeline for recordings of one kind."""

    def __init__(self, scene: Scene, recordings: list[Recording], progress: Progress) -> None:
        self.scene = scene
        self.states: dict[Recording, State] = {}
        self._matched = {each: progress.setdefault((each.obj.session_uid, each.key), set()) for each in recordings}
        self._due = {each: set(_moments(each)) - self._matched[each] for each in recordings}
        self._graphs: dict[Recording, Depsgraph | None] = {}
        self._paths = {each: PathComparison(each.obj) for each in recordings if each.use is None}
        self._shapes: dict[Recording, ShapeComparison] = {}
        #: The shapes whose first frame has been seen in this pass.
        self._begun: set[Recording] = set()

    def _compare_shapes(self, frame: float, recordings: list[Recording], depsgraph: Depsgraph) -> Iterator[bool]:
        for each, listing in zip(recordings, listings_of([each.obj for each in recordings], depsgraph), strict=True):
            yield self._shapes[each].matches(frame, listing, depsgraph)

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
                    self._matched[each].add(frame)
                else:
                    self.states[each] = "STALE"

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
                if steps > len(starts) and time.monotonic() > until:
                    return
                timeline.go_to(self.scene, frame)
                self._compare(frame)
                steps += 1

    def finish(self) -> None:
        for each, due in self._due.items():
            if each not in self.states and each in self._shapes and not self._shapes[each].mesh_matches():
                self.states[each] = "STALE"
            elif not due:
                self.states.setdefault(each, "FRESH")


def replay(
    scene: Scene, recordings: list[Recording], seconds: float = math.inf, progress: Progress | None = None
) -> list[Recording]:
    """Give recordings their verdicts. Returns those that there was no time for; `progress` says how far they got."""
    progress = {} if progress is None else progress
    motions = _Replay(scene, [each for each in recordings if each.use is None], progress)
    shapes = _Replay(scene, [each for each in recordings if each.use is not None], progress)
    with timeline.replaying(scene):
        until = time.monotonic() + seconds
        with timeline.without_following(each.obj for each in recordings if each.use is None):
            motions.run(until)
        motions.finish()
        if any(each.use is not None for each in recordings):
            with as_rendered(scene):
                shapes.run(until)
            shapes.finish()
    states = motions.states | shapes.states
    for recording, state in states.items():
        recording.set_verdict(state, is_played=True)
    context.evaluated(scene)
    return [each for each in recordings if each not in states]


def check_recordings(scene: Scene, thorough: bool = False) -> None:
    """Bring the verdicts on all recordings in a scene up to date. Not for use within an update or a frame handler."""
    context.evaluated(scene)
    if due := [each for each in recordings_in(Survey(scene)) if needs_replay(each, thorough)]:
        replay(scene, due)


def problems(scene: Scene | None = None) -> list[str]:
    """What is wrong on the current frame. Each message starts with the name of an object or the scene.

    After an edit to what was recorded, it plays the timeline to see whether the recording still holds.
    """
    scene = scene or context.scene_of()
    if not (handlers.is_paused() or renders.current()):
        check_recordings(scene, thorough=True)
    return context.problems(scene)
