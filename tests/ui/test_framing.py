"""What has left the picture is named, and one click brings it back."""

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api
from srwire_blender.ui.status import status_of


def notice():
    support.update()
    lost = status_of(bpy.context).lost
    return lost and lost.message


def is_in_picture(obj):
    return np.isfinite(support.on_screen(support.points(obj))).all()


def test_the_measured_view_says_where_the_object_went(scene, moving_cube):
    wire = moving_cube[2]
    assert notice() is None
    scene.srwire.view = "MEASURED"
    assert notice() == '"Cube Wire" is already out of the picture, to the right.'
    bpy.ops.srwire.bring_into_view()
    assert (notice(), is_in_picture(wire)) == (None, True)
    assert scene.camera.location[:] == support.EYE
    scene.srwire.view = "SEEN"
    assert is_in_picture(wire)


def test_a_measured_ghost_is_shown_beside_the_seen_object(moving_cube):
    ghost = api.add_ghost(moving_cube[2], "MEASURED")
    assert ghost.name in notice()
    bpy.ops.srwire.bring_into_view()
    assert is_in_picture(ghost)
    assert is_in_picture(moving_cube[2])


def test_a_flight_that_is_over_is_timed_anew_and_the_camera_stays(scene, moving_cube):
    scene.srwire.time, before = -5, scene.camera.matrix_world.copy()
    assert "to the left" in notice()
    bpy.ops.srwire.bring_into_view()
    assert is_in_picture(moving_cube[2])
    assert scene.camera.matrix_world == before


def test_an_orthographic_camera_zooms_out(scene, moving_cube):
    scene.camera.data.type, scene.srwire.view = "ORTHO", "MEASURED"
    bpy.ops.srwire.bring_into_view()
    assert np.abs(support.points(moving_cube[2])[:, 0]).max() < scene.camera.data.ortho_scale / 2


def test_a_keyed_zoom_is_refused(scene, moving_cube):
    scene.srwire.view = "MEASURED"
    support.key(scene.camera, "rotation_euler", {1: scene.camera.rotation_euler[:]})
    support.key(scene.camera.data, "lens", {1: 50})
    with pytest.raises(RuntimeError, match="zoom is animated"):
        bpy.ops.srwire.bring_into_view()


def test_what_stands_beside_the_picture_or_is_hidden_is_not_missed(scene, moving_cube):
    api.make_wire(support.cube(location=(50, 0, 0)), api.add_rest_frame((0, 0, 0)))
    assert notice() is None
    scene.srwire.view, moving_cube[2].hide_render = "MEASURED", True
    assert notice() is None


def test_the_status_has_the_time_and_the_observer(scene, moving_cube):
    scene.srwire.observer_velocity = (0, 0.3, 0.4)
    support.update()
    assert status_of(bpy.context)[:3] == (10, "Camera", pytest.approx(0.5))
