"""The camera's view as a vector file."""

import os
from collections.abc import Callable
from pathlib import Path

import bpy
from bpy.types import Scene

from ..situation.cameras import picture_size
from ..tools.context import scene_of
from ..tools.recording.checking import check_recordings
from ..tools.render_state import as_rendered
from .files import check_writable, whole
from .vector.page import Page, Panel, Text, box_around
from .vector.pdf import as_pdf
from .vector.svg import as_svg
from .vector.view import panel_of

#: By suffix.
DRAWINGS: dict[str, Callable[[Page], bytes]] = {".svg": as_svg, ".pdf": as_pdf}
#: Around a cropped figure, as a share of the picture's height.
MARGIN = 0.01


def writable_path(filepath: str | os.PathLike[str]) -> Path:
    path = Path(bpy.path.abspath(os.fspath(filepath)))
    check_writable(path)
    return path


def _beneath(panel: Panel, margin: float) -> Panel:
    """With its caption moved up to the figure's bottom left corner."""
    figure = [group for group in panel.groups if not group.is_caption]
    left, _, _, bottom = box_around([panel._replace(groups=figure)], margin)
    groups = [*figure]
    for group in (each for each in panel.groups if each.is_caption):
        for text in (mark for mark in group.marks if isinstance(mark, Text)):
            x = max(min(left + margin, panel.box[2] - margin - text.length), 0)
            y = min(bottom + 1.2 * text.size, text.place[1])
            groups.append(group._replace(marks=[text._replace(place=(x, y))]))
    return panel._replace(groups=groups)


def _export(scene: Scene | None, filepath: str | os.PathLike[str], suffix: str, crop: bool) -> None:
    scene = scene or scene_of()
    path = writable_path(filepath)
    check_recordings(scene, thorough=True)
    with as_rendered(scene, real_lines=True):
        panel = panel_of(scene)
    size: tuple[float, float] = picture_size(scene)
    if crop:
        panel = _beneath(panel, MARGIN * size[1])
        panel = panel._replace(box=box_around([panel], MARGIN * size[1]))
    if crop or scene.render.use_crop_to_border:
        left, top, right, bottom = panel.box
        size, panel = (right - left, bottom - top), panel._replace(place=(0, 0))
    with whole(path) as draft:
        draft.write_bytes(DRAWINGS[suffix](Page(scene.name, size, [panel])))


def export_svg(scene: Scene | None, filepath: str | os.PathLike[str], *, crop: bool = False) -> None:
    """Write the current frame's wires, labels and figures. With `crop`, the page ends where they do."""
    _export(scene, filepath, ".svg", crop)


def export_pdf(scene: Scene | None, filepath: str | os.PathLike[str], *, crop: bool = False) -> None:
    """The same as a PDF."""
    _export(scene, filepath, ".pdf", crop)
