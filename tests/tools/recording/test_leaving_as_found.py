"""After a recording or a check, whether it ends well, fails or is cancelled, all else is as it was."""

import bpy
import numpy as np
import pytest
import support
from support import key

from srwire_blender import api
from srwire_blender.blender.scenes.simulations import point_caches
from srwire_blender.live import handlers
from srwire_blender.tools.assists import fitting
from srwire_blender.tools.recording import comparing, motion, shapes
from srwire_blender.tools.steps import finish

JOBS = {
    "motion": lambda obj: motion.record_in_steps([obj]),
    "fit": lambda obj: fitting.fit_in_steps([obj], 0.9),
    "shape": lambda obj: shapes.record_in_steps([obj]),
}


@pytest.fixture
def source(scene):
    """A keyed source, in a scene that has much to lose, on frame 5 of 8."""
    scene.frame_end, scene.srwire.light_speed = 8, 60
    source = support.cube()
    source.modifiers.new("Smooth", "SUBSURF")
    key(source, "location", {1: (0, 0, 0), 8: (1, 0, 0)})
    api.make_solid(source, api.add_rest_frame((0, 0, 0)), 0)
    support.cube().modifiers.new("Cloth", "CLOTH")
    bpy.context.object.name = "Cloth"
    support.rising(support.cube()).name = "Rising"
    key(posed := support.add("Posed"), "location", {1: (0, 0, 0), 8: (1, 0, 0)})
    scene.timeline_markers.new("Cut", frame=1).camera = scene.camera
    for frame in (*range(1, 13), 5):
        scene.frame_set(frame)
    scene.camera = support.add("Chosen", scene.camera.data, (0, -9, 0))
    posed.location.y = 3
    return source


def state(scene, source):
    support.update()
    objects = scene.objects
    return {
        "frame": (scene.frame_current, scene.frame_subframe, scene.render.frame_map_new),
        "camera": scene.camera,
        "unkeyed": objects["Posed"].location[:],
        "simulated": [np.round(support.points(objects[name]), 5).tolist() for name in ("Cloth", "Rising")],
        "caches": [(each.info, each.is_outdated) for each in point_caches(scene)],
        "selection": (bpy.context.object, bpy.context.selected_objects),
        "source": (source.modifiers[0].levels, source.hide_viewport, source.hide_render, source.hide_get()),
        "objects": objects.keys(),
        "meshes": [each.name for each in bpy.data.meshes if "Recording" not in each.name],
        "handlers": (len(bpy.app.handlers.frame_change_post), handlers.is_paused()),
    }


@pytest.mark.parametrize("job", JOBS)
def test_after_a_recording_that_is_cancelled_fails_or_ends(scene, source, job):
    before, clock = state(scene, source), (scene.srwire.light_speed, scene.srwire.time)
    steps = JOBS[job](source)
    for _ in range(12):
        next(steps)
    steps.close()
    assert state(scene, source) == before
    if job != "fit":
        scene.srwire.light_speed = 0.1
        with pytest.raises(ValueError, match="light"):
            finish(JOBS[job](source))
        scene.srwire.light_speed = clock[0]
        assert state(scene, source) == before
    assert ("srwire_path" in source, source.srwire.shape_recording) == (False, None)
    assert (scene.srwire.light_speed, scene.srwire.time) == clock
    finish(JOBS[job](source))
    assert state(scene, source) == before


def test_after_a_check_that_ends_or_fails(scene, source, monkeypatch):
    api.record_motion(source)
    api.record_shape(source)
    before = state(scene, source)
    source.constraints.new("LIMIT_LOCATION")
    assert (api.problems(), state(scene, source)) == ([], before)
    source.constraints.new("LIMIT_LOCATION")
    monkeypatch.setattr(comparing.ShapeComparison, "matches", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        api.problems()
    assert state(scene, source) == before


def test_a_recorded_motion_drops_only_its_own_unkeyed_values(scene, source):
    source.location.z = 2
    api.record_motion(source)
    assert (source.location.z, scene.objects["Posed"].location.y, api.problems()) == (0, 3, [])


def test_reading_the_settings_adds_no_attribute_to_a_mesh(scene):
    scene.frame_end, scene.srwire.light_speed = 2, 60
    cube = support.cube()
    cube.data.color_attributes.new("Paint", "BYTE_COLOR", "CORNER")
    api.make_solid(cube, api.add_rest_frame((0, 0, 0)), 0)
    before = cube.data.attributes.keys()
    api.record_motion(cube)
    api.record_shape(cube)
    assert (api.problems(), cube.data.attributes.keys()) == ([], before)
