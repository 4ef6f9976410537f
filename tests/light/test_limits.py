"""The ray-traced view stays within Blender's hard limits, or names the one that it meets."""

import bpy
import light_kit as kit
import numpy as np
import pytest
import support
from spacetime import SCENE, Lamp

from srwire_blender import api
from srwire_blender.blender import nodes
from srwire_blender.blender.formulas.terms import Output, Scalar, node
from srwire_blender.blender.formulas.trees import Formula, constant_sockets
from srwire_blender.blender.objects import collections
from srwire_blender.core.light.casters import Caster, Piece, corners_of
from srwire_blender.core.light.emission import PointSource
from srwire_blender.core.light.shadow_maps import lamp_views
from srwire_blender.materials.light import lamps, passages
from srwire_blender.materials.light.shadows import LampShadows
from srwire_blender.materials.light.spacetime import Room
from srwire_blender.results.light import helpers
from srwire_blender.results.light.borrowing import borrow_settings
from srwire_blender.results.light.shadows import MOST_LAMP_SHADOWS
from srwire_blender.situation.frames import MOST_FRAMES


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


BOX = np.array([(-1.0,) * 3, (1.0,) * 3])


def room(number):
    return Room((0.01 * number, 0.02, 0.01), np.array(support.EYE, float), BOX + 40 * number)


def empty_shadows(source, number):
    """Of a caster that is near or far, whose map holds nothing."""
    other = room(number)
    caster = Caster(
        (Piece(corners_of(BOX * (20 if number % 2 else 1)), np.array([(0, 1, 2)]), np.eye(4)[:3, :, None]),)
    )
    track = source.track(other.beta)
    views = lamp_views(caster, track._replace(start=track.start + other.eye), (-20.0, 0.0), 10_000)
    return LampShadows(other.beta, other.eye, [(views, bpy.data.images.new("Map", 4, 4))])


@pytest.mark.slow
def test_the_longest_shader_of_a_lamp_fits_the_stack_of_cycles(scene):
    """One that does not is black."""
    support.quick_render(scene, (8, 6), 1)
    support.cube(size=4)
    light = kit.add_lamp(Lamp(SCENE, "POINT", 500, (0, -6, 0))).data
    light.use_nodes = True
    shader = light.node_tree.nodes.new("ShaderNodeGroup")
    shader.node_tree = nodes.new_group("lamp", "ShaderNodeTree", lamps.INPUTS, lamps.OUTPUTS)[0].tree
    for socket, value in zip(shader.inputs, ((1, 1, 1), -lamps.NEVER, 0, lamps.NEVER, 1), strict=True):
        socket.default_value = value
    light.node_tree.links.new(shader.outputs[0], light.node_tree.get_output_node("CYCLES").inputs[0])
    source = PointSource((0.1, 0, 0), np.array([0.0, 4, 0]))
    row, effects = lamps.Row(-9.0, 0.0, 0.1, None), lamps.Effects(0.0, 4.0, None)
    pictures = []
    for count in (0, MOST_LAMP_SHADOWS):
        shadows = [empty_shadows(source, number + 1) for number in range(count)]
        ends = lamps.lamp_formula(lamps.LampLight(source, room(0), (1, 1, 1), True, row, None, shadows, effects))
        Formula(ends).write(shader.node_tree, helpers.MARK)
        pictures.append(support.render())
    assert pictures[0][..., :3].max() > 0.1
    np.testing.assert_allclose(*pictures, atol=1e-4)


def covered_by(ends):
    """A cube with this material."""
    cube = support.cube(size=4)
    cube.data.materials.append(material := helpers.new_material("test"))
    Formula(ends).write(material.node_tree, helpers.MARK)
    return material


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(bpy.types, "ShaderNodeRaycast"), reason="only Raycast lets a mirror look ahead")
def test_a_mirror_among_the_most_frames_fits_the_stack_of_cycles(scene):
    support.quick_render(scene, (4, 3), 1)
    support.cube(location=(0, 30, 0), size=40).data.materials.append(support.glowing((1, 0.5, 0)))
    others = [room(number + 1) for number in range(MOST_FRAMES)]
    covered_by(passages.mirror_formula(room(0), others, 1.0, passages.Light(0.0, 4.0, None)))
    np.testing.assert_allclose(support.render()[1, 1, :3], (1, 0.5, 0), atol=1e-3)


def test_a_long_formula_is_cut_into_groups_that_give_its_value_and_go_with_it(scene):
    def total(step):
        value = first = Scalar(node("NewGeometry"), "Backfacing") + 0.25
        for _ in range(300):
            value = value + step
        return [node("OutputMaterial", Output(node("Emission", (1, 1, 1), value + first)))]

    support.quick_render(scene, (4, 3), 1)
    material = covered_by(total(0.001))
    groups = set(bpy.data.node_groups)
    Formula(total(0.002)).write(material.node_tree, helpers.MARK)
    assert set(bpy.data.node_groups) == groups
    assert max(len(tree.nodes) for tree in (material.node_tree, *groups)) < 100
    assert (
        sum(
            each.default_value == np.float32(0.002)
            for each in constant_sockets(material.node_tree)
            if each.type == "VALUE"
        )
        == 300
    )
    assert support.render()[1, 1, 0] == pytest.approx(1.1, abs=1e-3)
    bpy.context.object.data.materials.clear()
    helpers.discard_unused()
    assert not bpy.data.node_groups
