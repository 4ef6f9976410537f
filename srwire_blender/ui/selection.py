"""What the user has selected, and what that stands for."""

from bpy.types import Context, Mesh, Object, Scene

from ..blender.narrowing import required
from ..properties.object_enums import RESULTS
from ..store.roles import motion_owner_of, results_of, role_of, with_role


def scene_in(context: Context) -> Scene:
    return required(context.scene)


def active_result(context: Context) -> Object | None:
    """The active wire or solid, or the first one made from the active source."""
    obj = context.object
    if obj is None or role_of(obj) not in ("NONE", *RESULTS):
        return None
    return next(iter(results_of(scene_in(context), obj)), None)


def active_motion_owner(context: Context) -> Object | None:
    """The rest frame that the active object is or moves with; else the scene's only one."""
    if context.object is not None and role_of(context.object) == "REST_FRAME":
        return context.object
    if result := active_result(context):
        return motion_owner_of(result)
    frames = with_role(scene_in(context), "REST_FRAME")
    return frames[0] if len(frames) == 1 else None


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
