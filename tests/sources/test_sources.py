"""Every kind of source, as a wire and as a solid, in the viewport and in a render."""

import bpy
import bmesh
import numpy as np
import pytest
import reference
import support
from support import BETA, EYE, add, cube

from srwire_blender import api
from srwire_blender.blender import attributes, nodes


def modifier_stack():
    obj = cube(location=(1, 0, 0))
    obj.modifiers.new("", "ARRAY")
    obj.modifiers.new("", "BEVEL")
    smooth = obj.modifiers.new("", "SUBSURF")
    smooth.levels = smooth.render_levels = 1
    return obj


def nested_instances():
    obj, geometry = cube(), {"Geometry": "Geometry"}
    graph, inputs, outputs = nodes.new_group("test", "GeometryNodeTree", geometry, geometry)
    inner = graph.out(
        "GeometryNodeInstanceOnPoints",
        graph.out("GeometryNodeMeshLine", 2),
        None,
        graph.out("GeometryNodeMeshCube", (0.2,) * 3),
    )
    graph.feed(outputs[0], graph.out("GeometryNodeInstanceOnPoints", inputs[0], None, inner))
    obj.modifiers.new("", "NODES").node_group, obj.rotation_euler = graph.tree, (0.2, 0.3, 0.4)
    return obj


def instance_of(collection, location, home=None):
    obj = add("Instance", location=location, collection=home)
    obj.instance_type, obj.instance_collection = "COLLECTION", collection
    return obj


def collection_instance():
    inner, outer, original = (bpy.data.collections.new("Inner"), bpy.data.collections.new("Outer"), cube(size=0.5))
    add("Part", original.data, (1, 0, 0), inner)
    add("Lamp", bpy.data.lights.new("Lamp", "POINT"), collection=inner)
    bpy.data.objects.remove(original)
    inner.instance_offset = (0, 0, 0.5)
    for z in (0, 2):
        instance_of(inner, (0, 0, z), outer)
    obj = instance_of(outer, (0, 1, 0))
    obj.scale = (1, 2, 0.5)
    return obj


def vertex_instances():
    obj = cube()
    cube(size=0.2).parent, obj.instance_type = obj, "VERTS"
    return obj


def mirrored_child():
    obj, parent = cube(rotation=(0.4, 0.2, 0)), add("Parent", location=(1, 1, 0))
    obj.parent, parent.scale = parent, (-1, 2, 0.5)
    return obj


def posed_armature():
    obj = cube()
    bpy.ops.object.armature_add()
    rig = bpy.context.object
    obj.vertex_groups.new(name="Bone").add([0, 1, 2], 1, "REPLACE")
    obj.modifiers.new("", "ARMATURE").object = rig
    rig.pose.bones[0].location = (0.5, 1, 0)
    return obj


def shape_key():
    obj = cube()
    obj.shape_key_add()
    block = obj.shape_key_add()
    block.data[0].co.z, block.value = 3, 0.5
    return obj


def bevelled_curve():
    bpy.ops.curve.primitive_bezier_curve_add()
    bpy.context.object.data.bevel_depth = 0.2
    return bpy.context.object


def text():
    bpy.ops.object.text_add()
    bpy.context.object.name, bpy.context.object.data.body = "Tëxt 文字", "γé"
    return bpy.context.object


def metaball():
    bpy.ops.object.metaball_add()
    bpy.context.object.data.render_resolution = bpy.context.object.data.resolution = 0.6
    return bpy.context.object


def messy_mesh():
    """An n-gon, three faces on one edge, a loose edge, a zero-length edge and a loose vertex."""
    ring = [(np.cos(a), np.sin(a), 0) for a in np.linspace(0, 6, 7)]
    return support.mesh(
        [*ring, (1, 0, 1), (1, 0, -1), (2, 2, 2), (2, 2, 2), (3, 0, 0), (9, 9, 9)],
        [(9, 10), (10, 11)],
        [range(7), (0, 1, 7), (0, 1, 8)],
    )


