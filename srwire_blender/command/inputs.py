"""Opening what the command line names, and getting it ready to render."""

from argparse import Namespace
from pathlib import Path
from typing import TypeGuard

import bpy
from bpy.types import Scene
from mathutils import Vector

from .. import examples
from ..blender.narrowing import current_scene, required
from ..blender.scenes import sequencer, simulations
from ..blender.scenes.contents import all_objects
from ..properties.object_enums import EDGE_CHOICES, RESULTS
from ..properties.scene import scene_settings
from ..store.roles import with_role
from ..tools.context import evaluated
from . import adjusting
from .console import Console
from .models import framing, model_files

MOVIES = (".mp4", ".gif")
#: A model's movie, unless --frames says otherwise.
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


def is_model(path: Path | None) -> TypeGuard[Path]:
    """For what `check` returns."""
    return path is not None and path.suffix.lower() != ".blend"


def open_scene(name: str, run_scripts: bool) -> Scene:
    """An example or a .blend."""
    if name in examples.NAMES:
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        examples.build(name)
        return current_scene()
    path = Path(name)
    try:
        bpy.ops.wm.open_mainfile(filepath=str(path.absolute()), use_scripts=run_scripts)
    except RuntimeError:
        raise ValueError(f"cannot read {path.name}: it is damaged, cut short or from a newer Blender") from None
    return current_scene()


def _set_size(scene: Scene, size: tuple[int, int] | None) -> None:
    if size:
        scene.render.resolution_x, scene.render.resolution_y = size
        scene.render.resolution_percentage = 100


def _has_viewpoint(scene: Scene) -> bool:
    """Like Blender, take the first camera if none is active."""
    if scene.camera is None:
        scene.camera = next((obj for obj in all_objects(scene) if obj.type == "CAMERA"), None)
    strips = [strip for strip in sequencer.all_strips(scene) if strip.type != "SOUND"]
    return scene.camera is not None or bool(scene.render.use_sequencer and strips)


def _shot(options: Namespace, is_movie: bool, up: Vector) -> framing.Shot:
    is_drawing = Path(options.input).suffix.lower() == ".svg"
    edges = options.edges or ("feature" if is_drawing else None)
    return framing.Shot(
        beta=adjusting.velocity_from(options.beta or framing.DEFAULT_BETA, (1, 0, 0)),
        time=options.time,
        frames=options.frames or (_MOVIE_FRAMES if is_movie else None),
        speeds=options.speeds or (),
        times=options.times or (),
        style="SOLID" if options.style == "solid" else "WIRE",
        edges=next((choice for choice, _, _ in EDGE_CHOICES if choice.lower() == edges), None),
        up=up,
    )


def prepare(options: Namespace, path: Path | None, console: Console) -> Scene:
    """The scene to render."""
    is_movie = options.output.suffix.lower() in MOVIES
    if is_model(path):
        bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
        scene = current_scene()
        up = model_files.import_model(path, options.up, console.warn)
        is_bare = True
    else:
        scene = open_scene(options.input, options.run_scripts)
        up = framing.axis(options.up or "z")
        is_bare = not (_has_viewpoint(scene) or with_role(scene, *RESULTS))
    _set_size(scene, options.size)
    if options.frames:
        simulations.set_frame_range(scene, options.frames)
    evaluated(scene)
    if is_bare:
        framing.frame_model(Path(options.input).name, _shot(options, is_movie, up), console.warn, console.say)
    elif options.up:
        raise ValueError("--up turns a bare model, not a scene that is set up")
    else:
        adjusting.adjust(scene, options, is_movie or options.frames is not None, console)
        if not _has_viewpoint(scene):
            framing.frame_results(scene)
    if options.hidden:
        adjusting.override(scene_settings(scene), "hidden_lines", options.hidden.upper())
    if options.samples:
        required(scene.cycles).samples = required(scene.eevee).taa_render_samples = options.samples
    return scene
