"""The World tab under a moving observer. The ray-traced view, which leaves the world as it is, is the reference."""

import math
from contextlib import suppress

import bpy
import numpy as np
import pytest
import support
from node_kit import LAYOUT, every_shader_node, other_value, settings_of

from srwire_blender import api
from srwire_blender.blender import nodes
from srwire_blender.materials import rewrite

pytestmark = pytest.mark.slow

PHYSICAL_SKIES = ["NISHITA"] if bpy.app.version < (5, 0) else ["SINGLE_SCATTERING", "MULTIPLE_SCATTERING"]


def world_of(color):
    world = bpy.data.worlds.new("World")
    graph, surface = nodes.blank(world)
    graph.feed(surface, graph.out("ShaderNodeBackground", color(graph)))
    world.cycles.sampling_method = "NONE"
    return world


def sky(**settings):
    return lambda graph: graph.out("ShaderNodeTexSky", **settings)


def checks(node, output, **settings):
    return lambda graph: graph.out(
        "ShaderNodeTexChecker", graph.node(node, **settings).outputs[output], named={"Scale": 2}
    )


def image(kind):
    def color(graph):
        grid = bpy.data.images.new("Grid", 64, 32)
        grid.generated_type = "COLOR_GRID"
        return graph.out(kind, image=grid)

    return color


def turned_object(graph):
    pivot = support.add("Pivot", location=(0.1, 0.2, 0))
    support.key(pivot, "rotation_euler", {0: (0, 0, 0), 2: (0.6, 1, 1.8)})
    return checks("ShaderNodeTexCoord", "Object", object=pivot)(graph)


WORLDS = {
    **{kind: sky(sky_type=kind, sun_rotation=2) for kind in (*PHYSICAL_SKIES, "PREETHAM", "HOSEK_WILKIE")},
    "sky without a disc": sky(sun_disc=False),
    "environment": image("ShaderNodeTexEnvironment"),
    "noise": lambda graph: graph.out("ShaderNodeTexVoronoi"),
    "another object's coordinates": turned_object,
    **{name: checks("ShaderNodeTexCoord", name) for name in ("Generated", "Normal", "Object", "Camera", "Reflection")},
    **{f"geometry {name}": checks("ShaderNodeNewGeometry", name) for name in ("Position", "Incoming", "True Normal")},
}


def deformed_and_traced(scene):
    scene.srwire.observer_velocity = (0.3, 0.4, 0.5)
    deformed, scene.srwire.ray_traced = support.render(), True
    traced = support.render()
    assert api.problems() == []
    return deformed / np.quantile(traced, 0.9), traced / np.quantile(traced, 0.9)


@pytest.mark.parametrize("name", WORLDS)
def test_every_kind_of_world_is_aberrated(scene, name):
    api.add_camera((0, 0, 0), (0.2, 1, 0.3), fov=100)
    scene.world = world_of(WORLDS[name])
    support.assert_same_picture(*deformed_and_traced(scene), 0.01)


def test_a_view_layers_world_override_is_aberrated_and_given_back(scene):
    layer = scene.view_layers[0]
    layer.world_override = world = world_of(WORLDS["Generated"])
    support.assert_same_picture(*deformed_and_traced(scene), 0.01)
    scene.srwire.ray_traced, scene.srwire.observer_velocity = False, (0, 0, 0)
    support.update()
    assert layer.world_override == world


