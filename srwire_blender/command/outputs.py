"""Writing pictures, films and files. Nothing half-written ever has its final name."""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy

from .. import api
from ..export.files import whole
from ..live import handlers
from ..scene.optics import picture_size
from . import png
from .console import Console


def numbered(path: Path, frame: int) -> Path:
    """x.png becomes x_0001.png; a run of # in the name takes the number instead."""
    stem, count = re.subn(r"#+(?=[^#]*$)", lambda run: f"{frame:0{len(run[0])}d}", path.stem)
    return path.with_stem(stem if count else f"{stem}_{frame:04d}")


def require_no_problems(scene: Any) -> None:
    if found := api.problems(scene):
        raise ValueError(f"on frame {scene.frame_current}, {found[0]}")


@contextmanager
def _listening(name: str, handler: Callable[..., None]) -> Iterator[None]:
    getattr(bpy.app.handlers, name).append(handler)
    try:
        yield
    finally:
        getattr(bpy.app.handlers, name).remove(handler)


def _render(scene: Any, draft: Path, kind: str, **how: Any) -> None:
    render = scene.render
    if scene.camera is None and not scene.sequence_editor:
        raise ValueError(f"{scene.name}: there is no camera")
    if hasattr(render.image_settings, "media_type"):
        render.image_settings.media_type = "VIDEO" if kind == "FFMPEG" else "IMAGE"
    render.image_settings.file_format = kind
    render.filepath, render.use_file_extension, render.use_overwrite = str(draft), False, True
    render.use_stamp_filename = render.use_stamp_filename and render.use_stamp  # Keeps the path out of the metadata.
    handlers.render_problems.clear()
    bpy.ops.render.render(**how)
    if handlers.render_problems:
        raise ValueError(handlers.render_problems[0])


def _picture(scene: Any, path: Path, job: str) -> None:
    with whole(path) as draft:
        _render(scene, draft, "PNG", write_still=True)
        png.mark(draft, job)


def still(scene: Any, path: Path, console: Console) -> None:
    def report(status: str, *_: Any) -> None:
        if match := re.search(r"Sample (\d+)/(\d+)", status):
            console.progress("Rendering", int(match[1]) / int(match[2]))

    require_no_problems(scene)
    console.progress("Rendering", 0)
    with _listening("render_stats", report):
        _picture(scene, path, "still")


def sequence(scene: Any, path: Path, frames: range, job: str, force: bool, console: Console) -> None:
    """Numbered pictures or drawings. Pictures that the same job has finished are kept."""
    for count, frame in enumerate(frames, 1):
        target, drawing = numbered(path, frame), path.suffix.lower() == ".svg"
        kept = not force and png.is_finished(target, job)
        if not kept:
            scene.frame_set(frame)
            require_no_problems(scene)
            api.export_svg(scene, target) if drawing else _picture(scene, target, job)
        console.say(f"Frame {frame} ({count}/{len(frames)}): {target.name}{', already done' * kept}")


def film(scene: Any, path: Path, console: Console) -> None:
    if any(side % 2 for side in picture_size(scene)):
        raise ValueError("an .mp4 needs an even width and height, not {}x{}".format(*picture_size(scene)))
    frames, video = range(scene.frame_start, scene.frame_end + 1), scene.render.ffmpeg
    for frame in frames:  # A handler cannot stop a render, so look for trouble first.
        scene.frame_set(frame)
        require_no_problems(scene)
    video.format, video.codec, video.constant_rate_factor = "MPEG4", "H264", "PERC_LOSSLESS"

    def report(*_: Any) -> None:
        console.say(f"Frame {scene.frame_current} ({scene.frame_current - frames[0] + 1}/{len(frames)})")

    with whole(path) as draft, _listening("render_post", report):
        _render(scene, draft, "FFMPEG", animation=True)


def blend(scene: Any, path: Path, pack: bool) -> None:
    require_no_problems(scene)
    if pack:
        bpy.ops.file.pack_all()
    with whole(path) as draft:
        bpy.ops.wm.save_as_mainfile(filepath=str(draft), copy=True, compress=True)
