"""Other add-ons share Blender's handlers, preferences and interpreter with srwire."""

import sys

import bpy
import pytest
import support
from bpy.app import handlers
from support import assert_seen

import srwire_blender
from srwire_blender import api

EVENTS = [name for name in dir(handlers) if isinstance(getattr(handlers, name), list)]


def at_either_end(test):
    return pytest.mark.parametrize("place", [0, 99], ids=["before srwire's", "after srwire's"])(test)


@at_either_end
@pytest.mark.parametrize("event", ["frame_change_post", "depsgraph_update_post"])
def test_a_mesh_that_a_handler_rewrites_is_shown_at_once(scene, moving_cube, event, place):
    cube, _, wire = moving_cube

    def rewrite(*_):
        if cube.data.vertices[0].co.z != -3:
            cube.data.vertices[0].co.z = -3

    getattr(handlers, event).insert(place, rewrite)
    scene.frame_set(2) if event == "frame_change_post" else scene.update_tag()
    assert support.points(wire)[:, 2].min() == pytest.approx(-3)
    assert_seen(wire, cube)


@pytest.mark.parametrize("persistent_data", [False, True])
def test_a_film_shows_what_a_handler_moves_and_what_is_keyed(scene, tmp_path, persistent_data):
    moved, keyed = support.cube(size=1), support.cube(size=1)
    support.key(keyed, "location", {1: (2, 0, -1.5), 3: (-2, 0, -1.5)})
    keyed.data.materials.append(support.glowing((1, 1, 1)))
    support.key(keyed.active_material.node_tree.nodes["Emission"].inputs[1], "default_value", {1: 1, 3: 0.1})
    support.key(keyed.modifiers.new("Swell", "DISPLACE"), "strength", {1: 0, 3: 1})
    handlers.frame_change_post.append(lambda *_: setattr(moved, "location", (2 * scene.frame_current - 4, 0, 1.5)))
    support.quick_render(scene, (32, 24), 1)
    scene.render.film_transparent, scene.render.use_persistent_data, scene.frame_end = True, persistent_data, 3
    before = support.render_animation(tmp_path / "before")
    api.make_solid(moved, api.add_rest_frame((0, 0, 0)))
    assert support.differ(before[0], before[1])
    for actual, expected in zip(support.render_animation(tmp_path / "after"), before, strict=True):
        support.assert_same_picture(actual, expected)


@at_either_end
def test_a_handler_that_removes_itself_costs_no_frame(scene, moving_cube, place):
    def once(*_):
        handlers.frame_change_post.remove(once)

    cube, _, wire = moving_cube
    scene.srwire.follow_timeline, scene.srwire.light_speed = True, scene.render.fps
    support.update()
    handlers.frame_change_post.insert(place, once)
    scene.frame_set(5)
    assert_seen(wire, cube, time=15)


@at_either_end
@pytest.mark.parametrize("event", ["undo_pre", "undo_post", "render_post", "render_complete"])
def test_a_handler_that_removes_itself_leaves_no_setting_changed(scene, moving_cube, event, place):
    @handlers.persistent
    def once(*_):
        getattr(handlers, event).remove(once)

    usual = sys.getswitchinterval()
    support.quick_render(scene, (8, 8), 1)
    bpy.ops.ed.undo_push()
    bpy.ops.ed.undo_push()
    getattr(handlers, event).insert(place, once)
    bpy.ops.ed.undo()
    bpy.ops.render.render()
    assert once not in getattr(handlers, event)
    assert (bpy.context.preferences.edit.use_global_undo, sys.getswitchinterval()) == (True, usual)


@pytest.mark.parametrize("fault", ["no folder", "no movie", "no pixels"])
def test_a_failed_render_leaves_the_interpreter_and_handlers_as_they_were(scene, moving_cube, tmp_path, fault):
    before = sys.getswitchinterval(), {name: list(getattr(handlers, name)) for name in EVENTS}
    support.quick_render(scene, (8, 8), 1)
    render = scene.render
    (tmp_path / "file").touch()
    render.filepath, scene.frame_end = str(tmp_path / "file" / "frame"), 1
    if fault == "no movie":
        if hasattr(render.image_settings, "media_type"):
            render.image_settings.media_type = "VIDEO"
        render.image_settings.file_format = "FFMPEG"
    if fault == "no pixels":
        render.resolution_percentage = 1
    with pytest.raises(RuntimeError):
        bpy.ops.render.render(animation=True)
    assert (sys.getswitchinterval(), {name: list(getattr(handlers, name)) for name in EVENTS}) == before


def test_the_handlers_keep_their_order(scene, moving_cube):
    for listed in (handlers.frame_change_post, handlers.depsgraph_update_post):
        listed.insert(0, lambda *_: None)
        listed.append(lambda *_: None)
    before = {name: list(getattr(handlers, name)) for name in EVENTS}
    support.quick_render(scene, (8, 8), 1)
    for action in (bpy.ops.ed.undo_push, scene.update_tag, support.update, bpy.ops.render.render):
        action()
        assert {name: list(getattr(handlers, name)) for name in EVENTS} == before


def test_disabling_leaves_only_the_handlers_of_others(scene, moving_cube):
    handlers.frame_change_post.extend([lambda *_: None, lambda *_: None])
    theirs = handlers.frame_change_post[-2:]
    scene.frame_set(2)
    srwire_blender.unregister()
    assert handlers.frame_change_post == theirs
    assert not [each for name in EVENTS for each in getattr(handlers, name) if "srwire" in each.__module__]
