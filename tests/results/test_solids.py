import bpy
import numpy as np
import pytest
import reference
import support
from support import BETA, EYE, attribute, points

from srwire_blender import api
from srwire_blender.blender import attributes, nodes


def corner_normals(obj):
    data = obj.evaluated_get(bpy.context.evaluated_depsgraph_get()).data
    return attributes.gather(data.corner_normals, "vector", 3, np.float32), attribute(obj, ".corner_vert")


def test_vertices_are_the_rest_surface_at_apparent_positions(scene):
    rest = api.add_rest_frame((0, 0, 0))
    solid = api.make_solid(support.cube(), rest, 3)
    at_rest = points(solid)
    assert len(at_rest) == 6 * 64 + 2
    np.testing.assert_allclose(np.abs(at_rest).max(axis=1), 1)
    rest.srwire.velocity = BETA
    np.testing.assert_allclose(points(solid), reference.seen(at_rest, BETA, EYE, 10), atol=1e-4)


def test_automatic_subdivision_stays_closed(scene):
    scene.render.resolution_x = 1000
    solid = api.make_solid(support.cube(size=8), api.add_rest_frame((0.9, 0.1, 0)))
    assert len(solid.data.vertices) > 300
    assert (np.bincount(attribute(solid, ".corner_edge")) == 2).all()
    assert not solid.data.copy().validate()


@pytest.mark.parametrize("mirror", [1, -1])
def test_flat_faces_keep_sharp_borders_and_outward_normals(scene, mirror):
    source = support.cube()
    source.scale.x = mirror
    solid = api.make_solid(source, api.add_rest_frame((0, 0, 0)), 2)
    normals, vertices = corner_normals(solid)
    np.testing.assert_allclose((normals * points(solid)[vertices]).sum(axis=1), 1, atol=1e-5)
    assert attribute(solid, "sharp_edge").sum() == 12 * 4


def test_smooth_shading_survives_subdivision(scene):
    bpy.ops.mesh.primitive_ico_sphere_add(subdivisions=1)
    bpy.ops.object.shade_smooth()
    solid = api.make_solid(bpy.context.object, api.add_rest_frame((0, 0, 0)), 2)
    normals, vertices = corner_normals(solid)
    outward = points(solid)[vertices]
    np.testing.assert_allclose(normals, outward / np.linalg.norm(outward, axis=1, keepdims=True), atol=5e-3)


def test_materials_uvs_and_colours_survive(scene):
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=2, y_subdivisions=2)
    source, materials = bpy.context.object, [support.glowing((1, 0, 0)), support.glowing((0, 1, 0))]
    for material in materials:
        source.data.materials.append(material)
    for face in source.data.polygons:
        face.material_index = face.center.x > 0
    layer = source.data.color_attributes.new("Paint", "FLOAT_COLOR", "POINT")
    layer.data.foreach_set("color", [c for vertex in source.data.vertices for c in (*(np.array(vertex.co) + 1), 1)])
    solid = api.make_solid(source, api.add_rest_frame((0, 0, 0)), 2)
    corners = points(solid)[attribute(solid, ".corner_vert")]
    assert list(solid.data.materials) == materials
    assert solid.data.uv_layers.active.name == "UVMap"
    np.testing.assert_allclose(attribute(solid, "UVMap"), corners[:, :2] / 2 + 0.5, atol=1e-6)
    np.testing.assert_allclose(attribute(solid, "Paint")[:, :3], points(solid) + 1, atol=1e-6)
    np.testing.assert_array_equal(
        attribute(solid, "material_index"), corners.reshape(-1, 3, 3)[..., 0].mean(axis=1) > 0
    )


def chequer(kind):
    def color(graph):
        if kind == "Image":
            return graph.out("ShaderNodeTexImage", image=bpy.data.images["grid"], interpolation="Closest")
        node = graph.node("ShaderNodeNewGeometry" if kind == "Position" else "ShaderNodeTexCoord")
        if kind == "Other":
            node.object = bpy.data.objects["Projector"]
        place = None if kind == "Implicit" else node.outputs["Object" if kind == "Other" else kind]
        return graph.out("ShaderNodeTexChecker", place, named={"Scale": 2.3})

    return support.glowing(color)


@pytest.mark.parametrize("kind", ["Implicit", "Generated", "Object", "Other", "Position", "Image"])
def test_textures_stick_to_the_surface(scene, kind):
    """An observer who moves with the solid must get the picture of the source at rest, wherever both are."""
    bpy.data.images.new("grid", 64, 64).generated_type = "COLOR_GRID"
    support.add("Projector", location=(0.2, 0.1, 0.3)).rotation_euler = (0.3, 0.2, 0.1)
    source = support.cube(rotation=(0.5, 0.3, 0.2), location=(0.3, 0, 0.2))
    source.scale = (1.5, 1, 2)
    source.data.materials.append(chequer(kind))
    expected = support.render()
    rest = api.add_rest_frame((0, 0, 0), (1, 0, 0))
    api.make_solid(source, rest, 2)
    rest.location.x += 5
    scene.camera.location.x += 5
    support.assert_same_picture(support.render(), expected)


def test_editing_the_material_reaches_the_solid_and_leaves_no_old_copies(scene):
    source, material = support.cube(), chequer("Object")
    source.data.materials.append(material)
    solid = api.make_solid(source, api.add_rest_frame(BETA))
    for scale in (7, 9):
        material.node_tree.nodes["Checker Texture"].inputs["Scale"].default_value = scale
        support.update()
        assert (
            support.drawn_materials(solid)[0].node_tree.nodes["Checker Texture"].inputs["Scale"].default_value == scale
        )
    assert len(bpy.data.materials) == 2
    api.restore(solid)
    assert list(bpy.data.materials) == [material]


def test_a_material_put_on_the_solid_itself_is_not_lost(scene):
    """Nodes choose this source's material, so the source cannot take it."""
    source, mine, chosen = support.cube(), support.glowing((1, 0, 0)), support.glowing((0, 1, 0))
    graph, geometry, output = nodes.new_geometry_group("paint")
    graph.feed(output, graph.out("GeometryNodeSetMaterial", geometry, named={"Material": chosen}))
    nodes.add_modifier(source, "Paint", graph.tree)
    solid = api.make_solid(source, api.add_rest_frame(BETA))
    solid.data.materials[-1] = mine
    support.update()
    assert (solid.data.materials[-1], mine.use_fake_user, len(source.data.materials)) == (chosen, True, 0)
