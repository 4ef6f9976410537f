"""The camera's view of the wires as an SVG drawing."""

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from xml.etree import ElementTree

import bpy
import numpy as np
from bpy.types import Object, RenderSettings, Scene
from numpy.typing import ArrayLike

from ..blender.colors import as_srgb
from ..blender.narrowing import camera_data
from ..figures.drawing import Item, Patch, Stroke
from ..figures.objects import is_diagram, items_of
from ..properties.object import object_settings
from ..results.guides import draw_guide
from ..situation import false_color
from ..situation.projection import camera_projection
from ..situation.situation import Situation
from ..store.roles import with_role
from ..tools.context import current_situation, problems, scene_of
from ..tools.render_state import as_rendered
from . import flattening
from .files import check_writable, whole

#: An SVG font size that matches a size of 1 in Blender's font.
_FONT = 0.95


def _text(value: str) -> str:
    """ElementTree escapes markup, but XML has no way to hold control characters."""
    return re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", value)


def _hex(linear: ArrayLike) -> list[str]:
    rgb = np.clip(as_srgb(np.reshape(linear, (-1, 3))), 0, 1)
    encoded = np.where(rgb < 0.0031308, 12.92 * rgb, 1.055 * rgb ** (1 / 2.4) - 0.055)
    packed = np.round(255 * encoded).astype(int) @ (65536, 256, 1)
    return [f"#{value:06x}" for value in packed.tolist()]


def _add_wires(root: ElementTree.Element, wires: list[Object], lines: flattening.Lines) -> None:
    group = ElementTree.SubElement(root, "g", {"stroke-linecap": "round"})
    ElementTree.SubElement(group, "desc").text = _text(", ".join(obj.name for obj in wires))
    for ends, width, color in zip(lines.ends.tolist(), lines.widths.tolist(), _hex(lines.colors), strict=True):
        values = {name: f"{value:.2f}" for name, value in zip(("x1", "y1", "x2", "y2"), ends, strict=True)}
        ElementTree.SubElement(group, "line", {**values, "stroke": color, "stroke-width": f"{width:.3g}"})


def _add_item(root: ElementTree.Element, item: Item, height: int) -> None:
    def listed(points: Iterable[Sequence[float]]) -> str:
        return " ".join(f"{x * height:.2f},{(1 - y) * height:.2f}" for x, y in points)

    (color,) = _hex(item.color)
    if isinstance(item, Patch):
        ElementTree.SubElement(root, "polygon", points=listed(item.points), fill=color)
    elif isinstance(item, Stroke):
        style = {
            "stroke": color,
            "stroke-width": f"{item.width * height:.3g}",
            "stroke-linecap": "round",
            "fill": "none",
        }
        ElementTree.SubElement(root, "path", style, d=" ".join(f"M{listed(each)}" for each in item.segments))
    else:
        x, y = listed([(item.place[0], item.baseline)]).split(",")
        style = {
            "font-size": f"{_FONT * item.size * height:.3g}",
            "text-anchor": ("start", "middle", "end")[round(2 * item.anchor)],
        }
        ElementTree.SubElement(root, "text", style, x=x, y=y, fill=color).text = _text(item.text)


def _keep_to_region(root: ElementTree.Element, render: RenderSettings, size: tuple[int, int]) -> None:
    """Output > Render Region. An inner `svg` element cuts off what lies outside it."""
    left, right = (int(share * size[0]) for share in (render.border_min_x, render.border_max_x))
    top, bottom = (size[1] - int(share * size[1]) for share in (render.border_max_y, render.border_min_y))
    region = {"width": str(right - left), "height": str(bottom - top)}
    region["viewBox"] = f"{left} {top} {right - left} {bottom - top}"
    if render.use_crop_to_border:
        root.attrib |= region
    else:
        inner = ElementTree.Element("svg", region, x=str(left), y=str(top))
        inner[:] = root[1:]
        root[1:] = [inner]


def _new_root(situation: Situation, size: tuple[int, int]) -> ElementTree.Element:
    frame = {"width": str(size[0]), "height": str(size[1])}
    style = {"font-family": "Helvetica, Arial, DejaVu Sans, sans-serif", "xml:space": "preserve"}
    document = {"xmlns": "http://www.w3.org/2000/svg", "viewBox": f"0 0 {size[0]} {size[1]}"}
    root = ElementTree.Element("svg", frame | style | document)
    ElementTree.SubElement(root, "title").text = _text(situation.scene.name)
    if not situation.scene.render.film_transparent:
        ElementTree.SubElement(root, "rect", frame, fill=_hex(situation.shading.paper)[0])
    return root


def _document(situation: Situation) -> ElementTree.Element:
    scene = situation.scene
    camera = camera_data(situation.camera)
    if camera is None or camera.type not in ("PERSP", "ORTHO"):
        raise ValueError(f"{scene.name}: an SVG needs a perspective or orthographic camera")
    if situation.settings.ray_traced:
        raise ValueError(f"{scene.name}: the ray-traced view has no lines to export; switch it off")
    wires = [obj for obj in situation.rendered("WIRE", "GUIDE") if obj.type == "CURVES"]
    figures = situation.rendered("FIGURE")
    has_lines = any(object_settings(obj).thickness for obj in wires)
    if not (has_lines or any(map(is_diagram, figures))):
        raise ValueError(f"{scene.name}: there are no wires to export")
    for guide in with_role(scene, "GUIDE"):
        draw_guide(guide, situation)  # For the figures that it adds to the caption.

    projection = camera_projection(situation)
    width, height = projection.size
    items = []
    for mark in situation.rendered("MARK"):
        items += flattening.items_of_mark(mark, situation, projection)
    for figure in sorted(figures, key=lambda obj: object_settings(obj).figure == "CAPTION"):
        items += items_of(figure, situation, width / height)
    root = _new_root(situation, projection.size)
    _add_wires(root, wires, flattening.lines_of(wires, situation, projection))
    for item in items:
        _add_item(root, item, height)
    if scene.render.use_border:
        _keep_to_region(root, scene.render, projection.size)
    return root


def export_svg(scene: Scene | None, filepath: str | os.PathLike[str]) -> None:
    """Write the current frame's wires, labels and figures, sorted from far to near."""
    scene = scene or scene_of()
    path = Path(bpy.path.abspath(os.fspath(filepath)))
    check_writable(path)
    with as_rendered(scene, real_lines=True):
        if found := problems(scene):
            raise ValueError(found[0])
        situation = current_situation(scene)
        false_color.fit_range(situation)
        root = _document(situation)
    ElementTree.indent(root, "")
    with whole(path) as draft:
        ElementTree.ElementTree(root).write(draft, encoding="utf-8", xml_declaration=True)
