"""Operators for rest frames and their speed."""

from typing import Annotated

from bpy.props import FloatProperty
from bpy.types import Context, Object, OperatorProperties, Scene

from ... import api
from ...blender.narrowing import required
from ...properties.common import with_properties
from ...tools.assists import speeds
from ..selection import active_motion_owner, main_mover, scene_in, select_only
from ..status import speed_text
from .base import UndoableOperator


class AddRestFrame(UndoableOperator):
    """Add a rest frame at the 3D cursor. Select it along with objects to convert them into it"""

    bl_idname = "srwire.add_rest_frame"
    bl_label = "Rest Frame"
    adds_objects = True

    def run(self, context: Context) -> None:
        rest = api.add_rest_frame((0.9, 0, 0), scene_in(context).cursor.location[:])
        if scene_in(context).camera:
            api.appear_here(rest)
        select_only(context, [rest])


class AppearHere(UndoableOperator):
    """Time the flight so that, on this frame, the objects are seen where you modelled them"""

    bl_idname = "srwire.appear_here"
    bl_label = "Appear Here Now"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a rest frame or one of its members")
        return active_motion_owner(context) is not None

    def run(self, context: Context) -> None:
        api.appear_here(required(active_motion_owner(context)))


@with_properties
class SetSpeed(UndoableOperator):
    """Set the speed. If it is keyed, the keys are scaled to this top speed"""

    bl_idname = "srwire.set_speed"
    bl_label = "Set Speed"

    speed: Annotated[
        float,
        FloatProperty(
            name="Speed",
            description="As a fraction of the speed of light",
            subtype="FACTOR",
            default=0.9,
            min=0,
            max=0.9999999,
            precision=3,
        ),
    ]

    @classmethod
    def description(cls, _context: Context, properties: OperatorProperties) -> str:
        return f"{speed_text(properties.speed)}. Keys are scaled to this top speed"

    def run(self, context: Context) -> None:
        mover: Object | Scene = main_mover(context) or scene_in(context)
        speeds.set_speed(mover, self.speed)
