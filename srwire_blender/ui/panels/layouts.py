"""What the panels share."""

import textwrap
from typing import TYPE_CHECKING

from bpy.types import Context, Panel, PropertyGroup, UILayout

from ...blender.narrowing import required

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems


class Sidebar(Panel):
    """A panel in the viewport's srwire tab."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "srwire"

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        raise NotImplementedError

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        layout.use_property_split = True
        layout.use_property_decorate = False
        self.draw_settings(layout, context)


def paragraph(layout: UILayout, context: Context, text: str, icon: "IconItems" = "NONE") -> None:
    """Text wrapped to the width of the sidebar."""
    pixels = required(context.region).width / required(context.preferences).system.ui_scale
    width = max(int((pixels - 80) / 6.2), 16)
    column = layout.column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(textwrap.wrap(text, width)):
        column.label(text=line, icon=icon if index == 0 or icon == "NONE" else "BLANK1")


def choices(layout: UILayout, props: PropertyGroup, name: str) -> None:
    """An enum as a row of buttons across the whole panel."""
    row = layout.row()
    row.use_property_split = False
    row.prop(props, name, expand=True)


def switched(layout: UILayout, props: PropertyGroup, switch: str, *values: str) -> None:
    """A checkbox, with the values it enables below it."""
    column = layout.column(align=True)
    row = column.row()
    row.use_property_split = False
    row.prop(props, switch)
    for name in values if getattr(props, switch) else ():
        column.prop(props, name)
