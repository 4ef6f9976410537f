"""An option of the command line wins over the keys on its value, and leaves other keys alone."""

import bpy
import pytest
import support

from srwire_blender.blender import animation


def adjusted(run, folder, *options):
    """The open scene as the command saves it, on frame 3."""
    bpy.ops.wm.save_as_mainfile(filepath=str(folder / "in.blend"))
    status, _, errors = run("render", folder / "in.blend", "-o", folder / "out.blend", *options)
    assert status == 0, errors
    bpy.ops.wm.open_mainfile(filepath=str(folder / "out.blend"))
    bpy.context.scene.frame_set(3)
    return bpy.context.scene


def test_options_replace_the_keys_on_their_values(scene, moving_cube, run, tmp_path):
    support.key(scene.srwire, "hidden_lines", {1: "SHOW", 3: "DASH"})
    support.key(scene.srwire, "follow_timeline", {1: False, 3: True})
    support.key(scene.srwire, "time", {1: 10, 3: 11})
    support.key(scene.srwire, "time_base", {1: "SCENE", 3: "OBSERVER"})
    support.key(moving_cube[2].srwire, "edges", {1: "ALL", 3: "FEATURE"})
    scene.frame_set(1)
    scene = adjusted(run, tmp_path, "--hidden", "hide", "--edges", "outline", "--time", "9")
    settings = scene.srwire
    assert (settings.hidden_lines, settings.time, settings.follow_timeline) == ("HIDE", 9, False)
    assert scene.objects["Cube Wire"].srwire.edges == "OUTLINE"
    assert settings.time_base == "OBSERVER"


def test_another_style_keeps_a_results_keys_and_drivers(scene, moving_cube, run, tmp_path):
    wire = moving_cube[2]
    support.key(wire.srwire, "view", {1: "SCENE", 3: "MEASURED"})
    support.key(scene.camera, "empty_display_size", {1: 1, 3: 2})
    animation.drive(wire.srwire, "time_offset", -1, scene.camera, "empty_display_size")
    scene.frame_set(1)
    solid = adjusted(run, tmp_path, "--style", "solid").objects["Cube Solid"]
    assert (solid.srwire.view, solid.srwire.time_offset) == ("MEASURED", pytest.approx(2))
