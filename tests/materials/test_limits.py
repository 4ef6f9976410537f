"""A working copy stays within what Cycles and EEVEE allow for one shader, or a warning says what it lacks."""

import functools
import math

import bpy
import numpy as np
import pytest
import scenery_kit as kit
import support

from srwire_blender import api, core
from srwire_blender.blender import nodes
from srwire_blender.blender.sockets import is_shader
from srwire_blender.materials.limits import eevee

COLOR = (0.6, 0.35, 0.2)


def blended(graph, colors):
    return functools.reduce(lambda total, each: graph.out("ShaderNodeMixRGB", 0.3, total, each), colors)


def summed(graph, vectors):
    return functools.reduce(lambda total, each: graph.vector("ADD", total, each), vectors)


def flying(scene, source, speed=0.2):
    support.quick_render(scene, (4, 4), 1)
    scene.camera.data.angle, scene.srwire.doppler = 0.02, True
    return api.make_solid(source, api.add_rest_frame((0, -speed, 0)))


def is_black():
    return support.render()[..., :3].max() == 0


def holding(count):
    """A material that needs all its textures twice, so that Cycles holds them at once."""

    def shader(graph):
        colors = [graph.node("ShaderNodeTexNoise", named={"Scale": 1.0 + each}).outputs[1] for each in range(count)]
        glows = (graph.out("ShaderNodeEmission", blended(graph, each)) for each in (colors, colors[::-1]))
        return graph.out("ShaderNodeAddShader", *glows)

    return kit.shaded(shader)


@pytest.mark.parametrize(("count", "fits"), [(62, True), (81, False)])
@pytest.mark.slow
def test_a_copy_that_overflows_cycles_stack_is_named(scene, count, fits):
    support.quick_render(scene, (4, 4), 1)
    source = kit.box(holding(count), (0, 0, 0), 8)
    assert not is_black()
    flying(scene, source)
    assert is_black() != fits
    assert ['"Material" needs' in each and "shader stack" in each for each in api.problems()] == [True] * (not fits)
    scene.srwire.doppler = False
    assert not is_black()
    assert api.problems() == []


@pytest.mark.slow
def test_many_box_projections_fit_on_the_stack(scene):
    def shader(graph):
        image = bpy.data.images.new("Grid", 4, 4)
        image.generated_type = "COLOR_GRID"
        place = graph.out("ShaderNodeTexCoord")
        options = [{"image": image, "projection": "BOX", "projection_blend": each / 20} for each in range(16)]
        color = blended(graph, [graph.out("ShaderNodeTexImage", place, **each) for each in options])
        normal = graph.out("ShaderNodeBump", named={"Height": color})
        named = {"Normal": normal, "Emission Color": color, "Emission Strength": 1.0}
        return graph.out("ShaderNodeBsdfPrincipled", color, named=named)

    flying(scene, kit.box(kit.shaded(shader), (0, 0, 0)))
    assert not is_black()
    assert api.problems() == []


def test_a_copy_has_the_closures_of_its_original(scene):
    """So it stays under Cycles' limit of 64 if the original does."""
    material = kit.shaded(
        lambda g: g.out("ShaderNodeMixShader", 0.5, g.out("ShaderNodeBsdfPrincipled"), g.out("ShaderNodeBsdfGlass"))
    )
    (copy,) = support.drawn_materials(flying(scene, kit.box(material)))
    own, copied = ([node.type for node in nodes.walk(each.node_tree) if is_shader(node)] for each in (material, copy))
    assert copy != material
    assert copied == own


def with_attributes(count, kind, material=support.glowing):
    """A cube that has the colour of the sum of so many attributes."""
    cube = kit.box(None, (0, 0, 0))
    share = np.divide(COLOR, count).tolist()
    for index in range(count):
        cube[f"part{index}"] = share
    options = [{"attribute_type": kind, "attribute_name": f"part{index}"} for index in range(count)]
    cube.data.materials[0] = material(
        lambda graph: summed(graph, [graph.out("ShaderNodeAttribute", **each) for each in options])
    )
    return cube


