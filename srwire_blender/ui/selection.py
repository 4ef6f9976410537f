"""What the user has selected, and what that stands for."""

import itertools

from bpy.types import Context, Mesh, Object, Scene

from ..blender.narrowing import required
from ..live.upkeep.switches import switches_of
from ..properties.object import object_settings
from ..properties.object_enums import RESULTS
from ..situation.observation import observer_object
from ..store.roles import is_recorded, lamp_owner_of, motion_owner_of, role_of
from ..store.velocity import animated_form
from .members import members_of, object_of, ref_of


def scene_in(context: Context) -> Scene:
    return required(context.scene)


def active_result(context: Context) -> Object | None:
    """The active wire or solid, or the first one made from the active source."""
    obj = context.object
    if obj is None or role_of(obj) in RESULTS:
        return obj
    return object_of(members_of(scene_in(context)).of_source.get(ref_of(obj)))


def subject(context: Context) -> Object | None:
    """The result that a button is about: the active one, or else the first of the rest frame that is shown."""
    if result := active_result(context):
        return result
    owner = active_motion_owner(context)
    results = members_of(scene_in(context)).of_owner.get(ref_of(owner)) if owner else None
    return object_of(results[0]) if results else None


def active_motion_owner(context: Context) -> Object | None:
    """The rest frame that the active object is or moves with; else the scene's only one."""
    if context.object is not None and role_of(context.object) == "REST_FRAME":
        return context.object
    if result := active_result(context):
        return motion_owner_of(result)
    if context.object is not None and context.object.type == "LIGHT" and (owner := lamp_owner_of(context.object)):
        return owner
    frames = members_of(scene_in(context)).of_owner
    return object_of(next(iter(frames))) if len(frames) == 1 else None


def _moves(owner: Object) -> bool:
    props = object_settings(owner)
    return is_recorded(owner) or bool(props.speed or props.spin.length or animated_form(owner))


def main_mover(context: Context) -> Object | Scene | None:
    """Whose speed matters most: a rest frame's or a recorded object's, or else the scene, for its steady observer."""
    scene = scene_in(context)
    active = active_motion_owner(context)
    if active is not None and _moves(active):
        return active
    observer = observer_object(scene, scene.camera)
    if is_recorded(observer):
        return observer
    if switches_of(scene).observer_velocity:
        return scene
    frames = filter(None, map(object_of, itertools.islice(members_of(scene).of_owner, 32)))
    is_chosen = active is not None and context.object is not None
    return active if is_chosen else next(filter(_moves, frames), active)


def with_selected_edges(context: Context) -> list[Object]:
    """Those objects in Edit Mode that have any."""
    return [obj for obj in context.objects_in_mode if isinstance(obj.data, Mesh) and obj.data.total_edge_sel]


def select_only(context: Context, objects: list[Object]) -> None:
    in_layer = required(context.view_layer).objects
    for obj in context.selected_objects:
        obj.select_set(False)
    for obj in objects:
        if obj.name in in_layer:
            obj.select_set(True)
            in_layer.active = obj


def dragged_frame(context: Context) -> Object | None:
    """The selected object's rest frame, if a drag can set its velocity."""
    obj = context.object
    is_selected = obj is not None and context.mode == "OBJECT" and obj.select_get()
    if not (is_selected and (role_of(required(obj)) == "REST_FRAME" or active_result(context))):
        return None
    rest = active_motion_owner(context)
    is_fixed = rest is None or rest.library or is_recorded(rest) or animated_form(rest)
    return None if is_fixed else rest
