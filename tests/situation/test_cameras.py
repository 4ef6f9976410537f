"""The Camera tab: panoramas, clipping, depth of field and stereo."""

import bpy
import numpy as np
import pytest
import reference
import support

from srwire_blender import api
from srwire_blender.blender import panorama
from srwire_blender.examples import kit

pytestmark = pytest.mark.slow

PANORAMAS = {
    "narrow": {"longitude_min": -0.28, "longitude_max": 0.28, "latitude_min": -0.16, "latitude_max": 0.16},
    "aside": {"longitude_min": 0.3, "longitude_max": 0.9, "latitude_min": 0.2, "latitude_max": 0.6},
    "equidistant": {"panorama_type": "FISHEYE_EQUIDISTANT", "fisheye_fov": 0.6},
    "equisolid": {"panorama_type": "FISHEYE_EQUISOLID", "fisheye_lens": 60, "shift_x": 0.2, "shift_y": -0.1},
    "polynomial": {"panorama_type": "FISHEYE_LENS_POLYNOMIAL", "sensor_fit": "VERTICAL"},
    "cylinder": {
        "panorama_type": "CENTRAL_CYLINDRICAL",
        "central_cylindrical_range_u_min": -0.2,
        "central_cylindrical_range_u_max": 0.5,
        "central_cylindrical_radius": 4,
    },
    "cube face": {"panorama_type": "EQUIANGULAR_CUBEMAP_FACE"},
    "mirror ball": {"panorama_type": "MIRRORBALL"},
}


def panoramic(name):
    camera = api.add_camera((0, 0, 0), (0, 1, 0))
    settings = {"type": "PANO", "panorama_type": "EQUIRECTANGULAR", "clip_start": 0.01} | PANORAMAS[name]
    for setting, value in settings.items():
        setattr(camera.data, setting, value)
    return camera


@pytest.mark.parametrize("name", PANORAMAS)
def test_panoramas_look_where_cycles_does(scene, name):
    camera, scene.cycles.filter_width = panoramic(name), 0.01
    kit.sky(lambda graph, direction: graph.vector("ADD", direction, (2, 2, 2)))
    picture = support.render()[::-1, :, :3]
    u, v = np.meshgrid((np.arange(128) + 0.5) / 128, (np.arange(96) + 0.5) / 96)
    expected = panorama.directions(camera.data, 4 / 3, u, v) @ np.array(camera.matrix_world)[:3, :3].T
    inside = (picture.min(axis=2) > 0.9) & (np.abs(np.linalg.norm(picture - 2, axis=2) - 1) < 1e-3)
    assert inside.mean() > 0.5
    np.testing.assert_allclose(picture[inside] - 2, expected[inside], atol=1e-2)


@pytest.mark.parametrize("name", ["narrow", "aside", "equidistant", "equisolid", "cylinder"])
def test_a_zoomed_panorama_gets_wires_within_half_a_pixel(scene, name):
    support.quick_render(scene, (1920, 1080))
    camera, beta, scene.srwire.time = panoramic(name), (0.3, -0.9, 0), -0.5
    support.update()
    to_world = np.array(camera.matrix_world)[:3, :3].T

    def looks(u, v):
        return panorama.directions(camera.data, 16 / 9, np.array(u), np.array(v)) @ to_world

    middle = looks(0.5, 0.5)
    pixel = min(np.linalg.norm(each - middle) for each in (looks(0.5 + 1 / 1920, 0.5), looks(0.5, 0.5 + 1 / 1080)))
    seen_ends = 9 * looks([0.2, 0.8], [0.25, 0.7])
    ends = reference.boost(np.column_stack([np.full(2, -9.5), seen_ends]), np.negative(beta))[:, 1:]
    wire = api.make_wire(support.mesh(ends.tolist(), [(0, 1)]), api.add_rest_frame(beta))
    drawn, true = support.points(wire).astype(float), reference.seen(np.linspace(*ends, 300), beta, (0, 0, 0), -0.5)
    drawn, true = (each / np.linalg.norm(each, axis=1, keepdims=True) for each in (drawn, true))
    drawn = np.linspace(drawn[:-1], drawn[1:], 20, axis=1).reshape(-1, 3)
    error = reference.distance_to_polyline(true, drawn / np.linalg.norm(drawn, axis=1, keepdims=True)).max()
    assert error < 0.5 * pixel


