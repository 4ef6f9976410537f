"""Panels for the active object."""

from bpy.types import Context, Object, UILayout

from ...blender.narrowing import required
from ...properties.object import ObjectSettings, object_settings
from ...store.roles import is_recorded, role_of, sources_of
from ...store.velocity import animated_form
from .. import animated
from ..selection import active_motion_owner, active_result, scene_in
from . import readouts
from .layouts import Sidebar, choices, paragraph


class RestFramePanel(Sidebar):
    bl_idname = "SRWIRE_PT_rest_frame"
    bl_label = "Motion"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return active_motion_owner(context) is not None

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        motion_owner = required(active_motion_owner(context))
        layout.label(text=motion_owner.name, icon="EMPTY_AXIS")
        if is_recorded(motion_owner):
            readouts.recording(layout, scene_in(context), motion_owner)
            layout.prop(object_settings(motion_owner), "spin")
        else:
            self.steady(layout, context, motion_owner)
        result = active_result(context)
        for source in sources_of(result)[:1] if result else ():
            readouts.shape_recording(layout, animated.changing_source(context) or source)

    def steady(self, layout: UILayout, context: Context, rest: Object) -> None:
        props = object_settings(rest)
        choices(layout, props, "velocity_mode")
        column = layout.column()
        if animated_form(rest) not in (None, props.velocity_mode):
            column.enabled = False
            paragraph(layout, context, "The other form is animated, so it decides.", "INFO")
        for name in ("speed", "direction") if props.velocity_mode == "SPEED" else ("velocity",):
            column.prop(props, name)
        layout.prop(props, "sync_time")
        layout.operator("srwire.appear_here", icon="PIVOT_CURSOR")
        row = layout.row()
        row.use_property_split = False
        row.prop(props, "roll", toggle=True, icon="FORCE_VORTEX")
        if not props.roll:
            layout.prop(props, "spin")
        readouts.record_button(layout, animated.keyed_but_not_recorded(active_result(context)) or rest)


class ResultPanel(Sidebar):
    bl_idname = "SRWIRE_PT_result"
    bl_label = "Wire or Solid"
    bl_options = {"DEFAULT_CLOSED"}

    @classmethod
    def poll(cls, context: Context) -> bool:
        return active_result(context) is not None

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        result = required(active_result(context))
        props = object_settings(result)
        is_wire = props.role == "WIRE"
        if is_wire:
            layout.prop(props, "edges")
            layout.prop(props, "thickness")
            row = layout.row(align=True, heading="Colour")
            row.prop(props, "use_color", text="")
            row.prop(props, "color", text="")
        row = layout.row(align=True, heading="Auto Detail")
        row.prop(props, "automatic", text="")
        count = row.row()
        count.active = not props.automatic
        count.prop(props, "segments" if is_wire else "subdivisions", text="Pieces" if is_wire else "Levels")
        if props.source is not None and object_settings(props.source).clock_period:
            layout.prop(object_settings(props.source), "clock_period")
        row = layout.row(align=True)
        shown = any(source.visible_get() for source in sources_of(result)[:1])
        row.operator("srwire.show_source", text="Hide Source" if shown else "Edit Source")
        row.operator("srwire.restore", text="Restore")
        header, body = layout.panel("srwire_result", default_closed=True)
        header.label(text="More")
        if body:
            for name in self.more(props):
                body.prop(props, name)

    def more(self, props: ObjectSettings) -> list[str]:
        names = ["rest_frame"]
        if props.role == "WIRE":
            names += ["use_edge_colors", "keep_contrast"]
            if props.edges != "ALL":
                names += ["fit_angle", "feature_angle", "use_sharp", "use_seams", "use_boundaries"]
        return [*names, "view", "time_offset", "write_attributes"]


class HelperPanel(Sidebar):
    bl_idname = "SRWIRE_PT_helper"
    bl_label = "Guide or Diagram"

    @classmethod
    def poll(cls, context: Context) -> bool:
        return context.object is not None and role_of(context.object) in ("GUIDE", "FIGURE", "TRACKER")

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        props = object_settings(required(context.object))
        names = ["placement"] if props.role == "FIGURE" else ["target"]
        if props.role == "FIGURE" and props.figure == "MINKOWSKI":
            names += ["span", "centre_time", "second_observer"]
        if props.role == "GUIDE":
            names += ["guide", "thickness", "color"]
            if props.guide == "RAYS":
                names.append("ray_count")
        for name in names:
            layout.prop(props, name)
        if props.role == "FIGURE":
            layout.operator("srwire.move_to_corner")
