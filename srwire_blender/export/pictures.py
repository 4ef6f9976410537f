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
from ..situation.cameras import active_camera, picture_size
from . import files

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
    "use_lock_interface resolution_x resolution_y resolution_percentage"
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


def choose_mp4(render: RenderSettings) -> None:
    video = required(render.ffmpeg)
    video.format = "MPEG4"
    video.codec = "H264"
    video.constant_rate_factor = "PERC_LOSSLESS"


def direct_output(render: RenderSettings, folder: Path) -> None:
    render.use_file_extension = False
    render.use_overwrite = True
    render.use_stamp_filename = render.use_stamp_filename and render.use_stamp  # Keeps the path out of the metadata.
    render.filepath = str(folder / f"{_NAME}.part").replace("{", "{{").replace("}", "}}")


def views_in(folder: Path) -> dict[str, Path]:
    """The files that a render has written, by the suffix of their view."""
    return {path.stem.removeprefix(_NAME): path for path in sorted(folder.glob(f"{_NAME}*.part"))}


def of_view(path: Path, suffix: str) -> Path:
    return path.with_stem(path.stem + suffix)


@contextmanager
def _kept(owner: bpy_struct, names: list[str] | None = None) -> Iterator[None]:
    """Put settings back at the end; by default all. Formats limit each other, so that takes several rounds."""
    every = (prop.identifier for prop in properties_of(owner) if not prop.is_readonly)
    values = {name: getattr(owner, name) for name in names or every}
    try:
        yield
    finally:
        for name, value in 3 * list(values.items()):
            if getattr(owner, name) != value:
                with suppress(TypeError):
                    setattr(owner, name, value)


def _make_size_even(scene: Scene) -> None:
    """H.264 takes no other."""
    width, height = picture_size(scene)
    if width % 2 or height % 2:
        scene.render.resolution_x = width + width % 2
        scene.render.resolution_y = height + height % 2
        scene.render.resolution_percentage = 100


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
        keep(_kept(render, _CHANGED.split()))
        if render.ffmpeg is not None:
            keep(_kept(render.ffmpeg))
        keep(_kept(render.image_settings))
        if self._kind in ("JPEG", "FFMPEG"):
            make_background_opaque(scene)
        choose_format(render, self._kind)
        if self._kind == "FFMPEG":
            choose_mp4(render)
            _make_size_even(scene)
        direct_output(render, self._folder)
        render.use_lock_interface = True  # Nothing may be saved or undone while the settings are not the artist's.
        if uses_cycles(scene) and denoising.would_fail(scene):
            keep(_kept(required(scene.cycles), ["use_denoising"]))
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
            bpy.ops.render.render(way, animation=self._kind == "FFMPEG", write_still=True)
        except (RuntimeError, OSError, TypeError) as error:
            self.close()
            raise ValueError(f"{self._scene.name}: {str(error).removeprefix('Error: ').strip()}") from None

    def save(self) -> list[Path]:
        """The files, of which a stereo pair may have two. None are written if the render was stopped."""
        views = views_in(self._folder) if self._is_complete else {}
        for suffix, file in views.items():
            with files.whole(of_view(self.path, suffix)) as draft:
                shutil.move(file, draft)
        return [of_view(self.path, suffix) for suffix in views]

    def close(self) -> None:
        self._unfinished.close()
