"""The second process: what it may run, and how it ends."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import bpy
import pytest
import support

from srwire_blender import api
from srwire_blender.export import bake, files, trust

START_AND_WAIT = """
import bpy, sys, time
import srwire_blender
from srwire_blender import examples
from srwire_blender.export.bake import BakeJob
srwire_blender.register()
scene = examples.load("wheel")
scene.frame_end = 5000
job = BakeJob(scene, sys.argv[1])
while not job.poll():
    time.sleep(0.05)
print("worker", job._process.pid, flush=True)
time.sleep(100)
"""


@pytest.fixture
def auto_run():
    """Sets Auto Run Python Scripts."""
    paths = bpy.context.preferences.filepaths
    yield lambda value: setattr(paths, "use_scripts_auto_execute", value)
    paths.use_scripts_auto_execute = False
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)


def reopened(path, trusted):
    bpy.ops.wm.save_as_mainfile(filepath=str(path))
    bpy.ops.wm.open_mainfile(filepath=str(path), use_scripts=trusted)
    return bpy.context.scene


@pytest.mark.parametrize("trusted", [True, False])
def test_python_runs_as_in_the_open_file_whatever_the_preferences_say(scene, moving_cube, tmp_path, auto_run, trusted):
    scene.frame_end, mark = 2, tmp_path / "ran"
    scene.driver_add("srwire.time").driver.expression = "8 + frame * len(bpy.data.scenes)"
    script = bpy.data.texts.new("start.py")
    script.from_string(f"open({str(mark)!r}, 'w').close()")
    script.use_module = True
    auto_run(not trusted)
    scene = reopened(tmp_path / "in.blend", trusted)
    mark.unlink(missing_ok=True)
    support.assert_bake_moves_as_live(tmp_path, "Cube Wire", (1, 2), moving=trusted)
    assert mark.exists() == trusted


def test_a_hidden_driver_of_an_untrusted_file_does_not_run(scene, moving_cube, tmp_path, auto_run):
    scene.frame_end, mark = 1, tmp_path / "ran"
    hidden = bpy.data.collections.new("Hidden")
    scene.collection.children.link(hidden)
    hidden.hide_viewport = True
    api.make_wire(support.mesh([(0, 0, 0), (1, 0, 0)], [(0, 1)], collection=hidden), moving_cube[1])
    empty = support.add("Driven", collection=hidden)
    empty.driver_add("location", 0).driver.expression = f"open({str(mark)!r}, 'w').close() or 0"
    auto_run(True)
    scene = reopened(tmp_path / "in.blend", trusted=False)
    mark.unlink(missing_ok=True)
    assert bpy.ops.srwire.bake(filepath=str(tmp_path / "baked.blend")) == {"FINISHED"}
    assert not mark.exists()


def test_an_unknown_file_layout_is_not_trusted(tmp_path):
    (tmp_path / "future.blend").write_bytes(b"BLENDER21-02v0900GLOB" + b"\xff" * 200)
    assert not trust.scripts_were_allowed(tmp_path / "future.blend")


def test_a_driver_that_only_this_process_can_run_is_refused(scene, moving_cube, tmp_path, auto_run):
    scene.frame_end = 2
    scene = reopened(tmp_path / "in.blend", trusted=True)
    bpy.app.driver_namespace["clock"] = lambda frame: 8 + frame
    scene.driver_add("srwire.time").driver.expression = "clock(frame)"
    with pytest.raises(ValueError, match=r'the driver on srwire\.time of "Scene" fails'):
        api.bake(scene, tmp_path / "baked.blend")


def test_nothing_is_imported_from_the_current_folder(scene, moving_cube, tmp_path, monkeypatch):
    for name in ("bpy", "numpy", "sitecustomize", "json"):
        (tmp_path / f"{name}.py").write_text("open('ran', 'w').close()")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", os.pathsep + ".")
    scene.frame_end = 1
    api.bake(scene, tmp_path / "baked.blend")
    assert not (tmp_path / "ran").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_the_worker_cleans_up_when_its_parent_is_killed(tmp_path):
    command = [sys.executable, "-c", START_AND_WAIT, tmp_path / "baked.blend"]
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=support.ROOT, env=environment) as parent:
        worker = next(int(line.split()[1]) for line in parent.stdout if line.startswith("worker"))
        parent.send_signal(signal.SIGKILL)
    for _ in range(600):
        if support.is_running(worker):
            time.sleep(0.1)
    assert not support.is_running(worker)
    assert not list(tmp_path.glob("*srwire*"))


def test_a_folder_that_denies_writing_is_tried_once(tmp_path, monkeypatch):
    """On Windows, `os.access` calls such a folder writable, and `tempfile` then tries two billion names."""
    attempts = []

    def deny(path, *_):
        attempts.append(path)
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(os, "open", deny)
    monkeypatch.setattr(tempfile, "_mkstemp_inner", None)
    with pytest.raises(ValueError, match="Access is denied"):
        files.check_writable(tmp_path / "baked.blend")
    assert len(attempts) == 1


def test_progress_never_replaces_a_file_that_is_being_read(scene, moving_cube, tmp_path):
    scene.frame_end, identities, shares = 150, set(), []
    job = bake.BakeJob(scene, tmp_path / "baked.blend")
    progress = Path(job._folder, "progress")
    with progress.open("ab"):
        while (share := job.poll()) is not None:
            identities.add(progress.stat().st_ino)
            shares.append(share)
            time.sleep(0.01)
    job.close()
    assert len(identities) == 1
    assert shares == sorted(shares)
    assert 0.5 < shares[-1] <= 1
