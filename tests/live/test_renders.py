"""Scrubbing, F12, Render Animation, the sequencer and the command line must agree on pixels."""

import sys

import bpy
import numpy as np
import pytest
import reference
import support
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from support import key

from srwire_blender import api

pytestmark = pytest.mark.slow

FRAMES = (1, 2, 3)


def situation(frame):
    share = (frame - 1) / 2
    return {"beta": (0.3 + 0.6 * share, 0, 0), "eye": (2 * share, -10, share), "time": 9 + 2 * share}


@pytest.fixture
def keyed(scene, tmp_path):
    rest = api.add_rest_frame((0, 0, 0))
    api.make_wire(support.cube(size=2.5), rest).srwire.thickness = 0.15
    key(rest.srwire, "velocity", {frame: situation(frame)["beta"] for frame in (1, 3)})
    key(scene.camera, "location", {frame: situation(frame)["eye"] for frame in (1, 3)})
    key(scene.srwire, "time", {frame: situation(frame)["time"] for frame in (1, 3)})
    scene.frame_start, scene.frame_end = 1, 3
    return support.reopen(tmp_path / "keyed.blend")


def stills(scene, tmp_path):
    pictures = []
    for frame in FRAMES:
        scene.frame_set(frame)
        pictures.append(support.render_png(tmp_path / "still.png"))
    return pictures


def test_all_ways_to_render_agree_and_show_the_true_shape(keyed, tmp_path):
    animation = support.render_animation(tmp_path / "animation")
    assert support.differ(animation[0], animation[1])
    for picture, still in zip(animation, stills(keyed, tmp_path), strict=True):
        np.testing.assert_array_equal(picture, still)
    for frame, picture in zip(FRAMES, animation, strict=True):
        keyed.frame_set(frame)
        true = reference.seen(support.edge_points(keyed.objects["Cube"], 5), *situation(frame).values())
        x, y, _ = np.array([world_to_camera_view(keyed, keyed.camera, Vector(each)) for each in true]).T
        assert picture[((1 - y) * 96).astype(int), (x * 128).astype(int), 0].mean() > 0.85
    assert (
        support.srwire("render", tmp_path / "keyed.blend", "-o", tmp_path / "one.png", "--frames", "2:2").returncode
        == 0
    )
    np.testing.assert_array_equal(support.read_png(tmp_path / "one_0002.png"), animation[1])


def test_persistent_data(keyed, tmp_path):
    expected, keyed.render.use_persistent_data = stills(keyed, tmp_path), True
    for picture, still in zip(support.render_animation(tmp_path / "animation"), expected, strict=True):
        support.assert_same_picture(picture, still)


def test_through_the_sequencer(keyed, tmp_path):
    edit = bpy.data.scenes.new("Edit")
    support.quick_render(edit)
    editor = edit.sequence_editor_create()
    (editor.strips if hasattr(editor, "strips") else editor.sequences).new_scene("shot", keyed, 1, 1)
    edit.frame_end = 3
    for picture, still in zip(support.render_animation(tmp_path / "edit", edit), stills(keyed, tmp_path), strict=True):
        support.assert_same_picture(picture, still)


@pytest.mark.parametrize("solid", [False, True], ids=["wire", "solid"])
def test_motion_blur_is_the_mean_over_the_shutter(keyed, tmp_path, solid):
    if solid:
        cube = keyed.objects["Cube"]
        cube.data.materials.append(support.glowing((1, 1, 1)))
        api.make_solid(cube, keyed.objects["Rest Frame"])
    keyed.cycles.samples, sharp = 32, []
    for subframe in np.linspace(-0.25, 0.25, 17)[1::2] + 2:
        keyed.frame_set(int(subframe), subframe=subframe % 1)
        sharp.append(support.render())
    keyed.render.use_motion_blur, keyed.render.motion_blur_shutter = True, 0.5
    keyed.frame_set(2)
    blurred, mean = support.render(), np.mean(sharp, axis=0)
    assert np.abs(blurred - mean).mean() < 0.35 * np.abs(sharp[4] - mean).mean()
    np.testing.assert_array_equal(
        support.render_png(tmp_path / "still.png"), support.render_animation(tmp_path / "a")[1]
    )


