"""The example scripts, their files, and the paper's numbers measured from the scenes."""

import bpy
import numpy as np
import pytest
import support
from support import points

from srwire_blender import api, core, examples
from srwire_blender.blender.digest import plain
from srwire_blender.ui.status import status_of

pytestmark = pytest.mark.slow

FOLDER = support.ROOT / "blend_examples"


def settings_of(owner):
    names = {prop.identifier for prop in owner.srwire.bl_rna.properties}
    names -= {"rna_type", "watch", "hidden_sources", "extra_sources"}
    values = {name: getattr(owner.srwire, name) for name in names}
    # Groups are bookkeeping, which a file that was saved earlier gets as it opens.
    return {name: plain(each) for name, each in values.items() if not isinstance(each, bpy.types.PropertyGroup)}


def describe(scene):
    """What a scene shows, in numbers."""
    assert api.problems(scene) == []
    render = scene.render
    found = {
        "scene": settings_of(scene),
        "render": [render.resolution_x, render.resolution_y, scene.frame_end, scene.cycles.samples],
    }
    found["camera"] = [scene.camera.name, scene.camera.data.type, scene.camera.data.lens, scene.camera.data.ortho_scale]
    for obj in scene.objects:
        found[obj.name] = {**settings_of(obj), "matrix": plain(obj.matrix_world), "text": getattr(obj.data, "body", "")}
        found[obj.name]["materials"] = [slot.name for slot in obj.material_slots]
        if obj.type in ("MESH", "CURVES") and obj.srwire.role != "FIGURE" and len(own := points(obj)):
            found[obj.name]["extent"] = [own.min(axis=0).tolist(), own.max(axis=0).tolist()]
    return found


def assert_opens_on_the_picture():
    (space,) = [area.spaces.active for area in bpy.data.screens["Layout"].areas if area.type == "VIEW_3D"]
    assert (space.shading.type, space.shading.use_scene_world) == ("MATERIAL", True)
    assert space.region_3d.view_perspective == "CAMERA"


def about(value):
    return pytest.approx(value, rel=2e-3, abs=2e-3) if isinstance(value, float) else value


def flat(value, path=""):
    if not isinstance(value, dict | list):
        return {path: value}
    items = value.items() if isinstance(value, dict) else enumerate(value)
    return {name: leaf for key, item in items for name, leaf in flat(item, f"{path}/{key}").items()}


@pytest.mark.parametrize("name", examples.NAMES)
def test_the_file_and_the_gallery_are_in_step_with_the_script(scene, name):
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    examples.build(name)
    scene = bpy.context.scene
    expected = {path: about(value) for path, value in flat(describe(scene)).items()}
    for frame in (scene.frame_start, scene.frame_end):
        scene.frame_set(frame)
        assert api.problems() == []
    bpy.ops.wm.open_mainfile(filepath=str(FOLDER / f"{name}.blend"))
    assert flat(describe(bpy.context.scene)) == expected, "run `make examples`"
    assert_opens_on_the_picture()
    assert (FOLDER / f"{name}.blend").stat().st_size < 600_000
    assert examples.summary(name) in (FOLDER / "README.md").read_text("utf-8"), "run `make gallery`"
    assert (FOLDER / "pictures" / f"{name}.webp").exists()
    assert examples.thumbnail(name).exists()
    scene = bpy.context.scene
    assert (FOLDER / "loops" / f"{name}.webp").exists() == (scene.frame_end > scene.frame_start)
    for effect in ("doppler", "searchlight"):
        strength = getattr(scene.srwire, f"{effect}_strength")
        if getattr(scene.srwire, effect) and strength < 1:
            assert f"{effect} at {strength:.0%}" in examples.summary(name).lower()
    assert status_of(bpy.context).lost is None


@pytest.mark.parametrize("name", ["street-launch", "star-field", "ships"])
def test_node_trees_saved_by_another_blender_render_alike(scene, name):
    pictures = []
    for load in (lambda: examples.load(name), lambda: bpy.ops.wm.open_mainfile(filepath=str(FOLDER / f"{name}.blend"))):
        load()
        support.quick_render(bpy.context.scene, (64, 36))
        pictures.append(support.render())
    support.assert_same_picture(*pictures, share=0.02)


def test_loading_an_example_keeps_the_open_scene(scene, moving_cube):
    before = set(scene.objects)
    assert bpy.ops.srwire.load_example(name="circle") == {"FINISHED"}
    assert (bpy.context.scene.name, set(scene.objects)) == ("Circle", before)
    bpy.context.window.scene = scene
    support.assert_seen(moving_cube[2], moving_cube[0])


def test_the_rods_lengths(scene):
    scene = examples.load("rod-along")
    for name, length in (("Rod Wire", 1.732), ("Rod Wire at Another Time", 0.577)):
        assert np.ptp(points(scene.objects[name])[:, 0]) == pytest.approx(length, abs=5e-4)


def test_the_hyperbola_and_its_circle(scene):
    scene = examples.load("rod-hyperbola")
    x, y, _ = points(scene.objects["Rod Wire"]).T
    squared, beta, time = 1 / (1 - 0.75**2), 0.75, -0.5
    np.testing.assert_allclose(
        (x - squared * beta * time) ** 2 / (squared * beta**2 * time) ** 2 - y**2 / (squared * (beta * time) ** 2),
        1,
        rtol=1e-4,
    )
    circle = points(scene.objects["Rod Wire Circle"])[:180]
    np.testing.assert_allclose(
        np.linalg.norm(circle - (squared * (beta * time - abs(time)), 0, 0), axis=1), abs(time), atol=1e-5
    )


