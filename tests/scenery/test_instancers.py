"""Every way to make instances."""

import bpy
import pytest
import scenery_kit as kit
import support
from scenery_kit import (
    BLUE,
    GREEN,
    RED,
    askew,
    ball,
    box,
    chequered,
    collection,
    instance,
    matte,
    on_grid,
    painted,
    showing,
    with_nodes,
)

pytestmark = pytest.mark.slow


def _random():
    return showing("ShaderNodeObjectInfo", "Random")


def _pair(left=None, right=None, shown=False):
    return collection(box(left, (-1.2, 0, 0.8), 1.5), ball(right, (1.2, 0, 0.9), 0.9), shown=shown)


def a_collection():
    group = _pair(chequered(), chequered("Object", 2))
    group.instance_offset = (0.5, 0, 0)
    askew(instance(group, (0, 0, 1)))


def nested_collections():
    inner = _pair(_random(), chequered("Position", 2))
    instance(collection(instance(inner, (0, -1.5, 0)), instance(inner, (0, 1.5, 0))))


def a_collection_that_is_in_the_scene_too():
    instance(_pair(_random(), shown=True), (0, 2, 1))


def a_collection_with_a_lamp():
    bpy.data.lights["Sun"].energy = 0.2
    group, lamp = _pair(), bpy.data.lights.new("Lamp", "SPOT")
    lamp.energy = 600
    support.add("Lamp", lamp, (0, -1, 4), group).rotation_euler.x = 0.3
    instance(group)


def hidden_members():
    group = _pair()
    group.objects[0].hide_render = group.objects[1].hide_viewport = True
    instance(group)


def members_with_settings():
    group = _pair(showing("ShaderNodeObjectInfo", "Color"), showing("ShaderNodeObjectInfo", "Object Index"))
    group.objects[0].visible_shadow, group.objects[0].color, group.objects[1].pass_index = False, (*BLUE, 1), 1
    instance(group).color = (*GREEN, 1)


def an_instancer_with_settings():
    instance(_pair()).visible_shadow = False


def light_linking_of_a_member():
    group = _pair()
    bpy.data.objects["Sun"].light_linking.receiver_collection = receivers = bpy.data.collections.new("Receivers")
    receivers.objects.link(group.objects[0])
    instance(group)


def a_mirrored_member():
    group = _pair(right=showing("ShaderNodeNewGeometry", "Backfacing"))
    group.objects[1].scale.x = -1
    instance(group)


def members_with_different_uv_maps():
    group = _pair(chequered("UV", 9), chequered("UV", 9))
    group.objects[0].data.uv_layers[0].name = "map1"
    instance(group)


def members_that_share_a_mesh_but_not_its_material():
    first = box(location=(-1.5, 0, 1))
    second = support.add("Twin", first.data, (1.5, 0, 1))
    second.material_slots[0].link = "OBJECT"
    second.material_slots[0].material = matte(GREEN)
    instance(collection(first, second))


def a_text_as_a_member():
    data = bpy.data.curves.new("Text", "FONT")
    data.body, data.size, data.extrude = "M", 4, 0.4
    data.materials.append(chequered())
    instance(collection(support.add("Text", data, (-1.5, -1, 0.5))))


def a_member_with_hair():
    obj = ball(radius=0.8)
    kit.particles(obj, type="HAIR", count=100, hair_length=1, root_radius=12)
    askew(instance(collection(obj)))


def animated_members():
    group = _pair()
    support.key(group.objects[0], "location", {1: (-1, 0, 1), 3: (-2, 0, 2.5)})
    support.key(group.objects[1].modifiers.new("Bend", "SIMPLE_DEFORM"), "angle", {1: 0, 3: 2.5})
    instance(group)
    return 3


def custom_properties_of_the_instancer():
    def tinted(kind):
        return showing("ShaderNodeAttribute", attribute_type=kind, attribute_name="tint")

    group = _pair(tinted("INSTANCER"), tinted("OBJECT"))
    group.objects[0]["tint"] = group.objects[1]["tint"] = RED
    instance(group, (0, -1.5, 0))["tint"] = GREEN
    instance(group, (0, 1.5, 0))


def _children(kind, material):
    parent = kit.shape("grid", (0, 0, 0.6), size=4, x_subdivisions=2, y_subdivisions=2)
    box(material, (0, 0, 0), 0.9).parent = parent
    parent.instance_type = kind
    return parent


