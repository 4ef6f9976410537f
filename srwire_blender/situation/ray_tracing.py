"""Whether a frame can be shown in the ray-traced view."""

from ..blender.narrowing import camera_data, required
from ..blender.scenes.contents import freestyle_line_sets, rendered_layers, shown_layers, uses_cycles
from ..core.motion.steady import SteadyMotion
from ..materials import compositor
from ..store.roles import remaining_scenery
from . import cameras
from .situation import Situation


def _check_camera(situation: Situation) -> None:
    camera = situation.camera
    data = camera_data(camera)
    if camera is None or data is None or data.type == "ORTHO":
        raise ValueError("it needs a perspective or panoramic camera")
    if situation.observer_object not in (camera, None):
        raise ValueError(f'the observer is "{required(situation.observer_object).name}", not the camera')
    if others := cameras.other_views(camera, situation.evaluated):
        raise ValueError(f'Multi-View also renders through "{others[0].name}"; use Stereo 3D instead')


def _check_render_settings(situation: Situation) -> None:
    """These act on where things stand, or on the portal itself."""
    scene = situation.scene
    if freestyle_line_sets(scene):
        raise ValueError("Freestyle cannot see through its portal")
    for layer in rendered_layers(scene):
        if not layer.use_solid:
            raise ValueError(f'the view layer "{layer.name}" has Surfaces switched off')
    if scene.render.use_simplify and required(scene.cycles).use_camera_cull:
        for obj in situation.objects.by_uid.values():
            if required(obj.cycles).use_camera_cull:
                raise ValueError(f'Camera Culling may drop "{obj.name}" while it is seen')


def _shared_motion(situation: Situation) -> SteadyMotion:
    """The one steady motion of all scenery."""
    names: dict[SteadyMotion, str] = {}
    for group, shapes in situation.groups.items():
        motion = situation.motion(group)
        name = situation.object_of(shapes[0]).name
        if group.view != "SCENE" or group.time_offset:
            raise ValueError(f'"{name}" is a ghost')
        if not isinstance(motion, SteadyMotion):
            raise ValueError(f'"{name}" is not in steady motion')
        names.setdefault(motion if any(motion.beta) else SteadyMotion(), name)
    if len(names) > 1:
        raise ValueError('"{}" and "{}" are in different rest frames'.format(*names.values()))
    shared = next(iter(names), SteadyMotion())
    if any(shared.beta):
        for layer in shown_layers(situation.scene, required(situation.depsgraph.view_layer)):
            if others := remaining_scenery(layer):
                raise ValueError(f'"{others[0].name}" is not in the scenery\'s rest frame; convert or hide it')
    return shared


def _traced_motion(situation: Situation) -> SteadyMotion:
    """Raises ValueError with the reason if the scene does not qualify."""
    if not uses_cycles(situation.scene):
        raise ValueError("it needs Cycles as the render engine")
    _check_camera(situation)
    _check_render_settings(situation)
    if situation.settings.view != "SEEN" or situation.shading.false_color != "NONE":
        raise ValueError("it cannot show the Measured view or false colour")
    motion = _shared_motion(situation)
    if situation.shading.shifting:
        compositor.check_color_step(situation.scene)
    return motion


def decide(situation: Situation) -> None:
    """Turn the ray-traced view on for this frame if it is wanted and possible. Call it before any `camera_view`."""
    wanted = situation.settings.ray_traced and situation.objects.has("PORTAL")
    if wanted and situation.observer() is not None:
        try:
            situation.traced_motion = _traced_motion(situation)
        except ValueError as error:
            situation.report(situation.scene, f"the ray-traced view is off, because {error}")