@pytest.mark.parametrize("name", ["narrow", "aside", "equidistant", "equisolid", "cylinder"])
def test_a_zoomed_panorama_holds_its_whole_caption(scene, name):
    support.quick_render(scene, (640, 480))
    api.set_look("SLIDE")
    scene.srwire.caption = True
    whole = (support.render()[..., 0] > 0.5).sum()
    panoramic(name)
    rows, columns = np.nonzero(support.render()[..., 0] > 0.5)
    assert 0.3 < len(rows) / whole < 1.3
    assert 0 < columns.min() < columns.max() < 639
    assert 240 < rows.min() < rows.max() < 479


def test_outside_cycles_a_panoramic_camera_is_a_perspective_one(scene):
    support.quick_render(scene, (320, 240))
    api.make_wire(support.cube(), api.add_rest_frame(support.BETA))
    scene.srwire.caption, scene.render.engine = True, "BLENDER_WORKBENCH"
    expected, scene.camera.data.type = support.render(), "PANO"
    np.testing.assert_array_equal(support.render(), expected)


def wall(y, size=5):
    bpy.ops.mesh.primitive_plane_add(size=2 * size, location=(0, y, 0), rotation=(np.pi / 2, 0, 0))
    bpy.context.object.data.materials.append(support.glowing((1, 1, 1)))
    return bpy.context.object


@pytest.fixture
def camera(scene):
    """At the origin, with the clipping range of Blender's start-up file."""
    support.quick_render(scene, (32, 32))
    camera, scene.render.film_transparent = api.add_camera((0, 0, 0), (0, 1, 0), fov=4), True
    camera.data.clip_start, camera.data.clip_end, scene.srwire.time = 0.1, 100, 0
    return camera


def is_covered():
    return support.render()[14:18, 14:18, 3].mean() > 0.9


@pytest.mark.parametrize("engine", support.ENGINES)
@pytest.mark.parametrize(("distance", "speed"), [(25, 0.9), (0.4, -0.99)], ids=["Clip End", "Clip Start"])
def test_aberration_does_not_carry_scenery_out_of_the_clipping_range(scene, camera, distance, speed, engine):
    api.make_solid(wall(distance, distance / 2), api.add_rest_frame((0, 0, 0)))
    scene.render.engine, scene.srwire.observer_velocity = engine, (0, speed, 0)
    assert is_covered()
    assert (camera.data.clip_start, camera.data.clip_end, api.problems()) == (pytest.approx(0.1), 100, [])


@pytest.mark.parametrize("recorded", [False, True])
def test_an_approaching_body_shows_once_it_is_measured_within_range(scene, camera, recorded):
    rest = api.add_rest_frame((0, -0.9, 0), (0, 90, 0))
    api.make_solid(wall(90, 20), rest, 8 * (not recorded))
    if recorded:
        support.key(rest, "location", {0: (0, 90, 0), 240: (0, 81, 0)})
        api.record_motion(rest, (0, 240))
    assert is_covered()


def test_what_is_clipped_at_rest_stays_clipped(scene, camera):
    api.make_solid(wall(150), api.add_rest_frame((0, 0, 0)))
    scene.srwire.observer_velocity = (0, 0.9, 0)
    support.update()
    for scene.srwire.observer_velocity in ((0, 0.01, 0), (0, 0, 0)):
        assert not is_covered()
    assert camera.evaluated_get(bpy.context.evaluated_depsgraph_get()).data.clip_end == 100


def test_an_animated_clip_end_is_left_alone_and_named(scene, camera):
    api.make_solid(wall(25), api.add_rest_frame((0, 0, 0)))
    support.key(camera.data, "clip_end", {1: 100, 2: 90})
    scene.srwire.observer_velocity = (0, 0.9, 0)
    assert "animated Clip End cuts off" in api.problems()[0]


@pytest.fixture
def lecture(scene):
    """A caption, a diagram and a legend on a transparent film."""
    support.quick_render(scene, (320, 240), 16)
    scene.eevee.taa_render_samples = 4
    api.set_look("PAPER", transparent=True)
    wire = api.make_wire(support.cube(size=0.5), api.add_rest_frame(support.BETA))
    api.add_diagram("MINKOWSKI", "LEFT")
    scene.srwire.caption, scene.srwire.false_color, scene.camera.data.clip_start = True, "DOPPLER", 0.1
    scene.camera.data.dof.focus_distance = 10
    return wire


def misplaced(found, expected):
    """The share of one channel's ink that has gone from where it was."""
    return np.maximum(expected - found, 0).sum() / expected.sum()


