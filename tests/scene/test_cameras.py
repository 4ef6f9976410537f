"""The Camera tab: panoramas, clipping, depth of field and stereo."""

import bpy
import numpy as np
import pytest
import reference
import support

from srwire_blender import api
from srwire_blender.blender import panorama
from srwire_blender.examples import kit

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
