"""The scene's camera, as core needs it."""

import math
from typing import Literal

import bpy
import numpy as np
from bpy.types import Camera, Object, Scene
from mathutils import Vector

from ..blender import panorama
from ..blender.animation import animated_paths
from ..blender.narrowing import camera_data, original, required
from ..blender.scenes.contents import engine_of, uses_cycles
from ..core.arrays import Array, lengths
from ..core.subdivision.pixel_error import Lens


def active_camera(scene: Scene, frame: float) -> Object | None:
    """The camera at a frame. Blender switches to a marker's camera only after the frame handlers have run."""
    markers = [each for each in scene.timeline_markers if each.camera and not each.camera.hide_render]
    passed = [each for each in markers if each.frame <= frame]
    if passed:
        return max(passed, key=lambda each: each.frame).camera
    return min(markers, key=lambda each: each.frame).camera if markers else scene.camera


def picture_size(scene: Scene) -> tuple[int, int]:
    render = scene.render
    width = max(render.resolution_x * render.resolution_percentage // 100, 1)
    height = max(render.resolution_y * render.resolution_percentage // 100, 1)
    return width, height


def projection_of(camera: Camera, scene: Scene) -> Literal["PERSP", "ORTHO", "PANO", "CUSTOM"]:
    """Only Cycles renders panoramic and custom cameras as such."""
    return camera.type if camera.type == "ORTHO" or uses_cycles(scene) else "PERSP"


def _aspect(scene: Scene) -> float:
    width, height = picture_size(scene)
    return width * scene.render.pixel_aspect_x / (height * scene.render.pixel_aspect_y)


def picture_axes(camera: Camera, scene: Scene) -> Array:
    """Right, up and back (3, 3) in the camera's axes. They differ from those for a panorama that is off centre."""
    if projection_of(camera, scene) != "PANO":
        return np.eye(3)
    middle, left, right = panorama.directions(camera, _aspect(scene), np.array([0.5, 0.49, 0.51]), np.full(3, 0.5))
    up = np.cross(right - left, middle)
    up = up / lengths(up) if up.any() else np.array([0.0, 1, 0])
    return np.array([np.cross(middle, up), up, -middle])


def _panorama_corner(camera: Camera, scene: Scene) -> Array:
    """The top right of the largest flat picture, up to 53° wide, that fits into the middle of a panorama."""
    corner = np.array([0.5, 0.5 / _aspect(scene)])
    if camera.type == "CUSTOM":
        return corner
    along, ends = np.meshgrid(np.linspace(0, 1, 65), (0.0, 1.0))
    border = panorama.directions(camera, _aspect(scene), np.append(along, ends), np.append(ends, along))
    border = border @ picture_axes(camera, scene).T
    ahead = border[border[:, 2] < -1e-3]
    shares = np.abs(ahead[:, :2] / ahead[:, 2:] / corner).max(axis=1)
    fitted: Array = corner * shares.min(initial=1.0)
    return fitted


def picture_corners(camera: Camera, scene: Scene) -> Array:
    """The bottom left and top right of the picture (2, 2), one unit ahead along `picture_axes`."""
    if projection_of(camera, scene) not in ("PERSP", "ORTHO"):
        return np.outer([-1, 1], _panorama_corner(camera, scene))
    frame = np.array(camera.view_frame(scene=scene))
    flat = frame[:, :2] / (1 if camera.type == "ORTHO" else -frame[:, 2:])
    return np.array([flat.min(axis=0), flat.max(axis=0)])


def picture_height(camera: Camera, scene: Scene) -> float:
    """One unit ahead of the camera."""
    low, high = picture_corners(camera, scene)
    return float(high[1] - low[1])


def _panorama_view(camera: Camera, scene: Scene) -> tuple[float, float]:
    """The largest angle from the camera's axis, and the angle of a small pixel."""
    u, v = np.meshgrid(*[np.linspace(0, 1, 33)] * 2)
    step = 1e-3
    aspect = _aspect(scene)
    here, right, above = (panorama.directions(camera, aspect, u + a, v + b) for a, b in ((0, 0), (step, 0), (0, step)))
    sides = np.stack([right - here, above - here], axis=-1) / (step * np.array(picture_size(scene)))
    narrowest = np.linalg.svd(sides, compute_uv=False)[..., 1]
    # Pixels shrink to nothing at a pole, and there are none beyond a round rim.
    pixel = float(np.quantile(narrowest[narrowest >= 0.02 * narrowest.max()], 0.25))
    widest = math.acos(np.clip(-here[..., 2].max(), -1, 1))
    return min(1.05 * widest, math.pi), max(pixel, 1e-9)


def clip_range(camera: Camera) -> tuple[float, float]:
    """Clip Start and Clip End as the artist set them, for an evaluated camera's data. See `clipping`."""
    stored = original(camera)
    keyed = animated_paths(stored)
    near = (camera if "clip_start" in keyed else stored).clip_start
    far = (camera if "clip_end" in keyed else stored).clip_end
    return near, far


def lens_of(viewer: Object, scene: Scene, detail: float) -> Lens:
    """The lens of an evaluated camera. Any other object looks all around, like a panoramic one."""
    position = viewer.matrix_world.translation[:]
    forward = (-viewer.matrix_world.col[2].xyz.normalized())[:]
    size = np.array(picture_size(scene))
    all_around = 0.7 * float((np.array([2, 1]) * math.pi / size).min())
    camera = camera_data(viewer)
    if camera is None:
        return Lens(position, forward, math.pi, all_around / detail, 0.01, panoramic=True)
    near, far = clip_range(camera)
    kind = projection_of(camera, scene)
    if kind == "PANO":
        half_angle, pixel = _panorama_view(camera, scene)
        return Lens(position, forward, half_angle, pixel / detail, near, panoramic=True, far=far)
    if kind == "CUSTOM":  # A script may look anywhere, or use the focal length.
        pixel = min(all_around, camera.angle / size.max())
        return Lens(position, forward, math.pi, pixel / detail, near, panoramic=True, far=far)
    corners = picture_corners(camera, scene)
    pixel = float(((corners[1] - corners[0]) / size).min()) / detail
    if kind == "ORTHO":
        return Lens(position, forward, math.pi, pixel, near, parallel=True, far=far)
    half_angle = math.atan(lengths(np.abs(corners).max(axis=0)))
    (left, bottom), (right, top) = corners.tolist()
    turn = viewer.matrix_world.to_3x3().normalized()
    around = ((left, bottom), (right, bottom), (right, top), (left, top))
    rays = tuple((turn @ Vector((x, y, -1)))[:] for x, y in around)
    # Pixels cover the smallest angle in the picture's corners.
    return Lens(position, forward, half_angle, pixel * math.cos(half_angle) ** 2, near, far=far, corners=rays)


def aperture(camera: Camera, scene: Scene) -> float:
    """The lens's diameter for an evaluated camera's data, or 0 if the render has no depth of field."""
    dof = required(camera.dof)
    shown = engine_of(scene) != "BLENDER_WORKBENCH" or required(required(scene.display).shading).use_dof
    if not (dof.use_dof and shown):
        return 0.0
    focal_length = 1 if camera.type == "ORTHO" else camera.lens / 1000
    return focal_length / max(dof.aperture_fstop, 1e-5)


def eye_distance(camera: Camera, scene: Scene) -> float:
    """How far apart a stereo pair's eyes are, or 0 without one."""
    render = scene.render
    return camera.stereo.interocular_distance if render.use_multiview and render.views_format == "STEREO_3D" else 0.0


def other_views(camera: Object, scene: Scene) -> list[Object]:
    """The further cameras that Multi-View renders with. Blender finds them by the ends of their names."""
    render = scene.render
    if not render.use_multiview or render.views_format != "MULTIVIEW":
        return []
    matching = [view.camera_suffix for view in render.views if camera.name.endswith(view.camera_suffix)]
    suffix = max(matching, key=len, default="")
    names = (camera.name.removesuffix(suffix) + view.camera_suffix for view in render.views if view.use and suffix)
    return [bpy.data.objects[name] for name in names if name != camera.name and name in bpy.data.objects]
