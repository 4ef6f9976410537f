"""Making a viewport look like the finished picture, and putting it back."""

import math
from contextlib import suppress

from bpy.types import Area, Region, Scene, Screen, SpaceView3D, bpy_struct

from ...blender.data import PropertyValue
from ...blender.narrowing import camera_data, expect, required
from ...blender.scenes.contents import engine_of
from ...situation import cameras

#: The screen's custom property that holds, for each presenting area, how it was. So it is saved with the file.
_BEFORE = "srwire_before_presenting"
_HIDDEN = (
    "overlay.show_overlays",
    "show_gizmo_navigate",
    "show_gizmo_tool",
    "show_gizmo_context",
    "show_region_toolbar",
)
_CHANGED = (
    *_HIDDEN,
    *("shading.type", "shading.use_scene_world", "shading.use_scene_lights"),
    *("shading.use_scene_world_render", "shading.use_scene_lights_render"),
    *("region_3d.view_perspective", "region_3d.view_camera_zoom", "region_3d.view_camera_offset"),
)
#: In pixels: about the height of the headers, and the width of a sidebar that has not been drawn yet.
_HEADER, _SIDEBAR = 56, 300


def viewports_in(screen: Screen | None) -> list[Area]:
    return [area for area in screen.areas if area.type == "VIEW_3D"] if screen else []


def space_of(area: Area) -> SpaceView3D:
    return expect(area.spaces.active, SpaceView3D)


def region_of(area: Area, kind: str) -> Region:
    return next(each for each in area.regions if each.type == kind)


def _holder(space: SpaceView3D, path: str) -> tuple[bpy_struct, str]:
    owner, _, name = path.rpartition(".")
    return getattr(space, owner) if owner else space, name


def _set(space: SpaceView3D, path: str, value: PropertyValue) -> None:
    owner, name = _holder(space, path)
    if getattr(owner, name) != value:
        with suppress(TypeError):  # The engine has changed, and has no Material Preview.
            setattr(owner, name, value)


def _show_colors(space: SpaceView3D, scene: Scene, anew: bool) -> None:
    """Solid shading cannot show a wire's colours, and only Cycles can show a panorama."""
    camera = camera_data(scene.camera)
    is_panorama = camera is not None and cameras.projection_of(camera, scene) not in ("PERSP", "ORTHO")
    shading = required(space.shading)
    if is_panorama or engine_of(scene) == "BLENDER_WORKBENCH":
        shading.type = "RENDERED"
    elif anew or shading.type != "RENDERED":
        _set(space, "shading.type", "MATERIAL")
    shading.use_scene_world = shading.use_scene_lights = True


def show_as_rendered(screen: Screen | None, scene: Scene, through_camera: bool = False) -> None:
    """Give a screen's viewports the scene's colours."""
    for space in map(space_of, viewports_in(screen)):
        _show_colors(space, scene, anew=False)
        if through_camera and scene.camera:
            required(space.region_3d).view_perspective = "CAMERA"


def _fit_picture(area: Area, scene: Scene) -> None:
    """Make the camera's frame as large as the sidebar and the header allow."""
    space = space_of(area)
    camera = camera_data(scene.camera)
    region = region_of(area, "WINDOW")
    sidebar = (region_of(area, "UI").width if region_of(area, "UI").width > 1 else _SIDEBAR) * space.show_region_ui
    if camera is None or region.width < sidebar + 100:
        return
    width, height = cameras.picture_size(scene)
    aspect = width * scene.render.pixel_aspect_x / (height * scene.render.pixel_aspect_y)
    fits_width = camera.sensor_fit == "HORIZONTAL" or (camera.sensor_fit == "AUTO" and aspect >= 1)
    sides = {"HORIZONTAL": region.width, "VERTICAL": region.height, "AUTO": max(region.width, region.height)}
    frame_width = sides[camera.sensor_fit] * (1 if fits_width else aspect)
    factor = 0.98 * min(region.width - sidebar, (region.height - 2 * _HEADER) * aspect) / frame_width
    view = required(space.region_3d)
    view.view_camera_zoom = 50 * (2 * math.sqrt(factor) - math.sqrt(2))  # Blender's own scale.
    view.view_camera_offset = (sidebar / (4 * factor * region.width), 0)


def _key(screen: Screen, area: Area) -> str:
    return str(list(screen.areas).index(area))


def is_presenting(screen: Screen | None, area: Area | None) -> bool:
    if screen is None or area is None or not (states := screen.get(_BEFORE)):
        return False
    return area in list(screen.areas) and _key(screen, area) in states


def present(screen: Screen, area: Area, scene: Scene, anew: bool = False) -> None:
    """With `anew`, Rendered shading is not kept."""
    space = space_of(area)
    if not is_presenting(screen, area):
        before = {path: getattr(*_holder(space, path)) for path in _CHANGED}
        before["region_3d.view_camera_offset"] = list(before["region_3d.view_camera_offset"])
        if not screen.get(_BEFORE):
            screen[_BEFORE] = {}
        screen[_BEFORE][_key(screen, area)] = before
    for path in _HIDDEN:
        _set(space, path, False)
    _show_colors(space, scene, anew)
    shading = required(space.shading)
    shading.use_scene_world_render = shading.use_scene_lights_render = True
    required(space.region_3d).view_perspective = "CAMERA"
    _fit_picture(area, scene)


def stop_presenting(screen: Screen, area: Area) -> None:
    if is_presenting(screen, area):
        for path, value in screen[_BEFORE].pop(_key(screen, area)).items():
            _set(space_of(area), path, tuple(value) if isinstance(value, list) else value)
