"""Operators that write files."""

from pathlib import Path
from typing import Any

import bpy
from bpy.props import StringProperty
from bpy_extras.io_utils import ExportHelper

from .. import api
from ..export.bake import BakeJob, expected_size, size_text
from .base import UndoableOperator


class ExportSvg(ExportHelper, UndoableOperator):  # type: ignore[misc]
    """Save the camera's view of the wires as a vector drawing"""

    bl_idname = "srwire.export_svg"
    bl_label = "Export SVG"
    bl_options = {"REGISTER"}

    filepath: StringProperty(name="File Path", subtype="FILE_PATH")
    filename_ext = ".svg"
    filter_glob: StringProperty(default="*.svg", options={"HIDDEN"})

    def run(self, context: Any) -> None:
        api.export_svg(context.scene, self.filepath)
        self.report({"INFO"}, f"Saved {Path(self.filepath).name}")


class Bake(ExportHelper, UndoableOperator):  # type: ignore[misc]
    """Save a copy that renders the frame range with no add-on, as on a render farm"""

    bl_idname = "srwire.bake"
    bl_label = "Bake Copy"
    bl_options = {"REGISTER"}

    filepath: StringProperty(name="File Path", subtype="FILE_PATH")
    filename_ext = ".blend"
    filter_glob: StringProperty(default="*.blend", options={"HIDDEN"})

    def invoke(self, context: Any, event: Any) -> Any:
        self.filepath = f"{Path(bpy.data.filepath or 'untitled').with_suffix('')}_baked.blend"
        context.window_manager.fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Any) -> None:
        layout: Any = self.layout
        layout.label(text=f"Frames {context.scene.frame_start} to {context.scene.frame_end}")
        layout.label(text=f"About {size_text(expected_size(context.scene))} before compression")

    def run(self, context: Any) -> None:
        if bpy.app.background:
            api.bake(context.scene, self.filepath)
        else:
            self._job = BakeJob(context.scene, self.filepath)

    def execute(self, context: Any) -> set[Any]:
        outcome = UndoableOperator.execute(self, context)
        if bpy.app.background or outcome != {"FINISHED"}:
            return outcome
        self._timer = context.window_manager.event_timer_add(0.25, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Any) -> None:
        self._job.close()
        context.window_manager.event_timer_remove(self._timer)
        context.workspace.status_text_set(None)

    def _end(self, context: Any, level: Any, message: str) -> set[Any]:
        self.cancel(context)
        self.report({level}, message)
        return {"FINISHED" if level == "INFO" else "CANCELLED"}

    def modal(self, context: Any, event: Any) -> set[Any]:
        if event.type == "ESC":
            return self._end(context, "WARNING", "Bake cancelled")
        try:
            share = self._job.poll()
        except (ValueError, OSError) as error:
            return self._end(context, "ERROR", str(error))
        if share is None:
            return self._end(context, "INFO", f"Baked {self._job.path.name}")
        context.workspace.status_text_set(f"Baking {self._job.path.name}: {share:.0%}    (Esc cancels)")
        return {"PASS_THROUGH"}
