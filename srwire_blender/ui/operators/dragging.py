"""Dragging the arrow of a rest frame's velocity."""

from typing import TYPE_CHECKING

from bpy.types import Context, Event, Operator
from mathutils import Vector

from ...blender.narrowing import required
from ...properties.object import object_settings
from ..selection import dragged_frame
from ..status import speed_text
from ..viewport.overlay import pixels_for_light_speed

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import OperatorReturnItems

_FASTEST = 0.999
_HELP = "X, Y, Z: along an axis    Shift: speed only    Ctrl: steps of 0.05    Esc: cancel"


def dragged(start: Vector, change: Vector, axis: Vector | None, in_steps: bool) -> Vector:
    """The velocity whose tip has been moved by `change`. It may be held to the unit vector `axis`."""
    velocity = start + change
    if axis is not None:
        velocity = axis * velocity.dot(axis)
    speed = round(velocity.length * 20) / 20 if in_steps else velocity.length
    return velocity.normalized() * min(speed, _FASTEST)


class DragVelocity(Operator):
    """Drag to set the direction and the speed"""

    bl_idname = "srwire.drag_velocity"
    bl_label = "Velocity"
    bl_options = {"UNDO", "INTERNAL", "BLOCKING"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.region_data is not None and dragged_frame(context) is not None

    def invoke(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        self._start = object_settings(required(dragged_frame(context))).velocity.copy()
        self._pointer = Vector((event.mouse_x, event.mouse_y, 0))
        self._axis: Vector | None = None
        required(context.window_manager).modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        props = object_settings(required(dragged_frame(context)))
        area = required(context.area)
        is_cancelled = event.type in ("ESC", "RIGHTMOUSE")
        if is_cancelled or (event.type == "LEFTMOUSE" and event.value == "RELEASE"):
            if is_cancelled:
                props.velocity = self._start
            area.header_text_set(None)
            return {"CANCELLED" if is_cancelled else "FINISHED"}
        if event.type in ("X", "Y", "Z") and event.value == "PRESS":
            axis = Vector([float(event.type == name) for name in "XYZ"])
            self._axis = None if axis == self._axis else axis
        moved = (Vector((event.mouse_x, event.mouse_y, 0)) - self._pointer) / pixels_for_light_speed(context)
        change = required(context.region_data).view_matrix.to_3x3().transposed() @ moved
        own_axis = self._start.normalized() if event.shift and self._start.length else None
        props.velocity = dragged(self._start, change, self._axis or own_axis, event.ctrl)
        area.header_text_set(f"{speed_text(props.velocity.length)}        {_HELP}")
        return {"RUNNING_MODAL"}
