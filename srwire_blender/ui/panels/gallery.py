"""The examples, with their thumbnails."""

import bpy
import bpy.utils.previews
from bpy.types import Context, Menu, Panel, UILayout

from ... import examples
from ...blender.narrowing import required

#: The longest section has a row to itself.
_COLUMNS = max(len(names) for names in examples.SECTIONS.values())
#: A column's width, in units of the interface.
_WIDTH = 5.5
#: A thumbnail's side, in rows of the interface.
_SIZE = 5

_previews: bpy.utils.previews.ImagePreviewCollection | None = None


def thumbnail(name: str) -> int:
    """Its icon, loaded on first use."""
    global _previews
    if _previews is None:
        _previews = bpy.utils.previews.new()
    if name not in _previews:
        _previews.load(name, str(examples.thumbnail(name)), "IMAGE")
    icon: int = _previews[name].icon_id
    return icon


def free_thumbnails() -> None:
    global _previews
    if _previews is not None:
        bpy.utils.previews.remove(_previews)
        _previews = None


def _tile(layout: UILayout, name: str) -> None:
    """An icon takes no clicks. So it is given no height, which lays an empty button over it."""
    picture = layout.column()
    picture.ui_units_y = 0.01
    picture.template_icon(thumbnail(name), scale=_SIZE)
    cover = layout.column()
    cover.scale_y = _SIZE - 0.4
    cover.operator("srwire.load_example", text=" ", emboss=False).name = name
    layout.operator("srwire.load_example", text=examples.title(name), emboss=False).name = name


def _rows() -> list[list[str]]:
    """The sections' headings. Short sections share a row, so that all fit a laptop's screen."""
    rows: list[list[str]] = []
    free = 0
    for heading, names in examples.SECTIONS.items():
        if len(names) > free:
            rows.append([])
            free = _COLUMNS
        rows[-1].append(heading)
        free -= len(names)
    return rows


def _section(layout: UILayout, heading: str) -> None:
    names = examples.SECTIONS[heading]
    layout.ui_units_x = _WIDTH * len(names)
    layout.label(text=heading)
    tiles = layout.split(factor=1 / len(names))
    for name in names:
        _tile(tiles.column(align=True), name)


class Gallery(Panel):
    """Finished scenes to start from. Each opens beside your own"""

    bl_idname = "SRWIRE_PT_examples"
    bl_label = "Examples"
    bl_space_type = "VIEW_3D"
    bl_region_type = "HEADER"
    bl_ui_units_x = round(_WIDTH * _COLUMNS) + 1

    def draw(self, _context: Context) -> None:
        layout = required(self.layout)
        for headings in _rows():
            row = layout.row()
            row.alignment = "LEFT"
            for heading in headings:
                _section(row.column(), heading)


class ExamplesMenu(Menu):
    """For the Add menu, which cannot hold large pictures."""

    bl_idname = "SRWIRE_MT_examples"
    bl_label = "Examples"
    bl_description = "Finished scenes to start from"

    def draw(self, _context: Context) -> None:
        row = required(self.layout).row()
        for heading, names in examples.SECTIONS.items():
            column = row.column()
            column.label(text=heading)
            column.separator()
            for name in names:
                column.operator(
                    "srwire.load_example", text=examples.title(name), icon_value=thumbnail(name)
                ).name = name
