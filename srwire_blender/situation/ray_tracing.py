"""Whether a frame can be shown in the ray-traced view."""

from ..blender.narrowing import camera_data, required
from ..blender.scenes.contents import freestyle_line_sets, rendered_layers, shown_layers, uses_cycles
from ..core.motion.steady import SteadyMotion
from ..materials import compositor
from ..store.problems import NO_RAY_TRACING, Remedy, fault, problem_of, setting
from ..store.roles import is_outside_camera, remaining_scenery
from . import cameras
from .situation import Situation


def _check_camera(situation: Situation) -> None:
    camera = situation.camera
    data = camera_data(camera)
    if camera is None or data is None or data.type == "ORTHO":
        remedy = setting("Make It Perspective", "type", "PERSP", data.session_uid) if data else NO_RAY_TRACING
        raise fault("it needs a perspective or panoramic camera", remedy)
    if situation.observer_object not in (camera, None):
        raise fault(
            f'the observer is "{required(situation.observer_object).name}", not the camera',
            setting("Observe from the Camera", "srwire.observer", None),
        )
    if others := cameras.other_views(camera, situation.evaluated):
        raise fault(
            f'Multi-View also renders through "{others[0].name}"; use Stereo 3D instead',
            setting("Use Stereo 3D", "render.views_format", "STEREO_3D"),
        )


def _check_render_settings(situation: Situation) -> None:
    """These act on where things stand, or on the portal itself."""
    scene = situation.scene
    if freestyle_line_sets(scene):
        raise fault(
            "Freestyle cannot see through its portal", setting("Switch Off Freestyle", "render.use_freestyle", False)
        )
    for layer in rendered_layers(scene):
        if not layer.use_solid:
            raise fault(
                f'the view layer "{layer.name}" has Surfaces switched off',
                setting("Switch Them On", layer.path_from_id("use_solid"), True),
            )
    if scene.render.use_simplify and required(scene.cycles).use_camera_cull:
        for obj in situation.objects.by_uid.values():
            if required(obj.cycles).use_camera_cull:
                raise fault(
                    f'Camera Culling may drop "{obj.name}" while it is seen',
                    setting("Switch Off Camera Culling", "cycles.use_camera_cull", False),
                )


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
                raise fault(
                    f'"{others[0].name}" is not in the scenery\'s rest frame; convert or hide it',
                    Remedy("Convert It", "JOIN_SCENERY"),
                )
    return shared


def _traced_motion(situation: Situation) -> SteadyMotion:
    """Raises ValueError with the reason if the scene does not qualify."""
    if not uses_cycles(situation.scene):
        raise fault("it needs Cycles as the render engine", setting("Use Cycles", "render.engine", "CYCLES"))
    _check_camera(situation)
    _check_render_settings(situation)
    if situation.settings.view != "SEEN" or situation.shading.false_color != "NONE":
        raise fault(
            "it cannot show the Measured view or false colour",
            Remedy("Show It as Seen", "RESET", "srwire.view;srwire.false_color"),
        )
    motion = _shared_motion(situation)
    if situation.shading.shifting:
        compositor.check_color_step(situation.scene)
    return motion


def decide(situation: Situation, previewing: bool) -> None:
    """Turn the ray-traced view on for this frame if it is wanted and possible. Call it before any `camera_view`.

    Only Cycles can look through the portal, so while `previewing` the scenery is deformed instead.
    """
    wanted = situation.settings.ray_traced and situation.objects.has("PORTAL")
    if not wanted or is_outside_camera(situation.camera) or situation.observer() is None:
        return
    try:
        motion = _traced_motion(situation)
    except ValueError as error:
        remedy = problem_of(error, NO_RAY_TRACING).remedy
        situation.report(situation.scene, f"the ray-traced view is off, because {error}", remedy)
        return
    situation.renders_traced = True
    situation.traced_motion = None if previewing else motion
