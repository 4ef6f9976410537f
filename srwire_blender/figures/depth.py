"""How far in front of the camera figures hang.

Just behind the near plane nothing can cover them. But depth of field would blur them away there, and
a stereo pair would see them far apart, so then they move out as far towards the focus as is free.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from mathutils import Matrix, Vector

from ..core.arrays import Array
from ..situation import cameras
from ..situation.situation import Situation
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
    location, rotation, _ = situation.camera.evaluated_get(situation.depsgraph).matrix_world.decompose()
    forward = Vector(situation.lens.forward)
    if (rotation @ Vector((0, 0, -1)) - forward).length > 1e-4:
        rotation = forward.to_track_quat("-Z", "Y")
    return np.linalg.inv(np.array(Matrix.LocRotScale(location, rotation, None)))


def _focus(camera: Any, situation: Situation) -> float:
    target = camera.dof.focus_object
    if target is None:
        return max(camera.dof.focus_distance, 1e-5)
    place = target.original.location if role_of(target.original) == "TRACKER" else target.matrix_world.translation
    if target.pose and (bone := target.pose.bones.get(camera.dof.focus_subtarget)):
        place = target.matrix_world @ bone.head
    return max(abs(float(np.subtract(place, situation.lens.position) @ situation.lens.forward)), 1e-5)


def _free(situation: Situation, camera: Any, drawings: list[Array], limit: float) -> float:
    """The depth to which nothing is in the way of the drawings, with a margin for the lens's or the eyes' width."""
    if situation.ray_traced:  # Beyond the portal, rays are no longer the camera's.
        return 0.0
    margin = 0.02 * np.ptp(cameras.picture_corners(camera, situation.evaluated)[:, 1])
    near = camera.clip_start
    parallel = situation.lens.parallel
    windows = [Window(each.min(axis=0) - margin, each.max(axis=0) + margin, near, parallel) for each in drawings]
    to_picture = _to_camera(situation)
    to_picture[:3] = cameras.picture_axes(camera, situation.evaluated) @ to_picture[:3]
    return free_depth(situation.depsgraph, to_picture, windows, limit)


def figure_depth(situation: Situation, drawings: list[Array]) -> FigureDepth:
    """For drawings that are given as points (n, 2) in the picture at depth 1."""
    camera = situation.camera.evaluated_get(situation.depsgraph).data
    lens = cameras.aperture(camera, situation.evaluated)
    eyes = cameras.eye_distance(camera, situation.evaluated)
    if not (lens or eyes) or not drawings:
        return FigureDepth(camera.clip_start)
    height = np.ptp(cameras.picture_corners(camera, situation.evaluated)[:, 1])
    screen = math.inf if camera.stereo.convergence_mode == "PARALLEL" else camera.stereo.convergence_distance
    focus = _focus(camera, situation) if lens else screen if screen < math.inf else 100 * eyes

    def apart(width: float, meeting: float, depth: float) -> float:
        """How far rays that start `width` apart and meet at `meeting` are from each other at `depth`, in heights."""
        return width * abs(1 - depth / meeting) / (height if situation.lens.parallel else height * depth)

    # Thinner than a tenth, the items would flicker through each other in EEVEE.
    spread = max(_SHARP / max(apart(lens or eyes, focus, focus * (1 + THICKNESS)), _SHARP), 0.1)
    beyond = 1.02 + spread * THICKNESS
    wanted = min(focus / (1 + spread * THICKNESS / 2), camera.clip_end / beyond)
    distance = max(_free(situation, camera, drawings, wanted * beyond) / beyond, camera.clip_start)
    reason = "in the ray-traced view they" if situation.ray_traced else "to stay in front of the scenery they"
    if apart(lens, focus, distance) > _BLURRED:
        situation.report(
            situation.camera, f"its Depth of Field blurs captions and diagrams, as {reason} hang near the lens"
        )
    if apart(eyes, screen, distance) > _DOUBLED:
        situation.report(situation.camera, f"Stereoscopy doubles captions and diagrams, as {reason} hang near the eyes")
    return FigureDepth(distance, spread if distance > camera.clip_start else 1.0)
