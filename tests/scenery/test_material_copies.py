"""With Doppler on, every material is replaced by a copy. At rest that must look the same."""

import bpy
import pytest
import scenery_kit as kit
import support
from scenery_kit import BLUE, GREEN, RED, ball, box, chequered, matte, shaded

from srwire_blender.blender import animation, nodes

pytestmark = pytest.mark.slow


def _each_shader(*kinds):
    for index, kind in enumerate(kinds):
        material = shaded(lambda g, kind=kind: g.out(f"ShaderNode{kind}", named={"Color": (*GREEN, 1)}))
        ball(material, (2 * index - len(kinds) + 1, 0, 1), 1)


def opaque_shaders():
    _each_shader("BsdfDiffuse", "BsdfAnisotropic", "BsdfToon")


def see_through_shaders():
    _each_shader("BsdfGlass", "BsdfTransparent", "BsdfTranslucent")


def other_shaders():
    bpy.context.scene.cycles.samples = 128  # The copy of a lamp has other noise.
    _each_shader("BsdfSheen", "Emission", "SubsurfaceScattering")


def no_material():
    box().data.materials.clear()


def an_empty_slot():
    obj = box()
    obj.data.materials.append(None)
    obj.data.polygons.foreach_set("material_index", [0, 1] * 3)


def _without_nodes():
    material = bpy.data.materials.new("Plain")
    material.diffuse_color, material.metallic, material.roughness = (*BLUE, 1), 1, 0.2
    ball(material)
    return material


def no_nodes():
    _without_nodes()


def no_nodes_and_a_keyed_colour():
    support.key(_without_nodes(), "diffuse_color", {1: (*RED, 1), 3: (*GREEN, 1)})
    return 3


def muted_links():
    material = chequered()
    for link in material.node_tree.links:
        link.is_muted = link.to_socket.name == "Base Color"
    ball(material, (-1.5, 0, 1.4))
    material = chequered("Object")
    for link in material.node_tree.links:
        link.is_muted = link.to_socket.name == "Vector"
    ball(material, (1.5, 0, 1.4))


def a_shader_linked_into_a_colour():
    material = matte(GREEN)
    graph = kit.graph_of(material)
    graph.feed(kit.shader_of(material).inputs["Base Color"], graph.out("ShaderNodeBsdfGlass"))
    ball(material)


def a_muted_node():
    material = matte(GREEN)
    graph = kit.graph_of(material)
    graph.feed(kit.shader_of(material).inputs["Base Color"], graph.out("ShaderNodeTexMagic", mute=True))
    ball(material)


def black_emission():
    box()
    for material in bpy.data.materials:
        inputs = kit.shader_of(material).inputs
        inputs["Emission Color"].default_value, inputs["Emission Strength"].default_value = (0, 0, 0, 1), 1


def _grouped(color, emission):
    inner, inputs, outputs = nodes.new_group("inner", "ShaderNodeTree", {"A": "Color", "B": "Color"}, {"S": "Shader"})
    del inner.tree[nodes.MARK]
    named = {"Emission Color": inputs[1], "Emission Strength": 1.0}
    inner.feed(outputs[0], inner.out("ShaderNodeBsdfPrincipled", inputs[0], named=named))
    return shaded(lambda g: g.group(inner.tree, (*color, 1), (*emission, 1)).outputs[0]), inner.tree


def black_emission_through_a_group():
    material, _ = _grouped(GREEN, (0, 0, 0))
    box(material)
    bpy.data.objects["Floor"].data.materials[0] = material


def keyed_values():
    material = matte()
    inputs = kit.shader_of(material).inputs
    support.key(inputs["Base Color"], "default_value", {1: (0, 0, 0, 1), 3: (*GREEN, 1)})
    support.key(inputs["Emission Strength"], "default_value", {1: 0, 3: 0.2})
    support.key(inputs["Specular IOR Level"], "default_value", {1: 0, 3: 1})
    ball(material)
    return 3


def a_key_inside_a_group():
    material, group = _grouped(BLUE, (0, 0, 0))
    socket = group.nodes["Principled BSDF"].inputs["Base Color"]
    group.links.remove(socket.links[0])
    support.key(socket, "default_value", {1: (*RED, 1), 3: (*GREEN, 1)})
    ball(material)
    return 3


def a_driven_colour():
    material, dial = matte(), support.add("Dial")
    support.key(dial, "location", {1: (0, 0, 0), 3: (0.9, 0, 0)})
    animation.drive(kit.shader_of(material).inputs["Base Color"], "default_value", 2, dial, "location[0]")
    ball(material)
    return 3


def an_output_for_each_engine():
    material = matte()
    graph = kit.graph_of(material)
    graph.node("ShaderNodeOutputMaterial", graph.out("ShaderNodeBsdfDiffuse", (*GREEN, 1)), target="CYCLES")
    ball(material)


def a_material_on_the_object():
    slot = box().material_slots[0]
    slot.link, slot.material = "OBJECT", matte(GREEN)


@pytest.mark.parametrize("build", kit.features(globals()))
def test_unchanged_at_rest(scene, build):
    kit.assert_unchanged_at_rest(scene, build)


@pytest.mark.parametrize("build", [no_nodes, keyed_values])
def test_unchanged_in_eevee(scene, build):
    kit.assert_unchanged_at_rest(scene, build, support.EEVEE)


def test_keys_make_no_dependency_cycle(scene, capfd):
    kit.stage(scene)
    keyed_values()
    a_key_inside_a_group()
    kit.convert_all()
    scene.srwire.doppler = True
    support.render()
    assert "ependency cycle" not in "".join(capfd.readouterr())
