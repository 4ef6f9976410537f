"""Workbench shows the colour effects by a colour attribute, or says why not."""

import bpy
import numpy as np
import pytest
import scenery_kit as kit
import support

from srwire_blender import api
from srwire_blender.results.instances import grouping
from srwire_blender.situation import workbench

ORANGE, TEAL = (0.3, 0.1, 0.02), (0.02, 0.2, 0.25)


@pytest.fixture
def scene(scene):
    support.quick_render(scene, (48, 36), 1)
    scene.render.engine, scene.render.film_transparent, scene.display.render_aa = "BLENDER_WORKBENCH", True, "OFF"
    scene.display.shading.light, scene.display.shading.color_type = "FLAT", "VERTEX"
    scene.cycles.filter_width = 0.01
    return scene


def glowing_box(color=ORANGE, location=(0, 0, 0), size=2.0):
    """It has the same colour in every engine."""
    obj = kit.box(support.glowing(color), location, size)
    obj.color = obj.active_material.diffuse_color = (*color, 1)
    return obj


def painted_box(location):
    """Workbench shows the active one of its colour attributes, which is not the default one."""
    obj = glowing_box(TEAL, location)
    obj.color = obj.active_material.diffuse_color = (1, 1, 1, 1)
    for name, color in (("default", ORANGE), ("active", TEAL)):
        obj.data.color_attributes.new(name, "FLOAT_COLOR", "CORNER").data.foreach_set("color", (*color, 1) * 24)
    obj.data.color_attributes.active_color_name = "active"
    return obj


def scatter():
    def row(graph, own):
        points = graph.out("GeometryNodeMeshLine", 6, (-2.5, 0, 2), (1, 0, 0))
        return graph.out("GeometryNodeInstanceOnPoints", points, None, own)

    return kit.with_nodes(glowing_box(size=0.5), row)


def scenery(velocity):
    rest = api.add_rest_frame(velocity)
    api.convert([glowing_box(location=(-1.5, 0, -1)), painted_box((1.5, 0, -1)), scatter()], rest, "SOLID")
    return rest


def assert_as_in_cycles(scene):
    shown = support.render()
    assert api.problems() == []
    scene.render.engine = "CYCLES"
    expected = support.render()
    scene.render.engine = "BLENDER_WORKBENCH"
    covered = (shown[..., 3] == 1) & (expected[..., 3] == 1)
    assert covered.sum() > 50
    assert (
        np.abs(shown - expected)[covered].max(axis=1) > 0.01 + 0.05 * expected[covered, :3].max(axis=1)
    ).mean() < 0.03


@pytest.mark.parametrize("effects", [{"doppler": True, "searchlight": True}, {"false_color": "DOPPLER"}])
def test_solids_and_instances_have_the_colours_of_cycles(scene, effects):
    api.appear_here(scenery((0.4, -0.2, 0)))
    for name, value in effects.items():
        setattr(scene.srwire, name, value)
    assert_as_in_cycles(scene)


@pytest.mark.skipif(not workbench.COLORS_WIRES, reason="Blender 4 shows no colours on tubes")
def test_a_wire_has_the_colours_of_cycles(scene):
    rest = api.add_rest_frame((0.4, -0.2, 0))
    wire = api.make_wire(support.cube(size=3), rest)
    wire.srwire.use_color, wire.srwire.color, wire.srwire.thickness = True, ORANGE, 0.5
    api.appear_here(rest)
    modifiers = wire.modifiers.keys()
    scene.srwire.doppler = scene.srwire.searchlight = True
    assert_as_in_cycles(scene)
    scene.srwire.doppler = scene.srwire.searchlight = False
    support.update()
    assert wire.modifiers.keys() == modifiers


def test_at_rest_and_after_switching_off_the_picture_is_as_before(scene):
    sources = [glowing_box(location=(-1.5, 0, 0)), painted_box((1.5, 0, 0))]
    sources[0].data.materials.append(glowing_box(TEAL, (0, 50, 50)).active_material)
    sources[0].data.polygons.foreach_set("material_index", [0, 1] * 3)
    before = support.render()
    solids = api.convert(sources, api.add_rest_frame((0, 0, 0)), "SOLID").results
    for scene.srwire.doppler in (True, False):
        np.testing.assert_allclose(support.render(), before, atol=0.003)
    assert [each.data.color_attributes.keys() for each in solids] == [[], ["default", "active"]]


def test_another_kind_of_colour_is_named_once_something_moves(scene):
    scene.display.shading.color_type, scene.srwire.searchlight = "MATERIAL", True
    rest = api.add_rest_frame((0, 0, 0))
    api.make_solid(glowing_box(), rest)
    assert api.problems() == []
    rest.srwire.velocity = support.BETA
    (problem,) = api.problems()
    assert "Searchlight only with Attribute" in problem
    bpy.ops.srwire.apply_remedy(problem=problem)
    assert (scene.display.shading.color_type, api.problems()) == ("VERTEX", [])


def too_many_instances(scene, rest, monkeypatch):
    monkeypatch.setattr(grouping, "EXPORT_LIMIT", 10)
    api.make_solid(scatter(), rest)


def points(scene, rest, monkeypatch):
    api.make_solid(kit.with_nodes(glowing_box(), lambda g, own: g.out("GeometryNodeMeshToPoints", own)), rest)


def a_sky_for_a_moving_observer(scene, rest, monkeypatch):
    api.make_solid(glowing_box(), rest)
    scene.world, scene.render.film_transparent = bpy.data.worlds.new("Sky"), False
    scene.srwire.observer_velocity = (0, 0.5, 0)


@pytest.mark.parametrize("build", [too_many_instances, points, a_sky_for_a_moving_observer])
def test_what_workbench_cannot_colour_is_named(scene, monkeypatch, build):
    scene.srwire.doppler = True
    build(scene, api.add_rest_frame(support.BETA), monkeypatch)
    (problem,) = api.problems()
    assert "Workbench" in problem
    bpy.ops.srwire.apply_remedy(problem=problem)
    assert (scene.render.engine, api.problems()) == (support.EEVEE, [])
