"""A Cryptomatte node that picks a material, object or asset finds it on the results too."""

import bpy
import pytest
import scenery_kit as kit
import support

from srwire_blender import api
from srwire_blender.blender import nodes
from srwire_blender.blender.graph import Graph
from srwire_blender.blender.scenes import compositing


def show_matte(scene, kind, picks):
    """Make the picture the matte of some names."""
    support.quick_render(scene, (32, 24), 1)
    layer = scene.view_layers[0]
    setattr(layer, f"use_pass_cryptomatte_{kind.lower()}", True)
    if bpy.app.version < (5, 0):
        scene.use_nodes = True
        graph, output = Graph(scene.node_tree), scene.node_tree.nodes["Composite"].inputs[0]
    else:
        graph, _, (output, *_) = nodes.new_group("Matte", "CompositorNodeTree", {}, {"Image": "Color"})
        del graph.tree[nodes.MARK]
        compositing.put_first(scene, graph.tree, "Matte")
    options = {"scene": scene, "layer_name": f"{layer.name}.Crypto{kind}", "matte_id": picks}
    node = graph.node("CompositorNodeCryptomatteV2", graph.out("CompositorNodeRLayers"), **options)
    graph.feed(output, node.outputs["Matte"])
    return node


def matte():
    return support.render()[..., 0] > 0.5


def assert_matte(expected):
    assert expected.sum() > 10
    assert (matte() != expected).sum() <= 2
    assert api.problems() == []


@pytest.mark.parametrize("name", ["Paint", "Lack für Türen " + "ä" * 20])
def test_a_material_is_found_on_its_copies_also_after_renaming(scene, name):
    material = kit.chequered()
    material.name = name
    kit.box(material, (-2, 0, 0))
    kit.instance(kit.collection(kit.box(material, (2, 0, 0))))
    kit.box(kit.chequered(), (0, 0, 2))
    node = show_matte(scene, "Material", material.name)
    expected = matte()
    kit.convert_all()
    scene.srwire.doppler = True
    assert_matte(expected)
    material.name = node.matte_id = "Renamed"
    assert_matte(expected)


def test_the_default_material_is_found(scene):
    kit.box().data.materials.clear()
    show_matte(scene, "Material", "default_surface")
    expected = matte()
    kit.convert_all()
    scene.srwire.doppler = True
    assert_matte(expected)


def car():
    """A body with a wheel as its child, and a car that is not picked."""
    body, wheel, other = (kit.box(location=(x, 0, z), size=1.5) for x, z in ((-2, 0), (2, 0), (0, 2)))
    body.name, wheel.name, other.name = "Body", "Wheel", "Other"
    wheel.parent = body
    return body, wheel, other


def instanced_car():
    kit.instance(kit.collection(*car()))


def scattered_by_nodes():
    body, *_ = car()
    kit.with_nodes(body, lambda g, _: kit.on_grid(g, g.out("GeometryNodeMeshCube"), 2, 2))


@pytest.mark.parametrize("build", [car, instanced_car, scattered_by_nodes])
@pytest.mark.parametrize("kind", ["Object", "Asset"])
def test_an_object_or_asset_is_found_on_its_results_until_they_are_restored(scene, kind, build):
    build()
    node = show_matte(scene, kind, "Body")
    expected = matte()
    results = kit.convert_all().results
    assert_matte(expected)
    results[0].name = "Renamed, with a comma"
    assert_matte(expected)
    api.restore(*results)
    assert_matte(expected)
    assert node.matte_id == "Body"


def test_a_result_comes_and_goes_with_the_pick_of_its_source(scene):
    car()
    node = show_matte(scene, "Object", "Body")
    kit.convert_all()
    support.update()
    assert node.matte_id == "Body,Body Solid"
    node.matte_id = "Body Solid,Wheel"
    support.update()
    assert node.matte_id == "Wheel,Wheel Solid"