def test_the_rods_ends_emit_at_minus_4_286(scene):
    wire = examples.load("rod-light-rays").objects["Rod Wire"]
    wire.srwire.write_attributes = True
    assert support.attribute(wire, "emission_time")[0] == pytest.approx(-4.286, abs=5e-4)
    assert support.attribute(wire, "proper_time")[0] == pytest.approx(-2.835, abs=5e-4)


@pytest.mark.parametrize("frame", [50, 100])
def test_the_terrell_angle_read_from_the_picture(scene, frame):
    scene = examples.load("exercise-sphere")
    support.quick_render(scene, (640, 360))
    scene.srwire.caption, scene.srwire.depth_fade = False, 0
    scene.frame_set(frame)
    picture = support.render()
    columns, pole = np.nonzero(picture[..., 1] < 0.5)[1], np.nonzero(picture[..., 0] < 0.2)[1].mean()
    # The paper's recipe, α = arcsin(d / r). The outline's lines add about a pixel to r.
    angle = np.arcsin((pole - (columns.min() + columns.max()) / 2) / (np.ptp(columns) / 2 - 0.5))
    speed = scene.objects["Rest Frame"].srwire.speed
    assert np.degrees(angle) == pytest.approx(np.degrees(np.arctan(speed / np.sqrt(1 - speed**2))), abs=1)


def test_the_middle_die_stays_put_as_the_observer_circles(scene):
    scene = examples.load("exercise-dice")
    tracker = api.add_tracker(bpy.context.object)
    for frame in (1, 49, 140):
        scene.frame_set(frame)
        assert tracker.location[:] == pytest.approx((0, 0, 2), abs=1e-3)


def test_the_cuboid_rods_camera(scene):
    scene = examples.load("cuboid-rod")
    x, y, z = scene.camera.data.view_frame(scene=scene)[0]
    assert 2 * np.degrees(np.arctan([x / -z, y / -z])) == pytest.approx([60, 20], abs=0.05)


def test_the_travelling_twin_comes_home_younger(scene):
    scene = examples.load("twins")
    clocks = [scene.objects[name] for name in ("Clock Wire", "Clock.001 Wire")]
    curve = next(each for each in support.curves(clocks[1].srwire.rest_frame) if each.array_index == 0)
    path, step = np.array([curve.evaluate(frame) for frame in np.arange(0, 192, 0.25)]), 0.25 * 4.5 / 24
    lost = (step - np.sqrt(step**2 - np.diff(path) ** 2)).sum()
    scene.srwire.view = "MEASURED"  # The clocks are not equally far from the eye.
    scene.frame_set(scene.frame_end)
    for clock in clocks:
        clock.srwire.write_attributes = True
    home, away = (support.attribute(clock, "proper_time").mean() for clock in clocks)
    assert home - away == pytest.approx(lost, abs=0.01)
    assert lost > 5


def test_the_cyclists_wheels_roll_on_the_road(scene):
    scene = examples.load("cyclist")
    wheel = scene.objects["Front Wheel Solid"]
    scene.srwire.view, wheel.srwire.write_attributes = "MEASURED", True
    for frame in (5, 130):
        scene.frame_set(frame)
        lowest = points(wheel)[:, 2].argmin()
        assert support.attribute(wheel, "doppler")[lowest] == pytest.approx(1, abs=0.15)
        assert np.ptp(support.attribute(wheel, "doppler")) > 0.3


def test_the_balls_nearest_point_lies_83_degrees_from_its_leading_pole(scene):
    scene = examples.load("ball")
    ways = np.random.default_rng(0).normal(size=(200_000, 3))
    ways /= np.linalg.norm(ways, axis=1, keepdims=True)
    eye = scene.camera.location[:]
    seen = core.apparent_positions(ways, (0.95, 0, 0), eye, scene.srwire.time)
    assert np.degrees(np.arccos(ways[np.linalg.norm(seen - eye, axis=1).argmin(), 0])) == pytest.approx(83, abs=1)
    assert "83°" in examples.summary("ball")


def test_no_hand_of_the_twins_goes_round_and_the_top_speed_is_as_said(scene):
    scene = examples.load("twins")
    clocks = [scene.objects[name] for name in ("Clock Wire", "Clock.001 Wire")]
    for clock in clocks:
        clock.srwire.write_attributes = True
    home, away = (
        support.attribute(each, "proper_time").mean() / each.srwire.source.srwire.clock_period for each in clocks
    )
    assert 0 < away < home - 0.08 < home < 1
    curve = next(each for each in support.curves(clocks[1].srwire.rest_frame) if each.array_index == 0)
    top = np.abs(np.diff([curve.evaluate(frame) for frame in np.arange(0, 192, 0.25)])).max() / (0.25 * 4.5 / 24)
    assert f"{top:.3f}c" in examples.summary("twins")


@pytest.mark.parametrize("name", ["orbit", "ships", "star-field"])
def test_the_promised_colours_are_there(scene, name):
    scene = examples.load(name)
    support.quick_render(scene, (128, 72))
    scene.srwire.caption = False
    red, green, blue, _ = np.moveaxis(support.render(), 2, 0)
    assert ((blue > 1.3 * np.maximum(red, green)) & (blue > 0.05)).sum() > 20
    assert ((red > 1.8 * np.maximum(blue, green)) & (red > 0.03)).sum() > 20


def test_a_file_with_only_a_sky_shows_it_when_opened(scene):
    bpy.ops.wm.open_mainfile(filepath=str(FOLDER / "star-field.blend"), load_ui=True)
    assert_opens_on_the_picture()
