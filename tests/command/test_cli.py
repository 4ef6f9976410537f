import tomllib

import bpy
import pytest
import support
from commands import SMALL, assert_refused, extent
from support import read_png

from srwire_blender import api, examples
from srwire_blender.command import arguments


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
    ("options", "words"),
    [
        (("--beta", "0.8,0.8,0"), "speed of light"),
        (("--beta", "nan"), "--beta"),
        (("--beta", "100%"), "speed of light"),
        (("--frames", "-3"), "--frames"),
        (("--up", "w"), "--up"),
        (("--frames", "9:1"), "--frames"),
        (("--size", "big"), "--size"),
        (("--samples", "0"), "--samples"),
        (("-o", "x.doc"), "use .png"),
        (("-o", "clean.obj/x.png"), "cannot write"),
        (("-o", "x.mp4", "--size", "33x20"), "even"),
    ],
)
def test_bad_options(run, model, monkeypatch, options, words):
    monkeypatch.chdir(model.parent)
    assert_refused(run("render", model, "-o", "x.png", *options), words)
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


def test_the_list_of_examples_and_a_wrong_name(run, tmp_path):
    assert tuple(line.split()[0] for line in run("examples")[1].splitlines()) == examples.NAMES
    done = support.srwire("render", "dise", "-o", tmp_path / "x.png")
    assert_refused((done.returncode, done.stdout, done.stderr), "srwire examples")


@pytest.mark.parametrize(
    ("option", "text", "value"),
    [
        *(("beta", text, (0.9,)) for text in ("0.9c", "0.9 C", "90%", "90 %")),
        ("beta", "-50%,0.1c,0", (-0.5, 0.1, 0)),
        *(("frames", text, range(1, 4)) for text in ("1:3", "1-3", "1..3", "1 - 3", "1–3")),
        ("up", "-Y", "-y"),
    ],
)
def test_values_as_people_type_them(option, text, value):
    assert getattr(arguments.parse(["render", "ball", "-o", "x.png", f"--{option}", text]), option) == value


def test_version_and_help():
    manifest = tomllib.loads((support.ROOT / "srwire_blender" / "blender_manifest.toml").read_text())
    assert support.srwire("--version").stdout == f"srwire {manifest['version']}\n"
    assert "90%" in support.srwire("render", "--help").stdout


def test_a_blend_with_results_but_no_camera_gets_one(scene, moving_cube, run, tmp_path):
    api.set_look("PAPER")
    bpy.data.objects.remove(scene.camera)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    assert run("render", tmp_path / "in.blend", "-o", tmp_path / "x.png", *SMALL)[0] == 0
    assert 30 < extent(tmp_path / "x.png")[1] < 60


def test_what_a_blend_lacks_is_reported(scene, moving_cube, run, tmp_path):
    bpy.data.libraries.write(str(tmp_path / "props.blend"), {support.cube().data})
    with bpy.data.libraries.load(str(tmp_path / "props.blend"), link=True) as (found, wanted):
        wanted.meshes = found.meshes
    bpy.context.object.data = wanted.meshes[0]
    image = bpy.data.images.new("Skin", 2, 2)
    image.source, image.filepath = "FILE", "//skin.png"
    moving_cube[0].data.materials.append(support.glowing(lambda graph: graph.out("ShaderNodeTexImage", image=image)))
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    (tmp_path / "props.blend").unlink()
    status, _, errors = run("render", tmp_path / "in.blend", "-o", tmp_path / "x.png")
    assert (status, "skin.png is missing" in errors, "props.blend is missing" in errors) == (0, True, True)


def test_some_frames_of_a_simulation_are_as_in_the_whole(scene, run, tmp_path):
    api.make_wire(support.rising(support.cube(size=1)), api.add_rest_frame((0, 0, 0))).srwire.thickness = 0.1
    scene.frame_end = 6
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "in.blend"))
    for frame in range(1, 7):  # A render shows only what has been played.
        scene.frame_set(frame)
    whole = support.render_animation(tmp_path / "whole")
    assert support.differ(whole[4], whole[5])
    assert run("render", tmp_path / "in.blend", "-o", tmp_path / "x#.png", "--frames", "5")[0] == 0
    support.assert_same_picture(read_png(tmp_path / "x5.png"), whole[4])
    assert run("bake", tmp_path / "in.blend", "-o", tmp_path / "baked.blend", "--frames", "5:6")[0] == 0
    assert run("render", tmp_path / "baked.blend", "-o", tmp_path / "x#.png", "--frames", "6")[0] == 0
    support.assert_same_picture(read_png(tmp_path / "x6.png"), whole[5])
