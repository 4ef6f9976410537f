"""Operators that convert and restore."""

from typing import Annotated

import bpy
from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, StringProperty
from bpy.types import Collection, Context, Object, Operator, Scene
from mathutils import Color

from ... import api
from ...blender.data import assign
from ...blender.narrowing import required
from ...live.upkeep import hiding
from ...properties.common import with_properties
from ...properties.object import object_settings
from ...properties.object_enums import EDGE_CHOICES, EdgeChoice
from ...properties.scene import ConvertStyle, scene_settings
from ...store.roles import role_of, sources_of, with_role
from ...tools.assists.framing import add_camera_for
from ...tools.assists.outlining import is_dense_model
from ...tools.convert import Conversion, convert_in_steps, convert_scenery_in_steps, frame_for_lamps, only_lamps
from ...tools.steps import Steps
from ..members import members_of
from ..selection import scene_in, select_only, with_selected_edges
from ..viewport.presenting import show_as_rendered
from .base import ResultOperator, UndoableOperator
from .stepping import SteppingOperator

_STYLES = [
    ("WIRE", "Wire", "The edges as lines"),
    ("SOLID", "Solid", "The surfaces"),
    ("BOTH", "Both", "Lines on surfaces"),
]


def _rest_frame_names(_self: Operator, context: Context, _typed: str) -> list[str]:
    return [obj.name for obj in with_role(scene_in(context), "REST_FRAME")]


class ConvertingInSteps(SteppingOperator):
    adds_objects = True

    def conversion(self, context: Context) -> Steps[Conversion]:
        raise NotImplementedError

    def finished(self, context: Context, conversion: Conversion) -> None:
        if conversion.skipped:
            self.report({"WARNING"}, f"Skipped {len(conversion.skipped)}: {conversion.skipped[0]}")

    def steps(self, context: Context) -> Steps[None]:
        conversion = yield from self.conversion(context)
        self.finished(bpy.context, conversion)


@with_properties
class Converting(ConvertingInSteps):
    style: Annotated[
        ConvertStyle,
        EnumProperty(name="Style", description="What to show of the objects", items=_STYLES, options={"SKIP_SAVE"}),
    ]
    rest_frame: Annotated[
        str,
        StringProperty(
            name="Join",
            description="An existing rest frame to join; empty makes a new one",
            search=_rest_frame_names,
            options={"SKIP_SAVE"},
        ),
    ]
    speed: Annotated[
        float,
        FloatProperty(
            name="Speed",
            description="Of the new rest frame, as a fraction of the speed of light",
            subtype="FACTOR",
            default=0.9,
            soft_min=0,
            soft_max=0.999,
            precision=3,
        ),
    ]
    edges: Annotated[
        EdgeChoice,
        EnumProperty(name="Edges", description="What a wire draws", items=EDGE_CHOICES, options={"SKIP_SAVE"}),
    ]
    features: Annotated[
        bool,
        BoolProperty(
            name="Feature Edges Only", description="The same as Edges: Features", options={"HIDDEN", "SKIP_SAVE"}
        ),
    ]

    def _choose_edges(self, scene: Scene, objects: list[Object]) -> None:
        """Only for a click: a script gets every edge."""
        is_told = self.features or self.properties.is_property_set("edges")
        may_choose = self.options.is_invoke and self.style != "SOLID" and not is_told
        if may_choose and is_dense_model(scene, objects):
            self.edges = "OUTLINE"
            self.report({"INFO"}, "A dense model is drawn as an outline; Edges: All draws every edge")

    def _hide_lines_for_outline(self, scene: Scene) -> None:
        """The setting is the whole scene's, so only its first conversion may change it."""
        by_hand = self.options.is_invoke or self.options.is_repeat
        is_outline = self.edges == "OUTLINE" and self.style != "SOLID"
        if by_hand and is_outline and self._is_first and scene_settings(scene).hidden_lines == "SHOW":
            scene_settings(scene).hidden_lines = "HIDE"

    def convert(
        self, context: Context, objects: list[Object] | Collection, merge: bool, selected_only: bool = False
    ) -> Steps[Conversion]:
        scene = scene_in(context)
        if not self.properties.is_property_set("style"):
            self.style = scene_settings(scene).style
        selected = (obj for obj in context.selected_objects if role_of(obj) == "REST_FRAME")
        rest = scene.objects.get(self.rest_frame) or next(selected, None)
        self._is_first = not members_of(scene).of_source
        if scene.camera is None and scene_settings(scene).observer is None and not bpy.app.background:
            add_camera_for(scene, list(objects.all_objects) if isinstance(objects, Collection) else objects)
        if isinstance(objects, list) and not selected_only:
            self._choose_edges(scene, objects)
        edges: EdgeChoice = "FEATURE" if self.features else self.edges
        if isinstance(objects, list) and (lamps := only_lamps(objects)):
            return frame_for_lamps(lamps, rest, self.speed)
        return convert_in_steps(objects, rest, self.style, self.speed, merge, edges, selected_only)

    def finished(self, context: Context, conversion: Conversion) -> None:
        select_only(context, conversion.results or [conversion.rest_frame])
        self._hide_lines_for_outline(scene_in(context))
        if self._is_first and self.options.is_invoke:  # The effects are only right from where the observer stands.
            show_as_rendered(context.screen, scene_in(context), through_camera=True)
        ConvertingInSteps.finished(self, context, conversion)


