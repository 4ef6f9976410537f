"""The camera's view of the wires, labels and figures, as a panel of a page."""

from bpy.types import Scene

from ...blender.animation import animated_paths
from ...blender.narrowing import camera_data
from ...figures.objects import is_diagram, items_of
from ...properties.object import object_settings
from ...results.guides import draw_guide
from ...situation import false_color
from ...situation.projection import camera_projection
from ...situation.situation import Situation
from ...store.roles import with_role
from ...tools.context import current_situation, problems
from . import flattening
from .page import Box, Group, Panel, ink_of, mark_of
from .strokes import groups_of


def _region(scene: Scene, size: tuple[int, int]) -> Box:
    """Output > Render Region."""
    render = scene.render
    if not render.use_border:
        return 0, 0, *size
    left, right = (int(share * size[0]) for share in (render.border_min_x, render.border_max_x))
    top, bottom = (size[1] - int(share * size[1]) for share in (render.border_max_y, render.border_min_y))
    return left, top, right, bottom


def _check(situation: Situation) -> None:
    name = situation.scene.name
    camera = camera_data(situation.camera)
    if camera is None or camera.type not in ("PERSP", "ORTHO"):
        raise ValueError(f"{name}: a vector drawing needs a perspective or orthographic camera")
    if situation.settings.ray_traced:
        raise ValueError(f"{name}: the ray-traced view has no lines to export; switch it off")
    # Those that are hidden count too: a frame on which nothing shows is an empty page.
    wires = (obj for obj in with_role(situation.scene, "WIRE", "GUIDE") if obj.type == "CURVES")
    has_lines = any(object_settings(obj).thickness or "srwire.thickness" in animated_paths(obj) for obj in wires)
    if not (has_lines or any(map(is_diagram, with_role(situation.scene, "FIGURE")))):
        raise ValueError(f"{name}: there are no wires to export")


def panel_of(scene: Scene) -> Panel:
    """Of the current frame, within `as_rendered`. It stands where it does in the picture."""
    if found := problems(scene):
        raise ValueError(found[0])
    situation = current_situation(scene)
    false_color.fit_range(situation)
    _check(situation)
    for guide in with_role(scene, "GUIDE"):
        draw_guide(guide, situation)  # For the figures that it adds to the caption.
    projection = camera_projection(situation)
    width, height = projection.size
    wires = (obj for obj in situation.rendered("WIRE", "GUIDE") if obj.type == "CURVES")
    groups = groups_of(
        [(obj.name, pieces) for obj in wires if (pieces := flattening.pieces_of(obj, situation, projection))]
    )
    drawn = {obj: flattening.items_of_mark(obj, situation, projection) for obj in situation.rendered("MARK")}
    captions = [obj for obj in situation.rendered("FIGURE") if object_settings(obj).figure == "CAPTION"]
    for figure in sorted(situation.rendered("FIGURE"), key=lambda obj: obj in captions):
        drawn[figure] = items_of(figure, situation, width / height)
    for obj in filter(drawn.get, drawn):
        groups.append(Group(obj.name, [mark_of(item, height) for item in drawn[obj]], obj in captions))
    box = _region(scene, projection.size)
    return Panel(groups, box, None if scene.render.film_transparent else ink_of(situation.shading.paper), box[:2])
