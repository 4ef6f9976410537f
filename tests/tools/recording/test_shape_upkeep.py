"""Bad input, edits after recording, and recordings in files."""

import bpy
import numpy as np
import pytest
import shape_kit as kit
import support
from scenery_kit import file_state, with_nodes
from shape_kit import recorded_rod
from support import points

from srwire_blender import api
from srwire_blender.live import cache
from srwire_blender.store import shapes
from srwire_blender.tools.assists.remedies import apply_remedy
from srwire_blender.tools.recording import shape_samples
from srwire_blender.tools.recording.shapes import record_in_steps

pytestmark = pytest.mark.slow


def _state(scene):
    return (
        file_state(),
        len(bpy.data.meshes),
        scene.frame_current,
        [each.srwire.shape_recording for each in scene.objects],
    )


def _refused(scene, source, pattern, frames=(1, 30)):
    support.update()
    before = _state(scene)
    with pytest.raises(ValueError, match=pattern):
        api.record_shape(source, frames)
    assert _state(scene) == before


def test_a_point_faster_than_light_is_refused_with_its_frames_and_the_cure(scene):
    kit.stage(scene)
    source = kit.rod()
    support.key(source, "location", {1: (0, 0, 0), 10: (0, 0, 0), 14: (0, 0, 2), 30: (0, 0, 3)})
    api.make_wire(source, api.add_rest_frame(support.BETA))
    _refused(scene, source, r"Rod: a point of it moves faster than light on frames 10-14 \(up to 2c\).* above 12\.01")
    scene.srwire.light_speed = 12.1
    api.record_shape(source, (1, 30))
    assert api.problems() == []
    for light_speed, words in ((6, "frames 10-14"), (0, "above zero")):
        scene.srwire.light_speed = light_speed
        assert words in api.problems()[0]
        apply_remedy(scene, cache.of(scene).problems[0])
        assert light_speed == 0 or api.problems() == []


def test_a_changing_topology_is_refused_with_its_first_frame(scene):
    kit.stage(scene)
    source = kit.rod(faces=True)
    support.key(source.modifiers.new("More", "ARRAY"), "count", {1: 1, 17: 2}, "CONSTANT")
    solid = api.make_solid(source, api.add_rest_frame(support.BETA), 0)
    _refused(scene, source, "Rod: its topology changes on frame 17,")
    api.record_shape(source, (1, 16))
    scene.frame_set(20)
    assert (len(points(solid)), api.problems()) == (18, [])


def test_other_bad_input(scene, monkeypatch):
    source, wire, _, _ = recorded_rod(scene)
    _refused(scene, wire, "record its source instead")
    _refused(scene, scene.camera, "no edges or faces")
    _refused(scene, "Rod", "not an object")
    _refused(scene, source, "first and the last", ("a", None))
    _refused(scene, source, "limit of 100,000", (0, 200_000))
    monkeypatch.setattr(shape_samples, "SIZE_LIMIT", 1e6)
    _refused(scene, source, "9 vertices at 20,001 moments would take 2 MB, and the limit is 1 MB", (0, 10_000))
    kit.drive(source, "location", "1e39 if frame == 5 else 0", 0)
    _refused(scene, source, "finite|faster")


def test_a_rigid_part_takes_one_row_whatever_the_limit(scene, monkeypatch):
    monkeypatch.setattr(shape_samples, "SIZE_LIMIT", 100)
    source = kit.rod()
    kit.drive(source, "rotation_euler", "0.01 * frame", 2)
    api.record_shape(source, (1, 50))
    assert shapes.stored_on(source.srwire.shape_recording)["rows"] == 1


@pytest.mark.parametrize("converted", [True, False])
def test_stopping_changes_nothing(scene, converted):
    kit.stage(scene)
    source = kit.rod(faces=True)
    kit.swing(source)
    source.modifiers.new("Smooth", "SUBSURF")
    if converted:
        api.make_solid(source, api.add_rest_frame(support.BETA))
    before = _state(scene)
    steps = record_in_steps([source], (1, 40))
    shares = [next(steps) for _ in range(50)]
    steps.close()
    assert shares == sorted(shares)
    assert 0.3 < shares[-1] < 1
    assert (_state(scene), source.modifiers[0].levels, source.hide_render) == (before, 1, converted)


def _rigged(scene):
    kit.stage(scene)
    source = kit.rod(faces=True)
    rig = support.add("Rig", bpy.data.armatures.new("Rig"))
    bpy.context.view_layer.objects.active = rig
    bpy.ops.object.mode_set(mode="EDIT")
    for name in "AB":
        rig.data.edit_bones.new(name).tail = (0, 1, 0)
    bpy.ops.object.mode_set(mode="OBJECT")
    source.vertex_groups.new(name="A").add(range(18), 1, "REPLACE")
    source.modifiers.new("Rig", "ARMATURE").object = rig
    support.key(rig.pose.bones[0], "location", {1: (0, 0, 0), 9: (0, 0, 1)})
    with_nodes(source, lambda graph, own: [graph.out("GeometryNodeTransform", own, name="Move")])
    source.data.materials.append(kit.turning_red(4))
    solid = api.make_solid(source, api.add_rest_frame(support.BETA))
    api.record_shape(source, (1, 9))
    return source, rig, solid


