"""A scene that is shown by another: through a strip, as a background, or in the compositor."""

import bpy
import numpy as np
import pytest
import support
from support import BETA, key

from srwire_blender import api
from srwire_blender.blender import nodes
from srwire_blender.blender.scenes import compositing
from srwire_blender.live import handlers


@pytest.fixture
def shot(scene):
    """A glowing solid in flight, with a second camera much farther back."""
    cube = support.cube()
    cube.data.materials.append(support.glowing((1, 1, 1)))
    api.make_solid(cube, api.add_rest_frame(BETA))
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.frame_end = True, 6, 20
    near = scene.camera
    api.add_camera((0, -14, 0)).name = "Far"
    scene.camera = near
    return scene


def new_scene(name):
    scene = bpy.data.scenes.new(name)
    support.quick_render(scene)
    return scene


def strips_of(scene):
    editor = scene.sequence_editor_create()
    return editor.strips if hasattr(editor, "strips") else editor.sequences


def add_strip(holder, shot, channel=1, start=1, camera="Far"):
    strip = holder.new_scene(f"Shot {channel}", shot, channel, start)
    strip.scene_camera = shot.objects.get(camera)
    return strip


def add_effect(holder, kind, channel, first, last, **inputs):
    length = {"length": last - first} if bpy.app.version >= (5, 0) else {"frame_end": last}
    return holder.new_effect(kind, kind, channel, first, **length, **inputs)


def picture(scene, frame, tmp_path, camera=None):
    before, scene.camera = scene.camera, scene.objects.get(camera or "", scene.camera)
    bpy.context.window.scene = scene
    scene.frame_set(frame)
    scene.render.filepath = str(tmp_path / "picture.png")
    bpy.ops.render.render(write_still=True)
    scene.camera = before
    return support.read_png(scene.render.filepath)


def plain(strips, shot):
    add_strip(strips, shot)


def after_a_cut(strips, shot):
    add_strip(strips, shot, start=-19, camera="Camera")
    add_strip(strips, shot)


def over_another(strips, shot):
    add_strip(strips, shot, camera="Camera")
    add_strip(strips, shot, 2)


def under_a_muted_one(strips, shot):
    add_strip(strips, shot)
    add_strip(strips, shot, 2, camera="Camera").mute = True


def in_a_meta_strip(strips, shot):
    meta = strips.new_meta("Meta", 2, 1)
    add_strip(meta.strips if hasattr(meta, "strips") else meta.sequences, shot)
    setattr(meta, "right_handle" if hasattr(meta, "right_handle") else "frame_final_end", 21)


def nested(strips, shot):
    reel = new_scene("Reel")
    add_strip(strips_of(reel), shot)
    strips.new_scene("Reel", reel, 1, 1).scene_input = "SEQUENCER"


def multicam(strips, shot):
    add_strip(strips, shot)
    add_strip(strips, shot, 2, camera="Camera")
    add_effect(strips, "MULTICAM", 3, 1, 20).multicam_source = 1


@pytest.mark.parametrize(
    "cut", [plain, after_a_cut, over_another, under_a_muted_one, in_a_meta_strip, nested, multicam]
)
def test_a_strips_own_camera_is_the_observer(shot, tmp_path, cut):
    edit = new_scene("Edit")
    cut(strips_of(edit), shot)
    shot.srwire.caption = True
    expected = picture(shot, 9, tmp_path, "Far")
    handlers.render_problems.clear()
    support.assert_same_picture(picture(edit, 9, tmp_path), expected)
    assert handlers.render_problems == api.problems(edit) == []


@pytest.mark.parametrize("frame", [1, 9])
def test_a_cross_fade_between_two_cameras(shot, tmp_path, frame):
    edit = new_scene("Edit")
    strips = strips_of(edit)
    first, second = add_strip(strips, shot, camera="Camera"), add_strip(strips, shot, 2)
    add_effect(strips, "CROSS", 3, 1, 21, input1=first, input2=second)
    near, far = (picture(shot, frame, tmp_path, name) for name in ("Camera", "Far"))
    support.assert_same_picture(picture(edit, frame, tmp_path), near + (frame - 1) / 20 * (far - near), 0.01)
    assert api.problems(edit) == []


