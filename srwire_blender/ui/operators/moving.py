"""Operators for rest frames, their speed, and recorded motion."""

from typing import TYPE_CHECKING, Annotated

from bpy.props import BoolProperty, FloatProperty, StringProperty
from bpy.types import Context, Event, Object, OperatorProperties, Scene

from ... import api
from ...blender.narrowing import required
from ...properties.common import with_properties
from ...properties.object_enums import RESULTS
from ...store.roles import role_of
from ...tools.assists import fitting, speeds
from ..selection import active_motion_owner, main_mover, scene_in, select_only
from ..status import speed_text

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import OperatorReturnItems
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
class Recording(UndoableOperator):
    name: Annotated[
        str, StringProperty(name="Object", description="By default the active object", options={"SKIP_SAVE", "HIDDEN"})
    ]

    def subject(self, context: Context) -> Object:
        obj = scene_in(context).objects.get(self.name) or context.object
        if obj is None:
            raise ValueError("Select an animated rest frame, source or camera")
        return obj


@with_properties
class RecordMotion(Recording):
    """Turn the object's keyframes into real motion, with acceleration and light delay"""

    bl_idname = "srwire.record_motion"
    bl_label = "Record Motion"

    fit: Annotated[
        bool,
        BoolProperty(
            name="Fit Light Speed and Time",
            description="Choose them so that the motion has this top speed, and is seen within the timeline",
            options={"SKIP_SAVE"},
        ),
    ]
    top_speed: Annotated[
        float,
        FloatProperty(
            name="Top Speed",
            description="Of the fastest point, as a fraction of the speed of light",
            subtype="FACTOR",
            default=0.9,
            min=0.001,
            max=0.999,
            precision=3,
        ),
    ]

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        if question := getattr(self, "_question", None):
            for line in question:
                layout.label(text=line)
        layout.prop(self, "fit")
        row = layout.row()
        row.active = self.fit
        row.prop(self, "top_speed")

    def invoke(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        obj = scene_in(context).objects.get(self.name) or context.object
        retimed = fitting.retimed_by(obj) if obj and self.fit else []
        if not retimed:
            return self.execute(context)
        more = f" and {len(retimed) - 1} more" if len(retimed) > 1 else ""
        self._question = [
            "Light Speed and Time belong to the whole scene.",
            f'Fitting them also retimes "{retimed[0].name}"{more}.',
        ]
        return required(context.window_manager).invoke_props_dialog(self, width=360, confirm_text="Record")

    def run(self, context: Context) -> None:
        self._question = []
        obj = self.subject(context)
        if not self.fit:
            api.record_motion(obj)
            return
        if role_of(obj) in RESULTS:
            obj = fitting.keyed_stand_in(obj)
        self.report({"INFO"}, str(fitting.record_to_fit(obj, self.top_speed)))


class ClearMotion(Recording):
    """Forget the recorded path and go back to a steady velocity. The animation stays"""

    bl_idname = "srwire.clear_motion"
    bl_label = "Clear Recorded Motion"

    def run(self, context: Context) -> None:
        api.clear_motion(self.subject(context))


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
