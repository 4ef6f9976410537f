"""Operators that convert and restore."""

from typing import Any

from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, StringProperty

from .. import api
from ..live.upkeep import hiding
from ..properties.common import settings
from ..store.roles import role_of, sources_of, with_role
from .base import ResultOperator, UndoableOperator, active_result, progress_cursor, select_only

_STYLES = [
    ("WIRE", "Wire", "The edges as lines"),
    ("SOLID", "Solid", "The surfaces"),
    ("BOTH", "Both", "Lines on surfaces"),
]


def _rest_frame_names(_self: Any, context: Any, _typed: str) -> list[str]:
    return [obj.name for obj in with_role(context.scene, "REST_FRAME")]


class Converting(UndoableOperator):
    style: EnumProperty(name="Style", items=_STYLES, options={"SKIP_SAVE"})
    rest_frame: StringProperty(
        name="Join",
        description="An existing rest frame to join; empty makes a new one",
        search=_rest_frame_names,
        options={"SKIP_SAVE"},
    )
    speed: FloatProperty(
        name="Speed",
        description="β of the new rest frame",
        subtype="FACTOR",
        default=0.9,
        soft_min=0,
        soft_max=0.999,
        precision=3,
    )
    features: BoolProperty(name="Feature Edges Only", description="Only creases, marked edges and boundaries")

    def convert(self, context: Any, objects: Any, **options: Any) -> None:
        if not self.properties.is_property_set("style"):
            self.style = settings(context.scene).style
        chosen = [obj for obj in context.selected_objects if role_of(obj) == "REST_FRAME"]
        rest = context.scene.objects.get(self.rest_frame) or next(iter(chosen), None)
        with progress_cursor(context) as progress:
            edges = "FEATURE" if self.features else "ALL"
            done = api.convert(objects, rest, self.style, speed=self.speed, edges=edges, progress=progress, **options)
        select_only(context, done.results)
        if done.skipped:
            self.report({"WARNING"}, f"Skipped {len(done.skipped)}: {done.skipped[0]}")


class Convert(Converting):
    """Show the selected objects or edges moving near the speed of light. The originals are hidden, not changed"""

    bl_idname = "srwire.convert"
    bl_label = "Convert Selection"

    merge: BoolProperty(
        name="Share One Wire", description="Much faster for hundreds of objects; they keep their colours"
    )

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select an object first")
        return context.mode == "EDIT_MESH" or bool(context.selected_objects)

    def run(self, context: Any) -> None:
        editing = context.mode == "EDIT_MESH"
        objects = (
            [obj for obj in context.objects_in_mode if obj.data.total_edge_sel] if editing else context.selected_objects
        )
        if not objects:
            raise ValueError(f'"{context.object.name}" has no selected edges')
        self.convert(context, objects, selected_only=editing, merge=self.merge)


class ConvertCollection(Converting):
    """Convert everything in the active collection. Lights, cameras and Empties stay as they are"""

    bl_idname = "srwire.convert_collection"
    bl_label = "Convert Collection"

    merge: BoolProperty(
        name="Share One Wire", description="Much faster for hundreds of objects; they keep their colours", default=True
    )

    def run(self, context: Any) -> None:
        self.convert(context, context.collection, merge=self.merge)


class ConvertScenery(UndoableOperator):
    """Put everything not yet converted into a rest frame with β = 0, so that a moving observer sees it aberrated"""

    bl_idname = "srwire.convert_scenery"
    bl_label = "Convert Remaining Scenery"

    style: EnumProperty(name="Style", items=_STYLES, default="SOLID")

    def run(self, context: Any) -> None:
        with progress_cursor(context) as progress:
            api.convert_scenery(self.style, progress)


class Restore(ResultOperator):
    """Remove the selected wires and solids, and show their sources again"""

    bl_idname = "srwire.restore"
    bl_label = "Restore Source"

    def run(self, context: Any) -> None:
        select_only(context, api.restore(context.object, *context.selected_objects))


class ShowSource(ResultOperator):
    """Show or hide the source in the viewport, to edit it. The result follows every edit"""

    bl_idname = "srwire.show_source"
    bl_label = "Show / Hide Source"

    def run(self, context: Any) -> None:
        result = active_result(context)
        sources = [obj for obj in sources_of(result) if obj.name in context.view_layer.objects]
        if not sources or context.mode != "OBJECT":
            raise ValueError(
                "Leave Edit Mode first" if sources else f"{result.name}: its source is not in this view layer"
            )
        hide = not sources[0].hide_get()
        for source in sources:
            hiding.set_viewport_hidden(context.scene, source, hide)
        select_only(context, [result] if hide else sources)


class ColorEdges(UndoableOperator):
    """Give the selected edges a colour of their own in wires"""

    bl_idname = "srwire.color_edges"
    bl_label = "Colour Selected Edges"

    color: FloatVectorProperty(name="Colour", subtype="COLOR", default=(0.8, 0.015, 0.015), min=0, soft_max=1)
    clear: BoolProperty(name="Clear", description="Take their own colour away", options={"SKIP_SAVE"})

    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select edges in Edit Mode")
        return context.mode == "EDIT_MESH"

    def run(self, context: Any) -> None:
        for obj in [each for each in context.objects_in_mode if each.data.total_edge_sel] or [context.object]:
            api.color_edges(obj, None if self.clear else self.color)