@pytest.mark.skipif(not eevee.LIMITS_OBJECT_ATTRIBUTES, reason="EEVEE takes more from Blender 5.2")
@pytest.mark.parametrize("engine", ["CYCLES", pytest.param(support.EEVEE, marks=pytest.mark.slow)])
def test_instances_with_all_of_eevees_object_attributes_become_real(scene, engine):
    solid = flying(scene, kit.instance(kit.collection(with_attributes(8, "INSTANCER"))))
    scene.render.engine = support.EEVEE
    assert api.problems() == []
    (material,) = support.drawn_materials(solid)
    assert eevee.compiled_usage(material.node_tree)[:2] == (0, 10)
    scene.render.engine = engine
    np.testing.assert_allclose(support.render()[2, 2, :3], core.shift_colors(COLOR, 1.5**0.5), atol=0.01)


def many_ramps():
    def color(graph):
        ramps = [graph.out("ShaderNodeValToRGB", graph.out("ShaderNodeLayerWeight"))]
        for _ in range(124):
            ramps.append(graph.out("ShaderNodeValToRGB", ramps[-1]))
        return ramps[-1]

    return kit.box(support.glowing(color))


@pytest.mark.parametrize(
    ("build", "named"),
    [
        (lambda: with_attributes(12, "GEOMETRY"), None),
        (lambda: with_attributes(13, "GEOMETRY"), "15 geometry attributes, of which EEVEE takes 14"),
        (lambda: with_attributes(7, "OBJECT", kit.matte), None),
        (lambda: with_attributes(8, "OBJECT", kit.matte), eevee.LIMITS_OBJECT_ATTRIBUTES and "9 object and instancer"),
        (many_ramps, "131 curves and ramps, of which EEVEE takes 128"),
    ],
)
def test_what_eevee_lacks_is_named_only_in_eevee(scene, build, named):
    flying(scene, build())
    assert api.problems() == []
    scene.render.engine = support.EEVEE
    assert [named in each for each in api.problems()] == ([True] if named else [])


def all_constants():
    trees = [*bpy.data.node_groups, *(each.node_tree for each in (*bpy.data.materials, *bpy.data.worlds))]
    sockets = (each for tree in trees if tree for node in tree.nodes for each in (*node.inputs, *node.outputs))
    return np.concatenate(
        [np.ravel(each.default_value) for each in sockets if each.type in ("VALUE", "VECTOR", "RGBA")]
    )


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("bad", [math.nan, 3e38])
@pytest.mark.parametrize("traced", [False, True])
def test_no_socket_gets_a_number_that_is_not_finite(scene, traced, bad):
    pivot = support.add("Pivot")
    scene.world = bpy.data.worlds.new("World")
    graph, surface = nodes.blank(scene.world)
    graph.feed(surface, graph.node("ShaderNodeTexCoord", object=pivot).outputs["Object"])
    material = kit.chequered("Object", object=pivot)
    rest = flying(scene, kit.box(material)).srwire.rest_frame
    own = scene.srwire
    own.observer_velocity, own.ray_traced, own.searchlight, scene.render.use_motion_blur = (
        (0.3, 0, 0),
        traced,
        True,
        True,
    )
    own.follow_timeline = not traced
    settings = ("time", "light_speed", "exposure", "doppler_strength", "searchlight_strength", "observer_velocity")
    places = [(pivot, "scale"), *((obj, "location") for obj in (pivot, scene.camera, rest))]
    for owner, name in [*((own, name) for name in settings), *places, (rest.srwire, "sync_time")]:
        before = getattr(owner, name)
        before = before if isinstance(before, float) else before[:]
        setattr(owner, name, bad if isinstance(before, float) else (bad,) * 3)
        support.update()
        if owner == pivot:  # Its transform is read when a copy is made.
            kit.shader_of(material).inputs["Roughness"].default_value *= 0.9
        assert not any("the update failed" in each for each in api.problems()), name
        assert np.isfinite(all_constants()).all(), name
        setattr(owner, name, before)
