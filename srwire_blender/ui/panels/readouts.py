"""Speeds and recordings, as the panels show them."""

import math

import numpy as np
from bpy.types import Object, Scene, UILayout

from ...blender.animation import animated_paths
from ...blender.data import parents_and_targets
from ...live import cache as caches
from ...properties.object import object_settings
from ...properties.object_enums import RESULTS
from ...situation import observation
from ...store import paths
from ...store.roles import is_recorded, motion_owner_of, role_of
from ...store.velocity import animated_form
from ..status import is_rendering, speed_text

_PLACE = {"location", "delta_location", "rotation_euler", "rotation_quaternion", "rotation_axis_angle"}


def steady_speed(rest: Object) -> float:
    props = object_settings(rest)
    return props.velocity.length if animated_form(rest) == "COMPONENTS" else props.speed


def speed_now(scene: Scene, owner: Object) -> float:
    """Of a rest frame or a recorded object. NaN if it has none, and for a recorded one during a render."""
    if not is_recorded(owner):
        return steady_speed(owner)
    if is_rendering():
        return math.nan
    try:
        worldline = paths.worldline(owner, caches.of(scene).memos, scene)
        return float(np.linalg.norm(worldline.velocity_at(observation.path_time(scene))))
    except ValueError:
        return math.nan


def speed_line(layout: UILayout, speed: float) -> None:
    """β and γ, or a warning sign."""
    row = layout.row()
    row.alignment = "CENTER"
    row.alert = not abs(speed) < 1
    row.label(text=speed_text(speed))


def recorded_speed(layout: UILayout, scene: Scene, obj: Object) -> None:
    if is_rendering():
        layout.label(text="Rendering")
    else:
        speed_line(layout, speed_now(scene, obj))


def _is_keyed(obj: Object) -> bool:
    follows_path = any(each.type == "FOLLOW_PATH" for each in obj.constraints)
    return follows_path or not _PLACE.isdisjoint(animated_paths(obj))


def keyed_but_not_recorded(obj: Object | None) -> Object | None:
    """For a result or rest frame: whichever of it, its rest frame and its source the artist has animated."""
    if obj is None or role_of(obj) not in ("REST_FRAME", *RESULTS) or is_recorded(motion_owner_of(obj) or obj):
        return None
    props = object_settings(obj)
    if props.rest_frame is not None and any(map(_is_keyed, parents_and_targets(props.rest_frame))):
        return props.rest_frame
    if props.role == "REST_FRAME":
        return obj if any(map(_is_keyed, parents_and_targets(obj))) else None
    movers = parents_and_targets(props.source) if props.source and not props.extra_sources else ()
    return next(filter(_is_keyed, (*movers, obj)), None)


def record_button(layout: UILayout, obj: Object) -> None:
    row = layout.row(align=True)
    button = row.operator("srwire.record_motion", icon="REC")
    button.name = obj.name
    button.fit = True
    if is_recorded(obj):
        row.operator("srwire.clear_motion", text="", icon="X").name = obj.name


def recording(layout: UILayout, scene: Scene, obj: Object) -> None:
    """The Record Motion button; for a recorded object also its frames and its current speed."""
    if is_recorded(obj):
        first, last = paths.frame_range(obj)
        layout.label(text=f"Recorded frames {first} to {last}", icon="ANIM")
        recorded_speed(layout, scene, obj)
    record_button(layout, obj)
