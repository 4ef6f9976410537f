"""The ray-traced view, and the moving observer's sky: both look through the scene's ray map."""

import numpy as np
from bpy.types import Object, Scene

from ..blender.data import assign, for_camera_only, set_flag
from ..blender.geometry import new_ball
from ..blender.narrowing import required
from ..core.arrays import ZERO, Array
from ..core.motion.solver import Triple
from ..materials import names, portal, ray_map
from ..materials.world import sky
from ..situation import cameras, shutter
from ..situation.failures import reporting_failure
from ..situation.situation import Situation
from ..store.roles import new_object

#: The portal's radius over the farthest that the camera's near plane reaches. Figures fit in between.
_MARGIN = 1.15


def new_portal(scene: Scene) -> Object:
    """A small sphere around the camera that only camera rays meet."""
    mesh = new_ball("srwire portal", 1.0)
    mesh.materials.append(portal.new_portal_material(scene))
    obj = new_object("Ray Portal", mesh, "PORTAL", scene.collection)
    obj.hide_select = True
    obj.display_type = "BOUNDS"
    for_camera_only(obj)
    return obj


def _write_ray_map(situation: Situation, to_picture: Array, origin: Array, drift: Array | None = None) -> None:
    ray_map.write(situation.scene, np.linalg.inv(to_picture), origin, situation.shading, drift)


def update_portals(situation: Situation, camera_shift: Triple) -> None:
    """Aim the portal, or shrink it to nothing if this frame is not ray-traced."""
    motion = situation.traced_motion
    radius = eyes = 0.0
    if motion is not None:
        with reporting_failure(situation, situation.scene, subject="its ray-traced view"):
            solver = motion.solver(required(situation.observer()))
            _write_ray_map(situation, solver.boost, solver.eye[1:] + motion.offset)
        camera = required(situation.evaluated_camera)
        eyes = cameras.eye_distance(camera, situation.evaluated)
        beside = eyes + cameras.aperture(camera, situation.evaluated)
        radius = _MARGIN * (beside + situation.lens.near_corner)
    for obj in situation.objects.with_role("PORTAL"):
        set_flag(obj, names.PORTAL, True)
        set_flag(obj, names.STEREO, eyes > 0)
        assign(obj, "visible_camera", not situation.portal_is_idle)
        with reporting_failure(situation, situation.scene, subject="its ray-traced view"):
            assign(obj, "location", tuple(np.add(situation.lens.position, camera_shift).tolist()))
            assign(obj, "scale", (0.0 if situation.is_from_background(obj) else radius,) * 3)


def update_sky(situation: Situation, observer_can_move: bool, can_shift: bool) -> None:
    """Aberrate and shift the world for a moving observer. The world is at rest in the scene's frame."""
    observer = situation.observer() if observer_can_move else None
    if situation.ray_traced or observer is None:
        sky.restore_world(situation.scene)
        return
    for world in sky.aberrate_world(situation.scene, can_shift):
        situation.report(
            situation.scene,
            f'new links or keys in the working copy of "{world.name}" do not last; make them in that world itself',
        )
    with reporting_failure(situation, situation.scene, subject="its sky"):
        _write_ray_map(situation, observer.from_scene, np.array(ZERO), shutter.sky_drift(situation, observer))
