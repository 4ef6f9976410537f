"""A frame change moves a solid's points. It cuts and builds only now and then."""

import bpy
import numpy as np
import pytest
import reference
import support
from support import BETA, EYE

from srwire_blender import api
from srwire_blender.blender import attributes, geometry
from srwire_blender.live import cache


def flying(scene, light_speed=2):
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.render.resolution_x = True, light_speed, 640
    return api.add_rest_frame(BETA)


def ground(rest, **options):
    """With its rest points in an attribute, which is cut along with it."""
    bpy.ops.mesh.primitive_grid_add(size=60, location=(0, 0, -1.5), **options)
    data = bpy.context.object.data
    attributes.write(data, "rest", attributes.positions(data) + np.array([0, 0, -1.5]), "FLOAT_VECTOR")
    return api.make_solid(bpy.context.object, rest)


def worst_pixels(scene, solid, rest_points):
    """The middles of its triangles, in the picture."""
    triangles = geometry.corner_vertices(solid.data).reshape(-1, 3)[::5]
    time = 10 + scene.srwire.light_speed * scene.frame_current / 24
    true = support.on_screen(reference.seen(rest_points[triangles].mean(axis=1), BETA, EYE, time, reach=1e4))
    drawn = support.on_screen(support.points(solid)[triangles].mean(axis=1))
    return np.nanmax(np.linalg.norm(drawn - true, axis=1))


def test_most_frames_keep_their_topology_and_all_are_within_a_pixel(scene):
    solid, sizes = ground(flying(scene)), []
    for frame in range(1, 100):
        scene.frame_set(frame)
        sizes.append(len(solid.data.vertices))
        if frame % 7 == 0:
            assert worst_pixels(scene, solid, support.attribute(solid, "rest")) < 1
    assert 1 <= np.count_nonzero(np.diff(sizes)) <= 5


def test_a_frame_is_the_same_however_it_is_reached(scene):
    solid = ground(flying(scene))
    for frame in range(1, 21):
        scene.frame_set(frame)
    played = support.points(solid)
    scene.frame_set(200)
    cache.forget()
    scene.frame_set(20)
    np.testing.assert_array_equal(support.points(solid), played)


def test_a_deforming_mesh_is_not_built_again_and_its_changing_attributes_follow(scene):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=80, y_subdivisions=80)
    source = bpy.context.object
    source.modifiers.new("Wave", "WAVE")
    support.key(source.modifiers.new("Slide", "UV_WARP"), "offset", {1: (0, 0), 5: (1, 0)})
    solid = api.make_solid(source, flying(scene))
    attributes.write(solid.data, "witness", np.zeros(len(solid.data.vertices)))
    scene.frame_set(5)
    assert "witness" in solid.data.attributes
    np.testing.assert_allclose(
        support.points(solid), reference.seen(support.points(source), BETA, EYE, 10 + 10 / 24), atol=1e-4
    )
    assert support.attribute(solid, "UVMap")[:, 0].min() == pytest.approx(1)


def test_a_large_deforming_mesh_that_needs_cuts_keeps_them_while_they_serve(scene):
    solid, sizes = ground(flying(scene, 0.1), x_subdivisions=72, y_subdivisions=72), []
    source = solid.srwire.source
    source.shape_key_add()
    block = source.shape_key_add()
    block.data.foreach_set("co", (attributes.positions(source.data) * (1.2, 1, 1)).ravel())
    support.key(block, "value", {0: 0, 20: 1})
    for frame in range(1, 21):
        scene.frame_set(frame)
        sizes.append(len(solid.data.vertices))
    assert min(sizes) > 73**2
    assert np.count_nonzero(np.diff(sizes)) < 10
    assert worst_pixels(scene, solid, support.attribute(solid, "rest") * (1.2, 1, 1)) < 1


def test_a_solid_whose_source_is_removed_keeps_its_shape(scene):
    source = support.cube(location=(1, 2, 0), rotation=(0.3, 0.2, 1))
    solid = api.make_solid(source, api.add_rest_frame(BETA))
    solid.location.z = 1
    before = support.points(solid)
    bpy.data.objects.remove(source)
    assert "its source was deleted" in api.problems()[0]
    np.testing.assert_allclose(support.points(solid), before, atol=1e-5)


@pytest.mark.parametrize("parented", [False, True])
def test_moving_a_solid_moves_its_rest_shape(scene, parented):
    source = support.cube(size=0.2, location=(1, 2, 0), rotation=(0.3, 0.2, 1))
    rest_points = support.points(source)
    solid = api.make_solid(source, api.add_rest_frame(BETA))
    solid.location.z = 1
    if parented:
        solid.parent = support.add("Parent", location=(2, 0, 0))
    expected = reference.seen(rest_points + np.array([2 * parented, 0, 1]), BETA, EYE, 10)
    np.testing.assert_allclose(support.points(solid), expected, atol=1e-4)
