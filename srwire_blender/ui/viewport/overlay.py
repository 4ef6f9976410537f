"""What is drawn over the viewport: the time, the observer, the speed, and where a lost object has gone."""

import math

import bpy
import blf
import gpu
from bpy.types import Context, SpaceView3D
from bpy_extras.view3d_utils import location_3d_to_region_2d
from gpu_extras.batch import batch_for_shader
from mathutils import Vector

from ...blender.narrowing import camera_data, required
from ...blender.scenes.viewports import only_previews
from ...live import cache as caches
from ...live import handlers
from ...properties.object import object_settings
from ..selection import dragged_frame, scene_in
from ..status import Lost, Status, speed_text, status_of
from . import presenting

Point = tuple[float, float]
Rgba = tuple[float, float, float, float]
_ORANGE: Rgba = (1.0, 0.62, 0.1, 1.0)
CYAN: Rgba = (0.2, 0.85, 1.0, 1.0)
_WHITE: Rgba = (1.0, 1.0, 1.0, 1.0)
_PLATE: Rgba = (0.05, 0.05, 0.05, 0.8)
_MASK: Rgba = (0.11, 0.11, 0.11, 1.0)
#: The length of the velocity's arrow at the speed of light, in gizmo sizes.
ARROW_LENGTH = 2.0

_handle: object | None = None


def ui_scale(context: Context) -> float:
    return required(context.preferences).system.ui_scale or 1.0


def pixels_for_light_speed(context: Context) -> float:
    return ARROW_LENGTH * required(context.preferences).view.gizmo_size * ui_scale(context)


def _on_screen(context: Context, place: Vector) -> Vector | None:
    return location_3d_to_region_2d(required(context.region), required(context.region_data), place)


def _fill(corners: list[Point], color: Rgba) -> None:
    """A convex polygon."""
    shader = gpu.shader.from_builtin("UNIFORM_COLOR")
    fan = [(0, index, index + 1) for index in range(1, len(corners) - 1)]
    gpu.state.blend_set("ALPHA")
    shader.uniform_float("color", color)
    batch_for_shader(shader, "TRIS", {"pos": corners}, indices=fan).draw(shader)
    gpu.state.blend_set("NONE")


def _box(left: float, bottom: float, right: float, top: float, color: Rgba) -> None:
    _fill([(left, bottom), (right, bottom), (right, top), (left, top)], color)


def _write(context: Context, text: str, place: Point, color: Rgba = _WHITE, anchor: float = 0.0) -> None:
    """On a dark plate, centred in height. `anchor` is 0 for its left end and 1 for its right."""
    scale = ui_scale(context)
    blf.size(0, 13 * scale)
    width = blf.dimensions(0, text)[0]
    left = place[0] - anchor * width
    _box(left - 6 * scale, place[1] - 11 * scale, left + width + 6 * scale, place[1] + 11 * scale, _PLATE)
    blf.color(0, *color)
    blf.position(0, left, place[1] - 4.5 * scale, 0)
    blf.draw(0, text)


def _camera_frame(context: Context) -> tuple[Point, Point] | None:
    """Its bottom left and top right in the region, if the view is the camera's."""
    camera = scene_in(context).camera
    data = camera_data(camera)
    if camera is None or data is None or required(context.region_data).view_perspective != "CAMERA":
        return None
    to_world = camera.matrix_world.normalized()
    corners = [_on_screen(context, to_world @ each) for each in data.view_frame(scene=context.scene)]
    if any(each is None for each in corners):
        return None
    xs, ys = zip(*(required(each)[:] for each in corners), strict=True)
    return (min(xs), min(ys)), (max(xs), max(ys))


def _free_part(context: Context) -> tuple[Point, Point]:
    """The region without what the toolbar, the sidebar and the headers cover."""
    region = required(context.region)
    area = required(context.area)
    overlap = required(context.preferences).system.use_region_overlap
    left, right = (presenting.region_of(area, kind).width * overlap for kind in ("TOOLS", "UI"))
    return (left, 0), (region.width - right, region.height - 56 * ui_scale(context))


def notice_place(context: Context, lost: Lost) -> Point:
    """Just inside the picture, on the side where the object is."""
    low, high = _free_part(context)
    if frame := _camera_frame(context):
        low = max(low[0], frame[0][0]), max(low[1], frame[0][1])
        high = min(high[0], frame[1][0]), min(high[1], frame[1][1])
    half = [max((b - a) / 2 - 46 * ui_scale(context), 0) for a, b in zip(low, high, strict=True)]
    reach = min(size / max(abs(part), 1e-6) for size, part in zip(half, lost.direction, strict=True))
    return (low[0] + high[0]) / 2 + reach * lost.direction[0], (low[1] + high[1]) / 2 + reach * lost.direction[1]


