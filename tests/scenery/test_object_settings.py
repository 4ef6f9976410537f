"""Object > Visibility, Shading and Relations, and the collections that an object is in."""

import bpy
import pytest
import scenery_kit as kit
import support
from scenery_kit import askew, ball, box, chequered, collection, shaded

from srwire_blender import api
from srwire_blender.blender import animation

pytestmark = pytest.mark.slow


def no_shadow():
    box().visible_shadow = False


def only_a_shadow():
    box().visible_camera = False


def not_in_mirrors_or_glass():
    obj = box(location=(0, 1.5, 1.1))
    obj.visible_glossy = obj.visible_transmission = obj.visible_diffuse = False
    ball(shaded(lambda g: g.out("ShaderNodeBsdfGlass")), (0, -1.5, 1.4))


def an_unseen_mesh_lamp():
    bpy.data.lights["Sun"].energy = 0
    kit.shape("plane", (0, 0, 2), shaded(lambda g: g.out("ShaderNodeEmission", None, 20.0))).visible_camera = False


def holdout():
    box().is_holdout = True


def shadow_catcher():
    box()
    bpy.data.objects["Floor"].is_shadow_catcher = bpy.context.scene.render.film_transparent = True


def _linking(*objects):
    group = bpy.data.collections.new("Linking")
    for obj in objects:
        group.objects.link(obj)
    return group


def light_linking():
    bpy.data.objects["Sun"].light_linking.receiver_collection = _linking(box())


def light_linking_that_excludes():
    bpy.data.objects["Sun"].light_linking.receiver_collection = group = _linking(box())
    group.collection_objects[0].light_linking.link_state = "EXCLUDE"


def light_linking_to_a_collection_in_the_scene():
    bpy.data.objects["Sun"].light_linking.receiver_collection = collection(box(), shown=True)


def light_linking_of_a_mesh_lamp():
    lamp = kit.shape("plane", (0, -2, 3), shaded(lambda g: g.out("ShaderNodeEmission", None, 30.0)))
    lamp.light_linking.receiver_collection = _linking(box())


def shadow_linking():
    bpy.data.objects["Sun"].light_linking.blocker_collection = _linking(box(location=(-1.5, 0, 1.1)))
    ball(location=(1.5, 0, 1.4))


def shadow_terminator():
    obj = kit.shape("ico_sphere", radius=2, subdivisions=1)
    obj.data.shade_smooth()
    owner, name = (
        (obj, "shadow_terminator_shading_offset")
        if bpy.app.version >= (5, 0)
        else (obj.cycles, "shadow_terminator_offset")
    )
    setattr(owner, name, 0.8)


def a_holdout_collection():
    obj = box()
    collection(obj, shown=True)
    bpy.context.scene.collection.children.link(_linking(obj))
    bpy.context.view_layer.layer_collection.children[1].holdout = True


def an_indirect_only_collection():
    collection(box(), shown=True)
    bpy.context.view_layer.layer_collection.children[0].indirect_only = True


def a_rigid_body():
    box(location=(0, 0, 3))
    bpy.ops.rigidbody.object_add()
    return 10


def a_boolean_with_a_collection():
    cutters = collection(ball(location=(1, -1, 2), radius=1), shown=True)
    cutters.objects[0].visible_camera = False
    modifier = box().modifiers.new("Cut", "BOOLEAN")
    modifier.operand_type, modifier.collection = "COLLECTION", cutters


def keyed_to_vanish():
    ball(location=(2, 0, 1.4))
    support.key(box(), "hide_render", {1: False, 3: True})
    return 3


def keyed_to_stay():
    support.key(box(), "hide_render", {1: False, 5: True})
    return 3


def driven_to_vanish():
    ball(location=(2, 0, 1.4))
    dial = support.add("Dial")
    support.key(dial, "location", {1: (0, 0, 0), 3: (1, 0, 0)})
    animation.drive(box(), "hide_render", -1, dial, "location[0]")
    return 3


def vanishing_in_a_strip():
    ball(location=(2, 0, 1.4))
    obj = box()
    support.key(obj, "hide_render", {11: False, 13: True})
    data = obj.animation_data
    data.nla_tracks.new().strips.new("Strip", 1, data.action)
    data.action = None
    return 3


def a_keyed_ray_visibility():
    support.key(box(), "visible_shadow", {1: True, 3: False})
    return 3


def a_keyed_transform():
    obj = box(chequered("Object", 1.3))
    support.key(obj, "rotation_euler", {1: (0, 0, 0), 3: (1, 0, 1)})
    support.key(obj, "scale", {1: (1, 1, 1), 3: (0.5, 1.5, 1)})
    return 3


def squashed_flat():
    box(chequered()).scale.z = 0


def sheared_by_its_parent():
    askew(ball(chequered())).parent = parent = support.add("Parent")
    parent.scale = (1.6, 1, 0.7)


def motion_blur():
    bpy.context.scene.render.use_motion_blur = True
    support.key(box(), "location", {1: (-4, 0, 1), 3: (4, 0, 1)})
    return 2


@pytest.mark.parametrize("build", kit.features(globals()))
def test_unchanged_at_rest(scene, build):
    kit.assert_unchanged_at_rest(scene, build)


@pytest.mark.parametrize("build", [no_shadow, keyed_to_stay])
def test_unchanged_in_eevee(scene, build):
    kit.assert_unchanged_at_rest(scene, build, support.EEVEE)


def test_a_later_change_of_the_source_is_followed_and_one_of_the_solid_stays(scene):
    source = box()
    solid = api.make_solid(source, api.add_rest_frame(support.BETA))
    solid.visible_glossy = False
    source.visible_shadow, source.color, source.pass_index = False, (1, 0, 0, 1), 7
    support.update()
    assert (solid.visible_shadow, solid.visible_glossy, solid.color[:], solid.pass_index) == (
        False,
        False,
        (1, 0, 0, 1),
        7,
    )
    source.visible_shadow = True
    support.update()
    assert (solid.visible_shadow, solid.visible_glossy) == (True, False)


@pytest.mark.parametrize("style", ["WIRE", "SOLID"])
def test_keys_made_after_converting_show_the_result_and_never_the_source(scene, tmp_path, style):
    scene.render.film_transparent, scene.frame_end = True, 3
    source, rest = support.cube(), api.add_rest_frame((0, 0, 0))
    (result,) = api.convert([source], rest, style).results
    result.srwire.thickness, rest.location.x = 0.2, 2
    support.key(source, "hide_render", {1: True, 2: False, 3: True})
    support.update()
    first, second, third = (each[..., 3] for each in support.render_animation(tmp_path))
    assert not (first.any() or third.any() or second[:, :64].any())
    assert second.any()
