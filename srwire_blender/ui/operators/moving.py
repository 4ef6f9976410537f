"""Operators for rest frames and recorded motion."""

from typing import Annotated

from bpy.props import StringProperty
from bpy.types import Context, Object

from ... import api
from ...blender.narrowing import required
from ...properties.common import with_properties
from ..selection import active_motion_owner, scene_in, select_only
from .base import UndoableOperator


class AddRestFrame(UndoableOperator):
    """Add a rest frame at the 3D cursor. Select it along with objects to convert them into it"""

    bl_idname = "srwire.add_rest_frame"
    bl_label = "Rest Frame"

    def run(self, context: Context) -> None:
        rest = api.add_rest_frame((0.9, 0, 0), scene_in(context).cursor.location[:])
        if scene_in(context).camera:
            api.appear_here(rest)
        select_only(context, [rest])


class AppearHere(UndoableOperator):
    """Set the sync time so that, on this frame, the rest frame's members are seen where they stand"""

    bl_idname = "srwire.appear_here"
    bl_label = "Appear Here Now"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a rest frame or one of its members")
        return active_motion_owner(context) is not None

    def run(self, context: Context) -> None:
        api.appear_here(required(active_motion_owner(context)))


@with_properties
class Recording(UndoableOperator):
    name: Annotated[
        str, StringProperty(name="Object", description="By default the active object", options={"SKIP_SAVE", "HIDDEN"})
    ]

    def subject(self, context: Context) -> Object:
        obj = scene_in(context).objects.get(self.name) or context.object
        if obj is None:
            raise ValueError("Select an animated rest frame, source or camera")
        return obj


class RecordMotion(Recording):
    """Make the object's own animation real motion. The light speed turns its frames into time"""

    bl_idname = "srwire.record_motion"
    bl_label = "Record Motion"

    def run(self, context: Context) -> None:
        api.record_motion(self.subject(context))


class ClearMotion(Recording):
    """Forget the recorded path and go back to a steady velocity. The animation stays"""

    bl_idname = "srwire.clear_motion"
    bl_label = "Clear Recorded Motion"

    def run(self, context: Context) -> None:
        api.clear_motion(self.subject(context))
