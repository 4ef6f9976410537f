"""Keyed colours and visibility follow each point's own time."""

import bpy
import numpy as np
import pytest
import reference
import shape_kit as kit
import support
from scenery_kit import graph_of, shader_of
from support import EYE, attribute, points

from srwire_blender import api
from srwire_blender.blender import nodes
from srwire_blender.materials import names

BETA, TIME = (0.6, 0, 0), 10.3
#: About the time that two pixels span.
EDGE = 0.1
ALONG = np.linspace(-3.9, 3.9, 79)


def _bar(scene, material, kind="SOLID", beta=BETA):
    kit.stage(scene, time=TIME)
    support.quick_render(scene, (256, 64))
    scene.camera.data.lens = 22
    scene.render.film_transparent = True
    source = kit.rod(2, faces=True)
    source.data.materials.append(material)
    rest = api.add_rest_frame(beta)
    return source, api.make_solid(source, rest) if kind == "SOLID" else api.make_wire(source, rest)


def _along_the_bar(beta=BETA):
    """Its rendered colours, and the exact rest-frame times there."""
    seen, _, _, tau = reference.solve(reference.steady([(x, 0, 0.5) for x in ALONG], beta), EYE, TIME)
    x, y = support.on_screen(seen).T
    return support.render()[(32 - y).astype(int), (128 + x).astype(int)], tau


def _assert_front(colors, tau, before, after):
    assert (tau > EDGE).sum() > 10
    assert (tau < -EDGE).sum() > 10
    assert np.abs(colors[tau < -EDGE] - before).max() < 0.05
    assert np.abs(colors[tau > EDGE] - after).max() < 0.05


def _switch(owner, name, before, after):
    support.key(owner, name, {-1: before, 0: after}, "CONSTANT")


def _in_a_group(source):
    graph, _, outputs = nodes.new_group("Tint", "ShaderNodeTree", {}, {"Colour": "Color"})
    color = graph.out("ShaderNodeRGB")
    graph.feed(outputs[0], color)
    _switch(color, "default_value", (0, 0, 1, 1), (1, 0, 0, 1))
    return support.glowing(lambda outer: outer.group(graph.tree).outputs[0])


def _by_a_driven_factor(source):
    material = support.glowing(lambda graph: graph.out("ShaderNodeMixRGB", 0.0, (0, 0, 1, 1), (1, 0, 0, 1), name="Mix"))
    kit.drive(material.node_tree.nodes["Mix"].inputs[0], "default_value", "1 if frame >= 0 else 0")
    return material


def _by_the_objects_color(source):
    _switch(source, "color", (0, 0, 1, 1), (1, 0, 0, 1))
    return support.glowing(lambda graph: graph.node("ShaderNodeObjectInfo").outputs["Color"])


def _by_a_custom_property(source):
    for frame, value in ((-1, 0.0), (0, 1.0)):
        source["heat"] = value
        source.keyframe_insert('["heat"]', frame=frame)
    next(support.curves(source)).keyframe_points[0].interpolation = "CONSTANT"
    return support.glowing(
        lambda graph: graph.out("ShaderNodeMixRGB", graph.attribute("heat", of_object=True), (0, 0, 1, 1), (1, 0, 0, 1))
    )


@pytest.mark.parametrize(
    "make",
    [lambda _: kit.turning_red(), _in_a_group, _by_a_driven_factor, _by_the_objects_color, _by_a_custom_property],
)
def test_a_front_of_colour_runs_along_a_bar(scene, make):
    source, _ = _bar(scene, None)
    source.data.materials[0] = material = make(source)
    before = [node.name for node in material.node_tree.nodes]
    api.record_shape(source, (-20, 20))
    for frame in (-7, 15):
        scene.frame_set(frame)
        _assert_front(*_along_the_bar(), (0, 0, 1, 1), (1, 0, 0, 1))
    assert ([node.name for node in material.node_tree.nodes], api.problems()) == (before, [])


def test_the_front_is_there_at_rest_too_and_under_the_doppler_colour(scene):
    source, _ = _bar(scene, kit.turning_red(), beta=(0, 0, 0))
    api.record_shape(source, (-20, 20))
    scene.srwire.doppler = True
    _assert_front(*_along_the_bar((0, 0, 0)), (0, 0, 1, 1), (1, 0, 0, 1))


