"""Baking: a copy of the file that needs no add-on.

A second Blender process does the work on a snapshot, so the open file is never touched and a cancel
is just the end of that process.
"""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import bpy
from bpy.types import Scene

from ..blender import attributes
from ..blender.animation import time_stretch
from ..blender.narrowing import required
from ..blender.scenes import sequencer
from ..blender.scenes.contents import engine_of, shown_by, with_backgrounds
from ..properties.scene import scene_settings
from ..store.roles import LIVE_ROLES, live_geometry, uses_srwire, with_role
from ..tools.context import problems
from ..tools.recording.checking import check_recordings
from . import baked_light, files, snapshot
from .trust import scripts_were_allowed

#: The worker reports by making a file longer, up to this size. Windows cannot replace a file that is being read.
PROGRESS_STEPS = 1000
#: The worker's program. It loads the add-on from its folder, whatever name it is installed under.
_WORKER = """
import importlib, importlib.util, sys
spec = importlib.util.spec_from_file_location("srwire_baking", {init!r})
sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
spec.loader.exec_module(module)
importlib.import_module("srwire_baking.export.bake_worker").main(module.register, *{arguments!r})
"""


def expected_size(scene: Scene) -> int:
    """Bytes of cache before compression, judged from the current frame."""
    total = 0
    for data in live_geometry(scene).values():
        for attribute in data.attributes:
            layout = attributes.LAYOUTS.get(attribute.data_type)
            total += 4 * (layout.width if layout else 1) * len(attributes.elements(attribute))
        if scene.render.use_motion_blur:
            total += 12 * len(attributes.positions(data))
    return total * (scene.frame_end - scene.frame_start + 1)


def size_text(size: float) -> str:
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{max(size / 1e6, 0.1):.1f} MB"


def _other_scenes(scene: Scene) -> list[Scene]:
    """Those that a render shows through strips or the compositor."""
    render = scene.render
    if not (render.use_sequencer or render.use_compositing):
        return []
    others = [each for each in shown_by(scene) if each not in with_backgrounds(scene)]
    return others + [required(strip.scene) for strip in sequencer.scene_strips(scene) if render.use_sequencer]


def _check_bakeable(scene: Scene) -> None:
    check_recordings(scene, thorough=True)
    if found := problems(scene):
        raise ValueError(found[0])
    if other := next(filter(uses_srwire, _other_scenes(scene)), None):
        raise ValueError(f'{scene.name}: a strip or its compositor shows "{other.name}"; bake that scene by itself')
    has_live_parts = with_role(scene, *LIVE_ROLES, "PORTAL", "TRACKER", "LIGHTING") or scene_settings(scene).ray_map
    if not has_live_parts:
        raise ValueError(f"{scene.name}: there is nothing of srwire's to bake")
    baked_light.check_layers(scene)
    between_frames = scene.render.motion_blur_position != "CENTER" or time_stretch(scene) != 1
    if scene.render.use_motion_blur and "EEVEE" in engine_of(scene) and between_frames:
        raise ValueError(
            f"{scene.name}: EEVEE blurs a bake only with Motion Blur's Position at Center and no Time Stretching"
        )


def _worker_command(*arguments: str | bool) -> list[str]:
    code = _WORKER.format(init=str(Path(__file__).parents[1] / "__init__.py"), arguments=arguments)
    if bpy.app.binary_path:
        return [bpy.app.binary_path, "--background", "--factory-startup", "--python-expr", code]
    return [sys.executable, "-P", "-c", code]  # Without -P, Python would import from the current folder.


def _worker_environment(folder: Path) -> dict[str, str]:
    searched = filter(os.path.isabs, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    return os.environ | dict.fromkeys(("TMPDIR", "TEMP"), str(folder)) | {"PYTHONPATH": os.pathsep.join(searched)}


class BakeJob:
    """A running bake. Call `poll` until it returns None, and `close` in any case."""

    def __init__(self, scene: Scene, filepath: str | os.PathLike[str], run_scripts: bool | None = None) -> None:
        self.path = Path(bpy.path.abspath(os.fspath(filepath))).absolute()
        if self.path.suffix.lower() != ".blend":
            raise ValueError(f"a bake is a .blend file, not {self.path.name}")
        if bpy.data.filepath and files.is_same_file(self.path, Path(bpy.data.filepath)):
            raise ValueError(f"{self.path.name} is the open file; bake to another name")
        files.check_writable(self.path)
        _check_bakeable(scene)
        self._share = 0.0
        with ExitStack() as unfinished:
            try:
                self._folder = unfinished.enter_context(files.scratch_folder())
                self._draft = unfinished.enter_context(files.drafting(self.path))
                self._process = self._start(scene, run_scripts)
            except (OSError, RuntimeError) as error:
                raise ValueError(f"cannot start the bake: {str(error).strip()}") from None
            unfinished.enter_context(files.undoing(self._stop))
            self._unfinished = unfinished.pop_all()

    def _start(self, scene: Scene, run_scripts: bool | None) -> subprocess.Popen[bytes]:
        snapshot.save(self._folder)
        if run_scripts is None:
            run_scripts = scripts_were_allowed(snapshot.path_in(self._folder))
        with open(self._folder / "log", "wb") as log:
            # It ends itself when this process's end of its input closes, so it needs no signal from a terminal.
            return subprocess.Popen(
                _worker_command(str(self._folder), scene.name, str(self._draft), run_scripts),
                env=_worker_environment(self._folder),
                stdin=subprocess.PIPE,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )

    def _stop(self) -> None:
        self._process.kill()
        self._process.wait()
        if self._process.stdin:
            self._process.stdin.close()

    def poll(self) -> float | None:
        """The share done so far, or None once the copy is in place. Raises ValueError if the bake failed."""
        if self._process.poll() is None:
            with suppress(OSError):
                self._share = (self._folder / "progress").stat().st_size / PROGRESS_STEPS
            return self._share
        if (self._folder / "error").exists():
            raise ValueError(f"the bake failed: {(self._folder / 'error').read_text('utf-8', 'replace')}")
        if not (self._folder / "done").exists():
            status = self._process.returncode
            raise ValueError(f"the bake failed: Blender stopped with status {status}; is the disk or the memory full?")
        self._draft.replace(self.path)
        return None

    def close(self) -> None:
        """Stop the bake if it still runs, and remove all that is not the finished copy."""
        self._unfinished.close()


def bake(
    scene: Scene,
    filepath: str | os.PathLike[str],
    progress: Callable[[float], None] | None = None,
    run_scripts: bool | None = None,
) -> None:
    """Write a self-contained copy that renders the scene's frame range with no add-on.

    `run_scripts` lets the file's Python run meanwhile; by default it runs if the open file's may.
    """
    job = BakeJob(scene, filepath, run_scripts)
    try:
        while (share := job.poll()) is not None:
            if progress:
                progress(share)
            time.sleep(0.1)
    finally:
        job.close()
