"""Writing a scene's frame range as one file."""

import shutil
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from bpy.types import Depsgraph, Scene
from PIL import Image

from ..blender.animation import frames_per_second
from ..export import mp4
from ..export.files import whole
from ..export.pictures import choose_format, listening, make_background_opaque, of_view
from ..tools.context import go_to_frame
from ..tools.recording.checking import check_recordings
from . import blank_pictures
from .console import Console
from .outputs import require_no_problems
from .rendering import first_view, rendered

#: In milliseconds: a GIF counts time in tens, and browsers slow down any frame that is shorter than twenty.
_TICK, _SHORTEST = 10, 20


def _require_a_picture(scene: Scene, frames: range) -> None:
    """Blender does not hand out a movie's frames, so some are rendered ahead, from the middle outwards."""
    reason = None
    for frame in sorted(frames, key=lambda each: abs(each - frames[len(frames) // 2])):
        scene.frame_set(frame)
        with rendered(scene, "PNG") as views:
            if not (reason := blank_pictures.why_blank(scene, first_view(views))):
                return
    raise ValueError(f"every frame is blank: {reason}")


def _report(scene: Scene, frames: range, console: Console) -> None:
    console.say(f"Frame {scene.frame_current} ({frames.index(scene.frame_current) + 1}/{len(frames)})")


def _mp4(scene: Scene, path: Path, frames: range, console: Console) -> list[Path]:
    choose_format(scene.render, "FFMPEG")
    mp4.choose_mp4(scene)

    def report(finished: Scene, *_: Depsgraph | None) -> None:
        if finished == scene:  # Not a scene that one of its strips shows.
            _report(scene, frames, console)

    with listening("render_post", report), rendered(scene, "FFMPEG") as views:
        for suffix, file in views.items():
            with whole(of_view(path, suffix)) as draft:
                shutil.move(file, draft)
    return [of_view(path, suffix) for suffix in views]


def _gif(scene: Scene, path: Path, frames: range, console: Console) -> list[Path]:
    def pictures() -> Iterator[Image.Image]:
        for frame in frames:
            scene.frame_set(frame)
            with rendered(scene, "PNG") as views, Image.open(first_view(views)) as picture:
                colors = picture.convert("RGB")
            _report(scene, frames, console)
            yield colors

    period = max(1000 / frames_per_second(scene), _SHORTEST)
    durations = _TICK * np.diff(np.round(np.arange(len(frames) + 1) * period / _TICK).astype(int))
    mp4.join_views(scene.render)
    rest = pictures()
    with whole(path) as draft:
        next(rest).save(draft, "GIF", save_all=True, append_images=rest, duration=durations.tolist(), loop=0)
    return [path]


def movie(scene: Scene, path: Path, console: Console) -> list[Path]:
    """An .mp4 or a .gif. Returns the files: a stereo pair may have two."""
    is_mp4 = path.suffix.lower() == ".mp4"
    if is_mp4:
        mp4.make_size_even(scene)
    frames = range(scene.frame_start, scene.frame_end + 1, scene.frame_step)
    check_recordings(scene, thorough=True)
    go_to_frame(scene, frames[0])
    for frame in range(frames.start, frames.stop):  # A handler cannot stop a render, so look for trouble first.
        scene.frame_set(frame)
        require_no_problems(scene)
    make_background_opaque(scene)
    _require_a_picture(scene, frames)
    return (_mp4 if is_mp4 else _gif)(scene, path, frames, console)
