import math

import bpy
import numpy as np
import pytest
import reference
import support
from support import BETA, EYE, assert_seen, attribute, key, points

from srwire_blender import api
from srwire_blender.store import paths


@pytest.fixture
def running(scene):
    """Two units of time a second, on frames 0 to 48."""
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.srwire.time = True, 2, 0
    scene.frame_start, scene.frame_end = 0, 48
    scene.frame_set(0)
    return scene


@pytest.mark.parametrize("view", ["SEEN", "MEASURED"])
def test_observer_and_object_at_right_angles(scene, moving_cube, view):
    cube, _, wire = moving_cube
    scene.srwire.observer_velocity, scene.srwire.view = (0, 0, 0.8), view
    assert_seen(wire, cube, velocity=(0, 0, 0.8), measured=view == "MEASURED")
    scene.srwire.observer_velocity = BETA
    np.testing.assert_allclose(np.diff(points(wire), axis=0), np.diff(support.edge_points(cube, 4), axis=0), atol=1e-4)


def test_a_travelling_observer_on_its_own_time(scene, moving_cube):
    cube, _, wire = moving_cube
    own = scene.srwire
    own.observer_velocity, own.observer_travels, own.time_base, own.time = (0, 0.6, 0), True, "OBSERVER", 4
    expected = reference.seen(support.edge_points(cube, 4), BETA, (0, -7, 0), 5, velocity=(0, 0.6, 0))
    np.testing.assert_allclose(points(wire), expected - (0, 3, 0), atol=1e-4)


def test_spin_and_its_limit(moving_cube):
    cube, rest, wire = moving_cube
    rest.srwire.spin = (0, 0.6, 0)
    assert_seen(wire, cube, spin=(0, 0.6, 0))
    rest.srwire.spin = (0, 0.8, 0)
    assert "largest allowed rate is just under 0.707107" in api.problems()[0]
    assert np.isfinite(points(wire)).all()


def by_keys(obj):
    key(obj, "location", {0: (0, 0, 0), 48: (3, 0, 0)})


def by_nla(obj):
    by_keys(obj)
    data = obj.animation_data
    data.nla_tracks.new().strips.new("strip", 0, data.action)
    data.action = None


def by_driver(obj):
    obj.driver_add("location", 0).driver.expression = "frame / 16"


def by_parent(obj):
    obj.parent = support.add("Parent")
    by_keys(obj.parent)


def by_path(obj):
    curve = bpy.data.curves.new("Path", "CURVE")
    curve.dimensions, curve.use_path = "3D", True
    curve.splines.new("POLY").points.add(1)
    curve.splines[0].points[1].co = (3, 0, 0, 1)
    constraint = obj.constraints.new("FOLLOW_PATH")
    constraint.target, constraint.use_fixed_location = support.add("Path", curve), True
    key(constraint, "offset_factor", {0: 0.0, 48: 1.0})


@pytest.mark.parametrize("animate", [by_keys, by_nla, by_driver, by_parent, by_path])
def test_steady_motion_as_an_animation_equals_the_closed_form(running, moving_cube, animate):
    cube, rest, wire = moving_cube
    animate(rest)
    api.record_motion(rest)
    for frame in (0, 30, 200):
        running.frame_set(frame)
        assert_seen(wire, cube, time=frame / 12, atol=5e-4)
        assert api.problems() == []


def test_a_recorded_source_needs_no_animated_rest_frame(running):
    cube = support.cube()
    at_rest, solid = None, api.make_solid(cube, api.add_rest_frame((0, 0, 0)), 1)
    at_rest = points(solid)
    by_keys(cube)
    api.record_motion(cube)
    running.srwire.view, solid.srwire.write_attributes = "MEASURED", True
    running.frame_set(24)
    np.testing.assert_allclose(points(solid), reference.seen(at_rest, BETA, EYE, 2, measured=True), atol=1e-4)
    running.srwire.view = "SEEN"
    np.testing.assert_allclose(
        attribute(solid, "doppler"), reference.solve(reference.steady(at_rest, BETA), EYE, 2)[2], rtol=1e-4
    )


@pytest.mark.parametrize("parented", [False, True])
def test_recorded_rotation_equals_spin(running, moving_cube, parented):
    cube, rest, wire = moving_cube
    at_rest = support.edge_points(cube, 4)
    cube.parent = rest if parented else None
    key(rest, "rotation_euler", {0: (0, 0, 0), 48: (0, 0, 2)})
    api.record_motion(rest)
    running.srwire.time = 10
    running.frame_set(24)
    np.testing.assert_allclose(points(wire), reference.seen(at_rest, (0, 0, 0), EYE, 12, spin=(0, 0, 0.5)), atol=2e-4)
    running.srwire.light_speed = 1
    assert "faster than light on frames 0-48" in api.problems()[0]


