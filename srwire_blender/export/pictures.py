"""Having Blender render into a folder of srwire's own, and saving pictures and movies that way.

Blender reads #, braces and backslashes in an output path as commands, so it never sees the user's.
"""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Literal

import bpy
from bpy.types import Depsgraph, RenderSettings, Scene, bpy_struct

from ..blender import nodes
from ..blender.narrowing import properties_of, required
from ..blender.scenes import denoising
from ..blender.scenes.contents import uses_cycles
from ..live import handlers
from ..materials.copies import original_of
from ..situation.cameras import active_camera
from . import files, mp4

PictureFormat = Literal["PNG", "JPEG", "WEBP", "OPEN_EXR", "FFMPEG"]
#: By suffix, Blender's name for each kind of picture.
PICTURES: dict[str, PictureFormat] = {
    ".png": "PNG",
    ".jpg": "JPEG",
    ".jpeg": "JPEG",
    ".webp": "WEBP",
    ".exr": "OPEN_EXR",
}
MOVIES: dict[str, PictureFormat] = {".mp4": "FFMPEG"}
_NAME = "picture"
#: What a job may change of the scene's render settings, besides the formats.
_CHANGED = (
    "filepath use_file_extension use_overwrite use_placeholder use_stamp_filename film_transparent "
    "use_lock_interface resolution_x resolution_y resolution_percentage save_output use_multiview "
    "border_min_x border_max_x border_min_y border_max_y"
)


@contextmanager
def listening(name: str, handler: Callable[..., None]) -> Iterator[None]:
    listeners = getattr(bpy.app.handlers, name)
    listeners.append(handler)
    try:
        yield
    finally:
        if handler in listeners:  # Opening a file removes it.
            listeners.remove(handler)


def make_background_opaque(scene: Scene) -> None:
    """For formats without alpha, where a look's transparent paper would come out black."""
    if nodes.mark_of(original_of(scene.world)):
        scene.render.film_transparent = False


def choose_format(render: RenderSettings, kind: PictureFormat) -> None:
    image = render.image_settings
    if hasattr(image, "media_type"):
        image.media_type = "VIDEO" if kind == "FFMPEG" else "IMAGE"
    if image.file_format != kind:
        image.file_format = kind
        if render.film_transparent and kind not in ("JPEG", "FFMPEG"):
            image.color_mode = "RGBA"


def direct_output(render: RenderSettings, folder: Path) -> None:
    render.use_file_extension = False
    render.use_overwrite = True
    if hasattr(render, "save_output"):  # Blender 5
        render.save_output = True
    render.use_stamp_filename = render.use_stamp_filename and render.use_stamp  # Keeps the path out of the metadata.
    render.filepath = str(folder / f"{_NAME}.part").replace("{", "{{").replace("}", "}}")


def views_in(folder: Path) -> dict[str, Path]:
    """The files that a render has written, by the suffix of their view. A lone file has none."""
    found = sorted(folder.glob(f"{_NAME}*.part"))
    return {path.stem.removeprefix(_NAME) if len(found) > 1 else "": path for path in found}


def of_view(path: Path, suffix: str) -> Path:
    return path.with_stem(path.stem + suffix)


def _output_settings(scene: Scene) -> Iterator[tuple[bpy_struct, str]]:
    """The properties that a job may change, or that Blender changes along with them."""
    render = scene.render
    yield from ((render, name) for name in _CHANGED.split() if hasattr(render, name))
    for owner in filter(None, (render.image_settings, render.ffmpeg)):
        yield from ((owner, prop.identifier) for prop in properties_of(owner) if not prop.is_readonly)
    for managed in (scene, render.image_settings):
        yield required(managed.display_settings), "display_device"
        yield from ((required(managed.view_settings), name) for name in ("view_transform", "look", "exposure", "gamma"))
    yield required(render.image_settings.linear_colorspace_settings), "name"
    if uses_cycles(scene):
        yield required(scene.cycles), "use_denoising"


@contextmanager
def _output_settings_kept(scene: Scene) -> Iterator[None]:
    """Put the output settings back at the end. Formats, codecs and depths limit each other, so that takes rounds."""
    values = [(owner, name, getattr(owner, name)) for owner, name in _output_settings(scene)]
    try:
        yield
    finally:
        for owner, name, value in 3 * values:
            if getattr(owner, name) != value:
                with suppress(TypeError):
                    setattr(owner, name, value)


class RenderJob:
    """A picture or a movie on its way to a file. Once it has started and Blender is done, `save` and `close` it."""

    def __init__(self, scene: Scene, filepath: str, kinds: dict[str, PictureFormat]) -> None:
        """`kinds` is `PICTURES` or `MOVIES`. A name without one of their suffixes gets the first."""
        path = Path(bpy.path.abspath(os.fspath(filepath))).absolute()
        if not filepath or path.is_dir():
            raise ValueError("give the file a name")
        self.path = path if path.suffix.lower() in kinds else path.with_name(path.name + next(iter(kinds)))
        self._kind = kinds[self.path.suffix.lower()]
        self._scene = scene
        self._is_complete = False
        self._unfinished = ExitStack()
        if active_camera(scene, scene.frame_current) is None and not scene.sequence_editor:
            raise ValueError(f"{scene.name}: there is no camera")
        if bpy.app.is_job_running("RENDER"):  # type: ignore[func-returns-value]
            raise ValueError("a render is running already")
        if self._kind == "FFMPEG" and not bpy.app.build_options.codec_ffmpeg:
            raise ValueError("this build of Blender cannot write movies")
        files.check_writable(self.path)

    def _set_up(self) -> None:
        scene = self._scene
        render = scene.render
        keep = self._unfinished.enter_context
        self._folder = keep(files.scratch_folder())
        keep(_output_settings_kept(scene))
        if self._kind in ("JPEG", "FFMPEG"):
            make_background_opaque(scene)
        choose_format(render, self._kind)
        if self._kind == "FFMPEG":
            mp4.choose_mp4(scene)
            mp4.make_size_even(scene)
            mp4.join_views(render)
        direct_output(render, self._folder)
        render.use_lock_interface = True  # Nothing may be saved or undone while the settings are not the artist's.
        if uses_cycles(scene) and denoising.would_fail(scene):
            required(scene.cycles).use_denoising = False

    def start(self, in_window: bool) -> None:
        """In the window Blender renders meanwhile, shows its progress and stops on Esc. Otherwise this waits."""

        def complete(_scene: Scene, *_: Depsgraph | None) -> None:
            self._is_complete = True

        handlers.render_problems.clear()
        way: Literal["INVOKE_DEFAULT", "EXEC_DEFAULT"] = "INVOKE_DEFAULT" if in_window else "EXEC_DEFAULT"
        try:
            self._set_up()
            self._unfinished.enter_context(listening("render_complete", complete))
            bpy.ops.render.render(way, animation=self._kind == "FFMPEG", write_still=True, scene=self._scene.name)
        except (RuntimeError, OSError, TypeError) as error:
            self.close()
            raise ValueError(f"{self._scene.name}: {str(error).removeprefix('Error: ').strip()}") from None
        except BaseException:
            self.close()
            raise

    def save(self) -> list[Path]:
        """The files, of which a stereo picture may have two. None are written if the render was stopped."""
        views = views_in(self._folder) if self._is_complete else {}
        for suffix, file in views.items():
            with files.whole(of_view(self.path, suffix)) as draft:
                shutil.move(file, draft)
        return [of_view(self.path, suffix) for suffix in views]

    def close(self) -> None:
        self._unfinished.close()
