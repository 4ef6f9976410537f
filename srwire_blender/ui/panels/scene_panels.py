"""Panels for the scene."""

from bpy.types import Context, UILayout

from ...properties.scene import scene_settings
from ...situation import observation
from ...store.roles import is_recorded
from ..selection import scene_in
from . import readouts
from .layouts import Sidebar, choices, paragraph, switched


class TimePanel(Sidebar):
    bl_idname = "SRWIRE_PT_time"
    bl_label = "Time"

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        props = scene_settings(scene_in(context))
        choices(layout, props, "view")
        layout.prop(props, "time")
        switched(layout, props, "follow_timeline", "light_speed")


class ObserverPanel(Sidebar):
    bl_idname = "SRWIRE_PT_observer"
    bl_label = "Observer"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        scene = scene_in(context)
        props = scene_settings(scene)
        layout.prop(props, "observer", placeholder="Active Camera")
        observer = observation.observer_object(scene, scene.camera)
        if observer is None or not is_recorded(observer):
            layout.prop(props, "observer_velocity", text="Velocity")
            readouts.speed_line(layout, lambda: props.observer_velocity[:])
            layout.prop(props, "observer_travels")
        if observer is not None:
            readouts.recording(layout, scene, observer)
        layout.prop(props, "time_base", text="Timeline")
        layout.operator("srwire.convert_scenery")


class LookPanel(Sidebar):
    bl_idname = "SRWIRE_PT_look"
    bl_label = "Look"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        scene = scene_in(context)
        props = scene_settings(scene)
        row = layout.row(align=True)
        for look, text in (("PAPER", "White Paper"), ("SLIDE", "Dark Slide")):
            button = row.operator("srwire.set_look", text=text)
            button.look = look
            button.transparent = scene.render.film_transparent
        layout.prop(scene.render, "film_transparent")
        layout.prop(props, "ink_color")
        switched(layout, props, "depth_cues", "depth_thickness", "depth_fade", "paper_color")
        switched(layout, props, "caption", "caption_text", "caption_angle")
        layout.prop(props, "viewport_detail", text="Viewport")


class LightPanel(Sidebar):
    bl_idname = "SRWIRE_PT_light"
    bl_label = "Doppler and Ray Tracing"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        props = scene_settings(scene_in(context))
        switched(layout, props, "doppler", "doppler_strength")
        switched(layout, props, "searchlight", "searchlight_strength")
        layout.prop(props, "false_color")
        if props.false_color != "NONE":
            layout.prop(props, "false_color_range")
        switched(layout, props, "ray_traced")
        if props.ray_traced:
            paragraph(
                layout,
                context,
                "It shows in Rendered shading, through the camera. Its Doppler colour shows only in renders.",
                "INFO",
            )
        elif props.doppler or props.searchlight or props.false_color != "NONE":
            paragraph(
                layout, context, "Colours show in Material Preview and renders. Edit materials on the source.", "INFO"
            )


class TeachingPanel(Sidebar):
    bl_idname = "SRWIRE_PT_teaching"
    bl_label = "Teaching"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: UILayout, _context: Context) -> None:
        layout.operator("srwire.follow", icon="CAMERA_DATA")
        layout.operator("srwire.outside_view", icon="VIEW_CAMERA")
        layout.operator_menu_enum("srwire.add_ghost", "kind", icon="GHOST_ENABLED")
        layout.operator_menu_enum("srwire.add_guide", "kind", icon="CON_TRACKTO")
        layout.operator_menu_enum("srwire.add_diagram", "kind", icon="GRAPH")


class OutputPanel(Sidebar):
    bl_idname = "SRWIRE_PT_output"
    bl_label = "Export"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: UILayout, _context: Context) -> None:
        layout.operator("srwire.export_svg", icon="CURVE_DATA")
        layout.operator("srwire.bake", icon="FILE_BLEND")
