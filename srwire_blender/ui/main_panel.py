"""The first panel: warnings and the Convert button."""

from typing import Any

from ..live import cache as caches
from .base import Sidebar, choices, paragraph

_MOST_WARNINGS = 4


class MainPanel(Sidebar):
    bl_idname = "SRWIRE_PT_main"
    bl_label = "Convert"

    def draw_settings(self, layout: Any, context: Any, props: Any) -> None:
        choices(layout, props, "style")
        big = layout.row()
        big.scale_y = 1.5
        editing = context.mode == "EDIT_MESH"
        big.operator(
            "srwire.convert", text="Convert Selected Edges" if editing else "Convert Selection", icon="LIGHT_SUN"
        )
        if editing:
            layout.operator("srwire.color_edges", icon="BRUSH_DATA")
        else:
            row = layout.row(align=True)
            row.operator("srwire.convert_collection", text="Collection", icon="OUTLINER_COLLECTION")
            row.menu("SRWIRE_MT_examples")
        if not props.format_version:
            paragraph(layout, context, "Select an object, convert it, and look through the camera.", "INFO")
        problems = caches.of(context.scene).problems
        for problem in problems[:_MOST_WARNINGS]:
            box = layout.box()
            box.alert = True
            paragraph(box, context, problem, "ERROR")
        if len(problems) > _MOST_WARNINGS:
            layout.label(text=f"and {len(problems) - _MOST_WARNINGS} more, listed in the console")
