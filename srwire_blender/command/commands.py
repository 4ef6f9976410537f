"""One function for each subcommand."""

import hashlib
from argparse import Namespace
from pathlib import Path

import bpy

from .. import addon, api
from .. import examples as example_scenes
from ..blender import missing_files
from ..blender.narrowing import current_scene
from ..blender.scenes.simulations import set_frame_range
from ..export.bake import expected_size, size_text
from ..export.drawings import DRAWINGS
from ..export.files import check_writable, is_same_file
from ..export.pictures import PICTURES
from ..tools.context import go_to_frame
from . import inputs, movies, outputs
from .console import Console
from .models import framing

_COMPANIONS = (".mtl", ".bin", ".usd", ".usda", ".usdc")


def _checked(options: Namespace, suffixes: tuple[str, ...]) -> tuple[Path | None, Path]:
    """Everything that can be wrong with the two paths, before any long work."""
    path = inputs.check(options.input)
    output = options.output.absolute()
    if output.suffix.lower() not in suffixes:
        raise ValueError(f"cannot write {output.name}: use {', '.join(suffixes)}")
    if path is not None and is_same_file(path, output):
        raise ValueError(f"{output.name} is the input; choose another output")
    check_writable(output)
    addon.register()
    return path, output


def _job(options: Namespace, path: Path | None, used: list[Path]) -> str:
    """A text that differs if the pictures could: other options, files, code or Blender."""
    ignored = ("input", "output", "frames", "force", "verbose")
    chosen = {name: value for name, value in vars(options).items() if name not in ignored}
    hasher = hashlib.sha1(repr((chosen, bpy.app.version)).encode(), usedforsecurity=False)
    hasher.update(path.read_bytes() if path else options.input.encode())
    for file in sorted(Path(addon.__file__).parent.rglob("*.py")):
        hasher.update(file.read_bytes())
    states = [(file.stat().st_size, file.stat().st_mtime) for file in used if file.is_file()]
    hasher.update(repr(states).encode())
    # A model's framing depends on the frames, and it may have come from further files.
    hasher.update(repr(current_scene().get(framing.FRAMED_FOR)).encode())
    if inputs.is_model(path):
        companions = (file for file in sorted(path.parent.iterdir()) if file.suffix.lower() in _COMPANIONS)
        hasher.update(repr([file.stat().st_mtime for file in companions if file.is_file()]).encode())
    return hasher.hexdigest()


def _report_missing(console: Console) -> None:
    if bpy.app.autoexec_fail:
        console.say("Scripts in the file were not run; --run-scripts allows them")
    for line in missing_files.reports():
        console.warn(line)


def examples(_options: Namespace, console: Console) -> None:
    for name in example_scenes.NAMES:
        console.say(f"{name:20}{example_scenes.summary(name)}")


def render(options: Namespace, console: Console) -> None:
    path, output = _checked(options, (*PICTURES, *DRAWINGS, *inputs.MOVIES, ".blend"))
    suffix = output.suffix.lower()
    if suffix == ".mp4" and any(side % 2 for side in options.size or ()):
        raise ValueError("an .mp4 needs an even width and height, not {}x{}".format(*options.size))
    scene = inputs.prepare(options, path, console)
    _report_missing(console)
    used = [Path(each) for each in bpy.utils.blend_paths(absolute=True)]
    targets = [outputs.numbered(output, frame) for frame in options.frames or ()] or [output]
    overwritten = {target.resolve() for target in (output, *targets)}
    if clash := overwritten & {file.resolve() for file in used}:
        raise ValueError(f"{clash.pop().name} is used by the input; choose another output")
    if suffix == ".blend":
        outputs.blend(scene, output, pack=inputs.is_model(path))
        written = [output]
    elif suffix in inputs.MOVIES:
        written = movies.movie(scene, output, console)
    elif options.frames:
        outputs.sequence(scene, output, options.frames, _job(options, path, used), options.force, console, options.crop)
        return
    elif options.speeds or options.times:
        go_to_frame(scene, scene.frame_current)
        api.export_strip(scene, output, speeds=options.speeds, times=options.times)
        written = [output]
    else:
        go_to_frame(scene, scene.frame_current)
        written = outputs.still(scene, output, console, options.crop)
    console.say(f"Wrote {', '.join(str(options.output.with_name(file.name)) for file in written)}")


def bake(options: Namespace, console: Console) -> None:
    path, output = _checked(options, (".blend",))
    if inputs.is_model(path):
        raise ValueError(f"cannot bake {path.name}: write a .blend with `srwire render` first")
    scene = inputs.open_scene(options.input, options.run_scripts)
    if options.frames:
        set_frame_range(scene, options.frames)
    outputs.require_no_problems(scene)
    size = size_text(expected_size(scene))
    console.say(f"Frames {scene.frame_start} to {scene.frame_end}: about {size} before compression")
    _report_missing(console)
    api.bake(scene, output, lambda share: console.progress("Baking", share), options.run_scripts)
    console.say(f"Wrote {options.output} ({size_text(output.stat().st_size)})")
