"""Which recordings have to be compared with the timeline, and how long that may take.

A full comparison is slow. So it is made only for a recording whose inputs have a key that is not known to match.
"""

from bpy.types import Scene

from ...blender.scenes import simulations
from ...live import cache as caches
from ...live import handlers, renders
from ...sources.recorded.inputs import Survey, frame_handlers
from .. import context
from . import edit_mode, replaying
from .recordings import Recording, recordings_in

#: In seconds: a second look at recordings that Python may have changed, although their keys are the same.
_SECOND_LOOK = 0.5

#: For each scene, its `SceneCache.updated` after the last second look.
_looked_at: dict[int, int] = {}


def needs_replay(recording: Recording, thorough: bool) -> bool:
    """If its key settles the matter, it gets its verdict here.

    A key does not show all that Python does. Such a recording is played once in each session, or if `thorough`.
    """
    if edited := list(filter(edit_mode.is_in_edit_mode, recording.inputs.items)):
        if any(map(edit_mode.is_changed, edited)):
            recording.set_verdict("EDITING", is_played=False, key="")
        return False
    old = recording.verdict
    if recording.is_opaque and (thorough or not (old and old.is_played)):
        return True
    if old is not None and old.key == recording.key and old.state != "UNCHECKED" and recording.check["key"]:
        return False
    if not recording.has_matched:
        return True
    recording.set_verdict("FRESH", is_played=False)
    return False


def put_off(recordings: list[Recording]) -> None:
    """For those that need a replay, where none is possible. One from an older file is trusted until it is edited."""
    for recording in recordings:
        old = recording.verdict
        if old is None or old.key != recording.key:
            is_trusted = recording.has_matched or (old is None and not recording.check["key"])
            recording.set_verdict("FRESH" if is_trusted else "UNCHECKED", is_played=False)


def _look_again(scene: Scene, recordings: list[Recording], thorough: bool) -> None:
    """Compare some frames of recordings whose keys are the same, in case an edit has not shown in those.

    Without Python in the scene that is unlikely, so it is done only if `thorough`, and for a few frames.
    """
    has_python = bool(frame_handlers()) or any(each.is_opaque for each in recordings)
    is_wanted = _looked_at.get(scene.session_uid) != caches.of(scene).updated if thorough else has_python
    if not (recordings and is_wanted) or simulations.needs_run_up(scene):
        return
    stale = {each: None for each in recordings if each.verdict and each.verdict.state != "FRESH"}
    if thorough and stale:
        replaying.replay(scene, list(stale))
    if others := [each for each in recordings if not (thorough and each in stale)]:
        replaying.replay(scene, others, _SECOND_LOOK if has_python else 0.0)


def check_recordings(scene: Scene, thorough: bool = False) -> None:
    """Bring the verdicts on all recordings in a scene up to date. Not for use within an update or a frame handler."""
    if thorough:
        context.evaluated(scene)
    is_due = {each: needs_replay(each, thorough) for each in recordings_in(Survey(scene))}
    if due := [each for each in is_due if is_due[each]]:
        replaying.replay(scene, due)
    settled = (each for each in is_due if not is_due[each])
    _look_again(
        scene, [each for each in settled if not any(map(edit_mode.is_in_edit_mode, each.inputs.items))], thorough
    )
    if thorough:
        context.evaluated(scene)
        _looked_at[scene.session_uid] = caches.of(scene).updated


def problems(scene: Scene | None = None) -> list[str]:
    """What is wrong on the current frame. Each message starts with the name of an object or the scene.

    After an edit to what was recorded, it plays the timeline to see whether the recording still holds.
    """
    scene = scene or context.scene_of()
    if not (handlers.is_paused() or renders.current()):
        check_recordings(scene, thorough=True)
    return context.problems(scene)
