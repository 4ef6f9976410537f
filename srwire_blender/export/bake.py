"""Baking: a copy of the file that needs no add-on.

A second Blender process does the work on a snapshot, so the open file is never touched and a cancel
is just the end of that process.
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import bpy

from ..blender import attributes
from ..scene.roles import with_role
from ..tools.context import problems
from .files import check_writable, draft_of, is_same_file

#: The roles whose geometry the update writes.
LIVE_ROLES = ("WIRE", "SOLID", "GUIDE", "FIGURE")
#: Loads the package from its folder, whatever name it is installed under.
_WORKER = """
import importlib, importlib.util, sys
spec = importlib.util.spec_from_file_location("srwire_baking", {init!r})
sys.modules[spec.name] = module = importlib.util.module_from_spec(spec)
spec.loader.exec_module(module)
importlib.import_module("srwire_baking.export.bake_worker").main(*{arguments!r})
"""


def expected_size(scene: Any) -> int:
    """Bytes of cache before compression, judged from the current frame."""
    total = 0
    for obj in with_role(scene, *LIVE_ROLES):
        for attribute in obj.data.attributes:
            total += 4 * attributes.LAYOUTS.get(attribute.data_type, ("", 1))[1] * len(attribute.data)
        total += 12 * len(attributes.positions(obj.data)) * scene.render.use_motion_blur
    return total * (scene.frame_end - scene.frame_start + 1)


def size_text(size: float) -> str:
    return f"{size / 1e9:.1f} GB" if size >= 1e9 else f"{max(size / 1e6, 0.1):.1f} MB"


class BakeJob:
    """A running bake. Call `poll` until it returns None, and `close` in any case."""

    def __init__(self, scene: Any, filepath: str | os.PathLike[str], run_scripts: bool | None = None) -> None:
        self.path = Path(bpy.path.abspath(os.fspath(filepath))).absolute()
        if self.path.suffix.lower() != ".blend":
            raise ValueError(f"a bake is a .blend file, not {self.path.name}")
        if bpy.data.filepath and is_same_file(self.path, Path(bpy.data.filepath)):
            raise ValueError(f"{self.path.name} is the open file; bake to another name")
        check_writable(self.path)
        if found := problems(scene):
            raise ValueError(found[0])
        if not with_role(scene, *LIVE_ROLES, "PORTAL", "TRACKER") and not scene.srwire.ray_map:
            raise ValueError(f"{scene.name}: there is nothing of srwire's to bake")
        if run_scripts is None:
            preferences: Any = bpy.context.preferences
            run_scripts = preferences.filepaths.use_scripts_auto_execute and not bpy.app.autoexec_fail
        self._draft, self._folder = draft_of(self.path), Path(tempfile.mkdtemp(prefix="srwire-bake-"))
        self._process: subprocess.Popen[bytes] | None = None
        try:
            self._start(scene, run_scripts)
        except (OSError, RuntimeError) as error:
            self.close()
            raise ValueError(f"cannot start the bake: {str(error).strip()}") from None

    def _start(self, scene: Any, run_scripts: bool) -> None:
        bpy.ops.wm.save_as_mainfile(filepath=str(self._folder / "scene.blend"), copy=True, compress=False)
        arguments = (str(self._folder), scene.name, str(self._draft), run_scripts)
        code = _WORKER.format(init=str(Path(__file__).parents[1] / "__init__.py"), arguments=arguments)
        blender = [bpy.app.binary_path, "--background", "--factory-startup", "--python-expr"]
        command = blender if bpy.app.binary_path else [sys.executable, "-c"]
        environment = os.environ | dict.fromkeys(("TMPDIR", "TEMP"), str(self._folder))
        with open(self._folder / "log", "wb") as log:
            self._process = subprocess.Popen(
                [*command, code], env=environment, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )

    def _read(self, name: str) -> str:
        return (self._folder / name).read_text("utf-8", "replace").strip() if (self._folder / name).exists() else ""

    def poll(self) -> float | None:
        """The share done so far, or None once the copy is in place. Raises ValueError if the bake failed."""
        assert self._process is not None
        if self._process.poll() is None:
            return float(self._read("progress") or 0)
        if not (self._folder / "done").exists():
            reason = self._read("error") or f"Blender stopped with status {self._process.returncode}; is the disk full?"
            raise ValueError(f"the bake failed: {reason}")
        self._draft.replace(self.path)
        return None

    def close(self) -> None:
        """Stop the bake if it still runs, and remove all that is not the finished copy."""
        if self._process is not None:
            self._process.kill()
            self._process.wait()
        shutil.rmtree(self._folder, ignore_errors=True)
        for leftover in self._draft.parent.iterdir():
            if leftover.name.startswith(self._draft.name):
                leftover.unlink()


def bake(
    scene: bpy.types.Scene,
    filepath: str | os.PathLike[str],
    progress: Callable[[float], None] | None = None,
    run_scripts: bool | None = None,
) -> None:
    """Write a self-contained copy that renders the scene's frame range with no add-on.

    `run_scripts` lets Python drivers run meanwhile; by default the preferences decide.
    """
    job = BakeJob(scene, filepath, run_scripts)
    try:
        while (share := job.poll()) is not None:
            if progress:
                progress(share)
            time.sleep(0.1)
    finally:
        job.close()