def test_the_published_orbit(running):
    rest = api.add_rest_frame((0, 0, 0))
    wire = api.make_wire(support.mesh([(0, 0, 0), (0, 0, 0.01)], [(0, 1)]), rest, segments=1)
    for axis, function in enumerate(("cos", "sin")):
        rest.driver_add("location", axis).driver.expression = f"{function}(0.9 * frame / 12)"
    api.record_motion(rest)
    wire.srwire.write_attributes = True
    running.frame_set(144)
    assert attribute(wire, "emission_time")[0] == pytest.approx(1.1346910621495594, abs=1e-4)


def test_a_recorded_camera_is_a_moving_observer(running, moving_cube):
    cube, _, wire = moving_cube
    key(running.camera, "location", {0: EYE, 48: (0, -10, 2.4)})
    api.record_motion(running.camera)
    running.frame_set(24)
    assert_seen(wire, cube, eye=(0, -10, 1.2), time=2, velocity=(0, 0, 0.6), atol=1e-3)
    running.srwire.time_base = "OBSERVER"
    expected = reference.seen(support.edge_points(cube, 4), BETA, (0, -10, 1.5), 2.5, velocity=(0, 0, 0.6))
    np.testing.assert_allclose(points(wire), expected - (0, 0, 0.3), atol=1e-3)


@pytest.mark.parametrize("interpolation", ["BEZIER", "LINEAR"])
def test_ordinary_animation_has_no_jumps(running, moving_cube, interpolation):
    _, rest, wire = moving_cube
    key(rest, "location", {4: (0, 0, 0), 20: (0.7, 0, 0), 28: (0.7, 0, 0), 44: (0, 0.2, 0)}, interpolation)
    api.record_motion(rest)
    running.srwire.time, frames = 7, []
    for frame in range(110):
        running.frame_set(frame)
        frames.append(points(wire))
    assert api.problems() == []
    assert 0.03 < np.linalg.norm(np.diff(frames, axis=0), axis=2).max() < 0.15


def test_faster_than_light_names_frames_and_the_cure(running, moving_cube):
    _, rest, _ = moving_cube
    key(rest, "location", {0: (0, 0, 0), 10: (0.1, 0, 0), 22: (3.1, 0, 0)})
    with pytest.raises(ValueError, match=r"Rest Frame: .* frames 10-22 .* above 6\.006"):
        api.record_motion(rest)
    assert api.problems() == []
    running.srwire.light_speed = 6.006
    api.record_motion(rest)
    assert api.problems() == []


def test_an_edited_animation_is_flagged_even_on_a_frame_it_does_not_change(running, moving_cube, tmp_path):
    _, rest, _ = moving_cube
    by_parent(rest)
    api.record_motion(rest)
    rest.name, rest.parent.name = "Ship", "Tug"
    scene = support.reopen(tmp_path / "path.blend")
    assert api.problems() == []
    key(scene.objects["Tug"], "location", {48: (2, 0, 0)})
    scene.frame_set(0)
    assert "Ship: its animation has changed" in api.problems()[0]
    api.record_motion(scene.objects["Ship"])
    assert api.problems() == []
    api.clear_motion(scene.objects["Ship"])
    assert "srwire_path" not in scene.objects["Ship"]


def reading(clock):
    """The proper time that a clock shows, from its hand, when seen face-on with the given contraction."""
    found = points(clock)
    red = attribute(clock, "srwire_color")[:, 1] < 0.02
    rim = found[:256]
    centre, half = (rim.max(axis=0) + rim.min(axis=0)) / 2, np.ptp(rim, axis=0) / 2
    hand = ((found[red] - centre)[:, ::2]) / half[::2]
    x, z = hand[np.linalg.norm(hand, axis=1).argmax()]
    return math.atan2(x, z) / math.tau * 12


def test_a_row_of_clocks(scene):
    rest, factor = api.add_rest_frame((0.6, 0, 0)), 1.25
    clocks = [api.make_wire(api.add_primitive("CLOCK", 0.02, (x, 0, 0)), rest, segments=1) for x in (-2, 0, 2)]
    scene.srwire.view, scene.srwire.time = "MEASURED", 2.5
    assert list(map(reading, clocks)) == pytest.approx([2.5 / factor - 0.6 * x for x in (-2, 0, 2)], abs=0.01)
    scene.srwire.view, scene.camera.location, readings = "SEEN", (10, 0, 0), []
    for scene.srwire.time in (10, 11):
        readings.append(reading(clocks[1]))
    assert readings[1] - readings[0] == pytest.approx(2, abs=0.02)


def launch(obj, how, start):
    """Animate a smooth launch along y over frames 0 to 250. Returns its position and speed by time, for c = 1."""
    if how == "driver":
        obj.driver_add("location", 1).driver.expression = f"{start} + (sqrt(1 + pow(frame / 80, 2)) - 1) / 0.3"
        return lambda t: (start + (np.hypot(1, 0.3 * t) - 1) / 0.3, 0.3 * t / np.hypot(1, 0.3 * t))
    key(obj, "location", {0: (0, start, 0), 288: (0, start + 7.5, 0)}, "BEZIER")
    return lambda t: (start + 7.5 * (t / 12) ** 2 * (3 - t / 6), 3.75 * t / 12 * (1 - t / 12))


