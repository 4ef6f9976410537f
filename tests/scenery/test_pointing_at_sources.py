"""What is not converted, but uses a source, renders at rest as it did before."""

import bpy
import pytest
import scenery_kit as kit
import support

from srwire_blender import api


def _source(location=(-2, 0, 1.1), size=1.5):
    return kit.box(kit.matte((0.1, 0.6, 0.1)), location, size)


def a_boolean():
    source = _source((0, -0.5, 1.5))
    source.visible_camera = False
    kit.box(location=(1, 0, 1.1)).modifiers.new("Cut", "BOOLEAN").object = source
    return source


def a_boolean_with_a_collection():
    source = _source((0, -0.5, 1.5))
    source.visible_camera = False
    cut = kit.box(location=(1, 0, 1.1)).modifiers.new("Cut", "BOOLEAN")
    cut.operand_type, cut.collection = "COLLECTION", kit.collection(source, shown=True)
    return source


def a_child_on_a_vertex():
    source, child = _source(), kit.ball(location=(3, 0, 0), radius=0.6)
    source.modifiers.new("Push", "DISPLACE").strength = 1.5
    child.parent, child.parent_type, child.parent_vertices = source, "VERTEX", (1, 0, 0)
    return source


def a_camera_that_tracks_it():
    source = _source()
    bpy.context.scene.camera.constraints.new("TRACK_TO").target = source
    return source


def texture_coordinates():
    source = kit.askew(_source())
    kit.box(kit.chequered("Object", 1.3, object=source), (1.5, 0, 1.1))
    return source


def object_info():
    source = _source(size=0.8)
    kit.with_nodes(
        kit.box(location=(1, 0, 1)),
        lambda graph, _: kit.on_grid(graph, graph.node("GeometryNodeObjectInfo", source, True).outputs["Geometry"]),
    )
    return source


def collection_info():
    source = _source(size=0.8)
    group = kit.collection(source, shown=True)
    kit.with_nodes(
        kit.box(location=(1, 0, 1)),
        lambda graph, _: kit.on_grid(graph, graph.out("GeometryNodeCollectionInfo", group, True, True)),
    )
    return source


def _sown(**settings):
    kit.particles(kit.box(location=(2, 0, 1)), type="HAIR", count=12, particle_size=0.15, **settings)


def particles_of_the_object():
    source = _source()
    _sown(render_type="OBJECT", instance_object=source)
    return source


def an_instance_of_its_collection():
    source = _source()
    kit.instance(kit.collection(source, shown=True), (4, 0, 0))
    return source


def a_lamp_that_lights_only_it():
    source, lamp = _source(), support.add("Lamp", bpy.data.lights.new("Lamp", "POINT"), (0, -3, 3))
    lamp.data.energy = 2000
    lamp.light_linking.receiver_collection = bpy.data.collections.new("Lit")
    lamp.light_linking.receiver_collection.objects.link(source)
    return source


def freestyle_lines_of_its_collection():
    source = _source()
    bpy.context.scene.render.use_freestyle = True
    settings = bpy.context.view_layer.freestyle_settings
    lines = settings.linesets.new("Lines")
    for other in settings.linesets[:-1]:
        settings.linesets.remove(other)
    lines.select_by_collection, lines.collection = True, kit.collection(source, shown=True)
    return source


@pytest.mark.parametrize("build", kit.features(globals()))
def test_unchanged_at_rest(scene, build):
    kit.stage(scene)
    source = build()
    plain, before = kit.picture(), kit.file_state()
    solid = api.make_solid(source, api.add_rest_frame((0, 0, 0)))
    assert kit.share_differing(kit.picture(), plain) < 0.01
    assert api.problems() == []
    api.restore(solid)
    assert kit.file_state() == before


def _whole_collection_info():
    source = _source((0, 0, 0.5), size=0.8)
    group = kit.collection(source, shown=True)
    kit.with_nodes(
        kit.box(location=(1, 0, 1)), lambda graph, _: kit.on_grid(graph, graph.out("GeometryNodeCollectionInfo", group))
    )
    return source


def _particles_of_its_collection():
    source = _source()
    _sown(render_type="COLLECTION", instance_collection=kit.collection(source, shown=True))
    return source


@pytest.mark.parametrize("build", [_whole_collection_info, _particles_of_its_collection])
def test_an_instancer_that_has_to_be_converted_too_is_named(scene, build):
    kit.stage(scene)
    source = build()
    instancer, plain = bpy.context.object, kit.picture()
    rest = api.make_solid(source, api.add_rest_frame((0, 0, 0))).srwire.rest_frame
    (problem,) = api.problems()
    assert problem.startswith(f"{instancer.name}: ")
    assert f'"{source.name}"' in problem
    solid = api.make_solid(instancer, rest)
    assert api.problems() == []
    assert kit.share_differing(kit.picture(), plain) < 0.01
    api.restore(source)
    assert (api.problems(), solid.hide_render) == ([], False)
