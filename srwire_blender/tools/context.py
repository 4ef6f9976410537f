"""The scene that a call means, brought up to date."""

import bpy
from bpy.types import Depsgraph, Object, Scene, ViewLayer

from ..blender.narrowing import required
from ..blender.scenes import simulations
from ..live import cache as caches
from ..live import handlers
from ..live.situate import situation_of
from ..properties.object_enums import RESULTS, Role
from ..situation.situation import Situation
from ..store.roles import role_of


def scene_of(obj: Object | None = None) -> Scene:
    """The current scene, unless `obj` is only in another."""
    scene = bpy.context.scene
    if scene is None or not hasattr(scene, "srwire"):
        raise ValueError("srwire is not enabled; call srwire_blender.register() first")
    if obj is None or scene.objects.get(obj.name) == obj:
        return scene
    return next(iter(obj.users_scene), scene)


def layer_of(scene: Scene) -> ViewLayer:
    return required(bpy.context.view_layer) if scene == bpy.context.scene else scene.view_layers[0]


def evaluated(scene: Scene) -> Depsgraph:
    """Run whatever update is due, and return the dependency graph."""
    layer = layer_of(scene)
    handlers.bring_up_to_date(scene, layer)
    return required(layer.depsgraph)


def go_to_frame(scene: Scene, frame: int) -> None:
    """Go to a frame, by way of those before it if a simulation needs them."""
    evaluated(scene)
    with handlers.paused():
        for earlier in simulations.frames_before(scene, frame):
            scene.frame_set(earlier)
    scene.frame_set(frame)


def current_situation(scene: Scene) -> Situation:
    return situation_of(scene, evaluated(scene))


def problems(scene: Scene | None = None) -> list[str]:
    """What the update finds wrong on the current frame. Recordings count as they were when last checked."""
    scene = scene or scene_of()
    evaluated(scene)
    return [str(each) for each in caches.of(scene).problems]


def require(obj: Object | None, what: str, *roles: Role) -> None:
    """Raise ValueError unless a script has given an object, with one of `roles` if there are any."""
    if not isinstance(obj, Object) or (roles and role_of(obj) not in roles):
        raise ValueError(f'"{getattr(obj, "name", obj)}" is not {what}')


def require_result(obj: Object) -> None:
    require(obj, "a wire or solid", *RESULTS)


def leave_edit_mode(obj: Object) -> None:
    if obj.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