def from_library(tmp_path):
    obj = cube(location=(1, 2, 0))
    bpy.data.libraries.write(str(tmp_path / "library.blend"), {obj})
    bpy.data.objects.remove(obj)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (stored, loaded):
        loaded.objects = stored.objects
    return loaded.objects[0]


def linked(tmp_path):
    obj = from_library(tmp_path)
    bpy.context.scene.collection.objects.link(obj)
    return obj


def override(tmp_path):
    obj = linked(tmp_path).override_create(remap_local_usages=True)
    obj.override_library.is_system_override = False
    obj.location.z = 1
    return obj


def drawn_vertices(source, faces):
    """The vertices of the edges or faces that Blender draws for a visible source."""
    found = []
    for instance in bpy.context.evaluated_depsgraph_get().object_instances:
        owner = instance.parent if instance.is_instance else instance.object
        if owner.original == source and instance.object.type == "MESH":
            data = instance.object.data
            used = sorted({v for each in (data.polygons if faces else data.edges) for v in each.vertices})
            found.append(support.to_world(attributes.positions(data)[used], instance.matrix_world))
    return np.concatenate(found)


def rendered_points(name):
    found = []
    bpy.app.handlers.render_post.append(
        grab := lambda *_: found.append(attributes.positions(bpy.data.objects[name].data))
    )
    bpy.ops.render.render()
    bpy.app.handlers.render_post.remove(grab)
    return found[0]


KINDS = [
    modifier_stack,
    nested_instances,
    collection_instance,
    vertex_instances,
    mirrored_child,
    posed_armature,
    shape_key,
    bevelled_curve,
    text,
    metaball,
    messy_mesh,
    linked,
    override,
]


@pytest.mark.parametrize("solid", [False, True], ids=["wire", "solid"])
@pytest.mark.parametrize("build", KINDS)
def test_source(scene, tmp_path, build, solid):
    support.quick_render(scene, (8, 8), 1)
    source = build(tmp_path) if build in (linked, override) else build()
    expected = reference.seen(drawn_vertices(source, solid), BETA, EYE, 10)
    rest = api.add_rest_frame(BETA)
    result = api.make_solid(source, rest, 0) if solid else api.make_wire(source, rest, segments=1)
    support.assert_same_set(support.points(result), expected)
    name = result.name
    scene = support.reopen(tmp_path / "scene.blend")
    result, source = scene.objects[name], scene.objects[name].srwire.source
    support.assert_same_set(rendered_points(name), expected)
    assert api.problems() == []
    result.hide_render, scene.render.film_transparent = True, True
    assert build is vertex_instances or not support.render()[..., 3].any(), "the source still renders"
    api.restore(result)
    assert source.visible_get()
    assert source.visible_camera
    assert not source.hide_render
    assert not [obj for obj in bpy.data.objects if obj.srwire.role == "SAMPLER"]


def test_a_plain_curve_is_a_wire(scene):
    bpy.ops.curve.primitive_bezier_circle_add()
    wire = api.make_wire(bpy.context.object, api.add_rest_frame((0, 0, 0)))
    np.testing.assert_allclose(np.linalg.norm(support.points(wire), axis=1), 1, atol=2e-3)


def test_shared_meshes_stay_shared_and_both_follow_an_edit(scene):
    first, rest = cube(), api.add_rest_frame(BETA)
    second = add("Twin", first.data, (3, 0, 0))
    wires = [api.make_wire(each, rest, segments=2) for each in (first, second)]
    first.data.vertices[0].co.z = 4
    assert first.data == second.data
    for wire, source in zip(wires, (first, second), strict=True):
        support.assert_seen(wire, source)


def test_a_source_that_gains_instances_later_is_followed(moving_cube):
    source, _, wire = moving_cube
    source.modifiers.new("", "NODES").node_group = nested_instances().modifiers[0].node_group
    assert len(support.points(wire)) == 16 * 12 * 5


