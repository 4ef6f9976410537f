"""Speeds and recordings, as the panels show them."""

import math

import numpy as np
from bpy.types import Object, Scene, UILayout

from ...live import cache as caches
from ...properties.object import object_settings
from ...situation import observation
from ...store import paths, shapes
from ...store.roles import is_recorded
from ...store.velocity import animated_form
from ..status import is_rendering, speed_text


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


def record_button(layout: UILayout, obj: Object) -> None:
    row = layout.row(align=True)
    button = row.operator("srwire.record_motion", icon="REC")
    button.name = obj.name
    button.fit = button.with_selected = True
    if is_recorded(obj):
        row.operator("srwire.clear_motion", text="", icon="X").name = obj.name


def recording(layout: UILayout, scene: Scene, obj: Object) -> None:
    """The Record Motion button; for a recorded object also its frames and its current speed."""
    if is_recorded(obj):
        first, last = paths.frame_range(obj)
        layout.label(text=f"Recorded frames {first} to {last}", icon="ANIM")
        recorded_speed(layout, scene, obj)
    record_button(layout, obj)


def shape_recording(layout: UILayout, source: Object) -> None:
    """The Record Shape button; for a recorded source also its frames, and whether they loop."""
    holder = shapes.holder_of(source)
    if holder is not None:
        row = layout.row(align=True)
        row.use_property_split = False
        row.label(text="Shape: frames {} to {}".format(*shapes.frame_range(holder)), icon="ARMATURE_DATA")
        row.prop(object_settings(source), "loop_shape", text="", icon="FILE_REFRESH")
    row = layout.row(align=True)
    row.operator("srwire.record_shape", icon="REC")
    if holder is not None:
        row.operator("srwire.clear_shape", text="", icon="X")
