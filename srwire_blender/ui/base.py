"""What operators and panels share."""

import textwrap
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import bpy

from ..properties.common import settings
from ..store.roles import motion_owner_of, results_of, role_of, with_role


def active_result(context: Any) -> Any:
    """The active wire or solid, or the first one made from the active source."""
    obj = context.object
    if obj is None or role_of(obj) not in ("NONE", "WIRE", "SOLID"):
        return None
    return next(iter(results_of(context.scene, obj)), None)


def active_motion_owner(context: Any) -> Any:
    """The rest frame that the active object is or moves with; else the scene's only one."""
    if context.object is not None and role_of(context.object) == "REST_FRAME":
        return context.object
    if result := active_result(context):
        return motion_owner_of(result)
    frames = with_role(context.scene, "REST_FRAME")
    return frames[0] if len(frames) == 1 else None


def select_only(context: Any, objects: list[Any]) -> None:
    for obj in context.selected_objects:
        obj.select_set(False)
    for obj in objects:
        if obj.name in context.view_layer.objects:
            obj.select_set(True)
            context.view_layer.objects.active = obj


def show_as_rendered(screen: Any, through_camera: bool = False) -> None:
    """Solid shading cannot show a wire's colours, so switch a screen's viewports to Material Preview."""
    for area in screen.areas if screen else ():
        if area.type == "VIEW_3D":
            space = area.spaces.active
            if space.shading.type in ("SOLID", "WIREFRAME"):
                space.shading.type = "MATERIAL"
            space.shading.use_scene_world = space.shading.use_scene_lights = True
            if through_camera:
                space.region_3d.view_perspective = "CAMERA"


@contextmanager
def progress_cursor(context: Any) -> Iterator[Callable[[float], None]]:
    manager = context.window_manager
    manager.progress_begin(0, 100)
    try:
        yield lambda share: manager.progress_update(100 * share)
    finally:
        manager.progress_end()


class UndoableOperator(bpy.types.Operator):
    """An undoable operator. A ValueError from `run` becomes a report."""

    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: Any) -> None:
        raise NotImplementedError

    def execute(self, context: Any) -> set[Any]:
        try:
            self.run(context)
        except ValueError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class ResultOperator(UndoableOperator):
    @classmethod
    def poll(cls, context: Any) -> bool:
        cls.poll_message_set("Select a wire or solid")
        return active_result(context) is not None


class Sidebar(bpy.types.Panel):
    """A panel in the viewport's srwire tab."""

    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "srwire"

    def draw_settings(self, layout: Any, context: Any, props: Any) -> None:
        """`props` is the scene's settings."""
        raise NotImplementedError

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.use_property_split = True
        layout.use_property_decorate = False
        self.draw_settings(layout, context, settings(context.scene))


def paragraph(layout: Any, context: Any, text: str, icon: str = "NONE") -> None:
    """Text wrapped to the width of the sidebar."""
    width = max(int((context.region.width / context.preferences.system.ui_scale - 80) / 6.2), 16)
    column = layout.column(align=True)
    column.scale_y = 0.8
    for index, line in enumerate(textwrap.wrap(text, width)):
        column.label(text=line, icon=icon if index == 0 or icon == "NONE" else "BLANK1")


def choices(layout: Any, props: Any, name: str) -> None:
    """An enum as a row of buttons across the whole panel."""
    row = layout.row()
    row.use_property_split = False
    row.prop(props, name, expand=True)


def switched(layout: Any, props: Any, switch: str, *values: str) -> None:
    """A checkbox, with the values it enables below it."""
    column = layout.column(align=True)
    row = column.row()
    row.use_property_split = False
    row.prop(props, switch)
    for name in values if getattr(props, switch) else ():
        column.prop(props, name)
