"""Entries in Blender's Add and Export menus."""

from typing import TYPE_CHECKING

import bpy
from bpy.types import Context, Menu

from ...blender.narrowing import required
from ...tools.primitives import KINDS, PrimitiveKind
from .gallery import ExamplesMenu

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import IconItems
_ICONS: dict[PrimitiveKind, "IconItems"] = {
    "ROD": "IPO_LINEAR",
    "CIRCLE": "MESH_CIRCLE",
    "SPHERE": "MESH_UVSPHERE",
    "GRID": "MESH_GRID",
    "LATTICE": "LATTICE_DATA",
    "CLOCK": "TIME",
}


class AddMenu(Menu):
    bl_idname = "SRWIRE_MT_add"
    bl_label = "srwire"

    def draw(self, _context: Context) -> None:
        layout = required(self.layout)
        for kind in KINDS:
            layout.operator("srwire.add_primitive", text=kind.title(), icon=_ICONS.get(kind, "MESH_CUBE")).kind = kind
        layout.separator()
        layout.operator("srwire.add_rest_frame", icon="EMPTY_AXIS")
        layout.operator_context = "INVOKE_DEFAULT"
        layout.operator("srwire.add_label", text="Label", icon="FONT_DATA")
        layout.operator("srwire.add_dot", text="Dot", icon="DOT")
        layout.menu(ExamplesMenu.bl_idname, icon="SCENE_DATA")


def _add_entry(self: Menu, _context: Context) -> None:
    required(self.layout).menu(AddMenu.bl_idname, icon="LIGHT_SUN")


def _export_entries(self: Menu, _context: Context) -> None:
    layout = required(self.layout)
    layout.operator("srwire.export_svg", text="srwire Wires (.svg)")
    layout.operator("srwire.export_pdf", text="srwire Wires (.pdf)")
    layout.operator("srwire.export_strip", text="srwire Strip (.pdf/.svg/.png)")
    layout.operator("srwire.bake", text="srwire Baked Copy (.blend)")


def register() -> None:
    bpy.types.VIEW3D_MT_add.append(_add_entry)
    bpy.types.TOPBAR_MT_file_export.append(_export_entries)


def unregister() -> None:
    bpy.types.TOPBAR_MT_file_export.remove(_export_entries)
    bpy.types.VIEW3D_MT_add.remove(_add_entry)
