"""The ray-traced view, and the moving observer's sky: both look through the scene's ray map."""

import math
from typing import Any

import numpy as np

from ..blender.data import assign, for_camera_only, set_flag
from ..blender.geometry import new_ball
from ..blender.scenes import freestyle_line_sets, rendered_layers, with_backgrounds
from ..core.arrays import ZERO
from ..core.motion.steady import SteadyMotion
from ..materials import compositor, names, portal, ray_map, sky
from ..situation import cameras
from ..situation.situation import Situation
from ..store.roles import new_object, remaining_scenery

#: The portal's radius over the farthest that the camera's near plane reaches. Figures fit in between.
_MARGIN = 1.15


def new_portal(scene: Any) -> Any:
    """A small sphere around the camera that only camera rays meet."""
    mesh = new_ball("srwire portal", 1.0)
    mesh.materials.append(portal.new_portal_material(scene))
    obj = new_object("Ray Portal", mesh, "PORTAL", scene.collection)
    obj.hide_select = True
    obj.display_type = "BOUNDS"
    for_camera_only(obj)
    return obj


def _check_render_settings(situation: Situation) -> None:
    """These act on where things stand, or on the portal itself."""
    scene = situation.scene
    if freestyle_line_sets(scene):
        raise ValueError("Freestyle cannot see through its portal")
    if bare := next((layer for layer in rendered_layers(scene) if not layer.use_solid), None):
        raise ValueError(f'the view layer "{bare.name}" has Surfaces switched off')
    if scene.render.use_simplify and scene.cycles.use_camera_cull:
        culled = next((obj for obj in situation.objects.values() if obj.cycles.use_camera_cull), None)
        if culled is not None:
            raise ValueError(f'Camera Culling may drop "{culled.name}" while it is seen')


def shared_motion(situation: Situation) -> SteadyMotion:
    """The one steady motion of all scenery. Raises ValueError with the reason if the scene does not qualify."""
    if situation.scene.render.engine != "CYCLES":
        raise ValueError("it needs Cycles as the render engine")
    if situation.camera is None or situation.camera.type != "CAMERA" or situation.camera.data.type == "ORTHO":
        raise ValueError("it needs a perspective or panoramic camera")
    if situation.observer_object != situation.camera:
        raise ValueError(f'the observer is "{situation.observer_object.name}", not the camera')
    if others := cameras.other_views(situation.camera, situation.evaluated):
        raise ValueError(f'Multi-View also renders through "{others[0].name}"; use Stereo 3D instead')
    _check_render_settings(situation)
    if situation.settings.view != "SEEN" or situation.shading.false_color != "NONE":
        raise ValueError("it cannot show the Measured view or false colour")
    motions: dict[Any, str] = {}
    for group, shapes in situation.groups.items():
        motion = situation.motion(group)
        name = situation.objects[shapes[0].uid].name
        if group.view != "SCENE" or group.time_offset:
            raise ValueError(f'"{name}" is a ghost')
        if not isinstance(motion, SteadyMotion):
            raise ValueError(f'"{name}" is not in steady motion')
        motions.setdefault(motion if any(motion.beta) else SteadyMotion(), name)
    if len(motions) > 1:
        raise ValueError('"{}" and "{}" are in different rest frames'.format(*motions.values()))
    motion = next(iter(motions), SteadyMotion())
    layers = situation.depsgraph.view_layer, *(each.view_layers[0] for each in with_backgrounds(situation.scene)[1:])
    if any(motion.beta) and (others := [obj for layer in layers for obj in remaining_scenery(layer)]):
        raise ValueError(f'"{others[0].name}" is not in the scenery\'s rest frame; convert or hide it')
    return motion


def update_portals(situation: Situation, portals: list[Any]) -> None:
    """Decide whether this frame is ray-traced, and aim the portal or shrink it to nothing."""
    observer = situation.observer()
    shading = situation.shading
    radius = 0.0
    eyes = 0.0
    if situation.settings.ray_traced and observer is not None and portals:
        try:
            motion = shared_motion(situation)
            if shading.shifting:
                compositor.check_color_step(situation.scene)
                compositor.add_color_step(situation.scene)
        except ValueError as error:
            situation.report(situation.scene, f"the ray-traced view is off, because {error}")
        else:
            situation.ray_traced = True
            solver = motion.solver(observer)
            lens = situation.lens
            origin = solver.eye[1:] + motion.offset
            ray_map.write(situation.scene, np.linalg.inv(solver.boost), origin, shading.shift_power, shading.gain_power)
            camera = situation.camera.evaluated_get(situation.depsgraph).data
            eyes = cameras.eye_distance(camera, situation.evaluated)
            beside = eyes + cameras.aperture(camera, situation.evaluated)
            radius = _MARGIN * (beside + lens.near / math.cos(0.7 if lens.panoramic else lens.half_angle))
    for obj in portals:
        set_flag(obj, names.PORTAL, True)
        set_flag(obj, names.STEREO, eyes > 0)
        assign(obj, "location", situation.lens.position)
        assign(obj, "scale", (0.0 if situation.is_from_background(obj) else radius,) * 3)


def update_sky(situation: Situation, observer_can_move: bool, can_shift: bool) -> None:
    """Aberrate and shift the world for a moving observer. The world is at rest in the scene's frame."""
    observer = situation.observer() if observer_can_move else None
    shading = situation.shading
    if situation.ray_traced or observer is None:
        sky.restore_world(situation.scene)
        return
    sky.aberrate_world(situation.scene, can_shift)
    ray_map.write(
        situation.scene, np.linalg.inv(observer.from_scene), np.array(ZERO), shading.shift_power, shading.gain_power
    )
