"""Writing pictures, drawings and files. Nothing half-written ever has its final name."""

import re
from pathlib import Path

import bpy
from bpy.types import Scene

from .. import api
from ..export.drawings import DRAWINGS
from ..export.files import whole
from ..export.pictures import PICTURES, PictureFormat, listening, make_background_opaque, of_view
from ..tools.context import go_to_frame, problems
from ..tools.recording.checking import check_recordings
from . import blank_pictures, job_stamps
from .console import Console
from .rendering import first_view, rendered, view_suffixes


def numbered(path: Path, frame: int) -> Path:
    """x.png becomes x_0001.png. The last run of # or %04d in the name takes the number instead."""
    places = list(re.finditer(r"#+|%(\d{0,2})d", path.stem))
    if not places:
        return path.with_stem(f"{path.stem}_{frame:04d}")
    place = places[-1]
    digits = len(place[0]) if place[1] is None else int(place[1] or 0)
    return path.with_stem(path.stem[: place.start()] + str(frame).zfill(digits) + path.stem[place.end() :])


def require_no_problems(scene: Scene) -> None:
    """Of the current frame. Recordings have to be checked before."""
    if found := problems(scene):
        raise ValueError(f"on frame {scene.frame_current}, {found[0]}")


def _kind(scene: Scene, path: Path) -> PictureFormat:
    kind = PICTURES[path.suffix.lower()]
    if kind == "JPEG":
        make_background_opaque(scene)
    return kind


def _store(views: dict[str, Path], path: Path, job: str) -> list[Path]:
    for suffix, file in views.items():
        with whole(of_view(path, suffix)) as draft:
            draft.write_bytes(job_stamps.marked(file.read_bytes(), job))
    return [of_view(path, suffix) for suffix in views]


def _draw(scene: Scene, path: Path, crop: bool) -> None:
    (api.export_pdf if path.suffix.lower() == ".pdf" else api.export_svg)(scene, path, crop=crop)


def still(scene: Scene, path: Path, console: Console, crop: bool) -> list[Path]:
    """A picture or a drawing of the current frame. Returns the files: a stereo pair may have two."""

    def report(status: str, *_: None) -> None:
        if match := re.search(r"Sample (\d+)/(\d+)", status):
            console.progress("Rendering", int(match[1]) / int(match[2]))

    check_recordings(scene, thorough=True)
    require_no_problems(scene)
    if path.suffix.lower() in DRAWINGS:
        if reason := blank_pictures.why_drawing_is_blank(scene):
            raise ValueError(f"the drawing would be blank: {reason}")
        _draw(scene, path, crop)
        return [path]
    console.progress("Rendering", 0)
    with listening("render_stats", report), rendered(scene, _kind(scene, path)) as views:
        if reason := blank_pictures.why_blank(scene, first_view(views)):
            raise ValueError(f"the picture is blank: {reason}")
        if blank_pictures.all_out_of_view(scene):
            console.warn("no wire or solid is in the camera's view")
        return _store(views, path, "still")


def _frame(scene: Scene, path: Path, job: str, force: bool, crop: bool) -> tuple[bool, str | None]:
    """Write one frame of a sequence. Returns whether it was there already, and why it is blank."""
    if path.suffix.lower() in DRAWINGS:
        _draw(scene, path, crop)
        return False, blank_pictures.why_drawing_is_blank(scene)
    kind = _kind(scene, path)
    files = [of_view(path, suffix) for suffix in view_suffixes(scene, kind)]
    if not force and all(job_stamps.is_finished(file, job) for file in files):
        return True, None
    with rendered(scene, kind) as views:
        reason = blank_pictures.why_blank(scene, first_view(views))
        _store(views, path, "blank" if reason else job)  # The next run must not take it for a success.
    return False, reason


def sequence(scene: Scene, path: Path, frames: range, job: str, force: bool, console: Console, crop: bool) -> None:
    """Numbered pictures or drawings. Pictures that the same job has finished are kept."""
    blank: dict[int, str] = {}
    check_recordings(scene, thorough=True)
    go_to_frame(scene, frames[0])
    for count, frame in enumerate(frames, 1):
        scene.frame_set(frame)
        require_no_problems(scene)
        target = numbered(path, frame)
        kept, reason = _frame(scene, target, job, force, crop)
        blank |= {frame: reason} if reason else {}
        console.say(f"Frame {frame} ({count}/{len(frames)}): {target.name}{', already done' * kept}")
    if len(blank) == len(frames):
        raise ValueError(f"every frame is blank: {blank[frames[0]]}")
    if blank:
        console.warn(f"{len(blank)} of {len(frames)} frames are blank; on frame {min(blank)}, {blank[min(blank)]}")


def blend(scene: Scene, path: Path, pack: bool) -> None:
    check_recordings(scene, thorough=True)
    require_no_problems(scene)
    if pack:
        bpy.ops.file.pack_all()
    with whole(path) as draft:
        bpy.ops.wm.save_as_mainfile(filepath=str(draft), copy=True, compress=True)