def test_strips_that_cannot_be_told_apart_are_named(shot, tmp_path):
    edit = new_scene("Edit")
    add_strip(strips_of(edit), shot, camera="Camera")
    add_strip(strips_of(edit), shot, 2).transform.scale_x = 0.5
    assert '"Shot 2" and "Shot 1"' in api.problems(edit)[0]
    handlers.render_problems.clear()
    picture(edit, 9, tmp_path)
    assert "its own Camera" in handlers.render_problems[0]


def composite(scene, other):
    """Make a scene's picture that of another scene, through a Render Layers node."""
    if bpy.app.version >= (5, 0):
        graph, _, outputs = nodes.new_group("test", "CompositorNodeTree", {}, {"Image": "Color"})
        graph.feed(outputs[0], graph.out("CompositorNodeRLayers", scene=other))
        compositing.put_first(scene, graph.tree, "Test")
    else:
        scene.use_nodes = True
        scene.node_tree.nodes["Render Layers"].scene = other


WAYS = {
    "strip": lambda scene, shot: plain(strips_of(scene), shot),
    "nested": lambda scene, shot: nested(strips_of(scene), shot),
    "background": lambda scene, shot: setattr(scene, "background_set", shot),
    "compositor": composite,
}


@pytest.mark.parametrize("way", WAYS)
def test_a_scene_that_shows_a_srwire_scene_locks_the_interface(shot, way):
    showing, unrelated = new_scene("Showing"), new_scene("Unrelated")
    WAYS[way](showing, shot)
    showing.view_layers[0].update()
    assert showing.render.use_lock_interface
    assert not unrelated.render.use_lock_interface


def test_a_scene_in_the_compositor_moves_and_reports(shot, tmp_path):
    final = new_scene("Final")
    composite(final, shot)
    final.camera = shot.camera
    expected = picture(shot, 9, tmp_path)
    shot.frame_set(1)
    support.assert_same_picture(picture(final, 9, tmp_path), expected)
    shot.objects["Rest Frame"].srwire.speed = 2
    handlers.render_problems.clear()
    picture(final, 9, tmp_path)
    assert "speed 2c" in handlers.render_problems[0]


def in_front_of(background):
    scene = new_scene("Front")
    scene.background_set, scene.camera = background, background.objects["Far"]
    scene.collection.objects.link(scene.camera)
    return scene


@pytest.mark.parametrize("switch", ["depth_cues", "caption", "ray_traced", "doppler"])
def test_a_background_scene_looks_as_it_does_by_itself(shot, tmp_path, switch):
    setattr(shot.srwire, switch, True)
    expected = picture(shot, 9, tmp_path, "Far")
    own = picture(shot, 1, tmp_path)
    front = in_front_of(shot)
    support.assert_same_picture(picture(front, 9, tmp_path), expected)
    assert api.problems(front) == []
    np.testing.assert_array_equal(picture(shot, 1, tmp_path), own)


def test_the_scene_in_front_has_the_clock_and_leaves_the_sources_to_their_own(shot):
    cube = shot.objects["Cube"]
    wire = api.make_wire(cube, shot.objects["Rest Frame"], segments=2)
    front = in_front_of(in_front_of(shot))
    front.srwire.time, front.srwire.follow_timeline = 13, False
    bpy.context.window.scene = front
    support.assert_seen(wire, cube, eye=(0, -14, 0), time=13)
    key(shot.srwire, "time", {1: 0, 2: 1})
    front.frame_set(2)
    assert 'Background Scene "Scene" animates srwire.time' in api.problems(front)[0]
    bpy.context.window.scene = shot
    api.restore(cube)
    assert not cube.hide_render
