"""Panels for the scene."""

from typing import Any

from ..situation import observation
from ..store.roles import is_recorded
from . import readouts
from .base import Sidebar, choices, paragraph, switched


class TimePanel(Sidebar):
    bl_idname = "SRWIRE_PT_time"
    bl_label = "Time"

    def fill(self, layout: Any, _context: Any, own: Any) -> None:
        choices(layout, own, "view")
        layout.prop(own, "time")
        switched(layout, own, "follow_timeline", "light_speed")


class ObserverPanel(Sidebar):
    bl_idname = "SRWIRE_PT_observer"
    bl_label = "Observer"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, context: Any, own: Any) -> None:
        layout.prop(own, "observer", placeholder="Active Camera")
        observer = observation.observer_object(context.scene, context.scene.camera)
        if observer is None or not is_recorded(observer):
            layout.prop(own, "observer_velocity", text="Velocity")
            readouts.speed_line(layout, lambda: tuple(own.observer_velocity))
            layout.prop(own, "observer_travels")
        if observer is not None:
            readouts.recording(layout, context.scene, observer)
        layout.prop(own, "time_base", text="Timeline")
        layout.operator("srwire.convert_scenery")


class LookPanel(Sidebar):
    bl_idname = "SRWIRE_PT_look"
    bl_label = "Look"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, context: Any, own: Any) -> None:
        row = layout.row(align=True)
        for look, text in (("PAPER", "White Paper"), ("SLIDE", "Dark Slide")):
            button = row.operator("srwire.set_look", text=text)
            button.look, button.transparent = look, context.scene.render.film_transparent
        layout.prop(context.scene.render, "film_transparent")
        layout.prop(own, "ink_color")
        switched(layout, own, "depth_cues", "depth_thickness", "depth_fade", "paper_color")
        switched(layout, own, "caption", "caption_text", "caption_angle")
        layout.prop(own, "viewport_detail", text="Viewport")


class LightPanel(Sidebar):
    bl_idname = "SRWIRE_PT_light"
    bl_label = "Doppler and Ray Tracing"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, context: Any, own: Any) -> None:
        switched(layout, own, "doppler", "doppler_strength")
        switched(layout, own, "searchlight", "searchlight_strength")
        layout.prop(own, "false_color")
        if own.false_color != "NONE":
            layout.prop(own, "false_color_range")
        switched(layout, own, "ray_traced")
        if own.ray_traced:
            paragraph(
                layout,
                context,
                "It shows in Rendered shading, through the camera. Its Doppler colour shows only in renders.",
                "INFO",
            )
        elif own.doppler or own.searchlight or own.false_color != "NONE":
            paragraph(
                layout, context, "Colours show in Material Preview and renders. Edit materials on the source.", "INFO"
            )


class TeachingPanel(Sidebar):
    bl_idname = "SRWIRE_PT_teaching"
    bl_label = "Teaching"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, _context: Any, _own: Any) -> None:
        layout.operator("srwire.follow", icon="CAMERA_DATA")
        layout.operator("srwire.outside_view", icon="VIEW_CAMERA")
        for name, icon in (("ghost", "GHOST_ENABLED"), ("guide", "CON_TRACKTO"), ("diagram", "GRAPH")):
            layout.operator_menu_enum(f"srwire.add_{name}", "kind", icon=icon)


class OutputPanel(Sidebar):
    bl_idname = "SRWIRE_PT_output"
    bl_label = "Export"
    bl_options = {"DEFAULT_CLOSED"}

    def fill(self, layout: Any, _context: Any, _own: Any) -> None:
        layout.operator("srwire.export_svg", icon="CURVE_DATA")
        layout.operator("srwire.bake", icon="FILE_BLEND")
