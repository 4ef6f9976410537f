"""Panels for the scene."""

from typing import TYPE_CHECKING

from bpy.types import Context, UILayout

from ...properties.scene import scene_settings
from ...situation import observation
from ...store.roles import followed_tracker, is_outside_camera, is_recorded
from ..selection import scene_in
from . import readouts
from .keyframes import keyable_effects, keyframes_note
from .layouts import Sidebar, paragraph, switched

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems


class TimePanel(Sidebar):
    bl_idname = "SRWIRE_PT_time"
    bl_label = "Time"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        props = scene_settings(scene_in(context))
        layout.prop(props, "time")
        switched(layout, props, "follow_timeline", "light_speed")
        keyframes_note(layout, context)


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
            readouts.speed_line(layout, props.observer_speed)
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
        layout.prop(scene.render, "film_transparent")
        layout.prop(props, "ink_color")
        layout.prop(props, "hidden_lines")
        switched(layout, props, "depth_cues", "depth_thickness", "depth_fade", "paper_color")
        switched(layout, props, "caption", "caption_text", "caption_angle")
        layout.prop(props, "viewport_detail")


class LightPanel(Sidebar):
    bl_idname = "SRWIRE_PT_light"
    bl_label = "Doppler and Ray Tracing"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        props = scene_settings(scene_in(context))
        strengths = []
        for name, text in (("doppler", "Doppler Colour"), ("searchlight", "Searchlight")):
            is_on = getattr(props, name)
            column = layout.column(align=True)
            icon: IconItems = "CHECKBOX_HLT" if is_on else "CHECKBOX_DEHLT"
            column.operator("srwire.toggle_effect", text=text, icon=icon, depress=is_on).effect = name
            if is_on:
                column.prop(props, f"{name}_strength")
                strengths.append(getattr(props, f"{name}_strength"))
        if strengths:
            if min(strengths) < 1:
                paragraph(layout, context, "Reduced: the true effect is stronger.", "INFO")
            layout.operator("srwire.true_effect")
            layout.prop(props, "exposure")
        layout.separator()
        layout.prop(props, "false_color")
        if props.false_color != "NONE":
            layout.prop(props, "false_color_range")
        switched(layout, props, "ray_traced")
        if props.ray_traced:
            text = "Material Preview shows its shapes and colours. Exact shadows show in renders and Rendered shading."
            paragraph(layout, context, text, "INFO")
        keyable_effects(layout, props)


class TeachingPanel(Sidebar):
    bl_idname = "SRWIRE_PT_teaching"
    bl_label = "Teaching"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        camera = scene_in(context).camera
        is_following = followed_tracker(camera) is not None
        is_outside = is_outside_camera(camera)
        column = layout.column(align=True)
        column.operator("srwire.follow", icon="CAMERA_DATA", depress=is_following).enable = not is_following
        column.operator("srwire.outside_view", icon="VIEW_CAMERA", depress=is_outside).enable = not is_outside
        column = layout.column(align=True)
        column.operator_menu_enum("srwire.add_ghost", "kind", icon="GHOST_ENABLED")
        column.operator_menu_enum("srwire.add_guide", "kind", icon="CON_TRACKTO")
        column.operator_menu_enum("srwire.add_diagram", "kind", icon="GRAPH")
        row = column.row(align=True)
        row.operator("srwire.add_label", icon="FONT_DATA")
        row.operator("srwire.add_dot", icon="DOT")


class OutputPanel(Sidebar):
    bl_idname = "SRWIRE_PT_output"
    bl_label = "Export"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: UILayout, _context: Context) -> None:
        layout.operator("srwire.export_svg", icon="CURVE_DATA")
        layout.operator("srwire.export_pdf", icon="FILE")
        layout.operator("srwire.export_strip", icon="SEQ_STRIP_DUPLICATE")
        layout.operator("srwire.bake", icon="FILE_BLEND")
