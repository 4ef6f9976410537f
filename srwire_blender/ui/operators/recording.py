"""Operators that record motions and shapes, and clear them."""

from typing import TYPE_CHECKING, Annotated

import bpy
from bpy.props import BoolProperty, FloatProperty, IntProperty, StringProperty
from bpy.types import Context, Event, Object

from ... import api
from ...blender.narrowing import required
from ...properties.common import with_properties
from ...properties.object import object_settings
from ...properties.scene import scene_settings
from ...store import shapes
from ...tools.assists import fitting
from ...tools.recording import motion
from ...tools.recording import shapes as shape_recording
from ...tools.recording.recordings import frames_to_record_again
from ...tools.recording.shape_samples import SIZE_LIMIT, table_size
from ...tools.steps import Steps
from .. import animated
from ..selection import scene_in
from .base import UndoableOperator
from .stepping import SteppingOperator

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import OperatorReturnItems


@with_properties
class Named(UndoableOperator):
    name: Annotated[
        str, StringProperty(name="Object", description="By default the selection", options={"SKIP_SAVE", "HIDDEN"})
    ]


def _subject(context: Context, name: str) -> Object:
    obj = scene_in(context).objects.get(name) or context.object
    if obj is None:
        raise ValueError("Select an animated rest frame, source or camera")
    return obj


class Recording(Named, SteppingOperator):
    """After a dialog it still goes in steps, which Blender would not do by itself."""

    doing, deed = "Recording", "Recording"
    pace = 0.15
    _has_asked = False

    def ask(self, context: Context) -> set["OperatorReturnItems"]:
        self._has_asked = True
        return required(context.window_manager).invoke_props_dialog(self, width=360, confirm_text="Record")

    def execute(self, context: Context) -> set["OperatorReturnItems"]:
        has_asked, self._has_asked = self._has_asked, False
        return self.start(context) if has_asked else SteppingOperator.execute(self, context)

    def cancel(self, context: Context) -> None:
        if not self._has_asked:
            SteppingOperator.cancel(self, context)


@with_properties
class RecordMotion(Recording):
    """Turn the keyframes or rigid body simulation of the selected objects into real motion, with light delay"""

    bl_idname = "srwire.record_motion"
    bl_label = "Record Motion"

    with_selected: Annotated[
        bool, BoolProperty(name="With Selected", description="Beside the named object", options={"SKIP_SAVE", "HIDDEN"})
    ]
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
    keep_others: Annotated[
        bool,
        BoolProperty(
            name="Keep Others in Place",
            description="If other things move, change Light Speed and Time only as far as this motion needs",
            default=True,
            options={"SKIP_SAVE"},
        ),
    ]

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        for line in getattr(self, "_question", ()):
            layout.label(text=line)
        layout.prop(self, "fit")
        column = layout.column()
        column.active = self.fit
        column.prop(self, "top_speed")
        column.prop(self, "keep_others")

    def _objects(self, context: Context) -> list[Object]:
        selected = list(filter(None, map(animated.mover_of, context.selected_objects)))
        if self.name and not self.with_selected:
            return [_subject(context, self.name)]
        if not self.name and selected:
            return list(dict.fromkeys(selected))
        subject = _subject(context, self.name)
        return list(dict.fromkeys([subject, *(selected if subject in selected else ())]))

    def invoke(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        has_subject = self.name in scene_in(context).objects or context.object is not None
        retimed = fitting.retimed_by(*self._objects(context)) if has_subject and self.fit else []
        if not retimed:
            return self.start(context)
        more = f" and {len(retimed) - 1} more" if len(retimed) > 1 else ""
        self._question = [
            "Light Speed and Time belong to the whole scene.",
            f'They also time "{retimed[0].name}"{more}.',
        ]
        return self.ask(context)

    def steps(self, context: Context) -> Steps[None]:
        self._question = []
        objects = self._objects(context)
        if not self.fit:
            yield from motion.record_in_steps(objects)
            return
        with fitting.keyed_stand_ins(objects) as movers:
            fit = yield from fitting.fit_in_steps(movers, self.top_speed, self.keep_others)
        self.report({"WARNING" if fit.hastens else "INFO"}, str(fit))


class ClearMotion(Named):
    """Forget the recorded path and go back to a steady velocity. The animation stays"""

    bl_idname = "srwire.clear_motion"
    bl_label = "Clear Recorded Motion"

    def run(self, context: Context) -> None:
        api.clear_motion(_subject(context, self.name))


def _sources(context: Context, name: str) -> list[Object]:
    sources = [_subject(context, name)] if name else animated.chosen_sources(context)
    if not sources:
        raise ValueError("Select an animated object, or its wire or solid")
    return sources


@with_properties
class RecordShape(Recording):
    """Show every point of the selected objects as it was when its light left: rigs, simulations, colours and all"""

    bl_idname = "srwire.record_shape"
    bl_label = "Record Shape"
    bl_options = {"UNDO"}

    first: Annotated[
        int,
        IntProperty(
            name="First Frame", description="By default the scene's first, or the first key", options={"SKIP_SAVE"}
        ),
    ]
    last: Annotated[
        int,
        IntProperty(name="Last Frame", description="Of a loop, the one that repeats the first", options={"SKIP_SAVE"}),
    ]
    loop: Annotated[
        bool, BoolProperty(name="Loop", description="Repeat these frames for ever, as a cycle", options={"SKIP_SAVE"})
    ]

    def _frames(self, sources: list[Object]) -> tuple[int, int]:
        usual = shape_recording.frames_to_record(sources, None)
        given = zip(("first", "last"), usual, strict=True)
        first, last = (getattr(self, name) if self.properties.is_property_set(name) else each for name, each in given)
        return first, last

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        layout.use_property_split = True
        layout.use_property_decorate = False
        column = layout.column(align=True)
        column.prop(self, "first")
        column.prop(self, "last")
        layout.prop(self, "loop")
        layout.prop(scene_settings(scene_in(context)), "light_speed")
        frames = max(abs(self.last - self.first), 1)
        size = table_size(self._vertices, frames)
        column = layout.column(align=True)
        column.label(text=f"{self._vertices:,} vertices over {frames:,} frames", icon="INFO")
        column.alert = size > SIZE_LIMIT
        column.label(text=f"If they deform: {size / 1e6:,.1f} MB in memory, less in the file.")
        column.label(text=f"Quick turns take more. The limit is {SIZE_LIMIT / 1e6:,.0f} MB an object.")

    def invoke(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        try:
            sources = _sources(context, self.name)
            self._vertices = shape_recording.count_vertices(sources)
            holder = shapes.holder_of(sources[0])
            cycle = None if holder else shape_recording.cycle_of(sources)
            again = frames_to_record_again(scene_in(context), sources[0]) if holder else None
            self.first, self.last = again or cycle or self._frames(sources)
        except ValueError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        self.loop = bool(cycle) or object_settings(sources[0]).loop_shape
        return self.start(context) if bpy.app.background else self.ask(context)

    def steps(self, context: Context) -> Steps[None]:
        sources = _sources(context, self.name)
        yield from shape_recording.record_in_steps(sources, self._frames(sources))
        for source in sources if self.properties.is_property_set("loop") else ():
            object_settings(source).loop_shape = self.loop


class ClearShape(Named):
    """Forget the recorded shape, and show the current frame's for all points at once. The animation stays"""

    bl_idname = "srwire.clear_shape"
    bl_label = "Clear Recorded Shape"

    def run(self, context: Context) -> None:
        api.clear_shape(_sources(context, self.name))
