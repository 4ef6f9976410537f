"""Operators that render a picture or a movie into a file."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import bpy
from bpy.props import BoolProperty, StringProperty
from bpy.types import Context, Event, Operator

from ...blender.animation import frames_per_second
from ...blender.narrowing import required
from ...export.pictures import MOVIES, PICTURES, RenderJob
from ...live import handlers
from ...properties.common import with_properties
from ...situation.cameras import picture_size
from ...tools.recording.checking import check_recordings
from ..selection import scene_in
from ..status import is_rendering

if TYPE_CHECKING:
    from bpy.stub_internal.rna_enums import OperatorReturnItems


@with_properties
class Saving(Operator):
    kinds = PICTURES
    filename_ext = ""

    filepath: Annotated[str, StringProperty(name="File Path", description="The file to write", subtype="FILE_PATH")]
    check_existing: Annotated[bool, BoolProperty(default=True, options={"HIDDEN"})]

    def invoke(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        if not self.filepath:
            file = (
                Path(bpy.data.filepath)
                if bpy.data.filepath
                else Path.home() / bpy.path.clean_name(scene_in(context).name)
            )
            self.filepath = str(file.with_suffix(self.filename_ext))
        required(context.window_manager).fileselect_add(self)
        return {"RUNNING_MODAL"}

    def draw(self, context: Context) -> None:
        layout = required(self.layout)
        layout.label(text="{} × {} pixels".format(*picture_size(scene_in(context))))
        layout.label(text=f"As {', '.join(self.kinds)}")

    def execute(self, context: Context) -> set["OperatorReturnItems"]:
        """After a click, Blender renders in the background. A script waits for its file."""
        in_window = self.options.is_invoke and not bpy.app.background
        try:
            self._job = RenderJob(scene_in(context), self.filepath, self.kinds)
            check_recordings(scene_in(context), thorough=True)
            self._job.start(in_window)
        except ValueError as error:
            self.report({"ERROR"}, str(error))
            return {"CANCELLED"}
        if not in_window:
            return self._finish()
        manager = required(context.window_manager)
        self._timer = manager.event_timer_add(0.1, window=context.window)
        manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def _finish(self) -> set["OperatorReturnItems"]:
        try:
            saved = self._job.save()
        except OSError as error:
            self.report({"ERROR"}, f"cannot write {self._job.path}: {error.strerror}")
            return {"CANCELLED"}
        finally:
            self._job.close()
        if not saved:
            self.report({"WARNING"}, "The render was stopped, so nothing was saved")
            return {"CANCELLED"}
        if handlers.render_problems:
            self.report({"WARNING"}, f"Saved {saved[0].name}, but {handlers.render_problems[0]}")
        else:
            self.report({"INFO"}, f"Saved {saved[0]}")
        return {"FINISHED"}

    def cancel(self, context: Context) -> None:
        if timer := getattr(self, "_timer", None):  # Closing the file browser cancels too.
            required(context.window_manager).event_timer_remove(timer)
            self._job.close()

    def modal(self, context: Context, event: Event) -> set["OperatorReturnItems"]:
        if is_rendering():
            return {"PASS_THROUGH"}
        required(context.window_manager).event_timer_remove(self._timer)
        return self._finish()


@with_properties
class SavePicture(Saving):
    """Render this frame into a picture file. Esc stops it. Your output settings stay as they are"""

    bl_idname = "srwire.save_picture"
    bl_label = "Save Picture"
    kinds = PICTURES
    filename_ext = ".png"

    filter_glob: Annotated[str, StringProperty(default=";".join(f"*{each}" for each in PICTURES), options={"HIDDEN"})]


@with_properties
class SaveMovie(Saving):
    """Render the timeline into an .mp4 movie. Esc stops it. Your output settings stay as they are"""

    bl_idname = "srwire.save_movie"
    bl_label = "Save Movie"
    kinds = MOVIES
    filename_ext = ".mp4"

    filter_glob: Annotated[str, StringProperty(default="*.mp4", options={"HIDDEN"})]

    def draw(self, context: Context) -> None:
        Saving.draw(self, context)
        scene = scene_in(context)
        seconds = len(range(scene.frame_start, scene.frame_end + 1, scene.frame_step)) / frames_per_second(scene)
        required(self.layout).label(text=f"Frames {scene.frame_start} to {scene.frame_end}, {seconds:.1f} seconds")
