"""Record Motion with `fit`, as the button calls it."""

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api
from srwire_blender.tools.assists import fitting
from srwire_blender.tools.context import current_situation

CROSSING = {1: (-2, 0, 0), 25: (2, 0, 0)}


def record(obj, **options):
    return bpy.ops.srwire.record_motion(name=obj.name, fit=True, **options)


def seen_x(wire, frame):
    bpy.context.scene.frame_set(frame)
    return support.points(wire)[:, 0].mean()


@pytest.mark.parametrize("keyed", [0, 1, 2], ids=["source", "rest frame", "wire"])
@pytest.mark.parametrize("distance", [10, 400])
def test_the_whole_motion_is_seen_within_the_timeline(scene, moving_cube, keyed, distance):
    scene.camera.location.y, scene.frame_end = -distance, 60
    support.key(moving_cube[keyed], "location", {10: (-2, 0, 0), 34: (2, 0, 0)})
    record(moving_cube[keyed])
    assert api.problems() == []
    assert [seen_x(moving_cube[2], frame) for frame in (1, 60)] == pytest.approx([-2, 2], abs=1e-3)


@pytest.mark.parametrize("top", [0.9, 0.5])
def test_light_speed_gives_the_top_speed(scene, moving_cube, top):
    support.key(moving_cube[1], "location", CROSSING)
    record(moving_cube[1], top_speed=top)
    assert scene.srwire.light_speed == pytest.approx(4 / top, rel=2e-3)


def test_a_turning_body_is_fitted_by_its_rim(scene, moving_cube):
    support.key(moving_cube[1], "rotation_euler", {1: (0, 0, 0), 25: (0, 0, 3)})
    record(moving_cube[1])
    assert api.problems() == []
    assert scene.srwire.light_speed == pytest.approx(3 * 2**0.5 / 0.9, rel=0.01)


def test_the_report_names_both_values_and_what_does_not_fit(scene, moving_cube):
    scene.frame_end = 25
    support.key(moving_cube[1], "location", {1: (0, 0, 0), 25: (0, 4, 0)})
    report = str(fitting.record_to_fit(moving_cube[1]))
    assert f"Light Speed is now {scene.srwire.light_speed:.4g}" in report
    assert f"Time is {scene.srwire.time:.4g}" in report
    assert "takes 22 more frames" in report  # Light needs 4 ÷ 4.44 s for the way back.


def test_with_no_animation_it_refuses_and_changes_nothing(scene, moving_cube):
    cube, rest, wire = moving_cube
    with pytest.raises(RuntimeError, match="Rest Frame: it has no animation"):
        record(rest)
    assert "srwire_path" not in rest
    support.assert_seen(wire, cube)


def test_a_keyed_clock_is_not_fitted(scene, moving_cube):
    support.key(scene.srwire, "time", {1: 0, 9: 1})
    support.key(moving_cube[1], "location", CROSSING)
    with pytest.raises(RuntimeError, match="Time is animated"):
        record(moving_cube[1])


def test_it_knows_what_else_it_would_retime(scene, moving_cube):
    cube, rest, _ = moving_cube
    api.make_wire(support.cube(), api.add_rest_frame((0, 0, 0)))
    assert fitting.retimed_by(rest) == fitting.retimed_by(cube) == []
    other = api.add_rest_frame((0.5, 0, 0))
    api.make_wire(support.cube(), other)
    assert fitting.retimed_by(rest) == [other]


def test_an_earlier_and_faster_recording_stays_below_light(scene, moving_cube):
    other = api.add_rest_frame((0, 0, 0))
    api.make_wire(support.cube(), other)
    support.key(other, "location", {1: (0, 0, 0), 25: (8, 0, 0)})
    support.key(moving_cube[1], "location", CROSSING)
    record(other)
    record(moving_cube[1])
    assert api.problems() == []
    assert scene.srwire.light_speed == pytest.approx(8 / 0.9, rel=2e-3)


def test_a_recorded_camera_flies_on_its_own_frames(scene, moving_cube):
    support.key(scene.camera, "location", {1: (0, -10, 0), 25: (0, -6, 0)})
    record(scene.camera)
    assert (api.problems(), scene.srwire.time) == ([], 0)
    np.testing.assert_allclose(scene.srwire.light_speed, 4 / 0.9, rtol=2e-3)


def keyed(start, end, obj=None):
    """A cube that goes from one place to another in a second, and its wire."""
    cube = obj or support.cube(size=0.02)
    wire = None if obj else api.make_wire(cube, api.add_rest_frame((0, 0, 0)), segments=1)
    support.key(cube, "location", {1: start, 25: end})
    return cube, wire


def seen(wire, frames=(1, 13, 25)):
    return np.array([support.points_by_frame(wire.name, [frame])[0] for frame in frames])


def eye(scene, frame):
    scene.frame_set(frame)
    return current_situation(scene).observer().position


