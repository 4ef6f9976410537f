"""Having Blender render into a folder of srwire's own.

Blender reads #, braces and backslashes in an output path as commands, so it never sees the user's.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Literal

import bpy
from bpy.types import RenderSettings, Scene

from ..blender import nodes
from ..export.files import scratch_folder
from ..live import handlers
from ..materials.copies import original_of

PictureFormat = Literal["PNG", "JPEG", "WEBP", "OPEN_EXR", "FFMPEG"]
#: By suffix, Blender's name for each kind of picture.
PICTURES: dict[str, PictureFormat] = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".webp": "WEBP",
    ".exr": "OPEN_EXR",
}
_NAME = "picture"


@contextmanager
def listening(name: str, handler: Callable[..., None]) -> Iterator[None]:
    getattr(bpy.app.handlers, name).append(handler)
    try:
        yield
    finally:
        getattr(bpy.app.handlers, name).remove(handler)


def make_background_opaque(scene: Scene) -> None:
    """For formats without alpha, where a look's transparent paper would come out black."""
    if nodes.mark_of(original_of(scene.world)):
        scene.render.film_transparent = False


def _choose_format(render: RenderSettings, kind: PictureFormat) -> None:
    image = render.image_settings
    if hasattr(image, "media_type"):
        image.media_type = "VIDEO" if kind == "FFMPEG" else "IMAGE"
    if image.file_format != kind:
        image.file_format = kind
        if render.film_transparent and kind not in ("JPEG", "FFMPEG"):
            image.color_mode = "RGBA"


@contextmanager
def rendered(scene: Scene, kind: PictureFormat) -> Iterator[dict[str, Path]]:
    """Render the current frame, or for FFMPEG all frames. Yields the files, by the suffix of their view."""
    render = scene.render
    if scene.camera is None and not scene.sequence_editor:
        raise ValueError(f"{scene.name}: there is no camera")
    _choose_format(render, kind)
    render.use_file_extension = False
    render.use_overwrite = True
    render.use_stamp_filename = render.use_stamp_filename and render.use_stamp  # Keeps the path out of the metadata.
    with scratch_folder() as folder:
        render.filepath = str(folder / f"{_NAME}.part").replace("{", "{{").replace("}", "}}")
        handlers.render_problems.clear()
        bpy.ops.render.render(animation=kind == "FFMPEG", write_still=True)
        if handlers.render_problems:
            raise ValueError(handlers.render_problems[0])
        views = {path.stem.removeprefix(_NAME): path for path in sorted(folder.glob(f"{_NAME}*.part"))}
        if not views:
            raise ValueError(f"{scene.name}: Blender wrote no picture; --verbose shows why")
        yield views


def first_view(views: dict[str, Path]) -> Path:
    """Of the files that `rendered` yields."""
    return next(iter(views.values()))


def view_suffixes(scene: Scene, kind: PictureFormat) -> list[str]:
    """What Stereoscopy adds to the names of the files."""
    render = scene.render
    _choose_format(render, kind)
    views = render.stereo_views if render.views_format == "STEREO_3D" else render.views
    suffixes = [view.file_suffix for view in views if view.use]
    apart = render.use_multiview and render.image_settings.views_format == "INDIVIDUAL"
    return suffixes if apart and len(suffixes) > 1 else [""]