@pytest.mark.parametrize("how", ["driver", "keys"])
@pytest.mark.parametrize("start", [0, -100])
def test_a_recorded_cameras_picture_does_not_shake(running, how, start):
    running.srwire.light_speed, running.frame_end = 1, 250
    camera, point = api.add_camera((0, start, 0), (0, start + 1, 0)), (40, start + 60, 0)
    wire = api.make_wire(support.mesh([point, (0, 0, 9)], [(0, 1)]), api.add_rest_frame((0, 0, 0)), segments=1)
    true = launch(camera, how, start)
    api.record_motion(camera)
    for frame in range(100, 250, 3):
        running.frame_set(frame)
        y, speed = true(frame / 24)
        expected = reference.seen(point, (0, 0, 0), (0, y, 0), frame / 24, velocity=(0, speed, 0))[0] - (0, y, 0)
        found = points(wire)[0] - camera.location
        pixels = 960 / math.tan(math.radians(20)) * (found[0] / found[1] - expected[0] / expected[1])
        assert abs(pixels) < 0.25


@pytest.mark.parametrize("how", ["driver", "keys"])
def test_a_recorded_bodys_doppler_factor_does_not_flicker(running, how):
    running.srwire.light_speed, running.frame_end, running.srwire.time = 1, 250, 50
    api.add_camera((0, -50, 0))
    rest = api.add_rest_frame((0, 0, 0), (0, -100, 0))
    rod = support.mesh([(0, -100, 0), (0, -100.5, 0)], [(0, 1)])
    wire, true = api.make_wire(rod, rest, segments=1), launch(rest, how, -100)
    wire.srwire.write_attributes = True
    api.record_motion(rest)
    found = []
    for frame in range(18, 50):
        running.frame_set(frame)
        found.append(attribute(wire, "doppler"))
        speed = true(float(attribute(wire, "emission_time")[0]))[1]
        assert found[-1][0] == pytest.approx(math.sqrt((1 + speed) / (1 - speed)), rel=2e-4)
    assert np.abs(np.diff(np.log(found), 4, axis=0)).max() < 1e-3


def test_recorded_rotation_does_not_speckle_the_doppler_factor(running):
    running.srwire.light_speed = 0.5
    rest = api.add_rest_frame((0, 0, 0))
    rod = support.mesh([(-8, 0, 0), (8, 0, 0)], [(0, 1)])
    wire, at_rest = api.make_wire(rod, rest, segments=50), support.edge_points(rod, 50)
    wire.srwire.write_attributes, running.srwire.time = True, 8
    rest.driver_add("rotation_euler", 2).driver.expression = "frame / 480"
    api.record_motion(rest, (-600, 48))
    expected = reference.solve(reference.steady(at_rest, (0, 0, 0), spin=(0, 0, 0.1)), EYE, 8)[2]
    np.testing.assert_allclose(attribute(wire, "doppler"), expected, rtol=3e-5)


@pytest.mark.parametrize("heading", [0.0, 0.7])
@pytest.mark.parametrize("wing", [(0, 0, 12), (0, 200, 0), (0.3, 30, 30)])
def test_a_body_that_is_wide_across_its_motion_stays_rigid(running, heading, wing):
    running.srwire.light_speed, running.frame_end, running.srwire.view = 1, 250, "MEASURED"
    rest = api.add_rest_frame((0, 0, 0))
    plane = support.mesh([(-1.5, 0, 0), (0.5, 0, 0), wing, np.negative(wing)], [(0, 1), (2, 3)])
    plane.rotation_euler.z, forward = heading, np.array([math.cos(heading), math.sin(heading), 0])
    wire = api.make_wire(plane, rest, segments=1)
    for axis in (0, 1):
        rest.driver_add(
            "location", axis
        ).driver.expression = f"{forward[axis]} * 2 * (sqrt(1 + pow(frame / 48, 2)) - 1)"
    api.record_motion(rest)
    running.frame_set(48)
    rindler = [math.hypot(2 + x, 2) - 2 for x in (-1.5, 0.5, wing[0], -wing[0])]
    np.testing.assert_allclose(points(wire) @ forward, rindler, atol=1e-3)


@pytest.mark.parametrize(("old", "new"), [(100, 200), (300, 100), (100, 70)])
def test_time_stretching_does_not_change_a_recording(running, moving_cube, old, new):
    cube, rest, wire = moving_cube
    running.render.frame_map_old, running.render.frame_map_new = old, new
    rest.driver_add("location", 0).driver.expression = "frame / 16"
    api.record_motion(rest)
    assert (running.render.frame_map_old, running.render.frame_map_new) == (old, new)
    assert paths.frame_range(rest) == (0, math.ceil(48 * old / new))
    for frame in (7, 48):
        running.frame_set(frame)
        assert_seen(wire, cube, time=frame * old / new / 12, atol=5e-4)
        assert api.problems() == []