@pytest.mark.parametrize(
    ("engine", "how"),
    [("CYCLES", "distance"), ("CYCLES", "tracker"), ("CYCLES", "orthographic"), (support.EEVEE, "distance")],
)
def test_figures_stay_sharp_under_depth_of_field(scene, lecture, engine, how):
    camera, scene.render.engine = scene.camera.data, engine
    if how == "tracker":
        camera.dof.focus_object, camera.dof.focus_distance = api.add_tracker(lecture), 1
    camera.type = "ORTHO" if how == "orthographic" else "PERSP"
    expected, camera.dof.use_dof = support.render(), True
    assert misplaced(support.render()[..., 3], expected[..., 3]) < 0.1
    assert api.problems() == []


@pytest.mark.parametrize("converted", [False, True])
def test_under_depth_of_field_a_caption_stays_in_front_of_the_floor(scene, converted):
    support.quick_render(scene, (320, 240), 32)
    bpy.ops.mesh.primitive_plane_add(size=100, location=(0, 0, -1.5))
    if converted:
        api.make_solid(bpy.context.object, api.add_rest_frame((0.3, 0, 0)))
    api.set_look("SLIDE")
    scene.srwire.caption, scene.camera.data.clip_start, dof = True, 0.1, scene.camera.data.dof
    expected = support.render()
    dof.use_dof, dof.focus_distance = True, 10
    assert misplaced(support.render()[225:, :, 0], expected[225:, :, 0]) < 0.15
    assert api.problems() == []
    dof.aperture_fstop = 0.5
    assert "Depth of Field blurs captions" in api.problems()[0]


def eyes(scene, folder):
    scene.render.use_multiview = True
    scene.render.filepath = str(folder / "eye.png")
    bpy.ops.render.render(write_still=True)
    scene.render.use_multiview = False
    return [support.read_png(folder / f"eye_{side}.png") for side in "LR"]


def test_both_eyes_see_the_figures_in_their_place(scene, lecture, tmp_path):
    scene.camera.data.stereo.convergence_distance, lecture.hide_render = 8, True
    scene.cycles.samples = 64  # Each eye has its own noise.
    expected = support.render_png(tmp_path / "mono.png")
    for picture in eyes(scene, tmp_path):
        assert misplaced(picture[..., 3], expected[..., 3]) < 0.1


def test_each_eye_of_the_ray_traced_view_has_its_own_light_cone(scene, tmp_path):
    support.cube().data.materials.append(support.glowing((1, 1, 1)))
    api.make_solid(bpy.context.object, api.add_rest_frame((0.7, 0.3, 0)))
    stereo, scene.srwire.ray_traced, scene.cycles.samples = scene.camera.data.stereo, True, 64
    stereo.convergence_mode, stereo.pivot, stereo.interocular_distance = "PARALLEL", "CENTER", 2
    pair, scene.srwire.ray_traced = eyes(scene, tmp_path), False
    for x, picture in zip((-1, 1), pair, strict=True):
        scene.camera.location.x = x
        support.assert_same_picture(picture, support.render_png(tmp_path / "mono.png"), 0.01)


def test_multi_view_says_whose_light_cone_it_uses(scene, moving_cube):
    left, right = scene.camera, api.add_camera((3, -10, 0))
    left.name, right.name, scene.camera = "Rig_L", "Rig_R", left
    scene.render.use_multiview, scene.render.views_format = True, "MULTIVIEW"
    assert 'Rig_R: Multi-View renders through it with the light cone of "Rig_L"' in api.problems()[0]
    scene.srwire.observer = left
    assert api.problems() == []


def test_the_ray_traced_view_has_depth_of_field(scene):
    support.quick_render(scene, samples=64)
    for y in (0, 25):
        wall(y, 1 + y / 10).location.x = y / 5
    api.convert_scenery()
    dof, scene.srwire.observer_velocity = scene.camera.data.dof, (0, 0, 0)
    dof.use_dof, dof.focus_distance, dof.aperture_fstop = True, 10, 0.1
    expected, scene.srwire.ray_traced = support.render(), True
    support.assert_same_picture(support.render(), expected)


def test_an_older_files_portal_is_brought_up_to_date(scene):
    bpy.ops.wm.open_mainfile(filepath=str(support.ROOT / "tests" / "formats" / "format-1-ray-traced.blend"))
    scene = bpy.context.scene
    dof = scene.camera.data.dof
    dof.use_dof, dof.focus_distance, dof.aperture_fstop, scene.cycles.samples = True, 10, 0.1, 64
    traced, scene.srwire.ray_traced = support.render(), False
    support.assert_same_picture(traced, support.render(), 0.008)
