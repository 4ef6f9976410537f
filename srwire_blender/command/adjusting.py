"""Applying the command line's options to a scene that is already set up."""

from argparse import Namespace

from bpy.types import Object, PropertyGroup, Scene
from mathutils import Vector

from .. import api
from ..blender import animation
from ..blender.narrowing import required
from ..core.arrays import unit
from ..core.motion.solver import Triple
from ..live.edits import moves
from ..properties.object import object_settings
from ..properties.object_enums import RESULTS, ResultRole
from ..properties.scene import scene_settings
from ..store.roles import is_recorded, remaining_scenery, role_of, sources_of, with_role
from ..store.velocity import velocity_of
from ..tools.context import evaluated
from ..tools.convert import bring_lamps, free_lamps
from .console import Console

#: What a wire and a solid both have.
_SHARED_SETTINGS = ("view", "time_offset")


def override(settings: PropertyGroup, name: str, value: float | str) -> None:
    """Set a value for every frame, by muting its keys and drivers."""
    for curve in animation.curves(required(settings.id_data)):
        if curve.data_path == settings.path_from_id(name):
            curve.mute = True
    setattr(settings, name, value)


def velocity_from(beta: Triple, current: Triple) -> Triple:
    """What --beta means. One number is a speed in the `current` direction."""
    if len(beta) == 3:
        return beta
    direction = unit(current if any(current) else (1, 0, 0), "velocity")
    return tuple((beta[0] * direction).tolist())


def _set_velocity(scene: Scene, beta: Triple) -> None:
    """For every rest frame in steady motion; if there is none, for a moving observer."""
    steady = [each for each in with_role(scene, "REST_FRAME") if not is_recorded(each)]
    moving = [rest for rest in steady if animation.animated_paths(rest) or any(velocity_of(rest))]
    props = scene_settings(scene)
    if not moving and any(props.observer_velocity[:]):
        animation.remove_curves(scene, "srwire.observer_velocity")
        props.observer_velocity = Vector(velocity_from(beta, props.observer_velocity[:]))
        return
    if not moving and (not steady or any(is_recorded(obj) for obj in scene.objects)):
        raise ValueError("--beta needs a rest frame or an observer in steady motion, and this scene has none")
    for rest in moving or steady:
        velocity = velocity_from(beta, velocity_of(rest))
        animation.remove_curves(rest, ("srwire.velocity", "srwire.speed", "srwire.direction"))
        object_settings(rest).velocity = Vector(velocity)


def _take_animation(new: Object, old: Object) -> None:
    """Give a new result the action of the one that it replaces, and the drivers of the settings that both have."""
    if old.animation_data is None:
        return
    data = required(new.animation_data or new.animation_data_create())
    data.action = old.animation_data.action
    if data.action is not None:
        data.action_slot = old.animation_data.action_slot
    for curve in old.animation_data.drivers:
        if curve.data_path.removeprefix("srwire.") in _SHARED_SETTINGS:
            data.drivers.from_existing(src_driver=curve)


def _set_style(scene: Scene, role: ResultRole) -> None:
    """Turn wires into solids or the reverse. Lines that have no surface stay wires."""
    for old in [each for each in with_role(scene, *RESULTS) if role_of(each) != role]:
        old_props = object_settings(old)
        try:
            made = api.convert(sources_of(old), old_props.rest_frame, role).results
        except ValueError:
            continue
        for new in made:
            for name in _SHARED_SETTINGS:
                setattr(object_settings(new), name, getattr(old_props, name))
            moves.place_like(new, old)
            _take_animation(new, old)
        for helper in with_role(scene, "TRACKER", "GUIDE"):
            if object_settings(helper).target == old:
                object_settings(helper).target = made[0]
        api.restore(old)


def _convert_plain_file(scene: Scene, role: ResultRole, console: Console) -> Object:
    """Do what the Convert button does. Returns the rest frame."""
    layer = required(evaluated(scene).view_layer)
    lamps = free_lamps(scene, layer.objects)
    conversion = api.convert(remaining_scenery(layer), style=role, merge=True)
    bring_lamps(scene, lamps, conversion.rest_frame)
    for reason in conversion.skipped:
        console.warn(f"it stays unconverted, since {reason}")
    return conversion.rest_frame


def adjust(scene: Scene, options: Namespace, animated: bool, console: Console) -> None:
    props = scene_settings(scene)
    if options.time is not None:
        override(props, "time", options.time)
        override(props, "follow_timeline", animated)
    role: ResultRole = "SOLID" if options.style == "solid" else "WIRE"
    new_rest_frame = None
    if not props.format_version and (options.beta or options.style):
        new_rest_frame = _convert_plain_file(scene, role, console)
    elif options.style:
        _set_style(scene, role)
    if options.beta:
        _set_velocity(scene, options.beta)
    if new_rest_frame:
        api.appear_here(new_rest_frame)
    for wire in with_role(scene, "WIRE") if options.edges else ():
        override(object_settings(wire), "edges", options.edges.upper())
