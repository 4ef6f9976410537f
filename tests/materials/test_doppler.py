"""Colour and brightness, on rendered linear pixels."""

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api, core
from srwire_blender.blender import nodes
from srwire_blender.blender.digest import shading_digest
from srwire_blender.blender.scenes.compositing import compositor_trees

pytestmark = pytest.mark.slow

COLOR = (0.6, 0.35, 0.2)


def approaching(scene, doppler, material, wire=False):
    """A surface or a thick line that fills the middle of the picture and comes head-on with this Doppler factor."""
    support.quick_render(scene, (16, 16), 2)
    scene.camera.data.angle = 0.02
    source = support.mesh([(-1, 0, 0), (1, 0, 0)], [(0, 1)]) if wire else support.cube()
    source.data.materials.append(material)
    rest = api.add_rest_frame((0, (1 - doppler**2) / (1 + doppler**2), 0))
    result = api.make_wire(source, rest) if wire else api.make_solid(source, rest)
    result.srwire.thickness = 0.5
    return result


def middle():
    return support.render()[7:9, 7:9, :3].mean(axis=(0, 1))


@pytest.mark.parametrize("doppler", [0.6, 1.0, 1.3, 2.5])
@pytest.mark.parametrize("way", ["solid", "wire", "ray-traced"])
def test_the_switches_follow_the_powers_of_d(scene, doppler, way):
    approaching(scene, doppler, support.glowing(COLOR), way == "wire")
    own = scene.srwire
    own.ray_traced = way == "ray-traced"
    np.testing.assert_allclose(middle(), COLOR, rtol=2e-3)
    own.searchlight = True
    np.testing.assert_allclose(middle(), np.multiply(COLOR, doppler**4), rtol=0.01)
    own.doppler = True
    expected = core.shift_colors(COLOR, doppler) * doppler**4
    np.testing.assert_allclose(middle(), expected, atol=0.01 * expected.max())
    own.doppler_strength, own.searchlight_strength = 0.5, 0.25
    expected = core.shift_colors(COLOR, doppler**0.5) * doppler
    np.testing.assert_allclose(middle(), expected, atol=0.01 * expected.max())
    own.exposure = -1.5
    np.testing.assert_allclose(middle(), expected * 2**-1.5, atol=0.004 * expected.max())
    own.doppler = own.searchlight = False
    np.testing.assert_allclose(middle(), COLOR, rtol=2e-3)
    assert api.problems() == []


def test_eevee_agrees(scene):
    approaching(scene, 1.4, support.glowing(COLOR))
    scene.srwire.doppler = scene.srwire.searchlight = True
    scene.render.engine = support.EEVEE
    np.testing.assert_allclose(middle(), core.shift_colors(COLOR, 1.4) * 1.4**4, rtol=0.02)


@pytest.mark.parametrize("doppler", [0.7, 1.5])
def test_a_lit_surface_brightens_too(scene, doppler):
    """By D² on the way from the sun, which is almost behind the camera, and by D⁴ on the way back."""
    material = bpy.data.materials.new("Matte")
    graph, surface = nodes.blank(material)
    graph.feed(surface, graph.out("ShaderNodeBsdfPrincipled", (*COLOR, 1), named={"Specular IOR Level": 0.0}))
    approaching(scene, doppler, material)
    support.add("Sun", bpy.data.lights.new("Sun", "SUN")).rotation_euler.x = 1.5
    before, scene.srwire.searchlight = middle(), True
    np.testing.assert_allclose(middle(), before * doppler**6, rtol=0.02)


def test_keyed_strengths_and_keyed_material_colours_in_an_animation(scene, tmp_path):
    material = support.glowing(COLOR)
    support.key(
        material.node_tree.nodes["Emission"].inputs[0], "default_value", {1: (0.1, 0, 0, 1), 2: (0, 0.05, 0, 1)}
    )
    approaching(scene, 2.0, material)
    scene.srwire.searchlight, scene.frame_end = True, 2
    support.key(scene.srwire, "searchlight_strength", {1: 0.25, 2: 0.5})
    first, second = (picture[8, 8, :3] for picture in support.render_animation(tmp_path))
    np.testing.assert_allclose([first, second], [(0.485, 0, 0), (0, 0.485, 0)], atol=0.01)  # 0.2 in sRGB


