"""The button beside a warning makes that warning go."""

import math

import bpy
import pytest
import support

from srwire_blender import api
from srwire_blender.blender import nodes
from srwire_blender.live import cache
from srwire_blender.store.problems import problem_of


def press(words):
    """Returns the words on the button."""
    (text,) = (each for each in api.problems() if words in each)
    label = problem_of(next(each for each in cache.of(bpy.context.scene).problems if each == text)).remedy.label
    assert bpy.ops.srwire.apply_remedy(problem=text) == {"FINISHED"}
    return label


def apply(scene, values):
    for path, value in values.items():
        owner, _, name = path.rpartition(".")
        setattr(scene.path_resolve(owner), name, value)
    scene.update_tag()


REST, WIRE = 'objects["Rest Frame"]', 'objects["Cube Wire"]'
TRACED = {"srwire.ray_traced": True}
CAPTIONED = TRACED | {"srwire.caption": True}
CULLING = {"render.use_simplify": True, "cycles.use_camera_cull": True, f"{WIRE}.cycles.use_camera_cull": True}
SETTINGS = {
    "too fast": ("Rest Frame:", {f"{REST}.srwire.speed": 1.2}),
    "no number for a speed": ("Rest Frame:", {f"{REST}.srwire.velocity": (math.nan, 0, 0)}),
    "no number for a sync time": ("Rest Frame:", {f"{REST}.srwire.sync_time": math.nan}),
    "no number for a place": ("Rest Frame:", {f"{REST}.location": (math.nan, 0, 0)}),
    "rim": ("moves the rim", {f"{REST}.srwire.spin": (0, 0, 2)}),
    "observer": ("as the observer", {"srwire.observer_velocity": (0, 1.5, 0)}),
    "clock": ("as the observer", {"srwire.time": math.nan}),
    "observer's place": ("as the observer", {"camera.location": (math.nan, 0, 0)}),
    "scale": ("scale is zero", {f"{WIRE}.scale": (0, 1, 1)}),
    "thickness": ("thickness", {f"{WIRE}.srwire.thickness": math.nan}),
    "segments": ("would need", {f"{WIRE}.srwire.segments": 10**7}),
    "strength": ("Scene:", {"srwire.doppler": True, "srwire.doppler_strength": math.nan}),
    "curves": ("Curves is off", {"view_layers[0].use_strand": False}),
    "engine": ("needs Cycles", TRACED | {"render.engine": support.EEVEE}),
    "orthographic": ("perspective", TRACED | {"camera.data.type": "ORTHO"}),
    "measured": ("Measured", TRACED | {"srwire.view": "MEASURED"}),
    "surfaces": ("Surfaces", TRACED | {"view_layers[0].use_solid": False}),
    "culling": ("Camera Culling", TRACED | CULLING),
    "compositing": ("Compositing", TRACED | {"srwire.doppler": True, "render.use_compositing": False}),
    "motion blur": ("Motion Blur", TRACED | {"render.use_motion_blur": True, "srwire.follow_timeline": True}),
    "depth of field": ("Depth of Field", CAPTIONED | {"camera.data.dof.use_dof": True}),
    "stereo": ("Stereoscopy", CAPTIONED | {"render.use_multiview": True}),
}


@pytest.mark.parametrize("case", SETTINGS)
def test_a_bad_setting(scene, moving_cube, case):
    words, values = SETTINGS[case]
    apply(scene, values)
    press(words)
    assert api.problems() == []


def no_camera(scene, cube, rest, wire):
    bpy.data.objects.remove(scene.camera)


def no_rest_frame(scene, cube, rest, wire):
    bpy.data.objects.remove(rest)


def no_source(scene, cube, rest, wire):
    bpy.data.objects.remove(cube)


def no_target(scene, cube, rest, wire):
    api.add_tracker(wire).srwire.target = None


def wrong_guide(scene, cube, rest, wire):
    api.add_guide(wire, "CURVATURE")
    scene.srwire.observer_velocity = (0, 0.5, 0)


def keyed_too_fast(scene, cube, rest, wire):
    support.key(rest.srwire, "speed", {1: 1.5, 20: 0.5})
    scene.frame_set(1)


def recorded(scene, rest):
    support.key(rest, "location", {1: (0, 0, 0), 49: (1, 0, 0)})
    scene.frame_end = 50
    api.record_motion(rest)


def edited_path(scene, cube, rest, wire):
    recorded(scene, rest)
    support.key(rest, "location", {49: (0, 1, 0)})


def edited_to_a_faster_path(scene, cube, rest, wire):
    recorded(scene, rest)
    support.key(rest, "location", {49: (0, 9, 0)})


