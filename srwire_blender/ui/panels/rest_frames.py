"""The list of rest frames, with their speeds and members."""

import math
from typing import Annotated

import bpy
from bpy.props import IntProperty
from bpy.types import Context, Object, PropertyGroup, Scene, UILayout, UIList, WindowManager

from ...blender.narrowing import required
from ...properties.common import with_properties
from ...store.roles import is_recorded, role_of
from ..members import members_of, object_of, ref_of
from ..selection import active_motion_owner, scene_in, select_only
from . import readouts
from .layouts import Sidebar

_MOST_MEMBERS = 5


def _active_row(_self: "ListState") -> int:
    owner = active_motion_owner(bpy.context)
    return scene_in(bpy.context).objects.find(owner.name) if owner else -1


def _choose_row(_self: "ListState", index: int) -> None:
    select_only(bpy.context, [scene_in(bpy.context).objects[index]])


@with_properties
class ListState(PropertyGroup):
    """`WindowManager.srwire`. It stores nothing: the list's active row is the selection."""

    rest_frame: Annotated[
        int, IntProperty(name="Rest Frame", description="Click to select it", get=_active_row, set=_choose_row)
    ]


class RestFrameList(UIList):
    bl_idname = "SRWIRE_UL_rest_frames"

    def draw_item(  # type: ignore[override]
        self, context: Context, layout: UILayout, scene: Scene, item: Object, _icon: int, _state: ListState, _name: str
    ) -> None:
        speed = readouts.speed_now(scene, item)
        count = len(members_of(scene).of_owner.get(ref_of(item), ()))
        names = layout.split(factor=0.58)
        names.prop(item, "name", text="", emboss=False, icon="ANIM" if is_recorded(item) else "EMPTY_AXIS")
        figures = names.split(factor=0.56)
        figures.label(text="" if math.isnan(speed) else f"{speed:.3g}c")
        figures.label(text=f"× {count}")

    def draw_filter(self, _context: Context, _layout: UILayout) -> None:
        """The list is always filtered."""

    def filter_items(self, _context: Context, scene: Scene, _name: str) -> tuple[list[int], list[int]]:  # type: ignore[override]
        members = members_of(scene)
        flags = [0] * len(scene.objects)
        for row in members.rows:
            if row < len(flags):
                flags[row] = self.bitflag_filter_item
        return flags, []


class RestFramesPanel(Sidebar):
    bl_idname = "SRWIRE_PT_rest_frames"
    bl_label = "Rest Frames"
    bl_options = {"DEFAULT_CLOSED"}

    def draw_settings(self, layout: UILayout, context: Context) -> None:
        scene = scene_in(context)
        manager: WindowManager = required(context.window_manager)
        row = layout.row()
        row.template_list(RestFrameList.bl_idname, "", scene, "objects", manager.srwire, "rest_frame", rows=3)  # type: ignore[attr-defined]
        row.operator("srwire.add_rest_frame", text="", icon="ADD")
        owner = active_motion_owner(context)
        members = members_of(scene).of_owner.get(ref_of(owner), []) if owner else []
        column = layout.column(align=True)
        for member in filter(None, map(object_of, members[:_MOST_MEMBERS])):
            column.label(text=member.name, icon="MOD_WIREFRAME" if role_of(member) == "WIRE" else "MESH_CUBE")
        if len(members) > _MOST_MEMBERS:
            column.label(text=f"and {len(members) - _MOST_MEMBERS} more", icon="BLANK1")
