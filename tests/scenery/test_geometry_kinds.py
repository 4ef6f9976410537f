"""Details of meshes, and every other kind of geometry that Blender renders."""

import bpy
import numpy as np
import pytest
import scenery_kit as kit
import support
from scenery_kit import BLUE, GREEN, askew, ball, box, chequered, matte, painted, shaded, showing, with_nodes

pytestmark = pytest.mark.slow


def bent_flat_faces():
    obj = kit.shape("grid", (0, 0, 0.8), size=5, x_subdivisions=4, y_subdivisions=4)
    for vertex, height in zip(obj.data.vertices, np.random.default_rng(3).uniform(-0.6, 0.6, 25), strict=True):
        vertex.co.z = height


def a_flat_monkey():
    kit.shape("monkey", size=3.5)


def a_smooth_monkey_scaled_unevenly():
    askew(kit.shape("monkey", size=3)).data.shade_smooth()


def sharp_edges():
    data = kit.shape("cylinder", radius=1.6, vertices=12).data
    data.shade_smooth()
    data.set_sharp_from_angle(angle=1.0)


def custom_normals():
    data = ball().data
    data.normals_split_custom_set_from_vertices(
        np.random.default_rng(0).normal((0, -1, 1), size=(len(data.vertices), 3))
    )


def weighted_normals():
    obj = askew(box())
    obj.data.shade_smooth()
    obj.modifiers.new("Bevel", "BEVEL").width = 0.3
    obj.modifiers.new("Normals", "WEIGHTED_NORMAL")


def render_subdivision():
    modifier = box(size=3).modifiers.new("Finer", "SUBSURF")
    modifier.levels, modifier.render_levels = 0, 2


def a_modifier_for_renders_only():
    box(location=(-2, 0, 1), size=1.5).modifiers.new("Row", "ARRAY").show_viewport = False


def a_concave_face_and_loose_parts():
    corners = [(-2, 0, 0), (2, 0, 0), (2, 0, 3), (0, 0, 1), (-2, 0, 3), (0, -2, 1), (1, -2, 1), (3, 3, 3)]
    support.mesh(corners, [(5, 6)], [range(5)]).data.materials.append(chequered())


def freestyle_marks():
    scene, data = bpy.context.scene, box().data
    scene.render.use_freestyle, scene.render.line_thickness = True, 3
    lines = bpy.context.view_layer.freestyle_settings.linesets
    marked = lines[0] if lines else lines.new("Marks")
    marked.linestyle = marked.linestyle or bpy.data.linestyles.new("Marks")
    marked.select_silhouette = marked.select_crease = marked.select_border = False
    marked.select_edge_mark = True
    if bpy.app.version >= (5, 0):
        data.attributes.new("freestyle_edge", "BOOLEAN", "EDGE").data.foreach_set("value", [True] * 12)
    else:
        data.edges.foreach_set("use_freestyle_mark", [True] * 12)


def a_deforming_mesh():
    kit.shape("grid", material=chequered(), size=5, x_subdivisions=20, y_subdivisions=20).modifiers.new("Wave", "WAVE")
    return 8


def a_changing_topology():
    kit.shape("monkey", size=3).modifiers.new("Build", "BUILD").frame_duration = 6
    return 5


def _lettering(material):
    data = bpy.data.curves.new("Text", "FONT")
    data.body, data.size, data.extrude = "Aß", 4, 0.2
    data.materials.append(material)
    support.add("Text", data, (-2.3, 0, 0)).rotation_euler.x = 1.57


def text():
    _lettering(chequered())


def the_random_of_a_text():
    _lettering(showing("ShaderNodeObjectInfo", "Random"))


def a_bevelled_curve():
    bpy.ops.curve.primitive_bezier_circle_add(radius=2, location=(0, 0, 0.8))
    data = bpy.context.object.data
    data.bevel_depth, data.resolution_u, data.render_resolution_u = 0.6, 1, 8
    data.materials.append(chequered("UV", 7))


