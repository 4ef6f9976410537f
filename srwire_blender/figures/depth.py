"""How far in front of the camera figures hang.

Just behind the near plane nothing can cover them. But depth of field would blur them away there, and
a stereo pair would see them far apart, so then they move out as far towards the focus as is free.
"""

import math
from typing import NamedTuple

import numpy as np
from bpy.types import Camera
from mathutils import Matrix, Vector

from ..blender.narrowing import original, required
from ..core.arrays import Array
from ..core.subdivision.pixel_error import Lens
from ..situation import cameras
from ..situation.situation import Situation
from ..store.problems import scene_setting, setting
from ..store.roles import role_of
from .obstacles import Window, free_depth

#: Figures lie between their distance and this share beyond it, each item at a depth of its own.
THICKNESS = 0.12
#: In picture heights: blur that does not show, blur that spoils text, and the most that two eyes can merge.
_SHARP, _BLURRED, _DOUBLED = 0.001, 0.006, 0.1


class FigureDepth(NamedTuple):
    distance: float
    #: The share of `THICKNESS` that the items spread over.
    spread: float = 1.0


def _to_camera(situation: Situation) -> Array:
    """From the world to the camera's axes. A camera that follows a tracker has yet to turn."""
    location, rotation, _ = required(situation.camera).evaluated_get(situation.depsgraph).matrix_world.decompose()
    forward = Vector(situation.lens.forward)
    if (rotation @ Vector((0, 0, -1)) - forward).length > 1e-4:
        rotation = forward.to_track_quat("-Z", "Y")
    return np.linalg.inv(np.array(Matrix.LocRotScale(location, rotation, None)))


def _focus(camera: Camera, lens: Lens) -> float:
    dof = required(camera.dof)
    target = dof.focus_object
    if target is None:
        return max(dof.focus_distance, 1e-5)
    stored = original(target)
    place = stored.location if role_of(stored) == "TRACKER" else target.matrix_world.translation
    if target.pose and (bone := target.pose.bones.get(dof.focus_subtarget)):
        place = target.matrix_world @ bone.head
    depth = float(np.subtract(place[:], lens.position) @ lens.forward)
    return max(abs(depth), 1e-5)


def _free(situation: Situation, camera: Camera, drawings: list[Array], limit: float) -> float:
    """The depth to which nothing is in the way of the drawings, with a margin for the lens's or the eyes' width."""
    if situation.renders_traced:  # Beyond the portal, rays are no longer the camera's.
        return 0.0
    margin = 0.02 * cameras.picture_height(camera, situation.evaluated)
    near = camera.clip_start
    parallel = situation.lens.parallel
    windows = [Window(each.min(axis=0) - margin, each.max(axis=0) + margin, near, parallel) for each in drawings]
    to_picture = _to_camera(situation)
    to_picture[:3] = cameras.picture_axes(camera, situation.evaluated) @ to_picture[:3]
    return free_depth(situation.depsgraph, to_picture, windows, limit)


def figure_depth(situation: Situation, camera: Camera, drawings: list[Array]) -> FigureDepth:
    """For drawings that are given as points (n, 2) in the picture at depth 1."""
    aperture = cameras.aperture(camera, situation.evaluated)
    eyes = cameras.eye_distance(camera, situation.evaluated)
    if not (aperture or eyes) or not drawings:
        return FigureDepth(camera.clip_start)
    height = cameras.picture_height(camera, situation.evaluated)
    converges = camera.stereo.convergence_mode != "PARALLEL"
    screen = camera.stereo.convergence_distance if converges else math.inf
    stereo_focus = screen if converges else 100 * eyes
    focus = _focus(camera, situation.lens) if aperture else stereo_focus

    def apart(width: float, meeting: float, depth: float) -> float:
        """How far rays that start `width` apart and meet at `meeting` are from each other at `depth`, in heights."""
        return width * abs(1 - depth / meeting) / (height if situation.lens.parallel else height * depth)

    blur_at_back = apart(aperture or eyes, focus, focus * (1 + THICKNESS))
    # Thinner than a tenth, the items would flicker through each other in EEVEE.
    spread = max(_SHARP / max(blur_at_back, _SHARP), 0.1)
    beyond = 1.02 + spread * THICKNESS
    wanted = min(focus / (1 + spread * THICKNESS / 2), camera.clip_end / beyond)
    distance = max(_free(situation, camera, drawings, wanted * beyond) / beyond, camera.clip_start)
    reason = "in the ray-traced view they" if situation.renders_traced else "to stay in front of the scenery they"
    owner = required(situation.camera)
    if apart(aperture, focus, distance) > _BLURRED:
        situation.report(
            owner,
            f"its Depth of Field blurs captions and diagrams, as {reason} hang near the lens",
            setting("Switch Off Depth of Field", "dof.use_dof", False, original(camera).session_uid),
        )
    if apart(eyes, screen, distance) > _DOUBLED:
        situation.report(
            owner,
            f"Stereoscopy doubles captions and diagrams, as {reason} hang near the eyes",
            scene_setting("Switch Off Stereoscopy", "render.use_multiview", False),
        )
    return FigureDepth(distance, spread if distance > camera.clip_start else 1.0)