def test_switching_off_leaves_everything_as_it_was(scene):
    group, _, outputs = nodes.new_group("inner", "ShaderNodeTree", {}, {"Shader": "Shader"})
    del group.tree[nodes.MARK]
    group.feed(outputs[0], group.out("ShaderNodeEmission", (*COLOR, 1)))
    material = bpy.data.materials.new("Grouped")
    graph, surface = nodes.blank(material)
    graph.feed(surface, graph.group(group.tree).outputs[0])
    api.set_look("SLIDE")
    solid, world, before, own = (approaching(scene, 1.5, material), scene.world, shading_digest(material), scene.srwire)
    own.searchlight, own.observer_velocity = True, (0, 1e-4, 0)
    for own.ray_traced in (False, True):
        np.testing.assert_allclose(middle(), np.multiply(COLOR, 1.5**4), rtol=0.01)
    own.searchlight, own.ray_traced, own.observer_velocity = False, False, (0, 0, 0)
    np.testing.assert_allclose(middle(), COLOR, rtol=2e-3)
    assert (solid.data.materials[0], scene.world, shading_digest(material)) == (material, world, before)
    assert not scene.view_layers[0].aovs
    assert not compositor_trees(scene)
    assert "Ray Portal" not in bpy.data.objects
    own.searchlight = own.ray_traced = True
    np.testing.assert_allclose(middle(), np.multiply(COLOR, 1.5**4), rtol=0.01)


@pytest.mark.parametrize("style", ["WIRE", "SOLID"])
def test_false_colour_has_a_legend_and_the_right_ends(scene, style):
    result = approaching(scene, 2.0, support.glowing(COLOR), style == "WIRE")
    scene.srwire.false_color, scene.srwire.false_color_range = "DOPPLER", (0.5, 2.0)
    np.testing.assert_allclose(support.render()[8, 7, :3], (0.01, 0.04, 0.55), atol=0.01)
    assert len(scene.objects["Legend"].data.polygons) > 200
    scene.srwire.false_color, scene.srwire.false_color_range = "EMISSION_TIME", (0, 0)
    latest = support.attribute(result, "srwire_color")[support.attribute(result, "emission_time").argmax(), :3]
    assert latest[0] > 0.8
    scene.srwire.false_color = "NONE"
    np.testing.assert_allclose(middle(), COLOR, rtol=2e-3)
    assert "Legend" not in scene.objects


@pytest.mark.parametrize("kind", ["ShaderNodeBsdfPrincipled", "ShaderNodeBsdfGlass", "ShaderNodeBsdfRefraction"])
@pytest.mark.parametrize("pane_speed", [0, 0.6])
def test_light_keeps_its_shift_through_glass(scene, kind, pane_speed):
    api.add_camera((0, 0, 0), (0, 1, 0), fov=1)
    support.quick_render(scene, (8, 8))
    scene.cycles.sample_clamp_indirect = 0
    support.cube(location=(0, 25, 0), size=10).data.materials.append(support.glowing((1, 1, 1)))
    api.make_solid(bpy.context.object, api.add_rest_frame((0, 0, 0)))
    support.cube(location=(0, 5, 0)).data.materials.append(glass := bpy.data.materials.new("Glass"))
    graph, surface = nodes.blank(glass)
    clear = {"IOR": 1.001, "Roughness": 0.0} | ({"Transmission Weight": 1.0} if "Principled" in kind else {})
    graph.feed(surface, graph.out(kind, (1, 1, 1, 1), named=clear))
    api.make_solid(bpy.context.object, api.add_rest_frame((0, pane_speed, 0), sync_time=10))
    own = scene.srwire
    own.searchlight, own.searchlight_strength, own.observer_velocity, own.observer_travels = True, 1, (0, 0.6, 0), False
    assert support.render()[..., 0].mean() == pytest.approx(16, rel=0.03)
