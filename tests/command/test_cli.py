import codecs
import signal
import subprocess
import sys
import time

import bpy
import numpy as np
import pytest
import support
from support import read_png

from srwire_blender import cli, examples

SMALL = ("--size", "96x64", "--samples", "2")
CORNERS = "v -1 -1 -1\nv 1 -1 -1\nv 0 1 -1\nv 0 0 2\n"
OBJ = CORNERS + "f 1 2 3\nf 1 2 4\nf 2 3 4\nf 3 1 4\n"


@pytest.fixture
def run(capfd):
    """The command in this process, which saves starting Blender: (status, output, errors)."""

    def call(*arguments):
        capfd.readouterr()
        return cli.main(list(map(str, arguments))), *capfd.readouterr()

    return call


@pytest.fixture
def model(tmp_path):
    (tmp_path / "clean.obj").write_text(OBJ)
    return tmp_path / "clean.obj"


def assert_refused(outcome, words):
    status, _, errors = outcome
    assert status != 0
    assert len(errors.splitlines()) == 1
    assert words in errors


EXPORTERS = {
    "obj": lambda path: bpy.ops.wm.obj_export(filepath=path),
    "stl": lambda path: bpy.ops.wm.stl_export(filepath=path),
    "text.stl": lambda path: bpy.ops.wm.stl_export(filepath=path, ascii_format=True),
    "ply": lambda path: bpy.ops.wm.ply_export(filepath=path),
    "text.ply": lambda path: bpy.ops.wm.ply_export(filepath=path, ascii_format=True),
    "glb": lambda path: bpy.ops.export_scene.gltf(filepath=path),
    "gltf": lambda path: bpy.ops.export_scene.gltf(filepath=path, export_format="GLTF_SEPARATE"),
    "fbx": lambda path: bpy.ops.export_scene.fbx(filepath=path),
    "blend": lambda path: bpy.ops.wm.save_as_mainfile(filepath=path, copy=True, compress=False),
}


@pytest.mark.parametrize("suffix", EXPORTERS)
def test_each_format_is_framed_and_its_damage_is_reported(scene, run, tmp_path, suffix):
    bpy.ops.mesh.primitive_monkey_add()
    EXPORTERS[suffix](str(tmp_path / f"model.{suffix}"))
    path = (tmp_path / f"model.{suffix}").rename(tmp_path / f"Äffchen é.{suffix.upper()}")
    whole = path.read_bytes()
    assert run("render", path, "-o", tmp_path / "Bild ü.PNG", "--beta", "0.6", *SMALL)[0] == 0
    picture = read_png(tmp_path / "Bild ü.PNG")[:54, :, :3]
    rows, columns = np.nonzero(np.abs(picture - picture[0, 0]).max(axis=2) > 0.1)
    assert rows.min() > 0
    assert 0 < columns.min() < columns.max() < 95
    assert suffix == "blend" or max(np.ptp(rows) / 64, np.ptp(columns) / 96) > 0.6
    assert path.read_bytes() == whole
    for damaged in (b"", whole[: len(whole) // 2], b"\x00\x01 not a model"):
        path.write_bytes(damaged)
        assert_refused(run("render", path, "-o", tmp_path / "never.png", *SMALL), path.name)
    assert not (tmp_path / "never.png").exists()


VARIANTS = {
    "crlf": OBJ.replace("\n", "\r\n").encode(),
    "cr": OBJ.replace("\n", "\r").encode(),
    "bom": codecs.BOM_UTF8 + OBJ.encode(),
    "utf-16": OBJ.encode("utf-16"),
    "no final newline": OBJ.strip().encode(),
    "missing mtl": b"mtllib gone.mtl\nusemtl gone\n" + OBJ.encode(),
}


@pytest.mark.parametrize("style", ["wire", "solid"])
def test_obj_files_as_people_save_them(run, model, tmp_path, style):
    def picture(path):
        assert run("render", path, "-o", tmp_path / "out.png", "--style", style, *SMALL)[0] == 0
        return read_png(tmp_path / "out.png")

    clean = picture(model)
    for name, content in VARIANTS.items():
        (tmp_path / "variant.obj").write_bytes(content)
        np.testing.assert_array_equal(picture(tmp_path / "variant.obj"), clean, name)


def test_an_obj_keeps_its_material_and_texture(scene, run, tmp_path):
    image = bpy.data.images.new("green", 4, 4)
    image.generated_color = (0, 1, 0, 1)
    image.save(filepath=str(tmp_path / "my skin.png"))
    (tmp_path / "Look.mtl").write_bytes(codecs.BOM_UTF8 + b"newmtl skin\r\nmap_Kd -s 1 1 1 my skin.png\r\n")
    (tmp_path / "m.obj").write_text("mtllib look.mtl\nusemtl skin\n" + OBJ)
    assert run("render", tmp_path / "m.obj", "-o", tmp_path / "m.blend", "--style", "solid", *SMALL)[0] == 0
    (tmp_path / "my skin.png").unlink()
    assert run("render", tmp_path / "m.blend", "-o", tmp_path / "m.png")[0] == 0
    red, green, *_ = read_png(tmp_path / "m.png")[36, 48]
    assert green > 2 * red


@pytest.mark.parametrize(
    ("text", "velocity"), [("-0.9,0,0", (-0.9, 0, 0)), ("0.9", (0.9, 0, 0)), ("-.5", (-0.5, 0, 0))]
)
def test_beta_and_time(run, model, tmp_path, text, velocity):
    assert run("render", model, "-o", tmp_path / "x.blend", "--beta", text, "--time", "-2e0")[0] == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "x.blend"))
    assert bpy.data.objects["Rest Frame"].srwire.velocity[:] == pytest.approx(velocity)
    assert bpy.context.scene.srwire.time == -2


