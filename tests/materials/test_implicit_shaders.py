"""What shines without an Emission node, or is shaded without a material, gets the colour effects too."""

import bpy
import numpy as np
import pytest
import scenery_kit as kit
import support

from srwire_blender import api, core
from srwire_blender.blender import nodes

COLOR, DOPPLER = (0.6, 0.35, 0.2), 1.3
SPEED = (DOPPLER**2 - 1) / (DOPPLER**2 + 1)


def rgb(graph):
    socket = graph.out("ShaderNodeRGB")
    socket.default_value = (*COLOR, 1)
    return socket


def group_of(build, given=None):
    inner, inputs, outputs = nodes.new_group("inner", "ShaderNodeTree", {"In": given or "Color"}, {"Out": "Shader"})
    del inner.tree[nodes.MARK]
    inner.feed(outputs[0], build(inner, inputs[0]))
    return inner.tree


def rerouted(graph):
    return graph.out("NodeReroute", rgb(graph))


def muted_mix(graph):
    return graph.out("ShaderNodeMixShader", 0.0, rgb(graph), mute=True)


WAYS = {
    "colour": rgb,
    "texture": lambda g: g.out("ShaderNodeTexChecker", None, (*COLOR, 1), (*COLOR, 1)),
    "vector": lambda g: g.out("ShaderNodeCombineXYZ", *COLOR),
    "number": lambda g: g.math("ADD", 0.2, 0.2),
    "reroute": rerouted,
    "mix shader": lambda g: g.out("ShaderNodeMixShader", 0.5, rgb(g), g.out("ShaderNodeEmission", (*COLOR, 1))),
    "muted mix shader": muted_mix,
    "add shader": lambda g: g.out("ShaderNodeAddShader", rgb(g), rgb(g)),
    "out of a group": lambda g: g.group(group_of(lambda inner, _: rgb(inner))).outputs[0],
    "through a group": lambda g: g.group(group_of(lambda _, given: given), rgb(g)).outputs[0],
    "into a group": lambda g: g.group(group_of(lambda _, given: given, "Shader"), rgb(g)).outputs[0],
}


def assert_shifted(scene):
    support.quick_render(scene, (4, 4), 1)
    scene.camera.data.angle = 0.02
    plain = support.render()[2, 2, :3]
    assert plain.min() > 0.1
    scene.srwire.doppler = scene.srwire.searchlight = True
    expected = core.shift_colors(plain, DOPPLER) * DOPPLER**4
    np.testing.assert_allclose(support.render()[2, 2, :3], expected, atol=0.01 * expected.max())
    assert api.problems() == []


@pytest.mark.parametrize("way", WAYS)
def test_a_colour_in_a_shader_input_is_shifted_once(scene, way):
    api.make_solid(kit.box(kit.shaded(WAYS[way]), (0, 0, 0)), api.add_rest_frame((0, -SPEED, 0)))
    assert_shifted(scene)


@pytest.mark.parametrize("way", ["colour", "add shader", "into a group"])
def test_a_colour_in_a_worlds_output_is_shifted(scene, way):
    scene.world = bpy.data.worlds.new("World")
    graph, surface = nodes.blank(scene.world)
    graph.feed(surface, WAYS[way](graph))
    scene.world.cycles.sampling_method = "NONE"
    scene.srwire.observer_velocity = (0, SPEED, 0)
    assert_shifted(scene)


def glowing_group(graph):
    return graph.group(group_of(lambda inner, given: inner.out("ShaderNodeEmission", given, 0.5)), rgb(graph)).outputs[
        0
    ]


def one_side_left_open(graph):
    def mixed(inner, given):
        return inner.out("ShaderNodeMixShader", 0.5, given, inner.out("ShaderNodeEmission", (*COLOR, 1)))

    return graph.group(group_of(mixed, "Shader")).outputs[0]


@pytest.mark.parametrize("way", [rgb, WAYS["mix shader"], WAYS["into a group"], glowing_group, one_side_left_open])
def test_a_travelling_lamp_shines_like_the_emission_that_its_nodes_amount_to(scene, way):
    """In the ray-traced view, where a copy of the lamp works out its own shift."""
    support.quick_render(scene, (4, 4), 8)
    scene.camera.data.angle = 0.02
    api.make_solid(kit.box(kit.matte((0.8, 0.8, 0.8)), (0, 0, 0)), api.add_rest_frame((0, 0, 0)))
    sun = support.add("Sun", bpy.data.lights.new("Sun", "SUN"))
    sun.rotation_euler.x, sun.data.color = 1.5, (1, 0.8, 0.9)
    if bpy.app.version < (5, 1):
        sun.data.use_nodes = True
    graph = kit.graph_of(sun.data)
    surface, emission = graph.tree.nodes["Light Output"].inputs[0], graph.tree.nodes["Emission"]
    white = support.render()[2, 2, :3]
    graph.feed(surface, way(graph))
    emission.inputs[0].default_value = (*support.render()[2, 2, :3] / white, 1)
    sun.srwire.rest_frame = api.add_rest_frame((0, SPEED, 0))
    scene.srwire.ray_traced = scene.srwire.doppler = scene.srwire.searchlight = True
    found = support.render()[2, 2, :3]
    graph.feed(surface, emission.outputs[0])
    np.testing.assert_allclose(found, support.render()[2, 2, :3], rtol=0.01)
    assert found.max() > 1.3 * (white * emission.inputs[0].default_value[:3]).max()
    assert api.problems() == []


def volume_from_nodes():
    fog = {"Min": (-1, -1, -1), "Max": (1, 1, 1), "Density": 4}
    obj = kit.with_nodes(kit.box(), lambda graph, _: graph.out("GeometryNodeVolumeCube", named=fog))
    obj.data.materials.clear()


def volume_object():
    mesh = kit.box()
    mesh.hide_render = True
    modifier = support.add("Fog", bpy.data.volumes.new("Fog")).modifiers.new("Fog", "MESH_TO_VOLUME")
    modifier.object, modifier.density, modifier.voxel_amount = mesh, 4, 12


@pytest.mark.parametrize("build", [volume_from_nodes, volume_object])
@pytest.mark.slow
def test_a_volume_without_a_material_is_unchanged_at_rest(scene, build):
    kit.assert_unchanged_at_rest(scene, build)
