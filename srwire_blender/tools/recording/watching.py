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
from ...live.process import handler_lists
from ...sources.recorded.inputs import Survey
from ...store import verdicts
from ...store.roles import uses_srwire
from ...store.verdicts import Verdict
from ..context import evaluated
from . import checking, edit_mode, replaying, timeline, unkeyed
from .recordings import Recording, recordings_in

#: In seconds: the wait after an edit, and how long one part of a check plays the timeline.
_PAUSE, _PART = 0.4, 0.06
#: In seconds: the one try that a scene with simulations gets, since those cannot be played in parts.
_TRY = 0.5

#: The datablocks that were edited since the last check, and for each scene what its settings were then.
_edited: set[int] = set()
_scene_keys: dict[int, str] = {}
_progress: dict[int, replaying.Progress] = {}
#: The scenes whose simulations have taken longer than that try.
_too_slow: set[int] = set()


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


def _touched(survey: Survey, recordings: list[Recording]) -> list[Recording]:
    """Those that the latest edits may concern. A mere click counts as an edit of the scene."""
    uid = survey.scene.session_uid
    key = digest(
        [*survey.scene_values.items(), *survey.physics_settings.values.items(), timeline.range_of(survey.scene)]
    )
    if key != _scene_keys.get(uid):
        _scene_keys[uid] = key
        return recordings

    def is_touched(verdict: Verdict | None) -> bool:
        if verdict is None or verdict.state == "EDITING":
            return True
        return bool(_edited - {uid}) if verdict.inputs is None else not verdict.inputs.isdisjoint(_edited)

    return [each for each in recordings if is_touched(each.verdict)]


def _check_with_simulations(scene: Scene, due: list[Recording]) -> None:
    """They are played unasked only if that is quick, and leaves their caches as they are."""
    if scene.session_uid not in _too_slow and not simulations.rewinding_drops_frames(scene):
        due = replaying.replay(scene, due, _TRY)
        if due:
            _too_slow.add(scene.session_uid)
    checking.put_off(due)


def _check_in_part(scene: Scene) -> bool:
    """Returns whether there is more to do."""
    survey, earlier = Survey(scene), _progress.pop(scene.session_uid, {})
    if not (recordings := recordings_in(survey)):
        return False
    touched = dict.fromkeys(_touched(survey, recordings) if _edited or not earlier else ())
    unfinished = [each for each in recordings if each.identity in earlier and each not in touched]
    progress = {each.identity: earlier[each.identity] for each in unfinished}
    due = [each for each in touched if checking.needs_replay(each, thorough=True)] + unfinished
    if due and simulations.needs_run_up(scene):
        _check_with_simulations(scene, due)
    elif due and replaying.replay(scene, due, _PART, progress):
        _progress[scene.session_uid] = progress
    evaluated(scene)
    return scene.session_uid in _progress


def check_when_idle() -> float | None:
    """The timer. Returns the seconds until it wants to run again."""
    if _is_busy():
        return _PAUSE
    shown = dict.fromkeys(window.scene for window in required(bpy.context.window_manager).windows)
    unfinished = [scene for scene in shown if uses_srwire(scene) and _check_in_part(scene)]
    _edited.clear()
    return _PART if unfinished else None


def _start_timer() -> None:
    if not (bpy.app.background or bpy.app.timers.is_registered(check_when_idle)):
        bpy.app.timers.register(check_when_idle, first_interval=_PAUSE)


@persistent
def _note_edit(scene: Scene, depsgraph: Depsgraph) -> None:
    if depsgraph.mode != "VIEWPORT" or handlers.is_paused() or not _is_main_thread() or not uses_srwire(scene):
        return
    for update in depsgraph.updates if verdicts.exist() else ():
        item = original(required(update.id))
        # After a change of selection, Blender lists every object with neither flag.
        if update.is_updated_transform or update.is_updated_geometry or not isinstance(item, Object):
            _edited.add(item.session_uid)
        if update.is_updated_geometry:
            edit_mode.note_update(item)
    _start_timer()


@persistent
def _look_at_all(*_: bpy_struct | str | None) -> None:
    _scene_keys.clear()
    _progress.clear()
    _start_timer()


@persistent
def _file_closes(*_: bpy_struct | str | None) -> None:
    verdicts.forget()
    _edited.clear()
    _progress.clear()
    _too_slow.clear()
    edit_mode.forget()
    unkeyed.stop_putting_back()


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
        if _is_main_thread():
            checking.check_recordings(each)
        else:
            checking.put_off([one for one in recordings_in(Survey(each)) if checking.needs_replay(one, thorough=False)])


_HANDLERS = (
    ("undo_post", _look_at_all),
    ("redo_post", _look_at_all),
    ("load_pre", _file_closes),
    ("load_post", _file_opened),
    ("render_init", _render_starts),
)


def register() -> None:
    handler_lists.add_observer("depsgraph_update_post", _note_edit)
    for name, handler in _HANDLERS:
        handler_lists.add(name, handler)
    _look_at_all()


def unregister() -> None:
    for name, handler in (("depsgraph_update_post", _note_edit), *_HANDLERS):
        handler_lists.remove(name, handler)
    for timer in (check_when_idle, unkeyed.stop_putting_back):
        if bpy.app.timers.is_registered(timer):
            bpy.app.timers.unregister(timer)
    _file_closes()