@with_properties
class Convert(Converting):
    """Show the selected objects, edges and lamps moving near the speed of light. The originals are not changed"""

    bl_idname = "srwire.convert"
    bl_label = "Convert Selection"

    merge: Annotated[
        bool,
        BoolProperty(name="Share One Wire", description="Much faster for hundreds of objects; they keep their colours"),
    ]

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select an object first")
        return context.mode == "EDIT_MESH" or bool(context.selected_objects)

    def conversion(self, context: Context) -> Steps[Conversion]:
        editing = context.mode == "EDIT_MESH"
        objects = with_selected_edges(context) if editing else context.selected_objects
        if not objects:
            raise ValueError(f'"{required(context.object).name}" has no selected edges')
        self._lamps = [obj for obj in objects if obj.type == "LIGHT"]
        return self.convert(context, objects, self.merge, selected_only=editing)

    def finished(self, context: Context, conversion: Conversion) -> None:
        for lamp in self._lamps:
            assign(object_settings(lamp), "rest_frame", conversion.rest_frame)
        Converting.finished(self, context, conversion)


@with_properties
class ConvertCollection(Converting):
    """Convert everything in the active collection, and take its lamps along. Cameras and Empties stay as they are"""

    bl_idname = "srwire.convert_collection"
    bl_label = "Convert Collection"

    merge: Annotated[
        bool,
        BoolProperty(
            name="Share One Wire",
            description="Much faster for hundreds of objects; they keep their colours",
            default=True,
        ),
    ]

    def conversion(self, context: Context) -> Steps[Conversion]:
        return self.convert(context, required(context.collection), self.merge)


@with_properties
class ConvertScenery(ConvertingInSteps):
    """Convert all the rest, standing still. A moving observer sees only what is converted bent by its motion"""

    bl_idname = "srwire.convert_scenery"
    bl_label = "Convert Remaining Scenery"

    style: Annotated[
        ConvertStyle,
        EnumProperty(name="Style", description="What to show of the scenery", items=_STYLES, default="SOLID"),
    ]

    def conversion(self, context: Context) -> Steps[Conversion]:
        return convert_scenery_in_steps(self.style)


class Restore(ResultOperator):
    """Remove the selected wires and solids, and show their sources again"""

    bl_idname = "srwire.restore"
    bl_label = "Restore Source"

    def run(self, context: Context) -> None:
        select_only(context, api.restore(required(context.object), *context.selected_objects))


class ShowSource(ResultOperator):
    """Show or hide the source in the viewport, to edit it. The result follows every edit"""

    bl_idname = "srwire.show_source"
    bl_label = "Show / Hide Source"

    def run(self, context: Context) -> None:
        result = self.result(context)
        sources = [obj for obj in sources_of(result) if obj.name in required(context.view_layer).objects]
        if not sources:
            raise ValueError(f"{result.name}: its source is not in this view layer")
        if context.mode != "OBJECT":
            raise ValueError("Leave Edit Mode first")
        hide = not sources[0].hide_get()
        hiding.set_viewport_hidden(scene_in(context), sources, hide)
        select_only(context, [result] if hide else sources)


@with_properties
class ColorEdges(UndoableOperator):
    """Give the selected edges a colour of their own in wires"""

    bl_idname = "srwire.color_edges"
    bl_label = "Colour Selected Edges"

    color: Annotated[
        Color,
        FloatVectorProperty(
            name="Colour",
            description="For these edges",
            subtype="COLOR",
            default=(0.8, 0.015, 0.015),
            min=0,
            soft_max=1,
        ),
    ]
    clear: Annotated[bool, BoolProperty(name="Clear", description="Take their own colour away", options={"SKIP_SAVE"})]

    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select edges in Edit Mode")
        return context.mode == "EDIT_MESH"

    def run(self, context: Context) -> None:
        for obj in with_selected_edges(context) or [required(context.object)]:
            api.color_edges(obj, None if self.clear else self.color[:])
