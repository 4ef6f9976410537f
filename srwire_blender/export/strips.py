"""One scene at several speeds or times, side by side, with (a), (b), (c) beneath."""

import os
import string
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import bpy
import numpy as np
from bpy.types import Scene

from ..blender.images import read_pixels, write_pixels
from ..blender.narrowing import required
from ..core.arrays import Array
from ..core.light.raster import least_values
from ..figures.drawing import number
from ..figures.glyphs import typeset
from ..materials.point_colors import shading_of
from ..properties.object import object_settings
from ..properties.scene import scene_settings
from ..situation.cameras import picture_size
from ..store.roles import with_role
from ..tools.context import problems, scene_of
from ..tools.recording.checking import check_recordings
from ..tools.render_state import Borrowing, as_rendered
from ..tools.variations import at_speed, at_time, runs_on_proper_time, varies_observer
from .drawings import DRAWINGS, MARGIN, writable_path
from .files import scratch_folder, whole
from .pictures import PICTURES, RenderJob
from .vector.page import Group, Page, Panel, Text, box_around, ink_of
from .vector.view import panel_of

STRIPS = (*DRAWINGS, ".png")
#: The size of the labels as a share of the strip's width, and the height of their row in such sizes.
_LABEL, _ROW = 0.03, 1.8
#: A label's pixels are tried so many times along each side.
_SAMPLES = 4


class _Case(NamedTuple):
    label: str
    setting: Callable[[], AbstractContextManager[None]]


def _cases(scene: Scene, speeds: Sequence[float] | None, times: Sequence[float] | None) -> list[_Case]:
    if (speeds is None) == (times is None):
        raise ValueError(f"{scene.name}: a strip needs either speeds or times")
    values = [float(each) for each in (times if speeds is None else speeds) or ()]
    if not 0 < len(values) <= len(string.ascii_lowercase):
        raise ValueError(f"{scene.name}: a strip has from 1 to 26 panels, not {len(values)}")
    if speeds is None:
        name = "cτ" if runs_on_proper_time(scene) else "ct"
    else:
        name = "observer's β" if varies_observer(scene) else "β"
    setting = at_time if speeds is None else at_speed
    return [
        _Case(f"({letter}) {name} = {number(value, '.7g')}", partial(setting, scene, value))
        for letter, value in zip(string.ascii_lowercase, values, strict=False)
    ]


def _labels(scene: Scene, cases: list[_Case], width: float) -> tuple[list[Text], int]:
    """For panels of that width. Also returns the height of their row."""
    longest = max(typeset(case.label).advance for case in cases)
    size = min(_LABEL * width * max(len(cases), 2), 0.9 * width / longest)
    ink = ink_of(shading_of(scene_settings(scene)).text)
    texts = [Text(case.label, ((index + 0.5) * width, 1.2 * size), 0.5, size, ink) for index, case in enumerate(cases)]
    return texts, round(_ROW * size)


def _page(scene: Scene, cases: list[_Case]) -> Page:
    """All panels show the same part of the picture, so their sizes compare."""
    panels = []
    with as_rendered(scene, real_lines=True):
        for case in cases:
            with case.setting():
                panel = panel_of(scene)
            panels.append(
                panel._replace(groups=[each for each in panel.groups if not each.is_caption], name=case.label)
            )
    left, top, right, bottom = box = box_around(panels, 3 * MARGIN * picture_size(scene)[1])
    width, height = right - left, bottom - top
    panels = [each._replace(box=box, place=(index * width, 0)) for index, each in enumerate(panels)]
    texts, row = _labels(scene, cases, width)
    labels = Panel([Group("Labels", [*texts])], (0, 0, width * len(cases), row), panels[0].paper, (0, height))
    return Page(scene.name, (width * len(cases), height + row), [*panels, labels])


def _rendered(scene: Scene, folder: Path) -> Array:
    """(H, W, 4) as a PNG holds it, with the top row first."""
    if found := problems(scene):
        raise ValueError(found[0])
    job = RenderJob(scene, str(folder / "panel.png"), PICTURES)
    job.start(in_window=False)
    try:
        files = job.save()
    finally:
        job.close()
    if not files:
        raise ValueError(f"{scene.name}: the render was stopped")
    image = bpy.data.images.load(str(files[0]))
    try:
        required(image.colorspace_settings).is_data = True
        return read_pixels(image)[::-1]
    finally:
        bpy.data.images.remove(image)


def _row_of(texts: list[Text], size: tuple[int, int], paper: Array) -> Array:
    """(H, W, 4), for a size (H, W)."""
    shapes = [
        (typeset(text.text).triangles * (text.size, -text.size)) + text.place - (text.length / 2, 0) for text in texts
    ]
    corners = np.concatenate(shapes).T * _SAMPLES
    grid = least_values(
        np.vstack([corners, np.ones((1, *corners.shape[1:]))]),
        np.ones(corners.shape[1:]),
        (size[0] * _SAMPLES, size[1] * _SAMPLES),
    )
    cover = np.isfinite(grid).reshape(size[0], _SAMPLES, size[1], _SAMPLES).mean(axis=(1, 3))[..., None]
    ink = np.append(np.array(texts[0].ink) / 255, 1)
    row: Array = cover * ink + (1 - cover) * (paper if paper[3] else ink * (1, 1, 1, 0))
    return row


def _save_picture(scene: Scene, cases: list[_Case], path: Path) -> None:
    panels = []
    with scratch_folder() as folder, Borrowing() as changes:
        for figure in with_role(scene, "FIGURE"):
            if object_settings(figure).figure == "CAPTION":
                changes.set(figure, "hide_render", True)
        for case in cases:
            with case.setting():
                panels.append(_rendered(scene, folder))
        texts, height = _labels(scene, cases, panels[0].shape[1])
        pixels = np.hstack(panels)
        is_clear = scene.render.film_transparent and pixels[..., 3].min() < 1  # The file's format may have no alpha.
        paper = np.append(np.array(ink_of(scene_settings(scene).paper_color[:])) / 255, not is_clear)
        pixels = np.vstack([pixels, _row_of(texts, (height, pixels.shape[1]), paper)])
        image = bpy.data.images.new("srwire strip", pixels.shape[1], pixels.shape[0], alpha=True)
        changes.callback(bpy.data.images.remove, image)
        write_pixels(image, np.ascontiguousarray(pixels[::-1], np.float32))
        image.save(filepath=str(folder / "strip.png"))
        with whole(path) as draft:
            draft.write_bytes((folder / "strip.png").read_bytes())


def export_strip(
    scene: Scene | None,
    filepath: str | os.PathLike[str],
    *,
    speeds: Sequence[float] | None = None,
    times: Sequence[float] | None = None,
) -> None:
    """Write an .svg, .pdf or .png with a panel for each of some `speeds` or `times`. The scene stays as it is."""
    scene = scene or scene_of()
    cases = _cases(scene, speeds, times)
    path = writable_path(filepath)
    suffix = path.suffix.lower()
    if suffix not in STRIPS:
        raise ValueError(f"cannot write a strip as {path.name}: use {', '.join(STRIPS)}")
    check_recordings(scene, thorough=True)
    if suffix == ".png":
        _save_picture(scene, cases, path)
        return
    data = DRAWINGS[suffix](_page(scene, cases))
    with whole(path) as draft:
        draft.write_bytes(data)
