"""A source, or a copy of one, that has no result where it is must be an ordinary object there."""

import bpy
import pytest
import support
from editing_kit import select

from srwire_blender import api


def convert(keyed=False):
    source = support.cube()
    if keyed:
        support.key(source, "hide_render", {1: False, 2: True}, "CONSTANT")
    return source, api.make_solid(source, api.add_rest_frame((0, 0, 0)))


def hidden_on_frames(obj):
    return [bpy.context.scene.frame_set(frame) or obj.hide_render for frame in (2, 1)]


@pytest.mark.parametrize("keyed", [False, True])
@pytest.mark.parametrize("linked", [False, True], ids=["shift-d", "alt-d"])
def test_a_duplicate_of_a_source(scene, keyed, linked):
    source, solid = convert(keyed)
    select(source)
    bpy.ops.object.duplicate(linked=linked)
    assert hidden_on_frames(bpy.context.object) == hidden_on_frames(solid) == [keyed, False]
    assert hidden_on_frames(source) == [True, True]


def test_a_source_duplicated_with_its_result_has_visibility_of_its_own(scene):
    source, solid = convert(keyed=True)
    select(source, solid)
    bpy.ops.object.duplicate()
    (copy,) = api.restore(bpy.context.object)
    assert copy != source
    assert hidden_on_frames(copy) == hidden_on_frames(solid) == [True, False]
    assert hidden_on_frames(source) == [True, True]


def test_a_copy_of_a_source_that_the_artist_had_hidden_stays_hidden(scene):
    source = support.cube()
    source.hide_render = True
    api.make_solid(source, api.add_rest_frame((0, 0, 0)))
    select(source)
    bpy.ops.object.duplicate()
    assert bpy.context.object.hide_render


@pytest.mark.parametrize("keyed", [False, True])
@pytest.mark.parametrize("link", [False, True], ids=["append", "link"])
def test_a_source_alone_in_another_file(scene, tmp_path, keyed, link):
    convert(keyed)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"), copy=True)
    support.fresh_scene()
    (bpy.ops.wm.link if link else bpy.ops.wm.append)(directory=f"{tmp_path}/library.blend/Object/", filename="Cube")
    assert hidden_on_frames(bpy.data.objects["Cube"]) == [keyed, False]
    support.reopen(tmp_path / "user.blend")
    assert hidden_on_frames(bpy.data.objects["Cube"]) == [keyed, False]


@pytest.mark.parametrize("keyed", [False, True])
def test_a_source_linked_into_another_scene_renders_there_and_only_there(scene, keyed):
    source, solid = convert(keyed)
    other = bpy.data.scenes.new("Other")
    for obj in (source, scene.camera):
        other.collection.objects.link(obj)
    other.camera = scene.camera
    for each in (scene, other):
        support.quick_render(each, (16, 12), 1)
        each.render.film_transparent = True
    expected = support.render(scene)[..., 3:]
    solid.location.z = 50
    support.assert_same_picture(support.render(other)[..., 3:], expected)
    assert hidden_on_frames(source) == [True, True]
    assert not support.render(scene)[..., 3].any()
