"""Panels for the active object."""

from typing import Any

from ..properties.common import settings
from ..store.roles import is_recorded, role_of, sources_of
from ..store.velocity import animated_form, velocity_of
from . import readouts
from .base import Sidebar, active_motion_owner, active_result, choices, paragraph


class RestFramePanel(Sidebar):
    bl_idname = "SRWIRE_PT_rest_frame"
    bl_label = "Motion"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return active_motion_owner(context) is not None

    def draw_settings(self, layout: Any, context: Any, _scene_settings: Any) -> None:
        motion_owner = active_motion_owner(context)
        layout.label(text=motion_owner.name, icon="EMPTY_AXIS")
        if is_recorded(motion_owner):
            readouts.recording(layout, context.scene, motion_owner)
            layout.prop(settings(motion_owner), "spin")
        else:
            self.steady(layout, context, motion_owner)

    def steady(self, layout: Any, context: Any, motion_owner: Any) -> None:
        props, keyed = settings(motion_owner), animated_form(motion_owner)
        choices(layout, props, "velocity_mode")
        column = layout.column()
        if keyed not in (None, props.velocity_mode):
            column.enabled = False
            paragraph(layout, context, "The other form is animated, so it decides.", "INFO")
        for name in ("speed", "direction") if props.velocity_mode == "SPEED" else ("velocity",):
            column.prop(props, name)
        readouts.speed_line(layout, lambda: velocity_of(motion_owner))
        layout.prop(props, "sync_time")
        layout.operator("srwire.appear_here", icon="PIVOT_CURSOR")
        header, body = layout.panel("srwire_spin", default_closed=True)
        header.label(text="Spin and Path")
        if body:
            body.prop(props, "spin")
            result = active_result(context)
            source = settings(result).source if result else None
            # An artist who has animated the object itself means that animation.
            animated_source = source is not None and source.animation_data and not motion_owner.animation_data
            readouts.recording(body, context.scene, source if animated_source else motion_owner)


class ResultPanel(Sidebar):
    bl_idname = "SRWIRE_PT_result"
    bl_label = "Wire or Solid"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return active_result(context) is not None

    def draw_settings(self, layout: Any, context: Any, _scene_settings: Any) -> None:
        result = active_result(context)
        props = settings(result)
        wire = role_of(result) == "WIRE"
        if wire:
            layout.prop(props, "thickness")
            row = layout.row(align=True, heading="Colour")
            row.prop(props, "use_color", text="")
            row.prop(props, "color", text="")
        row = layout.row(align=True, heading="Automatic")
        row.prop(props, "automatic", text="")
        count = row.row()
        count.active = not props.automatic
        count.prop(props, "segments" if wire else "subdivisions", text="Pieces" if wire else "Levels")
        if props.source is not None and settings(props.source).clock_period:
            layout.prop(settings(props.source), "clock_period")
        row = layout.row(align=True)
        shown = any(source.visible_get() for source in sources_of(result)[:1])
        row.operator("srwire.show_source", text="Hide Source" if shown else "Edit Source")
        row.operator("srwire.restore", text="Restore")
        header, body = layout.panel("srwire_result", default_closed=True)
        header.label(text="More")
        if body:
            features = (
                ("fit_angle", "feature_angle", "use_sharp", "use_seams", "use_boundaries")
                if props.edges == "FEATURE"
                else ()
            )
            for name in (
                "rest_frame",
                *(("use_edge_colors", "keep_contrast", "edges", *features) if wire else ()),
                "view",
                "time_offset",
                "write_attributes",
            ):
                body.prop(props, name)


class HelperPanel(Sidebar):
    bl_idname = "SRWIRE_PT_helper"
    bl_label = "Guide or Diagram"

    @classmethod
    def poll(cls, context: Any) -> bool:
        return context.object is not None and role_of(context.object) in ("GUIDE", "FIGURE", "TRACKER")

    def draw_settings(self, layout: Any, context: Any, _scene_settings: Any) -> None:
        props = settings(context.object)
        shown = {
            "TRACKER": ["target"],
            "GUIDE": ["target", "guide", "thickness", "color", *["ray_count"] * (props.guide == "RAYS")],
            "FIGURE": ["placement", *["span", "centre_time", "second_observer"] * (props.figure == "MINKOWSKI")],
        }
        for name in shown[props.role]:
            layout.prop(props, name)