def _move_key(owner):
    curve = next(support.curves(owner))
    curve.keyframe_points[1].co.y += 0.1
    curve.update()


def _move_vertex(source):
    source.data.vertices[3].co.y += 0.1
    source.data.update()


EDITS = {
    "key": lambda source, rig: _move_key(rig),
    "pose": lambda source, rig: setattr(rig.pose.bones[0], "scale", (1, 1, 2)),
    "vertex": lambda source, rig: _move_vertex(source),
    "weight": lambda source, rig: source.vertex_groups[0].add([2], 0, "REPLACE"),
    "modifier": lambda source, rig: setattr(source.modifiers[0], "use_vertex_groups", False),
    "nodes": lambda source, rig: setattr(
        source.modifiers[1].node_group.nodes["Move"].inputs["Scale"], "default_value", (2, 1, 1)
    ),
    "place": lambda source, rig: setattr(source, "location", (0, 1, 0)),
    "material key": lambda source, rig: _move_key(source.active_material.node_tree),
    "visibility": lambda source, rig: support.key(source, "hide_render", {1: False, 5: True}),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_after_recording_is_said(scene, edit):
    source, rig, _ = _rigged(scene)
    EDITS[edit](source, rig)
    for frame in (1, 5):
        scene.frame_set(frame)
        assert api.problems() == [
            'Rod Solid: its source "Rod" has changed since its shape was recorded; use Record Shape again'
        ]
    apply_remedy(scene, cache.of(scene).problems[0])
    assert api.problems() == []
    assert len([mesh for mesh in bpy.data.meshes if shapes.SHAPE in mesh]) == 1


def test_what_changes_nothing_gives_no_warning(scene):
    source, rig, solid = _rigged(scene)
    source.name, rig.name = "Renamed", "Skeleton"
    source.modifiers[0].show_expanded = False
    source.modifiers[1].node_group.nodes["Move"].location.x += 50
    source.active_material.roughness = 0.1
    source.vertex_groups[0].add([2], 0.5, "REPLACE")  # One bone alone has the whole weight.
    source.modifiers[0].use_deform_preserve_volume = True  # That bone does not turn.
    source.hide_set(False)
    bpy.context.view_layer.objects.active = source
    for mode in ("EDIT", "OBJECT"):
        bpy.ops.object.mode_set(mode=mode)
        assert api.problems() == []
    api.make_wire(source, solid.srwire.rest_frame)
    scene.frame_set(6)
    cache.forget()
    assert api.problems() == []


def test_another_material_needs_no_new_recording(scene):
    source, solid, _, _ = recorded_rod(scene, solid=True)
    source.data.materials.append(material := support.glowing((1, 0, 0)))
    assert (support.drawn_materials(solid), api.problems()) == ([material], [])


def test_what_is_left_out_is_said(scene):
    kit.stage(scene)
    source = kit.rod(faces=True)

    def build(graph, own):
        time = graph.node("GeometryNodeInputSceneTime").outputs["Frame"]
        stamped = graph.out("GeometryNodeStoreNamedAttribute", own, named={"Name": "age", "Value": time})
        return [stamped, graph.out("GeometryNodePoints")]

    with_nodes(source, build)
    source.data.materials.append(support.glowing(lambda graph: graph.attribute("age")))
    api.make_solid(source, api.add_rest_frame(support.BETA))
    api.record_shape(source, (1, 5))
    assert [each.partition("so ")[2] for each in api.problems()] == [
        "its solid shows no points",
        'its attribute "age" stays as on frame 1',
    ]


def test_the_ray_traced_view_says_that_its_light_is_not_exact(scene):
    recorded_rod(scene, solid=True, pieces=None)
    scene.srwire.ray_traced = True
    assert api.problems() == ["Rod Solid: its shape is exact but its light is not, because its shape is recorded"]
    traced = support.render()[..., :3].sum(axis=2)
    assert np.isfinite(traced).all()


@pytest.mark.parametrize("way", ["open", "append", "link", "override"])
def test_a_recording_survives(scene, tmp_path, way):
    _rigged(scene)
    scene.srwire.time = 11
    scene.render.film_transparent = True
    expected = support.render()
    group = bpy.data.collections.new("All")
    scene.collection.children.link(group)
    for obj in [each for each in scene.objects if each.type != "CAMERA" and each.srwire.role != "PROBE"]:
        group.objects.link(obj)
    scene = support.reopen(tmp_path / "library.blend")
    if way != "open":
        scene = support.fresh_scene()
        kit.stage(scene, time=11)
        scene.render.film_transparent = True
        bpy.data.materials.new("Signal").use_fake_user = True
        with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=way != "append") as (_, wanted):
            wanted.collections = ["All"]
        scene.collection.children.link(wanted.collections[0])
        if way == "override":
            wanted.collections[0].override_hierarchy_create(scene, bpy.context.view_layer, do_fully_editable=True)
            scene.collection.children.unlink(wanted.collections[0])
        scene = support.reopen(tmp_path / "user.blend")
    assert api.problems() == []
    support.assert_same_picture(support.render(), expected)


