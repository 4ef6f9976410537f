"""Operators that help: a warning's remedy, and a short guide."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from bpy.props import StringProperty
from bpy.types import Context, Event, Operator

from ...blender.narrowing import required
from ...live import cache as caches
from ...properties.common import with_properties
from ...store.problems import problem_of
from ...tools.assists.remedies import apply_remedy
from ..selection import scene_in, select_only
from .base import UndoableOperator

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import OperatorReturnItems

_GUIDE = {
    "A slide in three clicks": (
        "1. Select an object and click Convert Selection. It now flies past at 0.9c.",
        "2. Click Save Picture.",
        "3. Confirm the file's name.",
    ),
    "Then": (
        "Pick a speed at the top, or drag the blue arrow. Space plays the flight.",
        "White Paper or Dark Slide sets the background. Present shows the picture alone.",
        "Examples opens finished scenes beside your own.",
    ),
    "Words": (
        "Seen: what a camera records. Light from each point left at a different time.",
        "Measured: where all points are at one moment. That is length contraction alone.",
        "Rest frame: an Empty that carries a speed. Its members fly along with it.",
        "Source: your own object. It is only hidden, and Restore brings it back.",
    ),
}


def manual_folder() -> Path | None:
    """In the extension, or beside the package in a checkout."""
    package = Path(__file__).parents[2]
    return next((each for each in (package / "docs", package.parent / "docs") if (each / "tutorial.md").exists()), None)


@with_properties
class ApplyRemedy(UndoableOperator):
    """Do what this warning calls for"""

    bl_idname = "srwire.apply_remedy"
    bl_label = "Apply Remedy"
    bl_options = {"UNDO", "INTERNAL"}

    problem: Annotated[str, StringProperty(name="Warning", description="Its text", options={"SKIP_SAVE", "HIDDEN"})]

    def run(self, context: Context) -> None:
        scene = scene_in(context)
        found = next((each for each in caches.of(scene).problems if each == self.problem), None)
        if found is None:
            raise ValueError("That warning no longer holds")
        if selection := apply_remedy(scene, problem_of(found)):
            select_only(context, selection)


class Help(Operator):
    """The first steps, and what the words mean"""

    bl_idname = "srwire.help"
    bl_label = "Help"

    def draw(self, _context: Context) -> None:
        layout = required(self.layout)
        for heading, lines in _GUIDE.items():
            layout.label(text=heading)
            column = layout.box().column(align=True)
            for line in lines:
                column.label(text=line)
        if folder := manual_folder():
            layout.operator("wm.path_open", text="Open the Manual's Folder", icon="FILE_FOLDER").filepath = str(folder)

    def invoke(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        return required(context.window_manager).invoke_popup(self, width=500)

    def execute(self, context: Context) -> set["OperatorReturnItems"]:
        return {"FINISHED"}
