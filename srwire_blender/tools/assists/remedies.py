"""Applying a problem's remedy."""

from collections.abc import Callable
from typing import NamedTuple

import bpy
from bpy.types import ID, Object, Scene, bpy_struct

from ...blender import animation
from ...blender.data import assign, remove_object
from ...blender.narrowing import expect, properties_of, required
from ...blender.scenes import sequencer
from ...blender.scenes.contents import freestyle_line_sets
from ...live import cache as caches
from ...live.upkeep import hiding
from ...properties.object import object_settings
from ...properties.scene import scene_settings
from ...store import selected_edges, shapes
from ...store.homes import own_collection
from ...store.problems import Action, Problem, Remedy
from ...store.roles import is_recorded, sources_of, with_role
from ..context import evaluated, leave_edit_mode
from ..recording.checking import check_recordings
from ..recording.motion import record_motion
from ..recording.recordings import frames_to_record_again
from ..recording.shapes import clear_shape, record_shape
from ..rest_frames import add_rest_frame
from . import fitting, framing, speeds


class _Case(NamedTuple):
    scene: Scene
    target: ID
    remedy: Remedy

    @property
    def object(self) -> Object:
        return expect(self.target, Object)


#: A remedy may return the objects to select.
_Selection = list[Object] | None


def _properties(case: _Case) -> list[tuple[bpy_struct, str]]:
    """Their animation is muted, since it would undo the remedy."""
    paths = case.remedy.path.split(";")
    for curve in (each for each in animation.curves(case.target) if each.data_path in paths):
        curve.mute = True
    parts = (path.rpartition(".") for path in paths)
    return [(case.target.path_resolve(owner) if owner else case.target, name) for owner, _, name in parts]


def _set(case: _Case) -> None:
    for owner, name in _properties(case):
        setattr(owner, name, case.remedy.value)


def _reset(case: _Case) -> None:
    for owner, name in _properties(case):
        prop = next(each for each in properties_of(owner) if each.identifier == name)
        setattr(owner, name, getattr(prop, "default_array" if getattr(prop, "is_array", False) else "default"))


def _unkey(case: _Case) -> None:
    _properties(case)


def _select(case: _Case) -> _Selection:
    return [case.target] if isinstance(case.target, Object) else None


def _show_source(case: _Case) -> _Selection:
    leave_edit_mode(case.object)
    sources = sources_of(case.object)
    hiding.set_viewport_hidden(case.scene, sources, False)
    return sources or [case.object]


def _release(case: _Case) -> None:
    object_settings(case.object).role = "NONE"


def _remove(case: _Case) -> None:
    remove_object(case.object)


def _add_rest_frame(case: _Case) -> _Selection:
    props = object_settings(case.object)
    props.rest_frame = rest = add_rest_frame((0, 0, 0), props.anchor[:])
    return [rest]


def _limit_speed(case: _Case) -> None:
    speeds.set_speed(case.scene if isinstance(case.target, Scene) else case.object, 0.99)


def _record(case: _Case) -> None:
    try:
        record_motion(case.object)
    except ValueError:  # Now it is faster than light.
        fitting.record_to_fit(case.object)


def _record_shape(case: _Case) -> None:
    record_shape(
        case.object, frames_to_record_again(case.scene, case.object) if shapes.holder_of(case.object) else None
    )


def _check_recordings(case: _Case) -> None:
    if active := bpy.context.object:
        leave_edit_mode(active)
    check_recordings(case.scene, thorough=True)


def _clear_shape(case: _Case) -> None:
    clear_shape(case.object)


def _override(case: _Case) -> _Selection:
    override = case.object.override_create(remap_local_usages=True)
    if not isinstance(override, Object) or case.scene.objects.get(override.name) != override:
        bpy.data.batch_remove([override] if override else [])
        raise ValueError(f"{case.object.name}: its collection is linked too; use Object > Library Override > Make")
    if is_recorded(override):
        record_motion(override)
    return [override]


def _observe_from_camera(case: _Case) -> None:
    scene_settings(case.scene).observer = case.scene.camera


def _follow_background(case: _Case) -> None:
    name = case.remedy.path.removeprefix("srwire.")
    animation.drive_alike(scene_settings(case.scene), name, case.target, case.remedy.path)


def _spare_figures(case: _Case) -> None:
    scene_settings(case.scene).tidy = True
    helpers = own_collection(case.scene.collection, "Helpers")
    for figure in with_role(case.scene, "FIGURE"):
        if figure.name not in helpers.objects:
            helpers.objects.link(figure)
    for line_set in (each for each in freestyle_line_sets(case.scene) if not each.select_by_collection):
        line_set.select_by_collection = True
        line_set.collection = helpers
        line_set.collection_negation = "EXCLUSIVE"


def _separate_strip(case: _Case) -> None:
    for strip in (each for each in sequencer.scene_strips(case.scene) if each.name == case.remedy.path):
        strip.scene = copy = required(strip.scene).copy()
        assign(copy, "camera", strip.scene_camera or copy.camera)


def _forget_selection(case: _Case) -> None:
    case.object.pop(selected_edges.PROPERTY, None)


def _retry(_case: _Case) -> None:
    caches.forget()


def _open_preferences(_case: _Case) -> None:
    bpy.ops.screen.userpref_show("INVOKE_DEFAULT", section="EXTENSIONS")


def _add_camera(case: _Case) -> None:
    framing.add_camera_for(case.scene)


_ACTIONS: dict[Action, Callable[[_Case], _Selection]] = {
    "SET": _set,
    "RESET": _reset,
    "UNKEY": _unkey,
    "SELECT": _select,
    "SHOW_SOURCE": _show_source,
    "RELEASE": _release,
    "REMOVE": _remove,
    "ADD_CAMERA": _add_camera,
    "ADD_REST_FRAME": _add_rest_frame,
    "LIMIT_SPEED": _limit_speed,
    "RECORD": _record,
    "RECORD_SHAPE": _record_shape,
    "CHECK_RECORDINGS": _check_recordings,
    "CLEAR_SHAPE": _clear_shape,
    "OVERRIDE": _override,
    "OBSERVE_FROM_CAMERA": _observe_from_camera,
    "FOLLOW_BACKGROUND": _follow_background,
    "SPARE_FIGURES": _spare_figures,
    "SEPARATE_STRIP": _separate_strip,
    "FORGET_SELECTION": _forget_selection,
    "RETRY": _retry,
    "UPDATE_ADDON": _open_preferences,
}


def _target(scene: Scene, problem: Problem) -> ID:
    wanted = problem.remedy.target
    uid = scene.session_uid if wanted == "SCENE" else problem.owner if wanted == "OWNER" else wanted
    candidates: list[ID] = [*bpy.data.scenes, *bpy.data.cameras, *bpy.data.worlds, *bpy.data.objects]
    target = next((each for each in candidates if each.session_uid == uid), None)
    if target is None:
        raise ValueError("what that warning was about is gone")
    return target


def apply_remedy(scene: Scene, problem: Problem) -> _Selection:
    """Returns the objects that the artist should now have selected, if any."""
    target = _target(scene, problem)
    if target.library and problem.remedy.action in ("SET", "RESET", "UNKEY", "RELEASE", "LIMIT_SPEED"):
        raise ValueError(f"{target.name}: it is linked; mend it in its own file, or make a library override")
    selection = _ACTIONS[problem.remedy.action](_Case(scene, target, problem.remedy))
    caches.of(scene).changes.everything = True
    scene.update_tag()
    evaluated(scene)
    return selection
