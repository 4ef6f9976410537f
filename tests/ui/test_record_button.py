"""Record Motion with `fit`, as the button calls it."""

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api
from srwire_blender.tools.assists import fitting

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
