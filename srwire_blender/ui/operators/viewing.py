"""Operators that change what the camera or the viewport shows."""

from typing import Annotated

from bpy.props import BoolProperty
from bpy.types import Context

from ... import api
from ...blender.narrowing import required
from ...properties.common import with_properties
from ...store.roles import followed_tracker, is_outside_camera
from ...tools.assists import framing
from ...tools.cameras import stop_following
from ...tools.outside_view import leave_outside_view
from ..selection import scene_in, subject
from ..viewport import presenting
from .base import SubjectOperator, UndoableOperator


@with_properties
class Switching(SubjectOperator):
    enable: Annotated[
        bool,
        BoolProperty(name="On", description="Switch it on, or else off", default=True, options={"SKIP_SAVE", "HIDDEN"}),
    ]

    def show(self, context: Context) -> None:
        presenting.show_as_rendered(context.screen, scene_in(context), through_camera=True)


class Follow(Switching):
    """Keep the camera aimed at where this object is seen"""

    bl_idname = "srwire.follow"
    bl_label = "Follow with Camera"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a wire or solid")
        return bool(subject(context) or followed_tracker(scene_in(context).camera))

    def run(self, context: Context) -> None:
        if self.enable:
            api.follow(self.result(context))
            self.show(context)
        else:
            stop_following(scene_in(context))


class OutsideView(Switching):
    """Watch from the side: the shape that is seen, the observer, and the light rays between them"""

    bl_idname = "srwire.outside_view"
    bl_label = "Outside View"

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a wire or solid")
        return subject(context) is not None or is_outside_camera(scene_in(context).camera)

    def run(self, context: Context) -> None:
        if self.enable:
            api.add_outside_view(self.result(context))
            self.show(context)
        else:
            leave_outside_view(scene_in(context))


class BringIntoView(UndoableOperator):
    """Show what has left the picture: time its flight anew, or else turn the camera and zoom out"""

    bl_idname = "srwire.bring_into_view"
    bl_label = "Bring into View"

    def run(self, context: Context) -> None:
        self.report({"INFO"}, framing.bring_into_view(scene_in(context)))


class Present(UndoableOperator):
    """Make the viewport look like the finished picture. Click again to get it back as it was"""

    bl_idname = "srwire.present"
    bl_label = "Present"
    bl_options = {"REGISTER"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return bool(presenting.viewports_in(context.screen))

    def run(self, context: Context) -> None:
        screen = required(context.screen)
        viewports = presenting.viewports_in(screen)
        area = context.area if context.area and context.area in viewports else viewports[0]
        scene = scene_in(context)
        if presenting.is_presenting(screen, area):
            presenting.stop_presenting(screen, area)
        elif scene.camera is None:
            raise ValueError(f"{scene.name}: there is no camera")
        else:
            presenting.present(screen, area, scene)
