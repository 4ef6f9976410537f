"""The first panel: warnings and the Convert button."""

from bpy.types import Context, UILayout

from ...live import cache as caches
from ...properties.scene import scene_settings
from ..selection import scene_in
from .layouts import Sidebar, choices, paragraph

_MOST_WARNINGS = 4


class MainPanel(Sidebar):
    bl_idname = "SRWIRE_PT_main"
    bl_label = "Convert"

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        scene = scene_in(context)
        props = scene_settings(scene)
        choices(layout, props, "style")
        editing = context.mode == "EDIT_MESH"
        big = layout.row()
        big.scale_y = 1.5
        label = "Convert Selected Edges" if editing else "Convert Selection"
        big.operator("srwire.convert", text=label, icon="LIGHT_SUN")
        if editing:
            layout.operator("srwire.color_edges", icon="BRUSH_DATA")
        else:
            row = layout.row(align=True)
            row.operator("srwire.convert_collection", text="Collection", icon="OUTLINER_COLLECTION")
            row.menu("SRWIRE_MT_examples")
        if not props.format_version:
            paragraph(layout, context, "Select an object, convert it, and look through the camera.", "INFO")
        problems = caches.of(scene).problems
        for problem in problems[:_MOST_WARNINGS]:
            box = layout.box()
            box.alert = True
            paragraph(box, context, problem, "ERROR")
        if len(problems) > _MOST_WARNINGS:
            layout.label(text=f"and {len(problems) - _MOST_WARNINGS} more, listed in the console")
