"""What the operators share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from bpy.types import Context, Object, Operator, Screen, SpaceView3D

from ...blender.narrowing import required
from ..selection import active_result

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import OperatorReturnItems


def show_as_rendered(screen: Screen | None, through_camera: bool = False) -> None:
    """Solid shading cannot show a wire's colours, so switch a screen's viewports to Material Preview."""
    for area in screen.areas if screen else ():
        space = area.spaces.active
        if isinstance(space, SpaceView3D):
            shading = required(space.shading)
            if shading.type in ("SOLID", "WIREFRAME"):
                shading.type = "MATERIAL"
            shading.use_scene_world = shading.use_scene_lights = True
            if through_camera:
                required(space.region_3d).view_perspective = "CAMERA"


@contextmanager
def progress_cursor(context: Context) -> Iterator[Callable[[float], None]]:
    manager = required(context.window_manager)
    manager.progress_begin(0, 100)
    try:
        yield lambda share: manager.progress_update(100 * share)
    finally:
        manager.progress_end()


class UndoableOperator(Operator):
    """An undoable operator. A ValueError from `run` becomes a report."""

    bl_options = {"REGISTER", "UNDO"}

    def run(self, context: Context) -> None:
        raise NotImplementedError

    def execute(self, context: Context) -> set["OperatorReturnItems"]:
        try:
            self.run(context)
        except ValueError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        return {"FINISHED"}


class ResultOperator(UndoableOperator):
    @classmethod
    def poll(cls, context: Context) -> bool:
        cls.poll_message_set("Select a wire or solid")
        return active_result(context) is not None

    def result(self, context: Context) -> Object:
        return required(active_result(context))
