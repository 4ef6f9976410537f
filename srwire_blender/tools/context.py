"""The scene that a call means, brought up to date."""

from typing import Any

import bpy

from ..blender import simulations
from ..live import cache as caches
from ..live import handlers
from ..live.situate import situation_of
from ..situation.situation import Situation
from ..store.roles import role_of


def scene_of(obj: Any = None) -> Any:
    """The current scene, unless `obj` is only in another."""
    scene: Any = bpy.context.scene
    if not hasattr(scene, "srwire"):
        raise ValueError("srwire is not enabled; call srwire_blender.register() first")
    if obj is None or scene.objects.get(obj.name) == obj:
        return scene
    return next(iter(obj.users_scene), scene)


def layer_of(scene: Any) -> Any:
    return bpy.context.view_layer if scene == bpy.context.scene else scene.view_layers[0]


def evaluated(scene: Any) -> Any:
    """Run whatever update is due, and return the dependency graph."""
    layer = layer_of(scene)
    layer.update()
    if handlers.catch_up(scene, layer.depsgraph):
        with handlers.paused():
            layer.update()
        caches.of(scene).take_changes()  # Those were srwire's own.
    return layer.depsgraph


def go_to_frame(scene: bpy.types.Scene, frame: int) -> None:
    """Go to a frame, by way of those before it if a simulation needs them."""
    evaluated(scene)
    with handlers.paused():
        for earlier in simulations.frames_before(scene, frame):
            scene.frame_set(earlier)
    scene.frame_set(frame)


def current_situation(scene: Any) -> Situation:
    return situation_of(scene, evaluated(scene))


def problems(scene: bpy.types.Scene | None = None) -> list[str]:
    """What is wrong on the current frame. Each message starts with the name of an object or the scene."""
    scene = scene or scene_of()
    evaluated(scene)
    return list(caches.of(scene).problems)


def require(obj: Any, what: str, *roles: str) -> None:
    """Raise ValueError unless `obj` is an object with one of `roles`."""
    if not isinstance(obj, bpy.types.Object) or (roles and role_of(obj) not in roles):
        raise ValueError(f'"{getattr(obj, "name", obj)}" is not {what}')


def leave_edit_mode(obj: Any) -> None:
    if obj.mode != "OBJECT":
        bpy.ops.object.mode_set(mode="OBJECT")