def test_a_following_camera_has_no_lag(keyed, tmp_path):
    dot = api.make_solid(support.cube(size=0.5), keyed.objects["Rest Frame"])
    keyed.objects["Cube Wire"].hide_render = keyed.render.film_transparent = True
    api.follow(dot)
    for picture in support.render_animation(tmp_path / "follow"):
        rows, columns = np.nonzero(picture[..., 3] > 0.5)
        assert (rows.mean(), columns.mean()) == pytest.approx((47.5, 63.5), abs=0.8)


@pytest.mark.parametrize("engine", ["BLENDER_WORKBENCH", support.EEVEE])
def test_other_engines_draw_the_same_lines_with_the_same_cues(scene, engine):
    support.quick_render(scene, (200, 150), 8)
    api.set_look("PAPER", transparent=True)
    api.make_wire(support.cube(size=3), api.add_rest_frame((0.9, 0, 0))).srwire.thickness = 0.15
    cycles, scene.render.engine = support.render(), engine
    other = support.render()
    assert np.minimum(cycles, other)[..., 3].sum() > 0.8 * np.maximum(cycles, other)[..., 3].sum()
    if engine == support.EEVEE:
        covered = (cycles[..., 3] > 0.99) & (other[..., 3] > 0.99)
        assert np.ptp(other[covered, 0]) > 0.15
        assert np.abs(other - cycles)[covered].mean() < 0.01


def far_traveller(scene, style):
    """A result that was first evaluated far outside the picture, and whose topology has stayed since."""
    source, rest = support.cube(), api.add_rest_frame(support.BETA)
    scene.srwire.time = 60
    result = api.make_wire(source, rest, segments=4) if style == "wire" else api.make_solid(source, rest, 2)
    result.srwire.thickness = 0.2
    assert np.array(result.evaluated_get(bpy.context.evaluated_depsgraph_get()).bound_box)[:, 0].min() > 15
    return result


@pytest.mark.parametrize("style", ["wire", "solid"])
def test_the_bounding_box_moves_along(scene, style):
    result = far_traveller(scene, style)
    for scene.srwire.time in (10, 0):
        found = support.points(result)
        box = np.array(result.evaluated_get(bpy.context.evaluated_depsgraph_get()).bound_box)
        np.testing.assert_allclose([box.min(0), box.max(0)], [found.min(0), found.max(0)], atol=0.101)


@pytest.mark.parametrize("engine", support.ENGINES)
@pytest.mark.parametrize("style", ["wire", "solid"])
def test_what_flies_into_the_picture_is_not_culled(scene, tmp_path, style, engine):
    far_traveller(scene, style)
    key(scene.srwire, "time", {1: 60, 2: 10})
    scene.render.engine, scene.render.film_transparent, scene.frame_end = engine, True, 2
    outside, inside = support.render_animation(tmp_path)
    assert not outside[..., 3].any()
    true = reference.seen(support.edge_points(scene.objects["Cube"], 4), support.BETA, support.EYE, 10)
    x, y, _ = np.array([world_to_camera_view(scene, scene.camera, Vector(each)) for each in true]).T
    assert inside[((1 - y) * 96).astype(int), (x * 128).astype(int), 3].mean() > 0.6


def test_python_does_not_switch_threads_by_force_during_a_render(scene, moving_cube, tmp_path):
    """`make walk` shows the reason in a real window."""
    usual, during = sys.getswitchinterval(), []
    scene.frame_end = 2
    bpy.app.handlers.render_pre.append(lambda *_: during.append(sys.getswitchinterval()))
    support.render_animation(tmp_path)
    assert min(during) > 1 > usual == sys.getswitchinterval()
