"""Whether a frame can be shown in the ray-traced view."""

from ..blender import nodes
from ..blender.narrowing import camera_data, required
from ..blender.scenes.contents import freestyle_line_sets, rendered_layers, shown_layers, uses_cycles
from ..core.motion.steady import SteadyMotion
from ..materials import compositor, copies
from ..materials.world import sun
from ..sources.light.records import Lamp
from ..store.problems import NO_RAY_TRACING, Remedy, fault, problem_of, setting
from ..store.roles import is_outside_camera, remaining_scenery
from . import cameras
from .frames import CHANGING, Bodies, Tracing, one_frame, report_inexact_light, rests_in_scene, several_frames
from .lamps import motion_of, traced_lamps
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


def _shared_motion(situation: Situation, lamps: list[Lamp]) -> SteadyMotion | None:
    """The one steady motion of all scenery and all travelling lamps, if they have one."""
    motions = [situation.motion(group) or SteadyMotion() for group in situation.groups]
    motions += [motion_of(situation, lamp) or SteadyMotion() for lamp in lamps if lamp.motion_owner is not None]
    steady = [each if any(each.beta) else SteadyMotion() for each in motions if isinstance(each, SteadyMotion)]
    if len(steady) < len(motions) or len(set(steady)) > 1:
        return None
    shared = next(iter(steady), SteadyMotion())
    layers = shown_layers(situation.scene, required(situation.depsgraph.view_layer))
    return None if any(shared.beta) and any(map(remaining_scenery, layers)) else shared


def _check_several_frames(situation: Situation) -> None:
    for layer in (each for each in rendered_layers(situation.scene) if each.material_override):
        raise fault(
            f'the Material Override of "{layer.name}" would close the way between its rest frames',
            setting("Remove It", layer.path_from_id("material_override"), None),
        )


def _check_sky(situation: Situation) -> None:
    """A room gets the sky only by the rays that happen to leave towards it."""
    world = copies.original_of(situation.scene.world)
    tree = nodes.tree_of(world)
    for node in tree.nodes if tree else ():
        if world and sun.has_disc(node) and node.outputs[0].is_linked:
            path = f"node_tree.{node.path_from_id('sun_disc')}"
            situation.report(
                situation.scene,
                "the sun disc of its Sky Texture cannot light what moves in the ray-traced view; use a Sun lamp",
                setting("Switch Off the Sun Disc", path, False, world.session_uid),
            )


def _traced_motion(situation: Situation, lamps: list[Lamp]) -> SteadyMotion | None:
    """None for several rest frames. Raises ValueError with the reason if the scene does not qualify."""
    if not uses_cycles(situation.scene):
        raise fault("it needs Cycles as the render engine", setting("Use Cycles", "render.engine", "CYCLES"))
    _check_camera(situation)
    _check_render_settings(situation)
    if situation.settings.view != "SEEN" or situation.shading.false_color != "NONE":
        raise fault(
            "it cannot show the Measured view or false colour",
            Remedy("Show It as Seen", "RESET", "srwire.view;srwire.false_color"),
        )
    for group, shapes in situation.groups.items():
        if group.view != "SCENE" or group.time_offset:
            raise ValueError(f'"{situation.object_of(shapes[0]).name}" is a ghost')
    motion = _shared_motion(situation, lamps)
    if motion is None and not all(rests_in_scene(situation, group) for group in situation.groups):
        _check_several_frames(situation)
    if situation.shading.shifting:
        compositor.check_color_step(situation.scene)
    return motion


def decide(situation: Situation, previewing: bool, lamps: list[Lamp], bodies: Bodies) -> Tracing | None:
    """Turn the ray-traced view on for this frame if it is wanted and possible. Call it before any `camera_view`.

    Only Cycles can look through the portal, so while `previewing` the scenery is deformed instead.
    """
    wanted = situation.settings.ray_traced and situation.objects.has("PORTAL")
    if not wanted or is_outside_camera(situation.camera) or situation.observer() is None:
        return None
    try:
        motion = _traced_motion(situation, lamps)
    except ValueError as error:
        remedy = problem_of(error, NO_RAY_TRACING).remedy
        situation.report(situation.scene, f"the ray-traced view is off, because {error}", remedy)
        return None
    situation.renders_traced = True
    situation.has_moving_home = motion is not None and any(motion.beta)
    traced = situation.copy() if previewing else situation  # A preview gets the warnings of a render.
    traced.traced_motion = motion or SteadyMotion()
    tracing = one_frame(traced, motion) if motion else several_frames(traced, bodies())
    tracing.lamps.extend(traced_lamps(traced, tracing.at_home, lamps, motion, bool(tracing.others)))
    for shape in (each for shapes in situation.groups.values() for each in shapes if each.recorded):
        report_inexact_light(situation, shape, CHANGING)
    if tracing.others:
        _check_sky(situation)
    return None if previewing else tracing