def test_options_change_an_example(run, tmp_path):
    assert run("render", "cube-fly-by", "-o", tmp_path / "x.blend", "--beta", "0.5", "--style", "solid")[0] == 0
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "x.blend"))
    assert bpy.data.objects["Rest Frame"].srwire.velocity[:] == (0, 0.5, 0)
    assert sorted(obj.srwire.view for obj in bpy.data.objects if obj.srwire.role == "SOLID") == ["REST", "SCENE"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--beta", "0.8,0.8,0"), "speed of light"),
        (("--beta", "nan"), "--beta"),
        (("--frames", "9:1"), "--frames"),
        (("--size", "big"), "--size"),
        (("--samples", "0"), "--samples"),
        (("-o", "x.gif"), "use .png"),
        (("-o", "clean.obj/x.png"), "cannot write"),
        (("-o", "x.mp4", "--size", "33x20"), "even"),
    ],
)
def test_bad_options(run, model, monkeypatch, arguments, words):
    monkeypatch.chdir(model.parent)
    assert_refused(run("render", model, "-o", "x.png", *arguments), words)
    assert [path.name for path in model.parent.iterdir()] == ["clean.obj"]


def test_a_problem_on_a_later_frame_fails_the_render(moving_cube, run, tmp_path):
    support.key(moving_cube[1].srwire, "speed", {1: 0.5, 2: 1.5})
    bpy.context.scene.frame_set(1)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    for output in ("x.png", "x.mp4"):
        assert_refused(
            run("render", tmp_path / "in.blend", "-o", tmp_path / output, "--frames", "1:2"), "on frame 2, Rest Frame"
        )
    for command in ("render", "bake"):
        assert_refused(run(command, tmp_path / "in.blend", "-o", tmp_path / "in.blend"), "is the input")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.blend", "x_0001.png"]


def test_embedded_scripts_run_only_on_request(moving_cube, run, tmp_path):
    script = bpy.data.texts.new("start.py")
    script.from_string(f"open({str(tmp_path / 'ran')!r}, 'w').close()")
    script.use_module, bpy.context.scene.frame_end = True, 2
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    assert run("render", tmp_path / "in.blend", "-o", tmp_path / "x.svg")[0] == 0
    status, output, _ = run("bake", tmp_path / "in.blend", "-o", tmp_path / "baked.blend")
    assert (status, "MB before compression" in output.splitlines()[0], (tmp_path / "ran").exists()) == (0, True, False)
    assert support.srwire("render", tmp_path / "in.blend", "-o", tmp_path / "x.svg", "--run-scripts").returncode == 0
    assert (tmp_path / "ran").exists()


def test_a_killed_sequence_resumes(run, model, tmp_path):
    folder = tmp_path / "frames"
    arguments = ["render", str(model), "-o", str(folder / "f_##.png"), "--frames", "1:12", *SMALL]
    process = subprocess.Popen([sys.executable, "-m", "srwire_blender.cli", *arguments], cwd=support.ROOT)
    while not (folder / "f_02.png").exists() and process.poll() is None:
        time.sleep(0.005)
    process.send_signal(signal.SIGKILL)
    process.wait()
    finished = {path: path.stat().st_mtime_ns for path in folder.glob("*.png")}
    assert all(read_png(path).shape == (64, 96, 4) for path in finished)
    status, output, _ = run(*arguments)
    assert (status, output.count("already done")) == (0, len(finished))
    assert {path: path.stat().st_mtime_ns for path in finished} == finished
    assert sorted(path.name for path in folder.glob("*.png")) == [f"f_{frame:02}.png" for frame in range(1, 13)]
    assert "already done" not in run(*arguments, "--beta", "0.2")[1]


def test_a_film(run, tmp_path):
    status, output, _ = run("render", "wheel", "-o", tmp_path / "x.mp4", "--frames", "70:73", *SMALL)
    assert (status, "Frame 73 (4/4)" in output) == (0, True)
    clip = bpy.data.movieclips.load(str(tmp_path / "x.mp4"))
    assert (clip.frame_duration, clip.size[:]) == (4, (96, 64))
    assert [path.name for path in tmp_path.iterdir()] == ["x.mp4"]


def test_the_list_of_examples_and_a_wrong_name(run, tmp_path):
    assert tuple(line.split()[0] for line in run("examples")[1].splitlines()) == examples.NAMES
    done = support.srwire("render", "dise", "-o", tmp_path / "x.png")
    assert_refused((done.returncode, done.stdout, done.stderr), "srwire examples")
