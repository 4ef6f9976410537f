"""The ray-traced view stays within Blender's hard limits, or names the one that it meets."""

import bpy
import light_kit as kit
import numpy as np
import pytest
import support
from spacetime import SCENE, Lamp

from srwire_blender import api
from srwire_blender.blender.objects import collections
from srwire_blender.results.light.borrowing import borrow_settings


def slow_cubes(count):
    """Each in a rest frame of its own, side by side."""
    for index in range(count):
        rest = api.add_rest_frame((0.001 * (index + 1), 0, 0))
        api.make_solid(support.cube(location=((index % 3 - 1) * 2, 0, (index // 3 - 1) * 1.7), size=1.2), rest)
        api.appear_here(rest)


def keyed_suns(count, apart):
    """All the light that is seen left them while they were steady."""
    for index in range(count):
        sun = kit.add_lamp(Lamp(SCENE, "SUN", 0, aim=(apart * index, 1, 0)))
        support.key(sun.data, "energy", {-1000: 2 / count, 100: 2 / count, 101: 0})


@pytest.mark.slow
def test_more_suns_and_frames_than_sets_of_light_linking(scene):
    support.quick_render(scene, (32, 24), 8)
    scene.cycles.max_bounces = 0
    slow_cubes(9)
    keyed_suns(8, apart=0.03)
    deformed = support.render()
    scene.srwire.ray_traced = True
    assert api.problems() == []
    assert len({lamp.light_linking.blocker_collection for lamp in bpy.data.objects}) <= collections.LINKING_LIMIT
    blocks = (each[..., 1].reshape(3, 8, 4, 8).mean(axis=(1, 3)) for each in (support.render(), deformed))
    np.testing.assert_allclose(*blocks, rtol=0.1, atol=0.005)


def test_suns_that_cannot_share_their_linking_are_named(scene, monkeypatch):
    monkeypatch.setattr(collections, "LINKING_LIMIT", 6)
    slow_cubes(2)
    keyed_suns(3, apart=0)
    scene.srwire.ray_traced = True
    (problem,) = api.problems()
    assert "sets of light linking" in problem


def test_a_travelling_lamp_adds_no_collection_to_the_artists_linking(scene):
    lamp = kit.add_lamp(kit.HEADLIGHT)
    lamp.light_linking.receiver_collection = lit = bpy.data.collections.new("Lit")
    lit.objects.link(support.cube())
    lamp.srwire.rest_frame = api.add_rest_frame(support.BETA)
    assert api.problems() == []
    assert [obj.light_linking.receiver_collection for obj in bpy.data.objects if obj.type == "LIGHT"] == [lit, lit]


def test_a_setting_that_is_raised_twice_goes_back_to_the_artists_value(scene):
    scene.cycles.transparent_max_bounces = 5
    for wanted in ({"transparent_max_bounces": 64}, {"transparent_max_bounces": 80}, {}):
        borrow_settings(scene, wanted)
    assert scene.cycles.transparent_max_bounces == 5


def test_an_objects_own_link_overrules_that_of_its_collection(scene):
    lit, dark = support.cube(), support.cube()
    outer, inner = map(bpy.data.collections.new, ("Outer", "Inner"))
    outer.children.link(inner)
    outer.collection_children[0].light_linking.link_state = "EXCLUDE"
    for collection, obj in ((inner, lit), (inner, dark), (outer, lit)):
        collection.objects.link(obj)
    assert collections.Linking.of(outer) == ({lit}, {dark})