def shown_notice(context: Context) -> Lost | None:
    """A presentation that plays is not interrupted."""
    status = status_of(context)
    screen = required(context.screen)
    is_show = screen.is_animation_playing and presenting.is_presenting(screen, context.area)
    return status.lost if status and not is_show else None


def _draw_notice(context: Context, lost: Lost) -> None:
    scale = ui_scale(context)
    x, y = notice_place(context, lost)
    dx, dy = lost.direction
    arrow = [(40, 0), (24, 11), (24, -11)]
    _fill([(x + scale * (a * dx - b * dy), y + scale * (a * dy + b * dx)) for a, b in arrow], _ORANGE)
    anchor = 1.0 if dx > 0.3 else 0.0 if dx < -0.3 else 0.5
    step = -24 * scale if dy > 0 or anchor != 0.5 else 24 * scale
    first = (x + (1 - 2 * anchor) * 28 * scale, y + (1.5 * step if anchor == 0.5 else -step / 2))
    _write(context, lost.message, first, _ORANGE, anchor)
    _write(context, "Click the lens to bring it into view.", (first[0], first[1] + step), anchor=anchor)


def _draw_status(context: Context, status: Status) -> None:
    scale = ui_scale(context)
    motion = speed_text(status.observer_speed) if status.observer_speed else "at rest"
    line = f"ct = {status.time:z.2f}      Observer: {status.observer}, {motion}"
    (left, _), (right, top) = _free_part(context)
    _write(context, line, ((left + right) / 2, top - 16 * scale), anchor=0.5)
    is_eye = _camera_frame(context) is not None and required(scene_in(context).camera).name == status.observer
    place = None if is_eye else _on_screen(context, Vector(status.observer_place))
    if place is not None:
        turns = (math.tau * step / 16 for step in range(16))
        _fill([(place.x + 5 * scale * math.cos(a), place.y + 5 * scale * math.sin(a)) for a in turns], _ORANGE)
        _write(context, "Observer", (place.x + 16 * scale, place.y))


def _draw_speed(context: Context) -> None:
    rest = dragged_frame(context)
    if rest is None:
        return
    view = required(context.region_data)
    origin = rest.matrix_world.translation
    velocity = object_settings(rest).velocity
    # The gizmo has a fixed size on screen, so its tip is found from the size of a pixel at its origin.
    here = _on_screen(context, origin)
    beside = _on_screen(context, origin + view.view_matrix.inverted().col[0].xyz)
    if here is not None and beside is not None and (pixels_per_unit := (beside - here).length):
        tip = _on_screen(context, origin + velocity * pixels_for_light_speed(context) / pixels_per_unit) or here
        _write(context, speed_text(velocity.length), (tip.x, tip.y + 26 * ui_scale(context)), CYAN, 0.5)


def _mask_surroundings(context: Context) -> None:
    if frame := _camera_frame(context):
        (left, bottom), (right, top) = frame
        width, height = required(context.region).width, required(context.region).height
        _box(0, 0, left, height, _MASK)
        _box(right, 0, width, height, _MASK)
        _box(0, 0, width, bottom, _MASK)
        _box(0, top, width, height, _MASK)


def _follow_shading(context: Context) -> None:
    """Blender calls no handler when a viewport's shading changes, and drawing may not write."""
    scene = scene_in(context)
    cache = caches.of(scene)
    is_stale = "PORTAL" in cache.index.roles.values() and cache.previewing != only_previews(scene)
    if is_stale and not bpy.app.timers.is_registered(handlers.refresh):
        bpy.app.timers.register(handlers.refresh)


def draw() -> None:
    context = bpy.context
    space = context.space_data
    if presenting.is_presenting(context.screen, context.area):
        _mask_surroundings(context)
    status = status_of(context)
    if status is None or not isinstance(space, SpaceView3D):
        return
    _follow_shading(context)
    overlay = required(space.overlay)
    if overlay.show_overlays and overlay.show_text:
        _draw_status(context, status)
    if space.show_gizmo and (lost := shown_notice(context)):
        _draw_notice(context, lost)
    elif space.show_gizmo and space.show_gizmo_context:
        _draw_speed(context)


def register() -> None:
    global _handle
    _handle = SpaceView3D.draw_handler_add(draw, (), "WINDOW", "POST_PIXEL")


def unregister() -> None:
    SpaceView3D.draw_handler_remove(_handle, "WINDOW")
    if bpy.app.timers.is_registered(handlers.refresh):
        bpy.app.timers.unregister(handlers.refresh)
