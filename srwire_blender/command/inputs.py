"""Opening what the command line names, and applying its options to the scene."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import bpy

from .. import api, examples
from ..blender import animation
from ..blender.scenes import sequencer, simulations
from ..blender.scenes.contents import all_objects
from ..core.arrays import unit
from ..properties.common import settings
from ..store.roles import is_recorded, remaining_scenery, role_of, sources_of, with_role
from ..store.velocity import velocity_of
from ..tools.context import evaluated
from .console import Console
from .models import framing, model_files

MOVIES = (".mp4", ".gif")
#: A model's film, unless --frames says otherwise.
_MOVIE_FRAMES = range(1, 97)


def check(name: str) -> Path | None:
    """The file that `name` means, or None for an example."""
    path = Path(name)
    if name in examples.NAMES:
        return None
    if not path.is_file():
        hint = "" if path.suffix else "; `srwire examples` lists the examples"
        raise ValueError(f"there is no file {name}{hint}")
    if path.suffix.lower() not in (".blend", *model_files.IMPORTERS):
        raise ValueError(f"cannot read {path.name}: use .blend, {', '.join(model_files.IMPORTERS)}")
    if path.stat().st_size == 0:
        raise ValueError(f"cannot read {path.name}: it is empty")
    return path


def open_scene(name: str, run_scripts: bool) -> Any:
    """An example or a .blend."""
    if name in examples.NAMES:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        examples.build(name)
    else:
        try:
            bpy.ops.wm.open_mainfile(filepath=str(Path(name).absolute()), use_scripts=run_scripts)
        except RuntimeError:
            raise ValueError(
                f"cannot read {Path(name).name}: it is damaged, cut short or from a newer Blender"
            ) from None
    return bpy.context.scene


def _velocity(beta: tuple[float, ...], current: Any) -> Any:
    """One number is a speed in the current direction."""
    if len(beta) == 3:
        return beta
    return beta[0] * (unit(current if any(current) else (1, 0, 0), "velocity"))


def _set_velocity(scene: Any, beta: tuple[float, ...]) -> None:
    """For every rest frame in steady motion; if there is none, for a moving observer."""
    steady = [each for each in with_role(scene, "REST_FRAME") if not is_recorded(each)]
    props = settings(scene)
    moving = [rest for rest in steady if animation.animated_paths(rest) or any(velocity_of(rest))]
    if not moving and any(props.observer_velocity):
        animation.remove_curves(scene, "srwire.observer_velocity")
        props.observer_velocity = _velocity(beta, props.observer_velocity)
        return
    if not moving and (not steady or any(is_recorded(obj) for obj in scene.objects)):
        raise ValueError("--beta needs a rest frame or an observer in steady motion, and this scene has none")
    for rest in moving or steady:
        velocity = _velocity(beta, velocity_of(rest))
        animation.remove_curves(rest, ("srwire.velocity", "srwire.speed", "srwire.direction"))
        settings(rest).velocity = velocity


def _set_style(scene: Any, role: str) -> None:
    """Turn wires into solids or the reverse. Lines that have no surface stay wires."""
    for old in [each for each in with_role(scene, "WIRE", "SOLID") if role_of(each) != role]:
        try:
            made = api.convert(sources_of(old), settings(old).rest_frame, role).results
        except ValueError:
            continue
        for new in made:
            for name in ("view", "time_offset", "anchor", "anchor_rotation"):
                setattr(settings(new), name, getattr(settings(old), name))
        for helper in with_role(scene, "TRACKER", "GUIDE"):
            if settings(helper).target == old:
                settings(helper).target = made[0]
        api.restore(old)


def _adjust(scene: Any, options: Namespace, animated: bool, console: Console) -> None:
    props = settings(scene)
    if options.time is not None:
        animation.remove_curves(scene, "srwire.time")
        props.time = options.time
        props.follow_timeline = animated
    plain = None
    if not props.format_version and (options.beta or options.style):  # A plain file gets what the Convert button does.
        plain = api.convert(
            remaining_scenery(evaluated(scene).view_layer), style=(options.style or "wire").upper(), merge=True
        )
        for reason in plain.skipped:
            console.warn(f"it stays unconverted, since {reason}")
    elif options.style:
        _set_style(scene, options.style.upper())
    if options.beta:
        _set_velocity(scene, options.beta)
    if plain:
        api.appear_here(plain.rest_frame)
    for wire in with_role(scene, "WIRE") if options.edges else ():
        settings(wire).edges = options.edges.upper()


def _set_size(scene: Any, size: tuple[int, int] | None) -> None:
    if size:
        scene.render.resolution_x, scene.render.resolution_y, scene.render.resolution_percentage = *size, 100


def _has_viewpoint(scene: Any) -> bool:
    """Like Blender, take the first camera if none is active."""
    if scene.camera is None:
        scene.camera = next((obj for obj in all_objects(scene) if obj.type == "CAMERA"), None)
    strips = [strip for strip in sequencer.all_strips(scene) if strip.type != "SOUND"]
    return scene.camera is not None or bool(scene.render.use_sequencer and strips)


def prepare(options: Namespace, path: Path | None, console: Console) -> Any:
    """The scene to render."""
    movie = options.output.suffix.lower() in MOVIES
    is_model = path is not None and path.suffix.lower() != ".blend"
    up = framing.axis(options.up or "z")
    scene: Any
    if path is not None and is_model:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        scene = bpy.context.scene
        up = model_files.import_model(path, options.up, console.warn)
    else:
        scene = open_scene(options.input, options.run_scripts)
        is_model = not (_has_viewpoint(scene) or with_role(scene, "WIRE", "SOLID"))
    _set_size(scene, options.size)
    if options.frames:
        simulations.set_frame_range(scene, options.frames)
    evaluated(scene)
    if is_model:
        edges = options.edges or ("feature" if Path(options.input).suffix.lower() == ".svg" else "all")
        beta = _velocity(options.beta or framing.DEFAULT_BETA, (1, 0, 0))
        frames = options.frames or (_MOVIE_FRAMES if movie else None)
        shot = framing.Shot(beta, options.time, frames, options.style or "wire", edges, up)
        framing.frame_model(Path(options.input).name, shot, console.warn)
    elif options.up:
        raise ValueError("--up turns a bare model, not a scene that is set up")
    else:
        _adjust(scene, options, movie or options.frames is not None, console)
        if not _has_viewpoint(scene):
            framing.frame_results(scene)
    if options.samples:
        scene.cycles.samples = scene.eevee.taa_render_samples = options.samples
    return scene