def test_hidden_animated_things_are_current_in_a_render(scene, moving_cube, tmp_path):
    source, rest, wire = moving_cube
    scene.srwire.observer = eye = add("Eye")
    support.key(source, "location", {0: (0, 0, 0), 10: (0, 0, 2)})
    support.key(rest.srwire, "velocity", {0: (0, 0, 0), 10: (0.8, 0, 0)})
    support.key(eye, "location", {0: (0, -4, 0), 10: (0, -8, 0)})
    rest.hide_render = eye.hide_render = True
    scene.frame_set(5)
    expected = reference.seen(support.edge_points(source, 4), (0.4, 0, 0), (0, -6, 0), 10)
    scene.frame_set(1)
    scene.frame_start = scene.frame_end = 5
    found = []
    bpy.app.handlers.render_post.append(grab := lambda *_: found.append(attributes.positions(wire.data)))
    support.render_animation(tmp_path)
    bpy.app.handlers.render_post.remove(grab)
    np.testing.assert_allclose(found[0], expected, atol=1e-4)


def test_far_from_the_origin_and_in_other_units(scene):
    far = np.array([10_000.0, -10_000, 10_000])
    scene.unit_settings.scale_length, scene.camera.location = 0.01, far + EYE
    source = cube()
    source.location, source.scale = far, (0.01,) * 3
    wire = api.make_wire(source, api.add_rest_frame(BETA, far), segments=4)
    support.assert_seen(wire, source, eye=far + EYE, offset=far, anchor=far, atol=2e-3)
    wire.srwire.automatic = True
    assert len(support.points(wire)) < 100


def test_several_scenes_and_view_layers(scene, moving_cube):
    source, _, wire = moving_cube
    other = scene.copy()
    other.srwire.time, layer = 14, scene.view_layers.new("Second")
    for shown, time in ((other, 14), (scene, 10), (other, 14), (scene, 10)):
        bpy.context.window.scene = shown
        support.assert_seen(wire, source, time=time)
    bpy.context.window.view_layer = layer
    scene.srwire.time = 11
    support.assert_seen(wire, source, time=11)
    assert source.hide_get(view_layer=layer)


def select_edges(obj, indices):
    edit = bmesh.from_edit_mesh(obj.data)
    edit.edges.ensure_lookup_table()
    for index in indices:
        edit.edges[index].select_set(True)
    bmesh.update_edit_mesh(obj.data)


def edit(*objects):
    for obj in objects:
        obj.select_set(True)
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_mode(type="EDGE")
    bpy.ops.mesh.select_all(action="DESELECT")


def test_selected_edges_of_several_objects_in_edit_mode(scene):
    objects = [cube(location=(x, 0, 0)) for x in (-3, 0, 3)]
    objects[1].modifiers.new("", "ARRAY")
    before = [support.snapshot(obj) for obj in objects]
    edit(*objects)
    select_edges(objects[0], [0, 5])
    select_edges(objects[1], [2])
    assert bpy.ops.srwire.convert() == {"FINISHED"}
    wires = {obj.srwire.source: obj for obj in bpy.context.selected_objects}
    assert {source: len(wire.data.curves) for source, wire in wires.items()} == {objects[0]: 2, objects[1]: 2}
    assert [support.snapshot(obj) for obj in objects] == before


def test_picked_edges_survive_edits_of_the_source(scene):
    source = cube()
    ends = support.edge_points(source, 1)[22:]
    edit(source)
    select_edges(source, [11])
    wire = api.make_wire(source, api.add_rest_frame((0, 0, 0)), selected_only=True, segments=1)
    for remove, warned in ((lambda e: e.edges[0], False), (lambda e: e.edges[-1], True)):
        geometry = bmesh.new()
        geometry.from_mesh(source.data)
        geometry.edges.ensure_lookup_table()
        geometry.edges.remove(remove(geometry))
        geometry.to_mesh(source.data)
        source.data.update()
        support.assert_same_set(support.points(wire), ends)
        assert bool(api.problems()) == warned


def test_a_source_in_edit_mode_updates_its_result(moving_cube):
    source, _, wire = moving_cube
    bpy.ops.srwire.show_source()
    edit(source)
    geometry = bmesh.from_edit_mesh(source.data)
    for vertex in geometry.verts:
        vertex.co.z *= 2
    bmesh.update_edit_mesh(source.data)
    assert np.ptp(support.points(wire)[:, 2]) == pytest.approx(4)
