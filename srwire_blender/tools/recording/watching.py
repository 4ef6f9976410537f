"""When recordings are checked without being asked: before a render, and in a window once the artist pauses."""

import threading

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Object, Scene, bpy_struct

from ...blender.digest import digest
from ...blender.narrowing import original, required
from ...blender.scenes import simulations
from ...blender.scenes.contents import shown_by
from ...live import handlers, renders
from ...sources.recorded.inputs import Survey
from ...store import verdicts
from ...store.roles import uses_srwire
from ..context import evaluated
from . import checking, timeline
from .recordings import Recording, recordings_in

#: In seconds: the wait after an edit, and the longest that one part of a check holds up the window.
_PAUSE, _PART = 0.4, 0.2
#: The same for a recording from an older file in a scene with simulations, which cannot be played in parts.
_FIRST_CHECK = 5.0

#: The datablocks that were edited since the last check, and for each scene what its settings were then.
_edited: set[int] = set()
_scene_keys: dict[int, str] = {}
_progress: checking.Progress = {}


def _is_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()


def _is_busy() -> bool:
    """Whether a change of frame would get in the artist's way."""
    manager = required(bpy.context.window_manager)
    is_rendering = bpy.app.is_job_running("RENDER")  # type: ignore[func-returns-value]
    if handlers.is_paused() or manager.is_interface_locked or is_rendering:
        return True
    for window in manager.windows:
        active = window.view_layer.objects.active
        is_dragging = any(each.bl_options & {"UNDO", "BLOCKING"} for each in window.modal_operators)
        is_playing = window.screen.is_animation_playing or window.screen.is_scrubbing
        if is_dragging or is_playing or (active is not None and active.mode not in ("OBJECT", "POSE")):
            return True
    return False


def _touched(survey: Survey) -> list[Recording]:
    """The recordings that the latest edits may concern."""
    recordings = recordings_in(survey)
    uid = survey.scene.session_uid
    key = digest([*survey.scene_values.items(), timeline.range_of(survey.scene)]) if recordings else ""
    if key != _scene_keys.get(uid):
        _scene_keys[uid] = key
        return recordings
    known = ((each, each.verdict and each.verdict.inputs) for each in recordings)
    return [each for each, inputs in known if not inputs or not inputs.isdisjoint(_edited)]


def _check_in_part(scene: Scene) -> list[Recording]:
    """Returns the recordings that need more time. A simulation is not played unasked, since that may take long."""
    due = [each for each in _touched(Survey(scene)) if checking.needs_replay(each, thorough=False)]
    if due and not simulations.needs_run_up(scene):
        return checking.replay(scene, due, _PART, _progress)
    if older := [each for each in due if not (each.check["key"] or each.verdict)]:
        checking.replay(scene, older, _FIRST_CHECK)
    checking.put_off(due)
    evaluated(scene)
    return []


def check_when_idle() -> float | None:
    """The timer. Returns the seconds until it wants to run again."""
    if _is_busy():
        return _PAUSE
    shown = dict.fromkeys(window.scene for window in required(bpy.context.window_manager).windows)
    unfinished = [each for scene in shown if uses_srwire(scene) for each in _check_in_part(scene)]
    _edited.clear()
    _edited.update(each.obj.session_uid for each in unfinished)
    if not unfinished:
        _progress.clear()
    return _PART / 2 if unfinished else None


def _start_timer() -> None:
    if not (bpy.app.background or bpy.app.timers.is_registered(check_when_idle)):
        bpy.app.timers.register(check_when_idle, first_interval=_PAUSE)


@persistent
def _note_edit(scene: Scene, depsgraph: Depsgraph) -> None:
    if depsgraph.mode != "VIEWPORT" or handlers.is_paused() or not _is_main_thread() or not uses_srwire(scene):
        return
    for update in depsgraph.updates if verdicts.exist() else ():
        # After a change of selection, Blender lists every object with neither flag.
        if update.is_updated_transform or update.is_updated_geometry or not isinstance(update.id, Object):
            _edited.add(original(required(update.id)).session_uid)
    _start_timer()


@persistent
def _look_at_all(*_: bpy_struct | str | None) -> None:
    _scene_keys.clear()
    _start_timer()


@persistent
def _file_closes(*_: bpy_struct | str | None) -> None:
    verdicts.forget()
    _edited.clear()
    _progress.clear()


@persistent
def _file_opened(*_: bpy_struct | str | None) -> None:
    """Note how far an older file's recordings reach, before the artist makes its timeline longer."""
    for scene in filter(uses_srwire, bpy.data.scenes):
        for recording in recordings_in(Survey(scene, with_geometry=False)):
            recording.ensure_check()
    _look_at_all()


@persistent
def _render_starts(scene: Scene, *_: Depsgraph | None) -> None:
    """A render in a window has a thread of its own, in which the frame must not change."""
    if renders.current() is not None or handlers.is_paused() or scene not in list(bpy.data.scenes):
        return
    for each in filter(uses_srwire, shown_by(scene)):
        due = [one for one in recordings_in(Survey(each)) if checking.needs_replay(one, thorough=False)]
        if due and _is_main_thread():
            checking.replay(each, due)
        else:
            checking.put_off(due)


_HANDLERS = (
    ("depsgraph_update_post", _note_edit),
    ("undo_post", _look_at_all),
    ("redo_post", _look_at_all),
    ("load_pre", _file_closes),
    ("load_post", _file_opened),
    ("render_init", _render_starts),
)


def register() -> None:
    """After the update's handlers. Edits are noted before the update, which may remove what the graph lists."""
    for name, handler in _HANDLERS:
        listed = getattr(bpy.app.handlers, name)
        listed.insert(0 if handler is _note_edit else len(listed), handler)
    _look_at_all()


def unregister() -> None:
    for name, handler in _HANDLERS:
        if handler in getattr(bpy.app.handlers, name):
            getattr(bpy.app.handlers, name).remove(handler)
    if bpy.app.timers.is_registered(check_when_idle):
        bpy.app.timers.unregister(check_when_idle)
    _file_closes()