@pytest.mark.skipif(bpy.app.version >= (5, 0), reason="every material has nodes")
def test_a_material_without_nodes(scene):
    material = bpy.data.materials.new("Plain")
    _switch(material, "diffuse_color", (0, 0, 1, 1), (1, 0, 0, 1))
    source, _ = _bar(scene, material)
    scene.world = bpy.data.worlds.new("White")
    scene.world.color = (1, 1, 1)
    api.record_shape(source, (-20, 20))
    colors, tau = _along_the_bar()
    _assert_front(np.sign(colors.round(2)), tau, (0, 0, 1, 1), (1, 0, 0, 1))


def test_a_wire_takes_the_front_from_its_sources_material(scene):
    source, wire = _bar(scene, kit.turning_red(), "WIRE")
    wire.srwire.write_attributes = True
    api.record_shape(source, (-20, 20))
    tau, colors = attribute(wire, "proper_time"), attribute(wire, names.COLOR)
    np.testing.assert_allclose(colors[np.abs(tau) > 2e-3, 0], tau[np.abs(tau) > 2e-3] > 0, atol=1e-3)
    changes = np.flatnonzero((np.abs(np.diff(colors[:, 0])) > 0.3) & (np.abs(np.diff(tau)) < 0.1))
    assert len(changes) >= 2
    assert np.linalg.norm(np.diff(support.on_screen(points(wire)), axis=0)[changes], axis=1).max() < 1


@pytest.mark.parametrize("engine", ["CYCLES", "BLENDER_WORKBENCH"])
@pytest.mark.parametrize("flags", [["hide_render"], ["hide_render", "hide_viewport"]])
def test_a_thing_appears_as_its_light_arrives(scene, engine, flags):
    source, solid = _bar(scene, support.glowing((1, 1, 1)))
    scene.render.engine = engine
    for flag in flags:
        _switch(source, flag, True, False)
    api.record_shape(source, (-20, 20))
    for frame in (-5, 5):
        scene.frame_set(frame)
        colors, tau = _along_the_bar()
        _assert_front(colors[:, 3], tau, 0, 1)
    scene.srwire.time = 5
    assert len(points(solid)) == 0
    scene.srwire.time = 20
    assert len(points(solid)) >= 4
    assert api.problems() == []
    api.clear_shape(source)
    scene.frame_set(-5)
    assert solid.evaluated_get(bpy.context.evaluated_depsgraph_get()).hide_render


def test_a_wire_has_no_thickness_where_it_is_invisible(scene):
    source, wire = _bar(scene, None, "WIRE")
    _switch(source, "hide_render", False, True)
    wire.srwire.write_attributes = True
    api.record_shape(source, (-20, 20))
    tau = attribute(wire, "proper_time")
    assert np.array_equal((attribute(wire, "radius") > 0)[np.abs(tau) > 2e-3], (tau < 0)[np.abs(tau) > 2e-3])


def test_a_short_flash_between_two_vertices_is_not_missed(scene):
    material = support.glowing((1, 0, 0))
    support.key(shader_of(material).inputs[1], "default_value", {-2: 0.0, -1: 1.0, 0: 0.0}, "CONSTANT")
    source, _ = _bar(scene, material)
    api.record_shape(source, (-20, 20))
    colors, tau = _along_the_bar()
    lit = np.abs(tau + kit.FRAME / 2) < kit.FRAME / 2 - EDGE
    assert lit.any()
    assert colors[lit, 0].min() > 0.95
    assert colors[np.abs(tau + kit.FRAME / 2) > kit.FRAME / 2 + EDGE, 0].max() < 0.05


def test_what_cannot_be_delayed_is_named(scene):
    material = support.glowing(lambda graph: graph.out("ShaderNodeValToRGB", name="Ramp"))
    support.key(material.node_tree.nodes["Ramp"].color_ramp.elements[0], "position", {0: 0.0, 9: 0.4})
    fog = graph_of(material).node("ShaderNodeVolumeScatter", name="Fog")
    graph_of(material).feed(material.node_tree.get_output_node("ALL").inputs["Volume"], fog.outputs[0])
    support.key(fog.inputs["Density"], "default_value", {0: 0.0, 9: 0.4})
    source, _ = _bar(scene, material)
    api.record_shape(source, (0, 9))
    assert ['"Fog"' in each for each in api.problems()] == [True, False]
    assert '"Ramp"' in api.problems()[1]
