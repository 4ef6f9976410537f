"""The first panel: the speed, warnings, and the way from an object to a picture."""

from bpy.types import Context, Object, Scene, UILayout

from ...blender.animation import animated_paths
from ...blender.narrowing import required
from ...live import cache as caches
from ...properties.object import object_settings
from ...properties.scene import scene_settings
from ...store.problems import problem_of
from ...store.roles import is_recorded, uses_srwire
from ...store.shapes import holder_of
from .. import animated
from ..selection import active_result, main_mover, scene_in
from ..status import status_of
from ..viewport.presenting import is_presenting
from . import readouts
from .layouts import Sidebar, choices, paragraph

_MOST_WARNINGS = 3
_PRESETS = {"0.5": 0.5, "0.9": 0.9, "0.99": 0.99, "0.999": 0.999, "γ = 2": 0.75**0.5}


def _speed(layout: UILayout, scene: Scene, mover: Object | Scene) -> None:
    column = layout.column(align=True)
    column.use_property_split = False
    if isinstance(mover, Object) and is_recorded(mover):
        column.label(text=f"{mover.name}, on its path now", icon="ANIM")
        readouts.recorded_speed(column, scene, mover)
        return
    if isinstance(mover, Scene):
        speed = scene_settings(scene).observer_speed
        column.prop(scene_settings(scene), "observer_speed")
    else:
        speed = readouts.steady_speed(mover)
        if object_settings(mover).speed == speed or not animated_paths(mover):
            column.prop(object_settings(mover), "speed", text=f"Speed of {mover.name}")
        else:
            column.label(text=f"{mover.name}, as keyed", icon="ANIM")
    row = column.row(align=True)
    for text, preset in _PRESETS.items():
        row.operator("srwire.set_speed", text=text, depress=abs(speed - preset) < 1e-5).speed = preset
    readouts.speed_line(column, speed)


def _notices(layout: UILayout, context: Context) -> None:
    problems = caches.of(scene_in(context)).problems
    for problem in problems[:_MOST_WARNINGS]:
        box = layout.box()
        words = box.column()
        words.alert = True
        paragraph(words, context, problem, "ERROR")
        box.operator("srwire.apply_remedy", text=problem_of(problem).remedy.label).problem = problem
    if len(problems) > _MOST_WARNINGS:
        layout.label(text=f"and {len(problems) - _MOST_WARNINGS} more, listed in the console")


def _converting(layout: UILayout, context: Context) -> None:
    column = layout.column(align=True)
    choices(column, scene_settings(scene_in(context)), "style")
    editing = context.mode == "EDIT_MESH"
    big = column.row(align=True)
    big.scale_y = 1.5
    big.operator("srwire.convert", text="Convert Selected Edges" if editing else "Convert Selection", icon="LIGHT_SUN")
    row = column.row(align=True)
    if editing:
        row.operator("srwire.color_edges", icon="BRUSH_DATA")
    else:
        row.operator("srwire.convert_collection", text="Collection", icon="OUTLINER_COLLECTION")
        row.popover("SRWIRE_PT_examples")


def _showing(layout: UILayout, context: Context) -> None:
    scene = scene_in(context)
    choices(layout, scene_settings(scene), "view")
    column = layout.column(align=True)
    row = column.row(align=True)
    for look, text in (("PAPER", "White Paper"), ("SLIDE", "Dark Slide")):
        button = row.operator("srwire.set_look", text=text)
        button.look = look
        button.transparent = scene.render.film_transparent
    column.operator("srwire.present", icon="FULLSCREEN_ENTER", depress=is_presenting(context.screen, context.area))
    row = layout.row(align=True)
    row.scale_y = 1.5
    row.operator("srwire.save_picture", icon="RENDER_STILL")
    movie = row.row(align=True)
    movie.enabled = scene.frame_end > scene.frame_start
    movie.operator("srwire.save_movie", icon="RENDER_ANIMATION")


class MainPanel(Sidebar):
    bl_idname = "SRWIRE_PT_main"
    bl_label = "Relativity"

    def draw_header_preset(self, _context: Context) -> None:
        required(self.layout).operator("srwire.help", icon="QUESTION", emboss=False)

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        scene = scene_in(context)
        in_use = uses_srwire(scene)
        if mover := main_mover(context):
            _speed(layout, scene, mover)
        _converting(layout, context)
        if in_use:
            _showing(layout, context)
        else:
            paragraph(layout, context, "Select an object and convert it, or open an example.", "INFO")
        # What comes and goes stands last, so that no button moves from under the pointer.
        if keyed := animated.keyed_but_not_recorded(active_result(context) or context.object):
            readouts.record_button(layout, keyed)
        if (source := animated.changing_source(context)) and holder_of(source) is None:
            readouts.shape_recording(layout, source)
        status = status_of(context)
        if status and status.lost:
            box = layout.box()
            paragraph(box, context, status.lost.message, "INFO")
            box.operator("srwire.bring_into_view", icon="VIEWZOOM")
        _notices(layout, context)