def slower_light(scene, cube, rest, wire):
    recorded(scene, rest)
    scene.srwire.light_speed = 0.1


def no_light(scene, cube, rest, wire):
    recorded(scene, rest)
    scene.srwire.light_speed = 0


def other_observer(scene, cube, rest, wire):
    scene.srwire.ray_traced, scene.srwire.observer = True, rest


def spinning_in_the_traced_view(scene, cube, rest, wire):
    scene.srwire.ray_traced, rest.srwire.spin = True, (0, 0, 0.1)
    api.make_solid(cube, rest)


def sun_disc(scene, cube, rest, wire):
    scene.srwire.ray_traced, scene.world = True, bpy.data.worlds.new("Sky")
    graph, surface = nodes.blank(scene.world)
    graph.feed(surface, graph.out("ShaderNodeBackground", graph.out("ShaderNodeTexSky")))
    api.make_solid(cube, rest)
    support.cube()


def rig(scene, cube, rest, wire):
    left, right = scene.camera, api.add_camera((3, -10, 0))
    left.name, right.name, scene.camera = "Rig_L", "Rig_R", left
    scene.render.use_multiview, scene.render.views_format = True, "MULTIVIEW"


def freestyle(scene, cube, rest, wire):
    scene.srwire.caption = scene.render.use_freestyle = scene.view_layers[0].use_freestyle = True
    scene.view_layers[0].freestyle_settings.linesets.new("Lines")


def keyed_clip_end(scene, cube, rest, wire):
    support.key(scene.camera.data, "clip_end", {1: 12, 2: 11.9})
    scene.frame_set(1)
    rest.srwire.speed, scene.srwire.observer_velocity = 0, (0, 0.9, 0)


def two_strips(scene, cube, rest, wire):
    edit = bpy.data.scenes.new("Edit")
    editor = edit.sequence_editor_create()
    for channel, camera in enumerate((scene.camera, api.add_camera((0, -14, 0))), 1):
        strip = (editor.strips if hasattr(editor, "strips") else editor.sequences).new_scene("Shot", scene, channel, 1)
        strip.scene_camera, strip.transform.scale_x = camera, 1 / channel
    bpy.context.window.scene = edit


def keyed_background(scene, cube, rest, wire):
    front = bpy.data.scenes.new("Front")
    front.background_set, front.camera = scene, scene.camera
    support.key(scene.srwire, "time", {1: 10, 2: 11})
    bpy.context.window.scene = front
    front.frame_set(2)


EDITS = {
    no_camera: "no camera",
    no_rest_frame: "no rest frame",
    no_source: "source was deleted",
    no_target: "follows was deleted",
    wrong_guide: "steady motion",
    keyed_too_fast: "Rest Frame:",
    edited_path: "has changed",
    edited_to_a_faster_path: "has changed",
    slower_light: "faster than light",
    no_light: "above zero",
    other_observer: "not the camera",
    spinning_in_the_traced_view: "steady motion",
    sun_disc: "sun disc",
    rig: "Multi-View",
    freestyle: "Freestyle outlines",
    keyed_clip_end: "Clip End",
    two_strips: "its own Camera",
    keyed_background: "Background Scene",
}


@pytest.mark.parametrize("edit", EDITS, ids=lambda edit: edit.__name__)
def test_a_bad_edit(scene, moving_cube, edit):
    edit(scene, *moving_cube)
    bpy.context.scene.update_tag()
    press(EDITS[edit])
    assert api.problems() == []


def test_slowing_down_keeps_the_direction(moving_cube):
    rest = moving_cube[1]
    rest.srwire.velocity = (0, 0.9, 1.2)
    assert press("Rest Frame:") == "Slow Down to 0.99c"
    assert rest.srwire.velocity[:] == pytest.approx((0, 0.594, 0.792), abs=1e-6)


def test_what_only_the_artist_can_mend_is_shown_and_selected(moving_cube):
    cube = moving_cube[0]
    cube.data.vertices[0].co.x = math.nan
    assert press("not a finite number") == "Edit Its Source"
    assert cube.visible_get()
    assert bpy.context.selected_objects == [cube]


def test_a_warning_that_has_gone_changes_nothing(moving_cube):
    rest = moving_cube[1]
    rest.srwire.speed = 2
    (text,) = api.problems()
    rest.srwire.speed = 0.5
    support.update()
    with pytest.raises(RuntimeError, match="no longer holds"):
        bpy.ops.srwire.apply_remedy(problem=text)
    assert rest.srwire.speed == 0.5