@pytest.mark.parametrize("reach", [2, 12], ids=["slower", "faster"])
@pytest.mark.parametrize("order", ["camera car", "car camera", "camera car car", "car camera camera car"])
def test_a_recorded_camera_stays_on_its_keys_whatever_else_is_recorded(scene, order, reach):
    scene.frame_end = 25
    objects = {"camera": keyed((0, -10, 0), (0, -6, 0), scene.camera)[0], "car": keyed((0, 30, 0), (reach, 30, 0))[0]}
    for name in order.split():
        record(objects[name])
    assert scene.srwire.light_speed == pytest.approx(max(4, reach) / 0.9, rel=2e-3)
    for _ in range(2):
        assert (eye(scene, 13), api.problems()) == (pytest.approx((0, -8, 0), abs=1e-4), [])
        api.clear_motion(objects["car"])


def test_a_camera_that_is_ahead_of_its_keys_stays_so(scene):
    scene.frame_end, scene.srwire.light_speed, scene.srwire.time, scene.srwire.follow_timeline = 25, 6, 1, True
    api.record_motion(keyed((0, -10, 0), (0, -6, 0), scene.camera)[0])
    before = eye(scene, 13)
    record(keyed((0, 30, 0), (12, 30, 0))[0])
    assert eye(scene, 13) == pytest.approx(before, abs=1e-4)


def test_the_camera_of_a_later_marker_stays_on_its_keys(scene):
    scene.frame_end = 25
    scene.timeline_markers.new("Still", frame=1).camera = scene.camera
    flying = scene.timeline_markers.new("Flying", frame=10).camera = support.add("Flying", scene.camera.data)
    record(keyed((0, -10, 0), (0, -6, 0), flying)[0])
    record(keyed((0, 30, 0), (2, 30, 0))[0])
    assert eye(scene, 13) == pytest.approx((0, -8, 0), abs=1e-4)


@pytest.mark.parametrize("other", ["path", "shape", "steady", "travelling observer"])
def test_a_slower_motion_leaves_all_others_as_they_were(scene, other):
    props = scene.srwire
    scene.frame_end, props.light_speed, props.follow_timeline = 25, 6, True
    cube, wire = keyed((0, 0, 0), (2, 0, 0))
    if other == "path":
        record(cube)
    elif other == "shape":
        api.record_shape(cube)
    elif other == "steady":
        wire.srwire.rest_frame.srwire.velocity = (0.5, 0, 0)
    else:
        props.observer_velocity, props.observer_travels = (0.5, 0, 0), True
    before, car = seen(wire), keyed((0, 300, 0), (1, 300, 0))[0]
    assert "keeps its place" in str(fitting.record_to_fit(car))
    np.testing.assert_allclose(seen(wire), before, atol=1e-5)
    record(car, keep_others=False)
    assert np.abs(seen(wire) - before).max() > 1


@pytest.mark.parametrize("record_first", [record, api.record_shape])
def test_a_faster_motion_leaves_another_recording_on_its_frames(scene, record_first):
    scene.frame_end, scene.srwire.light_speed, scene.srwire.follow_timeline = 25, 6, True
    cube, wire = keyed((-0.5, 0, 0), (0.5, 0, 0))
    record_first(cube)
    before = seen(wire)
    record(keyed((0, 300, 0), (40, 300, 0))[0])
    np.testing.assert_allclose(seen(wire), before, atol=0.03)  # The cube is 0.02 wide, and no longer looks turned.


@pytest.mark.parametrize("follows", [False, True])
@pytest.mark.parametrize("is_camera", [False, True])
def test_a_steady_motion_keeps_its_place_on_the_current_frame(scene, moving_cube, is_camera, follows):
    scene.frame_end, scene.srwire.follow_timeline = 25, follows
    mover = scene.camera if is_camera else keyed((0, 0, 0), (0, 0, 0))[0]
    support.key(mover, "location", {1: (0, -10, 0), 5: (0, -10, 0), 25: (40, -10, 0)})
    before = seen(moving_cube[2], [3])
    assert "Steady motions are now quicker" in str(fitting.record_to_fit(mover))
    np.testing.assert_allclose(seen(moving_cube[2], [3]), before, atol=1e-4)


def test_a_keyed_wire_gets_its_keys_back_if_recording_fails(scene, moving_cube):
    _, rest, wire = moving_cube
    rest.location = (1, 2, 3)
    support.key(wire, "location", {1: (1, 0, 0), 25: (1, 0, 0)})
    before = support.points(wire), wire.animation_data.action
    with pytest.raises(RuntimeError, match="no animation"):
        record(wire)
    assert (rest.location[:], rest.animation_data, wire.animation_data.action) == ((1, 2, 3), None, before[1])
    np.testing.assert_allclose(support.points(wire), before[0], atol=1e-5)
