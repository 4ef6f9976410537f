"""Blender's handlers.

Only `frame_change_post` sees a render's keyed values, and only through the dependency graph. So the
update reads evaluated data and writes original data, which Blender then evaluates once more,
without calling handlers again.

Other add-ons' handlers may change the scene too. So srwire has two handlers for a frame change and two for an edit:
the first notes what Blender has evaluated, and the last runs the update, after all others.
"""

import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

import bpy
from bpy.app.handlers import persistent
from bpy.types import Depsgraph, Scene, ViewLayer, bpy_struct

from ..blender.narrowing import required
from ..blender.scenes.contents import all_objects
from ..blender.scenes.evaluation import evaluate_again
from ..properties.common import FORMAT_VERSION
from ..properties.scene import scene_settings
from ..store.problems import Remedy, about
from ..store.roles import role_of, uses_srwire
from . import cache as caches
from . import loading, renders, update
from .edits import strays
from .process import handler_lists, threads, undo
from .process.handler_lists import Handler
from .record import Update
from .upkeep import objects as upkeep
from .upkeep import ownership
from .upkeep.switches import switches_of

_pauses = 0
#: Every problem that a render has met since `render_problems.clear()`. A handler cannot fail a render.
render_problems: list[str] = []


@contextmanager
def paused() -> Iterator[None]:
    """Changes are noted but not acted on."""
    global _pauses
    _pauses += 1
    try:
        yield
    finally:
        _pauses -= 1


def is_paused() -> bool:
    return _pauses > 0


def _is_in_file(scene: Scene) -> bool:
    """Freestyle renders its strokes in a scene of its own, which has a copy of srwire's settings."""
    return scene.original in list(bpy.data.scenes)


def _new_update(scene: Scene, depsgraph: Depsgraph, editing: bool, render: renders.Render | None) -> Update:
    if render is None:
        exporting = depsgraph != required(depsgraph.view_layer).depsgraph
        return Update(scene, depsgraph, editing and depsgraph.mode == "VIEWPORT", exporting=exporting)
    held_frame = render.frames.get(scene.session_uid)
    render.frames.setdefault(scene.session_uid, required(depsgraph.scene_eval).frame_current_final)
    camera = render.camera if render.scene == scene.session_uid else None
    return Update(scene, depsgraph, held_frame=held_frame, camera=camera)


def _problems_of(due: Update) -> list[str]:
    """Run an update. Whatever goes wrong in it is a problem too."""
    try:
        problems = update.run(due)
        if due.editing:
            renders.lock_interfaces()
            due.cache.strip_problems = renders.strip_problems(due.scene)
    except Exception as error:  # Blender would print this and carry on with a wrong picture.
        traceback.print_exc()
        due.cache.changes.everything = True
        return [about(due.scene, f"the update failed: {error!r}", Remedy("Try Again", "RETRY"))]
    return problems


def _print_new(problems: list[str], known: list[str]) -> list[str]:
    new = [problem for problem in dict.fromkeys(problems) if problem not in known]
    for problem in new:
        print(f"srwire: {problem}", file=sys.stderr)
    return new


def _redraw_panels() -> None:
    for window in bpy.data.window_managers[0].windows:
        for area in window.screen.areas:
            area.tag_redraw()


def _run(scene: Scene, depsgraph: Depsgraph, editing: bool) -> None:
    if not _is_in_file(scene):
        return
    cache = caches.of(scene)
    cache.updated = caches.stamp()
    if editing:
        cache.edited = cache.updated
    if _pauses:
        return
    render = renders.current() if depsgraph.mode == "RENDER" else None
    with paused(), handler_lists.only_for_evaluation(_note_changes):
        problems = _problems_of(_new_update(scene, depsgraph, editing, render))
    if render is None:
        problems = problems + cache.strip_problems
        _print_new(problems, cache.problems)
    else:
        problems = problems + render.problems
        render_problems.extend(_print_new(problems, render_problems))
    if problems != cache.problems and depsgraph.mode == "VIEWPORT":
        _redraw_panels()
    cache.problems = problems


def catch_up(scene: Scene, depsgraph: Depsgraph) -> bool:
    """Act on changes that were noted but not followed, as after a pause. Returns whether there were any."""
    changes = caches.of(scene).changes
    due = not _pauses and (changes.everything or bool(changes.ids or changes.settings))
    if due:
        _run(scene, depsgraph, editing=True)
    return due


def bring_up_to_date(scene: Scene, layer: ViewLayer) -> None:
    """Evaluate a view layer, with whatever update is due."""
    layer.update()
    if catch_up(scene, required(layer.depsgraph)):
        with paused():
            layer.update()
        caches.of(scene).take_changes()  # Those were srwire's own.


def _catch_up_windows() -> None:
    """Blender calls no handler for the first evaluation of a new dependency graph."""
    shown = [(each.scene, each.view_layer) for each in bpy.data.window_managers[0].windows]
    for scene, layer in dict.fromkeys([(bpy.context.scene, bpy.context.view_layer), *shown]):
        if scene is not None and layer is not None and uses_srwire(scene):
            bring_up_to_date(scene, layer)