def on_vertices():
    _children("VERTS", _random())


def on_faces_with_the_instancers_coordinates():
    _children("FACES", showing("ShaderNodeTexCoord", "UV", from_instancer=True)).show_instancer_for_render = False


def on_moving_vertices():
    _children("VERTS", matte(GREEN)).modifiers.new("Wave", "WAVE").height = 2
    return 8


def _sown(material, **settings):
    seed = box(material, (0, 0, -5), 1)
    settings = {
        "type": "HAIR",
        "count": 25,
        "render_type": "OBJECT",
        "instance_object": seed,
        "particle_size": 0.6,
        "hair_length": 1,
    } | settings
    return kit.particles(kit.shape("plane", (0, 0, 0.4), size=5), **settings)


def hair_particles_at_their_render_count():
    _sown(_random(), display_percentage=20)


def child_particles():
    _sown(matte(GREEN), count=4, child_type="SIMPLE", child_percent=1, rendered_child_count=5, child_radius=1)


def particles_from_a_collection_in_the_scene():
    group = _pair(_random(), matte(BLUE), shown=True)
    _sown(None, render_type="COLLECTION", instance_collection=group, use_collection_pick_random=True, particle_size=0.4)


def flying_particles():
    age = matte(lambda g: g.value(g.node("ShaderNodeParticleInfo").outputs["Age"]) / 8.0)
    _sown(age, type="EMITTER", frame_start=1, frame_end=8, normal_factor=6)
    return 8


def the_random_of_particles():
    _sown(showing("ShaderNodeParticleInfo", "Random"))


def _scattered(material, finish=lambda graph, instances: instances):
    def build(graph, own):
        cube = painted(graph, graph.out("GeometryNodeMeshCube"), material)
        return [own, finish(graph, on_grid(graph, cube))]

    return with_nodes(kit.shape("plane", (0, 0, 0.6), size=5), build)


def nodes_with_random():
    _scattered(_random())


def nodes_with_locations():
    _scattered(showing("ShaderNodeObjectInfo", "Location"))


def _tint():
    return showing("ShaderNodeAttribute", attribute_type="INSTANCER", attribute_name="tint")


def an_instance_attribute():
    _scattered(_tint(), lambda g, each: kit.stored(g, each, "tint", g.out("GeometryNodeInputPosition")))


def nested_instance_attributes_with_repeated_ids():
    def finish(graph, inner):
        inner = kit.stored(graph, inner, "tint", graph.out("GeometryNodeInputPosition"))
        inner = kit.stored(graph, inner, "id", graph.math("MODULO", graph.out("GeometryNodeInputIndex"), 4.0), "INT")
        return on_grid(graph, inner, 2, 2.4, Scale=(0.5, 0.5, 0.5))

    _scattered(_tint(), finish)


def nodes_that_pick_from_a_collection_in_the_scene():
    group = _pair(chequered(), _random(), shown=True)

    def build(graph, _):
        members = graph.out("GeometryNodeCollectionInfo", group, True, True)
        return on_grid(graph, members, 3, 4.5, **{"Pick Instance": True, "Scale": (0.6, 0.6, 0.6)})

    with_nodes(box(), build)


def animated_nodes():
    def finish(graph, instances):
        frame = graph.node("GeometryNodeInputSceneTime").outputs["Frame"]
        return graph.out("GeometryNodeRotateInstances", instances, None, graph.out("ShaderNodeCombineXYZ", frame))

    _scattered(chequered(), finish)
    return 4


def nodes_for_renders_only():
    def finish(graph, instances):
        return graph.out(
            "GeometryNodeDeleteGeometry", instances, graph.out("GeometryNodeIsViewport"), domain="INSTANCE"
        )

    _scattered(matte(GREEN), finish)


@pytest.mark.parametrize("build", kit.features(globals()))
def test_unchanged_at_rest(scene, build):
    kit.assert_unchanged_at_rest(scene, build)


@pytest.mark.parametrize("build", [nested_collections, an_instance_attribute, a_collection_with_a_lamp])
def test_unchanged_in_eevee(scene, build):
    kit.assert_unchanged_at_rest(scene, build, support.EEVEE)
