"""What the ray-traced view makes and takes away again, and what it says of its limits."""

from dataclasses import replace

import bpy
import light_kit as kit
import numpy as np
import pytest
import scenery_kit
import support
from light_kit import BALL, BOX, FLOOR, HEADLIGHT, PILLAR, SUN, world
from spacetime import SCENE, Lamp

from srwire_blender import api
from srwire_blender.blender import nodes
from srwire_blender.blender.digest import lamp_digest, shading_digest
from srwire_blender.live import cache, situate

pytestmark = pytest.mark.slow

BUSY = world(FLOOR, PILLAR, BOX, BALL, SUN, HEADLIGHT)
TINY = {"size": (48, 36), "samples": 8}


def artists_own(scene):
    lamps = [obj for obj in scene.objects if obj.type == "LIGHT"]
    linking = [(obj.light_linking.receiver_collection, obj.hide_render, obj.matrix_world.copy()) for obj in lamps]
    materials = [shading_digest(each) for each in bpy.data.materials if each.name.startswith("Grey")]
    return linking, materials, [lamp_digest(obj.data, obj.data.node_tree) for obj in lamps]


def test_the_helpers_come_and_go_and_touch_nothing(scene):
    made = kit.build(BUSY, **TINY)
    scene.srwire.ray_traced, made[HEADLIGHT].srwire.rest_frame = False, None
    api.problems()
    before = scenery_kit.file_state(), artists_own(scene), set(scene.objects), scene.cycles.transparent_max_bounces
    scene.srwire.ray_traced, made[HEADLIGHT].srwire.rest_frame = True, made[HEADLIGHT.frame]
    support.render()
    assert artists_own(scene) == before[1]
    assert {(obj.name, obj.hide_select) for obj in set(scene.objects) - before[2]} == {
        ("Ray Portal", True),
        ("srwire Light", True),
    }
    scene.srwire.ray_traced, made[HEADLIGHT].srwire.rest_frame = False, None
    api.problems()
    assert (
        scenery_kit.file_state(),
        artists_own(scene),
        set(scene.objects),
        scene.cycles.transparent_max_bounces,
    ) == before
    assert [each.name for each in bpy.data.images if "srwire" in each.name] == []


def test_a_picture_depends_on_the_file_and_the_frame_alone(scene, tmp_path, monkeypatch):
    kit.build(BUSY, **TINY)
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.frame_end = True, 24, 3
    scene.render.use_persistent_data = True
    monkeypatch.setattr(situate, "only_previews", lambda _scene: True)  # The render has to make the helpers.
    film = support.render_animation(tmp_path / "film")
    assert support.differ(film[0], film[2])
    monkeypatch.undo()
    scene.frame_set(3)
    scene = support.reopen(tmp_path / "saved.blend")
    support.assert_same_picture(support.render_png(tmp_path / "3.png"), film[2], 0.01)
    scene.frame_set(2)
    cache.forget()
    support.assert_same_picture(support.render_png(tmp_path / "2.png"), film[1], 0.01)


def test_an_edit_of_a_caster_reaches_its_shadow(scene):
    made = kit.build(world(FLOOR, PILLAR, BOX, SUN), (96, 72), 16)
    support.render()
    made[PILLAR].location, made[PILLAR].scale = (0, 0.5, 4), (1, 0.3, 0.1)
    made[BOX].srwire.source.scale.y = 1.5
    edited = kit.replace(PILLAR, centre=(0, 0.5, 4), size=(1, 0.3, 0.1)), kit.replace(BOX, size=(0.9, 1.5, 0.6))
    assert kit.wrong_share(world(FLOOR, *edited, SUN)) < 0.015


def test_what_is_hidden_or_casts_no_shadow_casts_none_on_other_frames(scene):
    made = kit.build(world(FLOOR, BOX, BALL, SUN), (64, 48), 4)
    made[BALL].hide_render, made[BOX].visible_shadow, made[BOX].visible_camera = True, False, False
    assert np.ptp(support.render()[8:, :, 1]) < 0.01


def test_light_linking_holds_across_frames(scene):
    made = kit.build(world(FLOOR, BOX, BALL, SUN), (96, 72), 16)
    made[SUN].light_linking.receiver_collection = lit = bpy.data.collections.new("Lit")
    made[SUN].light_linking.blocker_collection = blocking = bpy.data.collections.new("Blocking")
    for collection, bodies in ((lit, (FLOOR, BOX)), (blocking, (BOX, BALL))):
        for body in bodies:
            collection.objects.link(made[body])
    assert kit.wrong_share(world(FLOOR, BOX, kit.replace(BALL, albedo=0), SUN)) < 0.015


