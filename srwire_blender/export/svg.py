"""The camera's view of the wires as an SVG drawing."""

import os
import re
from pathlib import Path
from typing import Any, NamedTuple
from xml.etree import ElementTree

import bpy
import numpy as np

from ..blender import attributes, geometry
from ..blender.colors import as_srgb
from ..blender.data import transformed, world_matrix
from ..blender.scenes import rendered_objects
from ..core.arrays import Array, lengths
from ..core.camera import clip_coordinates, pixels_from_clip
from ..figures.drawing import Color, Item, Label, Patch, Stroke, clip_shares, dot
from ..figures.objects import items_of
from ..materials import names
from ..properties.common import settings
from ..results.guides import draw_guide
from ..situation import false_color
from ..situation.cameras import picture_size
from ..situation.situation import Situation
from ..store.roles import with_role
from ..tools.context import current_situation, problems, scene_of
from .files import check_writable, whole
from .render_state import as_rendered

#: Longer lines are cut into pieces of this many pixels, since each piece has one width, colour and depth.
_PIECE = 12
#: An SVG font size that matches a size of 1 in Blender's font.
_FONT = 0.95


class View(NamedTuple):
    matrix: Array
    projection: Array
    size: tuple[int, int]

    def clip(self, points: Array) -> Array:
        return clip_coordinates(points, self.matrix, self.projection)

    def pixels_per_unit(self, clip: Array) -> Array:
        return self.projection[0, 0] * self.size[0] / 2 / clip[..., 3]


def view_of(situation: Situation) -> View:
    """For a perspective or orthographic camera."""
    camera = situation.camera.evaluated_get(situation.depsgraph)
    render = situation.scene.render
    size = picture_size(situation.evaluated)
    projection = camera.calc_matrix_camera(
        situation.depsgraph, x=size[0], y=size[1], scale_x=render.pixel_aspect_x, scale_y=render.pixel_aspect_y
    )
    return View(np.array(camera.matrix_world.normalized().inverted()), np.array(projection), size)


def _text(value: str) -> str:
    """ElementTree escapes markup, but XML has no way to hold control characters."""
    return re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", value)


def _hex(linear: Any) -> list[str]:
    rgb = np.clip(as_srgb(np.reshape(linear, (-1, 3))), 0, 1)
    encoded = np.where(rgb < 0.0031308, 12.92 * rgb, 1.055 * rgb ** (1 / 2.4) - 0.055)
    return [f"#{value:06x}" for value in (np.round(255 * encoded).astype(int) @ (65536, 256, 1)).tolist()]


def _segments(obj: Any, situation: Situation, view: View) -> Array:
    """The visible straight pieces (n, 2, 8): clip coordinates, radius and colour at both ends."""
    data = obj.data
    matrix = world_matrix(obj, situation.depsgraph)
    points = transformed(attributes.positions(data), matrix)
    radii = attributes.read(data, "radius", np.zeros(len(points))) * abs(np.linalg.det(matrix)) ** (1 / 3)
    rows = np.column_stack(
        [view.clip(points), radii, attributes.read(data, names.COLOR, np.zeros((len(points), 4)))[:, :3]]
    )
    first = geometry.segment_starts(data)
    start = rows[first]
    end = rows[first + 1]
    # In front of the near plane and before the far one, and within a margin around the picture.
    planes = np.array([(0, 0, 1, 1), (0, 0, -1, 1), (1, 0, 0, 1.1), (-1, 0, 0, 1.1), (0, 1, 0, 1.1), (0, -1, 0, 1.1)]).T
    low, high = clip_shares(start[:, :4] @ planes, end[:, :4] @ planes)
    keep = (low < high) & (start[:, 4] + end[:, 4] > 0)
    start, end = ((start + share[:, None] * (end - start))[keep] for share in (low, high))
    span = lengths(pixels_from_clip(end[:, :4], view.size) - pixels_from_clip(start[:, :4], view.size))
    pieces = np.maximum(np.ceil(span / _PIECE).astype(int), 1)
    owner = np.arange(len(start)).repeat(pieces)
    shares = ((np.arange(len(owner)) - (np.cumsum(pieces) - pieces)[owner])[:, None] + (0, 1)) / pieces[owner, None]
    near, far = start[owner, 3, None], end[owner, 3, None]
    shares = shares * near / (shares * near + (1 - shares) * far)  # Even steps in the picture, not in space.
    return start[owner, None] + shares[..., None] * (end - start)[owner, None]


