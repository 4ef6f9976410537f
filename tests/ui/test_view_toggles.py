"""Follow with Camera, Outside View and Present can be switched on and off."""

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api
from srwire_blender.ui.viewport import presenting


@pytest.fixture(params=["seen", "measured", "ray-traced"])
def solid(scene, request):
    cube = support.cube(size=1)
    cube.data.materials.append(support.glowing((1, 1, 1)))
    made = api.make_solid(cube, api.add_rest_frame(support.BETA))
    scene.srwire.time = 12
    scene.srwire.view = "MEASURED" if request.param == "measured" else "SEEN"
    scene.srwire.ray_traced = request.param == "ray-traced"
    support.update()
    return made


def state(scene):
    support.update()
    camera = scene.camera
    return {obj.name for obj in scene.objects}, camera, camera.matrix_world.copy(), scene.srwire.observer


def test_follow_centres_the_object_and_lets_go(scene, solid):
    before = state(scene)
    bpy.ops.srwire.follow()
    rows, columns = np.nonzero(support.render()[..., 0] > 0.5)
    assert (rows.mean(), columns.mean()) == pytest.approx((47.5, 63.5), abs=1.5)
    assert api.problems() == []
    bpy.ops.srwire.follow(enable=False)
    assert state(scene) == before


def test_the_outside_view_shows_the_object_and_goes_without_a_trace(scene, solid):
    before = state(scene)
    bpy.ops.srwire.outside_view()
    assert (scene.srwire.observer, api.problems()) == (before[1], [])
    assert np.isfinite(support.on_screen(np.vstack([support.points(solid), support.EYE]))).all()
    bpy.ops.srwire.follow()
    bpy.ops.srwire.outside_view(enable=False)
    assert state(scene) == before


def test_the_outside_view_gives_markers_back_after_reopening(scene, moving_cube, tmp_path):
    scene.timeline_markers.new("Cut", frame=1).camera = scene.camera
    api.add_outside_view(moving_cube[2])
    scene.frame_set(2)
    assert scene.camera.name == "Outside Camera"
    scene = support.reopen(tmp_path / "outside.blend")
    bpy.ops.srwire.outside_view(enable=False)
    assert scene.camera.name == scene.timeline_markers[0].camera.name == "Camera"


def test_a_tracker_that_carries_something_stays(scene, moving_cube):
    bpy.ops.srwire.follow()
    label = api.add_label("A", (0, 0, 0))
    label.parent = tracker = api.add_tracker(moving_cube[2])
    bpy.ops.srwire.follow(enable=False)
    assert (label.parent, len(scene.camera.constraints)) == (tracker, 0)


def test_following_does_not_outdate_a_recorded_camera(scene, moving_cube):
    support.key(scene.camera, "location", {1: (0, -10, 0), 100: (0, -9, 0)})
    api.record_motion(scene.camera)
    bpy.ops.srwire.follow()
    assert api.problems() == []


def test_present_shows_the_slide_and_restores_the_viewport_after_reopening(scene, tmp_path):
    def look():
        space = presenting.viewports_in(bpy.context.screen)[0].spaces.active
        view = space.region_3d
        return view.view_perspective, space.shading.type, space.overlay.show_overlays, view.view_camera_zoom

    before = look()
    bpy.ops.srwire.present()
    assert look()[:3] == ("CAMERA", "MATERIAL", False)
    support.reopen(tmp_path / "presenting.blend")
    bpy.ops.srwire.present()
    assert look() == before
