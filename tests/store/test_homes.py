"""Buttons sort what they make into collections; scripts do not."""

import bpy
import pytest
import support

from srwire_blender import api


def homes(scene):
    return {obj.name: obj.users_collection[0].name for obj in scene.objects if obj.srwire.role != "NONE"}


@pytest.fixture
def props(scene):
    """A collection with a selected cube."""
    collection = bpy.data.collections.new("Props")
    scene.collection.children.link(collection)
    cube = support.cube()
    scene.collection.objects.unlink(cube)
    collection.objects.link(cube)
    cube.select_set(True)
    return collection


def test_a_script_makes_no_collections(scene, moving_cube):
    api.follow(moving_cube[2])
    assert not scene.collection.children


def test_each_kind_has_its_collection_until_that_is_empty(scene, props):
    bpy.ops.srwire.convert()
    bpy.ops.srwire.follow()
    assert homes(scene) == {
        "Cube Wire": "Props Results",
        "Rest Frame": "srwire Rest Frames",
        "Cube Wire Centre": "srwire Helpers",
    }
    bpy.ops.srwire.follow(enable=False)
    bpy.ops.srwire.restore()
    support.update()
    assert {each.name for each in bpy.data.collections} == {"Props", "srwire Rest Frames"}


@pytest.mark.parametrize("flag", ["exclude", "holdout", "indirect_only"])
def test_a_result_renders_as_its_sources_collection_says(scene, props, flag):
    scene.render.film_transparent = True
    bpy.ops.srwire.convert(style="SOLID")
    assert support.render()[..., 3].max() == pytest.approx(1)
    setattr(scene.view_layers[0].layer_collection.children["Props"], flag, True)
    support.update()
    assert support.render()[..., 3].max() == 0


def test_a_refused_button_leaves_no_collection(scene, props):
    with pytest.raises(RuntimeError, match="Rest Frame"):
        bpy.ops.srwire.convert(speed=2)
    assert (list(bpy.data.collections), scene.srwire.tidy) == ([props], False)