def _follow_other_handlers(scene: Scene, depsgraph: Depsgraph, event: str, last: Handler) -> None:
    """Evaluate what other add-ons' handlers have just changed. They may also have removed objects."""
    if not _pauses and _is_in_file(scene) and uses_srwire(scene) and handler_lists.others(event, _note_changes, last):
        changes = caches.of(scene).changes
        with paused(), handler_lists.only_for_evaluation(_note_changes):
            evaluate_again(depsgraph, changes.ids, changes.geometry)


@persistent
def _note_changes(scene: Scene, depsgraph: Depsgraph) -> None:
    if _is_in_file(scene):
        caches.of(scene).changes.note(depsgraph)


@persistent
def _frame_changes(*_: Scene | Depsgraph | None) -> None:
    handler_lists.surround_others("frame_change_post", _note_changes, _frame_changed)


@persistent
def _frame_changed(scene: Scene, depsgraph: Depsgraph) -> None:
    handler_lists.put_back("frame_change_post")
    _follow_other_handlers(scene, depsgraph, "frame_change_post", _frame_changed)
    _run(scene, depsgraph, editing=False)


@persistent
def _evaluation_starts(*_: Scene | Depsgraph | None) -> None:
    handler_lists.surround_others("depsgraph_update_post", _note_changes, _edited)


@persistent
def _edited(scene: Scene, depsgraph: Depsgraph) -> None:
    handler_lists.put_back("depsgraph_update_post")
    _follow_other_handlers(scene, depsgraph, "depsgraph_update_post", _edited)
    _run(scene, depsgraph, editing=True)


@persistent
def _job_ends(scene: Scene, *_: Depsgraph | None) -> None:
    renders.end(scene)
    if renders.current() is None:  # Not a strip's scene within another render.
        strays.show_for_render(None)
        threads.render_ends()


@persistent
def _render_starts(scene: Scene, *_: Depsgraph | None) -> None:
    """Also called for each scene that the sequencer renders, before its dependency graph is built."""
    if not _is_in_file(scene):
        return
    if any(map(uses_srwire, bpy.data.scenes)):  # Not in `render_init`: after that, a render may fail without a word.
        threads.render_starts()
    renders.begin(scene)
    objects = [obj for obj in all_objects(scene) if role_of(obj) != "NONE"]
    in_use = objects or any(switches_of(scene))
    if in_use and scene_settings(scene).format_version <= FORMAT_VERSION:
        with paused():
            upkeep.reconcile_objects(scene, objects, editing=False)
    strays.show_for_render(scene)
    renders.lock_interfaces()


@persistent
def _render_ends(scene: Scene, *_: Depsgraph | None) -> None:
    renders.end(scene)


@persistent
def _before_saving(*_: str | None) -> None:
    ownership.return_linked_data()


@persistent
def _undo_starts(*_: bpy_struct | None) -> None:
    ownership.return_linked_data()
    if any(map(uses_srwire, bpy.data.scenes)):
        undo.step_starts()


@persistent
def _undo_ends(*_: bpy_struct | None) -> None:
    undo.step_ends()
    _data_replaced()
    _catch_up_windows()


@persistent
def _data_replaced(*_: bpy_struct | str | None) -> None:
    caches.forget()
    refresh()


@persistent
def _loaded(*_: bpy_struct | str | None) -> None:
    loading.repair()
    renders.lock_interfaces()
    _catch_up_windows()


@persistent
def _imported(*_: bpy_struct | None) -> None:
    loading.repair()


def refresh() -> None:
    """Ask for an update of every scene that uses srwire."""
    for scene in getattr(bpy.data, "scenes", ()):  # While Blender starts up there is no data yet.
        if scene_settings(scene).format_version:
            scene.update_tag()


_HANDLERS = (
    ("frame_change_pre", _frame_changes),
    ("frame_change_post", _note_changes),
    ("frame_change_post", _frame_changed),
    ("depsgraph_update_pre", _evaluation_starts),
    ("depsgraph_update_post", _note_changes),
    ("depsgraph_update_post", _edited),
    ("render_pre", _render_starts),
    ("render_post", _render_ends),
    ("render_complete", _job_ends),
    ("render_cancel", _job_ends),
    ("undo_post", _undo_ends),
    ("redo_post", _undo_ends),
    ("load_pre", _data_replaced),
    ("load_post", _loaded),
    ("blend_import_post", _imported),
    ("undo_pre", _undo_starts),
    ("redo_pre", _undo_starts),
    ("save_pre", _before_saving),
)


def register() -> None:
    for name, handler in _HANDLERS:
        handler_lists.add(name, handler)
    if hasattr(bpy.data, "objects"):
        loading.repair()
    else:  # Blender hides its data from an add-on that is being enabled.
        bpy.app.timers.register(loading.repair)
    refresh()


def unregister() -> None:
    for name, handler in _HANDLERS:
        handler_lists.remove(name, handler)
    if bpy.app.timers.is_registered(loading.repair):
        bpy.app.timers.unregister(loading.repair)
    threads.render_ends()
    undo.step_ends()
    ownership.return_linked_data()
    caches.forget()