def a_nurbs_surface():
    bpy.ops.surface.primitive_nurbs_surface_torus_add(radius=2, location=(0, 0, 1))
    bpy.context.object.data.materials.append(chequered())


def metaballs():
    for x in (-1, 1):
        bpy.ops.object.metaball_add(location=(x, 0, 1.3))
        bpy.context.object.data.materials.append(matte(GREEN))


def _hair_curves(material):
    data = bpy.data.hair_curves.new("Hair")
    data.add_curves([4] * 12)
    roots = np.random.default_rng(0).uniform(-2, 2, (12, 1, 3)) * (1, 1, 0)
    data.attributes["position"].data.foreach_set(
        "vector", (roots + np.array([(0, 0, 0), (0, 0, 1), (0.4, 0, 2), (1, 0, 2.5)])).ravel()
    )
    data.attributes.new("radius", "FLOAT", "POINT").data.foreach_set("value", [0.2, 0.15, 0.1, 0.03] * 12)
    data.materials.append(material)
    return support.add("Hair", data)


def hair_curves():
    askew(_hair_curves(showing("ShaderNodeHairInfo", "Intercept")))


def textured_hair_curves():
    _hair_curves(chequered("Object", 1.1))


def particle_hair():
    obj = ball(radius=0.9)
    obj.data.materials.append(matte(GREEN))
    kit.particles(obj, type="HAIR", count=150, hair_length=1.2, root_radius=12, shape=0.3, material=2)


def particle_hair_with_children_and_uvs():
    obj = askew(kit.shape("grid", material=chequered("UV"), size=3))
    obj.show_instancer_for_render = False
    settings = {"child_type": "INTERPOLATED", "child_percent": 1, "rendered_child_count": 8, "clump_factor": 0.4}
    kit.particles(obj, type="HAIR", count=30, hair_length=1, root_radius=10, **settings)


def _points(graph, geometry, material):
    return painted(graph, graph.out("GeometryNodeMeshToPoints", geometry, named={"Radius": 0.2}), material)


def points_beside_a_mesh():
    with_nodes(ball(), lambda g, own: [own, _points(g, own, showing("ShaderNodePointInfo", "Random"))])


def a_point_cloud():
    obj = with_nodes(askew(ball()), lambda g, own: _points(g, own, matte(BLUE)))
    support.update()
    data = obj.evaluated_get(bpy.context.evaluated_depsgraph_get())
    cloud = next(
        each.object.data.copy()
        for each in bpy.context.evaluated_depsgraph_get().object_instances
        if each.is_instance and each.parent == data
    )
    bpy.data.objects.remove(obj)
    askew(support.add("Cloud", cloud, (0, 0, 1.4)))


def _fog():
    return shaded(lambda g: g.out("ShaderNodeVolumePrincipled", (*BLUE, 1), named={"Density": 4.0}), "Volume")


def a_volume_from_nodes():
    with_nodes(box(size=0.6), lambda g, own: [own, painted(g, g.out("GeometryNodeVolumeCube"), _fog())])


def a_volume_object():
    mould, data = ball(), bpy.data.volumes.new("Fog")
    mould.hide_render = True
    data.materials.append(_fog())
    support.add("Fog", data, (0.3, 0, 0)).modifiers.new("Fill", "MESH_TO_VOLUME").object = mould


def grease_pencil():
    bpy.context.scene.render.use_persistent_data = bpy.app.version < (5, 0)
    bpy.ops.object.grease_pencil_add(type="MONKEY", location=(0, 0, 1.5), radius=2)


def a_bare_curve_beside_a_mesh():
    with_nodes(box(), lambda g, own: [own, g.out("GeometryNodeMeshToCurve", own)])


@pytest.mark.parametrize("build", kit.features(globals()))
def test_unchanged_at_rest(scene, build):
    kit.assert_unchanged_at_rest(scene, build)


@pytest.mark.parametrize("build", [hair_curves, points_beside_a_mesh, bent_flat_faces])
def test_unchanged_in_eevee(scene, build):
    kit.assert_unchanged_at_rest(scene, build, support.EEVEE)