def _add_wires(root: ElementTree.Element, wires: list[Any], situation: Situation, view: View) -> None:
    group = ElementTree.SubElement(root, "g", {"stroke-linecap": "round"})
    ElementTree.SubElement(group, "desc").text = _text(", ".join(obj.name for obj in wires))
    segments = np.concatenate([np.zeros((0, 2, 8)), *(_segments(obj, situation, view) for obj in wires)])
    middles = segments.mean(axis=1)
    order = np.argsort(-middles[:, 2] / middles[:, 3], kind="stable")
    ends = pixels_from_clip(segments[order, :, :4], view.size).reshape(-1, 4)
    middles = middles[order]
    widths = 2 * middles[:, 4] * view.pixels_per_unit(middles)
    for line, width, color in zip(ends.tolist(), widths.tolist(), _hex(middles[:, 5:]), strict=True):
        values = {name: f"{value:.2f}" for name, value in zip(("x1", "y1", "x2", "y2"), line, strict=True)}
        ElementTree.SubElement(group, "line", {**values, "stroke": color, "stroke-width": f"{width:.3g}"})


def _add_item(root: ElementTree.Element, item: Item, height: int) -> None:
    def listed(points: Any) -> str:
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


def _lines_of(text: bpy.types.TextCurve, x: float, y: float, scale: float, color: Color) -> list[Item]:
    lines = text.body.split("\n")
    size = text.size * scale
    anchor = {"CENTER": 0.5, "RIGHT": 1.0}.get(text.align_x, 0.0)
    heights = y + size * text.space_line * ((len(lines) - 1) / 2 - np.arange(len(lines)))
    return [Label(line, (x, height), color, size, anchor) for line, height in zip(lines, heights, strict=True)]


def _mark(obj: Any, situation: Situation, view: View) -> list[Item]:
    """A label or a dot, as an item of a drawing."""
    evaluated = obj.evaluated_get(situation.depsgraph)
    height = view.size[1]
    clip = view.clip(np.array(evaluated.matrix_world.translation))
    if clip[2] < -clip[3]:
        return []
    x, y = pixels_from_clip(clip, view.size) / height
    scale = float(view.pixels_per_unit(clip)) / height
    if obj.type == "FONT":
        return _lines_of(obj.data, x, 1 - y, scale * evaluated.matrix_world.median_scale, situation.shading.text)
    return [dot((x, 1 - y), evaluated.dimensions.x / 2 * scale, situation.shading.text)]


def _keep_to_region(root: ElementTree.Element, render: bpy.types.RenderSettings, size: tuple[int, int]) -> None:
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


def _document(situation: Situation) -> ElementTree.Element:
    scene = situation.scene
    size = picture_size(situation.evaluated)
    if (
        situation.camera is None
        or situation.camera.type != "CAMERA"
        or situation.camera.data.type not in ("PERSP", "ORTHO")
    ):
        raise ValueError(f"{scene.name}: an SVG needs a perspective or orthographic camera")
    if situation.settings.ray_traced:
        raise ValueError(f"{scene.name}: the ray-traced view has no lines to export; switch it off")
    shown = rendered_objects(scene, situation.depsgraph.view_layer)
    wires, marks, figures = (
        [obj for obj in with_role(scene, *roles) if obj in shown]
        for roles in (("WIRE", "GUIDE"), ("MARK",), ("FIGURE",))
    )
    diagrams = [obj for obj in figures if settings(obj).figure in ("MINKOWSKI", "LENGTHS")]
    if not diagrams and not any(settings(obj).thickness for obj in wires):
        raise ValueError(f"{scene.name}: there are no wires to export")
    view = view_of(situation)
    render = scene.render
    frame = {"width": str(size[0]), "height": str(size[1])}
    style = {"font-family": "Helvetica, Arial, DejaVu Sans, sans-serif", "xml:space": "preserve"}
    root = ElementTree.Element(
        "svg", frame | style, xmlns="http://www.w3.org/2000/svg", viewBox=f"0 0 {size[0]} {size[1]}"
    )
    ElementTree.SubElement(root, "title").text = _text(scene.name)
    if not render.film_transparent:
        ElementTree.SubElement(root, "rect", frame, fill=_hex(situation.shading.paper)[0])
    for guide in with_role(scene, "GUIDE"):
        draw_guide(guide, situation)  # For the figures that it adds to the caption.
    _add_wires(root, wires, situation, view)
    items = [item for obj in marks for item in _mark(obj, situation, view)]
    for figure in sorted(figures, key=lambda obj: settings(obj).figure == "CAPTION"):
        items += items_of(figure, situation, size[0] / size[1])
    for item in items:
        _add_item(root, item, size[1])
    if render.use_border:
        _keep_to_region(root, render, size)
    return root


def export_svg(scene: bpy.types.Scene | None, filepath: str | os.PathLike[str]) -> None:
    """Write the current frame's wires, labels and figures, sorted from far to near."""
    scene = scene or scene_of()
    path = Path(bpy.path.abspath(os.fspath(filepath)))
    check_writable(path)
    with as_rendered(scene):
        if found := problems(scene):
            raise ValueError(found[0])
        situation = current_situation(scene)
        false_color.fit_range(situation)
        root = _document(situation)
    ElementTree.indent(root, "")
    with whole(path) as draft:
        ElementTree.ElementTree(root).write(draft, encoding="utf-8", xml_declaration=True)
