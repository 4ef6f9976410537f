"""Rendering for the command line, where any problem is an error."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import bpy
from bpy.types import Scene

from ..export.files import scratch_folder
from ..export.pictures import PictureFormat, choose_format, direct_output, views_in
from ..live import handlers


@contextmanager
def rendered(scene: Scene, kind: PictureFormat) -> Iterator[dict[str, Path]]:
    """Render the current frame, or for FFMPEG all frames. Yields the files, by the suffix of their view."""
    render = scene.render
    if scene.camera is None and not scene.sequence_editor:
        raise ValueError(f"{scene.name}: there is no camera")
    choose_format(render, kind)
    with scratch_folder() as folder:
        direct_output(render, folder)
        handlers.render_problems.clear()
        bpy.ops.render.render(animation=kind == "FFMPEG", write_still=True)
        if handlers.render_problems:
            raise ValueError(handlers.render_problems[0])
        views = views_in(folder)
        if not views:
            raise ValueError(f"{scene.name}: Blender wrote no picture; --verbose shows why")
        yield views


def first_view(views: dict[str, Path]) -> Path:
    """Of the files that `rendered` yields."""
    return next(iter(views.values()))


def view_suffixes(scene: Scene, kind: PictureFormat) -> list[str]:
    """What Stereoscopy adds to the names of the files."""
    render = scene.render
    choose_format(render, kind)
    views = render.stereo_views if render.views_format == "STEREO_3D" else render.views
    suffixes = [view.file_suffix for view in views if view.use]
    apart = render.use_multiview and render.image_settings.views_format == "INDIVIDUAL"
    return suffixes if apart and len(suffixes) > 1 else [""]
