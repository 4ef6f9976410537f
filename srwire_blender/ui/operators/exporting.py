"""Operators that write files."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import bpy
from bpy.props import BoolProperty, EnumProperty, StringProperty
from bpy.types import Context, Event
from bpy_extras.io_utils import ExportHelper

from ... import api
from ...blender.narrowing import required
from ...export.bake import BakeJob, expected_size, size_text
from ...export.strips import STRIPS
from ...properties.common import with_properties
from ..selection import scene_in
from .base import UndoableOperator

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import OperatorReturnItems

_VARIED = (
    ("SPEED", "Speeds", "Each panel has another β, and things stay where they are seen now"),
    ("TIME", "Times", "Each panel has another observation time, as the Time setting counts it"),
)


@with_properties
class ExportDrawing(ExportHelper, UndoableOperator):  # type: ignore[misc]
    bl_options = {"REGISTER"}
    filename_ext = ""

    filepath: Annotated[str, StringProperty(name="File Path", description="The file to write", subtype="FILE_PATH")]
    crop: Annotated[bool, BoolProperty(name="Crop to the Figure", description="Leave out the empty margins")]

    def run(self, context: Context) -> None:
        export = api.export_pdf if self.filename_ext == ".pdf" else api.export_svg
        export(context.scene, self.filepath, crop=self.crop)
        self.report({"INFO"}, f"Saved {Path(self.filepath).name}")


@with_properties
class ExportSvg(ExportDrawing):
    """Save the camera's view of the wires as a vector drawing, for the web or for editing"""

    bl_idname = "srwire.export_svg"
    bl_label = "Export SVG"

    filename_ext = ".svg"
    filter_glob: Annotated[str, StringProperty(default="*.svg", options={"HIDDEN"})]


@with_properties
class ExportPdf(ExportDrawing):
    """Save the camera's view of the wires as a vector drawing, for LaTeX and for print"""

    bl_idname = "srwire.export_pdf"
    bl_label = "Export PDF"

    filename_ext = ".pdf"
    filter_glob: Annotated[str, StringProperty(default="*.pdf", options={"HIDDEN"})]


@with_properties
class ExportStrip(ExportHelper, UndoableOperator):  # type: ignore[misc]
    """Save the scene at several speeds or times, side by side with (a), (b), (c)"""

    bl_idname = "srwire.export_strip"
    bl_label = "Export Strip"
    bl_options = {"REGISTER"}

    filepath: Annotated[str, StringProperty(name="File Path", description="The file to write", subtype="FILE_PATH")]
    filter_glob: Annotated[str, StringProperty(default="*.pdf;*.svg;*.png", options={"HIDDEN"})]
    vary: Annotated[
        Literal["SPEED", "TIME"],
        EnumProperty(name="Vary", description="What differs between the panels", items=_VARIED),
    ]
    panels: Annotated[
        str, StringProperty(name="Values", description="One for each panel, with commas between", default="0, 0.5, 0.9")
    ]

    @property
    def filename_ext(self) -> str:
        suffix = Path(self.filepath).suffix.lower()
        return suffix if suffix in STRIPS else ".pdf"

    def draw(self, _context: Context) -> None:
        layout = required(self.layout)
        layout.row().prop(self, "vary", expand=True)
        layout.prop(self, "panels")
        layout.label(text="As .pdf or .svg; with solids as .png")

    def run(self, context: Context) -> None:
        try:
            values = [float(each) for each in self.panels.replace("−", "-").replace(",", " ").split()]
        except ValueError:
            raise ValueError(f'Values must be numbers with commas between, not "{self.panels}"') from None
        is_speed = self.vary == "SPEED"
        api.export_strip(
            context.scene, self.filepath, speeds=values if is_speed else None, times=None if is_speed else values
        )
        self.report({"INFO"}, f"Saved {Path(self.filepath).name}")


@with_properties
class Bake(ExportHelper, UndoableOperator):  # type: ignore[misc]
    """Save a copy that renders the frame range with no add-on, as on a render farm"""

    bl_idname = "srwire.bake"
    bl_label = "Bake Copy"
    bl_options = {"REGISTER"}

    filepath: Annotated[str, StringProperty(name="File Path", description="The file to write", subtype="FILE_PATH")]
    filename_ext = ".blend"
    filter_glob: Annotated[str, StringProperty(default="*.blend", options={"HIDDEN"})]

    def invoke(self, context: Context, event: Event) -> set["OperatorReturnItems"]:  # type: ignore[override]
        self.filepath = f"{Path(bpy.data.filepath or 'untitled').with_suffix('')}_baked.blend"
        required(context.window_manager).fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Context) -> None:
        scene = scene_in(context)
        layout = required(self.layout)
        layout.label(text=f"Frames {scene.frame_start} to {scene.frame_end}")
        layout.label(text=f"About {size_text(expected_size(scene))} before compression")

    def run(self, context: Context) -> None:
        if bpy.app.background:
            api.bake(scene_in(context), self.filepath)
        else:
            self._job = BakeJob(scene_in(context), self.filepath)

    def execute(self, context: Context) -> set["OperatorReturnItems"]:
        outcome = UndoableOperator.execute(self, context)
        if bpy.app.background or outcome != {"FINISHED"}:
            return outcome
        manager = required(context.window_manager)
        self._timer = manager.event_timer_add(0.25, window=context.window)
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def cancel(self, context: Context) -> None:
        self._job.close()
        required(context.window_manager).event_timer_remove(self._timer)
        required(context.workspace).status_text_set(None)

    def _end(
        self, context: Context, level: Literal["INFO", "WARNING", "ERROR"], message: str
    ) -> set["OperatorReturnItems"]:
        self.cancel(context)
        self.report({level}, message)
        return {"FINISHED" if level == "INFO" else "CANCELLED"}

    def modal(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        if event.type == "ESC":
            return self._end(context, "WARNING", "Bake cancelled")
        try:
            share = self._job.poll()
        except (ValueError, OSError) as error:
            return self._end(context, "ERROR", str(error))
        if share is None:
            return self._end(context, "INFO", f"Baked {self._job.path.name}")
        required(context.workspace).status_text_set(f"Baking {self._job.path.name}: {share:.0%}    (Esc cancels)")
        return {"PASS_THROUGH"}
