"""A click draws a dense model as an outline. A script gets every edge."""

import bpy
import support

from srwire_blender.tools.assists.outlining import is_dense_model


def ball(subdivisions):
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=subdivisions)
    return bpy.context.object


def test_a_model_is_dense_by_its_edges_with_modifiers(scene):
    cube = support.cube()
    assert not is_dense_model(scene, [cube, scene.camera])
    cube.modifiers.new("Smooth", "SUBSURF").levels = 5
    assert is_dense_model(scene, [cube, scene.camera])


def test_lines_without_faces_have_no_outline(scene):
    bpy.ops.mesh.primitive_circle_add(vertices=5000)
    assert not is_dense_model(scene, [bpy.context.object])


def test_a_scenery_is_no_model(scene):
    balls = [ball(4) for _ in range(11)]
    assert is_dense_model(scene, balls[:3])
    assert not is_dense_model(scene, balls)
    balls[0].instance_type = "VERTS"
    support.cube().parent = balls[0]
    assert not is_dense_model(scene, balls[:3])
    assert is_dense_model(scene, balls[1:4])


def test_a_script_gets_every_edge_and_keeps_hidden_lines(scene):
    ball(5)
    bpy.ops.srwire.convert()
    assert bpy.context.object.srwire.edges == "ALL"
    bpy.ops.srwire.restore()
    ball(5)
    bpy.ops.srwire.convert(edges="OUTLINE")
    assert (bpy.context.object.srwire.edges, scene.srwire.hidden_lines) == ("OUTLINE", "SHOW")
