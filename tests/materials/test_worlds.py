"""The World tab under a moving observer. The ray-traced view, which leaves the world as it is, is the reference."""

import math

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api
from srwire_blender.blender import nodes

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
@pytest.mark.slow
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
@pytest.mark.slow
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