@pytest.mark.parametrize("kind", PHYSICAL_SKIES)
@pytest.mark.parametrize(("elevation", "tolerance"), [(60, 0.02), (15, 0.03), (4, 0.15)])
def test_the_sun_disc_has_its_place_size_and_light(scene, kind, elevation, tolerance):
    settings = {"sky_type": kind, "sun_size": 0.04, "altitude": 500, "air_density": 1.5, "sun_intensity": 0.5}
    scene.world, up = world_of(sky(sun_rotation=2.5, **settings)), math.radians(elevation)
    support.key(scene.world.node_tree.nodes["Sky Texture"], "sun_elevation", {0: 0.0, 2: 2 * up})
    rise = (math.sin(up) + 0.6) / (1 + 0.6 * math.sin(up))
    api.add_camera((0, 0, 0), (math.sin(2.5), math.cos(2.5), math.tan(math.asin(rise))), fov=5)
    scene.srwire.observer_velocity = (0, 0, 0.6)
    scene.frame_set(2)
    scene.frame_current = 1
    deformed, scene.srwire.ray_traced = support.render()[..., :3], True
    traced = support.render()[..., :3]
    support.assert_same_picture(deformed / deformed.max(), traced / traced.max(), 0.003)
    np.testing.assert_allclose(
        deformed.sum(axis=(0, 1)), traced.sum(axis=(0, 1)), atol=tolerance * traced[..., 0].sum()
    )


def test_a_sky_lights_the_scene_as_before(scene):
    scene.world = world_of(sky())
    scene.world.cycles.sampling_method, scene.cycles.samples, scene.camera.data.angle = "AUTOMATIC", 16, 0.05
    support.cube()
    expected, scene.srwire.observer_velocity = support.render().mean(), (0, 0, 0.9)
    assert support.render().mean() == pytest.approx(expected, rel=0.02)


def test_eevee_aberrates_a_sky_too(scene):
    api.add_camera((0, 0, 0), (0, 1, 0.5), fov=100)
    scene.world, scene.srwire.observer_velocity = world_of(sky(sun_rotation=3)), (0, 0, 0.6)
    cycles, scene.render.engine = support.render(), support.EEVEE
    support.assert_same_picture(support.render() / cycles.max(), cycles / cycles.max(), 0.03)


def small_sun():
    """An HDRI whose one bright texel gives nearly all the light."""
    pixels = np.full((32, 64, 4), 0.05, np.float32)
    pixels[22, 44] = 500
    picture = bpy.data.images.new("Sun", 64, 32, float_buffer=True)
    picture.pixels.foreach_set(pixels.ravel())
    return lambda graph: graph.out("ShaderNodeTexEnvironment", image=picture)


@pytest.mark.parametrize("kind", ["HDRI", "plain"])
def test_doppler_leaves_the_worlds_light_and_its_noise_as_they_were(scene, kind):
    support.quick_render(scene, (16, 16), 2)
    scene.world = world_of(small_sun() if kind == "HDRI" else lambda _: (0.5, 0.6, 0.7, 1))
    scene.world.cycles.sampling_method, scene.world.cycles.sample_map_resolution = "MANUAL", 128
    scene.camera.data.angle = 0.05
    support.cube()
    expected = support.render()
    assert expected[..., 0].std() < 0.5 * expected[..., 0].mean()
    scene.srwire.observer_velocity = (0, 0.5, 0)
    scene.srwire.doppler = scene.srwire.searchlight = True
    np.testing.assert_allclose(support.render(), expected, rtol=1e-3)
    assert api.problems() == []


def test_the_nodes_that_light_the_scene_have_every_setting_of_the_artists(scene):
    world = world_of(lambda _: (1, 1, 1, 1))
    for node in every_shader_node(world.node_tree):
        for owner, prop in list(settings_of(node, LAYOUT)):
            with suppress(TypeError, AttributeError, ValueError):
                setattr(owner, prop.identifier, other_value(owner, prop))
    scene.world, scene.srwire.observer_velocity = world, (0, 0.5, 0)
    support.update()
    twins = scene.world.node_tree.nodes[rewrite.UNEDITED].node_tree.nodes

    def described(node):
        return [
            (prop.identifier, repr(np.array(getattr(own, prop.identifier)))) for own, prop in settings_of(node, LAYOUT)
        ]

    kept = [node for node in world.node_tree.nodes if not node.type.startswith("OUTPUT")]
    assert len(kept) > 60
    assert [set(described(node)) ^ set(described(twins[node.name])) for node in kept] == [set()] * len(kept)