def test_instances_are_shaded_and_cast_shadows(scene):
    row = [kit.replace(BOX, centre=(x, 0, 1.7), size=(0.4,) * 3, turn=0) for x in (-1.5, 0, 1.5)]
    kit.build(world(FLOOR, SUN), (96, 72), 24)
    source = kit.add_body(row[1])

    def scatter(graph, own):
        line = graph.out("GeometryNodeMeshLine", 3, (-3.75, 0, 0), (3.75, 0, 0))
        return [graph.out("GeometryNodeInstanceOnPoints", line, None, own)]

    scenery_kit.with_nodes(source, scatter)
    api.make_solid(source, api.add_rest_frame(BOX.frame.beta, BOX.frame.origin))
    assert kit.wrong_share(world(FLOOR, *row, SUN)) < 0.015


def spinning(scene, made):
    made[BALL.frame].srwire.spin = (0, 0, 0.1)
    return made[BALL]


def foggy(scene, made):
    fog = support.cube(location=BALL.centre, size=0.1)
    fog.data.materials.append(bpy.data.materials.new("Fog"))
    graph, surface = nodes.blank(fog.active_material)
    graph.feed(surface.node.inputs["Volume"], graph.out("ShaderNodeVolumeAbsorption"))
    return made[BALL]


def crowded(scene, made):
    return [kit.add_lamp(Lamp(SCENE, "POINT", 0.02 - 0.001 * each, (0, 0, 40))) for each in range(16)][-1]


def driven(scene, made):
    made[SUN].data.driver_add("energy").driver.expression = "3 + 0 * frame"
    return made[SUN]


@pytest.mark.parametrize("change", [spinning, foggy, crowded, driven])
def test_what_cannot_be_lit_exactly_keeps_its_shape_and_is_named(scene, change):
    ball = kit.replace(BALL, frame=kit.replace(BALL.frame, origin=BALL.centre))
    of = world(FLOOR, ball, SUN)
    made = kit.build(of, (48, 36), 16)
    name = change(scene, made | {BALL: made[ball], BALL.frame: made[ball.frame]}).name
    assert [each.partition(":")[0] for each in api.problems()] == [name]
    assert kit.wrong_share(of) < 0.06


@pytest.mark.parametrize("follows", [False, True])
def test_fog_is_that_around_the_observer(scene, tmp_path, follows):
    api.add_camera((0, 0, 0), (0, 1, 0), fov=1)
    wall = support.cube(location=(0, 45, 0), size=10)
    wall.data.materials.append(support.glowing((1, 1, 1)))
    if follows:
        api.follow(api.make_solid(wall, api.add_rest_frame((0, 0, 0))))
    support.cube(location=(0, 20, 0), size=20).data.materials.append(fog := bpy.data.materials.new("Fog"))
    graph, surface = nodes.blank(fog)
    graph.feed(surface.node.inputs["Volume"], graph.out("ShaderNodeVolumeAbsorption", (0, 0, 0, 1), 0.05))
    support.quick_render(scene, (8, 8))
    own, scene.frame_end = scene.srwire, 4
    own.ray_traced, own.observer_velocity, own.observer_travels = True, (0, 0.5, 0), True
    support.key(own, "time", {1: 10, 4: 70})  # At y = 5, 15, 25 and 35.
    expected = np.exp(-0.05 * np.array([20, 15, 5, 0])) ** (1 / 2.2)
    np.testing.assert_allclose(
        [each[4, 4, 0] for each in support.render_animation(tmp_path / "a")], expected, atol=0.02
    )
    assert scene.camera.matrix_world.translation[:] == (0, 0, 0)
    api.bake(scene, tmp_path / "baked.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "baked.blend"))
    np.testing.assert_allclose(
        [each[4, 4, 0] for each in support.render_animation(tmp_path / "b")], expected, atol=0.02
    )


@pytest.mark.parametrize("kind", ["materials", "worlds", "lights"])
def test_no_copys_own_node_tree_points_to_a_datablock(scene, kind):
    """Closing the file, Blender would follow such a pointer into memory that it has freed."""
    made = kit.build(replace(BUSY, sky=0.5, velocity=(0, 0.3, 0)), **TINY)
    made[SUN].data.use_nodes = True
    scene.srwire.doppler, scene.srwire.ray_traced = True, kind == "lights"
    api.problems()
    trees = [each.node_tree for each in getattr(bpy.data, kind) if "srwire" in each.name and each.node_tree]
    assert trees
    assert [value for tree in trees for value in tree.values() if isinstance(value, bpy.types.ID)] == []