def test_a_library_override_records_and_a_linked_source_is_refused(scene, tmp_path):
    kit.swing(kit.rod())
    support.reopen(tmp_path / "library.blend")
    scene = support.fresh_scene()
    kit.stage(scene)
    with bpy.data.libraries.load(str(tmp_path / "library.blend"), link=True) as (_, wanted):
        wanted.objects = ["Rod"]
    scene.collection.objects.link(wanted.objects[0])
    _refused(scene, wanted.objects[0], "linked")
    source = wanted.objects[0].override_create(remap_local_usages=True)
    wire = api.make_wire(source, api.add_rest_frame(support.BETA), segments=2)
    api.record_shape(source, (-20, 20))
    expected = points(wire)
    support.reopen(tmp_path / "user.blend")
    np.testing.assert_allclose(points(bpy.data.objects["Rod Wire"]), expected, atol=1e-6)
    assert api.problems() == []


def test_undo_and_redo(scene):
    source, wire, _, _ = recorded_rod(scene)
    recorded = points(wire)
    bpy.ops.ed.undo_push()
    api.clear_shape(source)
    cleared = points(wire)
    bpy.ops.ed.undo_push()
    for step, expected in ((bpy.ops.ed.undo, recorded), (bpy.ops.ed.redo, cleared)):
        step()
        np.testing.assert_allclose(points(bpy.data.objects["Rod Wire"]), expected, atol=1e-6)
        assert api.problems() == []


def test_a_duplicate_shares_the_recording_until_it_gets_its_own(scene):
    source, wire, _, _ = recorded_rod(scene)
    expected = points(wire)
    scene.collection.objects.link(twin := source.copy())
    api.record_shape(twin, (0, 3))
    api.clear_shape(twin)
    np.testing.assert_allclose(points(wire), expected)


@pytest.mark.parametrize("blur", [False, True])
def test_it_bakes_for_a_farm(scene, tmp_path, blur):
    source, _, _ = _rigged(scene)
    support.key(source, "hide_render", {1: True, 2: False}, "CONSTANT")
    api.record_shape(source, (1, 9))
    scene.srwire.follow_timeline, scene.srwire.time = True, 7.2
    scene.frame_start, scene.frame_end, scene.frame_step = 1, 16, 5
    scene.render.film_transparent, scene.render.use_motion_blur = True, blur
    scene.render.motion_blur_shutter = 0.1
    live = support.render_animation(tmp_path / "live")
    assert [each[..., 3].any() for each in live] == [False, True, True, True]
    api.bake(scene, tmp_path / "baked.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "baked.blend"), use_scripts=False)
    assert not [mesh for mesh in bpy.data.meshes if shapes.SHAPE in mesh]
    for baked, expected in list(zip(support.render_animation(tmp_path / "baked"), live, strict=True))[1:]:
        support.assert_same_picture(baked, expected, 0.004)


def test_a_frame_does_not_depend_on_those_before(scene):
    _, solid, _, _ = recorded_rod(scene, solid=True, pieces=None, count=2)
    scene.srwire.follow_timeline = True
    played = [points(solid) for frame in range(1, 8) if not scene.frame_set(frame)][-1]
    cache.forget()
    scene.frame_set(7)
    np.testing.assert_array_equal(points(solid), played)


def test_the_operators(scene):
    kit.stage(scene)
    scene.frame_end = 30
    source, still = kit.rod(), support.cube()
    support.key(source, "location", {5: (0, 0, 0), 11: (0, 0, 1), 17: (0, 0, 0)})
    rest = api.convert([source, still], api.add_rest_frame(support.BETA)).rest_frame
    rest.select_set(True)
    bpy.context.view_layer.objects.active = rest
    assert bpy.ops.srwire.record_shape() == {"FINISHED"}
    assert (shapes.frame_range(shapes.holder_of(source)), shapes.holder_of(still)) == ((1, 30), None)
    assert bpy.ops.srwire.clear_shape() == {"FINISHED"}
    assert shapes.holder_of(source) is None
    bpy.ops.srwire.record_shape(name="Rod", first=5, last=17, loop=True)
    assert (shapes.frame_range(shapes.holder_of(source)), source.srwire.loop_shape) == ((5, 17), True)
