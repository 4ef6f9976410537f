import os
import subprocess
import sys
import time

import bpy
import numpy as np
import pytest
import support
from commands import SMALL, assert_refused, drawn
from PIL import Image
from support import read_png

from srwire_blender import api

pytestmark = pytest.mark.slow


def test_a_killed_sequence_resumes(run, model, tmp_path):
    folder = tmp_path / "frames"
    words = ["render", str(model), "-o", str(folder / "f_##.png"), "--frames", "1:12", *SMALL]
    process = subprocess.Popen(
        [sys.executable, "-m", "srwire_blender.cli", *words],
        cwd=support.ROOT,
        env=os.environ | {"TMPDIR": str(tmp_path)},
    )
    while not (folder / "f_02.png").exists() and process.poll() is None:
        time.sleep(0.005)
    process.kill()
    process.wait()
    finished = {path: path.stat().st_mtime_ns for path in folder.glob("*.png")}
    assert all(read_png(path).shape == (64, 96, 4) for path in finished)
    status, output, _ = run(*words)
    assert (status, output.count("already done")) == (0, len(finished))
    assert {path: path.stat().st_mtime_ns for path in finished} == finished
    assert sorted(path.name for path in folder.glob("*.png")) == [f"f_{frame:02}.png" for frame in range(1, 13)]
    assert "already done" not in run(*words, "--beta", "0.2")[1]


def test_a_film(run, tmp_path):
    status, output, _ = run("render", "wheel", "-o", tmp_path / "x.mp4", "--frames", "70:73", *SMALL)
    assert (status, "Frame 73 (4/4)" in output) == (0, True)
    clip = bpy.data.movieclips.load(str(tmp_path / "x.mp4"))
    assert (clip.frame_duration, clip.size[:]) == (4, (96, 64))
    assert [path.name for path in tmp_path.iterdir()] == ["x.mp4"]


@pytest.mark.parametrize(("suffix", "kind"), [("JPG", "JPEG"), ("jpeg", "JPEG"), ("webp", "WEBP"), ("exr", "OPEN_EXR")])
def test_each_kind_of_picture_is_written_and_resumed(run, model, tmp_path, suffix, kind):
    words = ("render", model, "-o", tmp_path / f"x%03d.{suffix}", "--frames", "1..2", *SMALL)
    assert run(*words)[0] == 0
    assert run(*words)[1].count("already done") == 2
    image = bpy.data.images.load(str(tmp_path / f"x002.{suffix}"))
    assert (image.size[:], image.file_format) == ((96, 64), kind)
    assert np.ptp(image.pixels[:]) > 0.3
    if suffix != "exr":
        assert drawn(tmp_path / f"x002.{suffix}").any()


def test_a_gif_keeps_the_frame_rate(run, model, tmp_path):
    assert run("render", model, "-o", tmp_path / "x.GIF", "--frames", "1-6", *SMALL)[0] == 0
    with Image.open(tmp_path / "x.GIF") as film:
        durations = [film.seek(index) or film.info["duration"] for index in range(film.n_frames)]
        assert (film.size, len(durations), sum(durations)) == ((96, 64), 6, 250)


@pytest.mark.parametrize("suffix", ["png", "mp4", "svg"])
def test_a_path_is_only_text(run, model, tmp_path, monkeypatch, suffix):
    (tmp_path / "{tmp}").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "{tmp}"))
    folder = tmp_path / ("{blend_name} ## [a] %d }" if os.name == "nt" else "{blend_name} ## [a] %d } \\")
    assert run("render", model, "-o", folder / f"{{fps}}.{suffix}", "--frames", "3", *SMALL)[0] == 0
    assert [path.name for path in folder.iterdir()] == ["{fps}.mp4" if suffix == "mp4" else f"{{fps}}_0003.{suffix}"]
    assert not list((tmp_path / "{tmp}").glob("*srwire*"))


def test_a_name_that_the_output_stream_cannot_spell_is_no_failure(model, tmp_path):
    """On Windows a pipe has the system's code page."""
    done = support.srwire("render", model, "-o", tmp_path / "β.svg", "--verbose", env={"PYTHONIOENCODING": "cp1252"})
    assert (done.returncode, "\\u03b2.svg" in done.stdout) == (0, True), done.stderr


def test_a_stereo_pair_is_two_files(scene, moving_cube, run, tmp_path):
    scene.render.use_multiview, scene.camera.data.stereo.interocular_distance = True, 1
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    assert "x_L.png, " in run("render", tmp_path / "in.blend", "-o", tmp_path / "out" / "x.png")[1]
    for name in ("x.png", "x.mp4", "x.gif"):
        assert run("render", tmp_path / "in.blend", "-o", tmp_path / "out" / name, "--frames", "1")[0] == 0
    assert "already done" in run("render", tmp_path / "in.blend", "-o", tmp_path / "out" / "x.png", "--frames", "1")[1]
    names = "x.gif x_0001_L.png x_0001_R.png x_L.mp4 x_L.png x_R.mp4 x_R.png"
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == names.split()
    assert support.differ(read_png(tmp_path / "out" / "x_L.png"), read_png(tmp_path / "out" / "x_R.png"))


@pytest.fixture
def slide(scene, moving_cube):
    api.set_look("PAPER")
    scene.srwire.caption, moving_cube[2].srwire.thickness = True, 0.1
    return moving_cube


def rendered_file(run, tmp_path, name, *options):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    return run("render", tmp_path / "in.blend", "-o", tmp_path / name, *options)


@pytest.mark.parametrize("name", ["x.png", "x.exr", "x.svg", "x.mp4", "x.gif"])
def test_an_empty_view_is_an_error(scene, slide, run, tmp_path, name):
    scene.frame_end = 2
    assert_refused(rendered_file(run, tmp_path, name, "--time", "500"), "nothing is in the camera's view")
    assert not (tmp_path / name).exists()


@pytest.mark.parametrize("name", ["x.png", "x.svg"])
def test_white_on_white_is_an_error(scene, slide, run, tmp_path, name):
    slide[2].srwire.color = (1, 1, 1)
    assert_refused(rendered_file(run, tmp_path, name), "the colour of the background")


@pytest.mark.parametrize("glows", [True, False])
def test_one_surface_may_fill_the_picture_unless_it_is_unlit(scene, run, tmp_path, glows):
    wall = support.cube(size=12)
    wall.data.materials.append(support.glowing((0, 1, 0)) if glows else None)
    api.make_solid(wall, api.add_rest_frame((0, 0, 0)))
    status, _, errors = rendered_file(run, tmp_path, "x.png")
    assert (status, "may need a light" in errors) == (1 - glows, not glows)


def test_scenery_that_has_left_a_busy_picture_is_reported(scene, slide, run, tmp_path):
    support.cube()
    status, _, errors = rendered_file(run, tmp_path, "x.png", "--time", "500")
    assert (status, errors) == (0, "srwire: warning: no wire or solid is in the camera's view\n")


def test_a_sequence_fails_only_if_every_frame_is_blank(scene, slide, run, tmp_path):
    support.key(scene.srwire, "time", {1: 10, 2: 500})
    status, _, errors = rendered_file(run, tmp_path, "x.png", "--frames", "1:3")
    assert (status, "2 of 3 frames are blank; on frame 2" in errors) == (0, True)
    assert_refused(run("render", tmp_path / "in.blend", "-o", tmp_path / "x.png", "--frames", "2:3"), "every frame")
