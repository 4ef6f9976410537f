"""What artists do to a scene after converting."""

import gc
import mmap
import sys
from pathlib import Path

import bpy
import numpy as np
import pytest
import support
from editing_kit import select
from support import BETA, assert_seen, points

import srwire_blender
from srwire_blender import api


def assert_live(scene=None):
    scene = scene or bpy.context.scene
    wire = next(obj for obj in scene.objects if obj.srwire.role == "WIRE")
    scene.srwire.follow_timeline, scene.srwire.time = False, 12.5
    assert_seen(wire, wire.srwire.source, time=12.5)
    scene.srwire.time = 10
    assert api.problems() == []


def test_the_interface_is_locked_for_renders(scene, moving_cube):
    assert scene.render.use_lock_interface
    scene.render.use_lock_interface = False
    scene.frame_set(2)
    assert scene.render.use_lock_interface


def test_reopening_after_a_move(moving_cube, tmp_path):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "a.blend"))
    (tmp_path / "else where").mkdir()
    bpy.ops.wm.open_mainfile(filepath=str((tmp_path / "a.blend").rename(tmp_path / "else where" / "b.blend")))
    assert bpy.context.scene.srwire.format_version == 1
    assert_live()


def test_undo_and_redo(scene):
    support.cube()
    bpy.ops.ed.undo_push()
    bpy.ops.srwire.convert()
    bpy.ops.ed.undo_push()
    converted = points(bpy.context.object)
    bpy.ops.ed.undo()
    assert sorted(bpy.context.scene.objects.keys()) == ["Camera", "Cube"]
    assert bpy.data.objects["Cube"].visible_get()
    bpy.ops.ed.redo()
    np.testing.assert_array_equal(points(bpy.data.objects["Cube Wire"]), converted)


def test_renaming_everything(scene, moving_cube):
    for index, item in enumerate(
        [scene, *scene.objects, *bpy.data.hair_curves, *bpy.data.node_groups, *bpy.data.materials]
    ):
        item.name = f"übung 相対 {index}"
    assert_live()


@pytest.mark.parametrize("linked", [False, True], ids=["shift-d", "alt-d"])
def test_a_duplicate_is_its_own_wire_and_can_be_moved(moving_cube, linked):
    cube, _, wire = moving_cube
    select(wire)
    bpy.ops.object.duplicate(linked=linked)
    copy = bpy.context.object
    copy.location = (2, 0, 1)
    assert_seen(copy, cube, anchor=(-2, 0, -1))
    assert_seen(wire, cube)
    api.restore(wire)
    assert cube.hide_render
    api.restore(copy)
    assert not cube.hide_render


@pytest.mark.parametrize("link", [False, True], ids=["append", "link"])
def test_a_wire_from_another_file(moving_cube, tmp_path, link):
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "library.blend"), copy=True)
    scene = support.fresh_scene()
    (bpy.ops.wm.link if link else bpy.ops.wm.append)(
        directory=f"{tmp_path}/library.blend/Object/", filename="Cube Wire"
    )
    for _ in range(2):
        bpy.ops.ed.undo_push()
        assert_live()
    bpy.ops.ed.undo()
    assert_live()
    assert_live(support.reopen(tmp_path / "user.blend"))
    scene = bpy.context.scene
    assert scene.render.use_lock_interface
    (source,) = api.restore(scene.objects["Cube Wire"])
    assert not source.hide_render


@pytest.mark.parametrize("kind", ["FULL_COPY", "LINK_COPY"])
def test_copying_the_scene(scene, moving_cube, kind):
    bpy.ops.scene.new(type=kind)
    assert bpy.context.scene != scene
    assert_live()
    bpy.context.window.scene = scene
    assert_live()


def test_deleting_a_result_gives_the_source_back(moving_cube):
    cube, _, wire = moving_cube
    select(wire)
    bpy.ops.object.delete()
    assert cube.visible_get()
    assert not cube.hide_render


def test_a_source_deleted_from_the_scene_can_be_restored(scene, moving_cube):
    cube, _, wire = moving_cube
    select(cube)
    bpy.ops.object.delete()
    assert_live()
    assert api.restore(wire) == [scene.objects["Cube"]]


def test_a_source_removed_from_the_file_leaves_the_last_shape_and_a_warning(moving_cube):
    cube, _, wire = moving_cube
    before = points(wire)
    bpy.data.objects.remove(cube)
    assert api.problems() == ["Cube Wire: its source was deleted, so it keeps its last shape"]
    np.testing.assert_array_equal(points(wire), before)


def test_a_removed_rest_frame_is_reported_and_another_can_be_chosen(moving_cube):
    cube, rest, wire = moving_cube
    bpy.data.objects.remove(rest)
    assert "no rest frame" in api.problems()[0]
    assert_seen(wire, cube, (0, 0, 0))
    wire.srwire.rest_frame = api.add_rest_frame(BETA, (1, 2, 3))
    assert_seen(wire, cube, offset=(1, 2, 3), anchor=(1, 2, 3))


def test_a_deleted_observer_falls_back_to_the_camera(scene, moving_cube):
    scene.srwire.observer = support.add("Eye", location=(3, 3, 3))
    select(scene.srwire.observer)
    bpy.ops.object.delete()
    assert_live()


def test_edits_by_hand_are_warned_of_and_undone(moving_cube):
    cube, _, wire = moving_cube
    select(wire)
    bpy.ops.object.mode_set(mode="EDIT")
    assert "edit its source instead" in api.problems()[0]
    bpy.ops.object.mode_set(mode="OBJECT")
    wire.data.remove_curves(indices=[0, 1])
    assert_seen(wire, cube)
    wire.data.points[3].position = (9, 9, 9)
    assert_seen(wire, cube)
    wire.modifiers.clear()
    assert_live()
    assert len(wire.modifiers) == 1


def test_disabling_and_enabling(scene, moving_cube):
    cube, _, wire = moving_cube
    before = points(wire)
    srwire_blender.unregister()
    assert not hasattr(scene, "srwire")
    assert not [each for each in bpy.app.handlers.frame_change_post if "srwire" in each.__module__]
    cube.location.z = 1
    scene.frame_set(9)
    np.testing.assert_array_equal(points(wire), before)
    srwire_blender.register()
    assert_seen(wire, cube)


def test_a_file_from_a_newer_format_is_left_alone(scene, moving_cube, tmp_path):
    before, scene.srwire.format_version = points(moving_cube[2]), 99
    scene = support.reopen(tmp_path / "future.blend")
    scene.srwire.time = 20
    assert "newer srwire" in api.problems()[0]
    np.testing.assert_array_equal(points(scene.objects["Cube Wire"]), before)
    with pytest.raises(ValueError, match="newer srwire"):
        api.make_wire(support.cube(), scene.objects["Rest Frame"])
    assert scene.srwire.format_version == 99


@pytest.mark.parametrize("solid", [False, True], ids=["wire", "solid"])
@pytest.mark.parametrize("suffix", ["abc", "usdc"])
def test_alembic_and_usd_carry_the_animation(scene, tmp_path, suffix, solid):
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.frame_end = True, 24, 3
    result = (api.make_solid if solid else api.make_wire)(support.cube(size=4), api.add_rest_frame(BETA))
    expected, path, kind = {}, str(tmp_path / f"out.{suffix}"), result.type
    for frame in (1, 3):
        scene.frame_set(frame)
        expected[frame] = points(result)
    select(result)
    if suffix == "abc":
        bpy.ops.wm.alembic_export(filepath=path, start=1, end=3, selected=True)
    else:
        bpy.ops.wm.usd_export(filepath=path, export_animation=True, selected_objects_only=True, export_materials=False)
    scene = support.fresh_scene()
    (bpy.ops.wm.alembic_import if suffix == "abc" else bpy.ops.wm.usd_import)(filepath=path)
    (loaded,) = [obj for obj in scene.objects if obj.type == kind]
    for frame in (1, 3):
        scene.frame_set(frame)
        support.assert_same_set(points(loaded), expected[frame])


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
@pytest.mark.slow
def test_memory_does_not_grow_over_5000_frames(scene):
    scene.srwire.follow_timeline, scene.srwire.light_speed = True, 0.01
    api.make_wire(support.cube(), api.add_rest_frame(BETA))
    api.make_solid(support.cube(), scene.objects["Rest Frame"], 1)
    sizes = []
    for frames in (range(200), range(200, 5200)):
        for frame in frames:
            scene.frame_set(frame)
        gc.collect()
        sizes.append((sys.getallocatedblocks(), int(Path("/proc/self/statm").read_text().split()[1]) * mmap.PAGESIZE))
    assert sizes[1][0] - sizes[0][0] < 1000
    assert sizes[1][1] - sizes[0][1] < 5e6


def test_restoring_leaves_nothing_behind_and_no_driver_pointing_at_what_is_gone(scene):
    sources = [support.cube(location=(x, 0, 0)) for x in range(24)]
    for source in sources:
        source.data.materials.append(support.glowing((1, 0.5, 0)))
    before = set(bpy.data.meshes), set(bpy.data.materials)
    scene.srwire.doppler = True
    solids = api.convert(sources, api.add_rest_frame(support.BETA), "SOLID").results
    variables = scene.camera.driver_add("pass_index").driver.variables
    for solid in solids[:2]:
        target = variables.new().targets[0]
        target.id_type, target.id = "MESH", solid.data
    scene.camera.parent = solids[2]
    select(*solids)
    api.restore(*solids)
    assert (scene.camera.parent, bpy.context.object, bpy.context.selected_objects) == (None, None, [])
    assert not [obj for obj in bpy.data.objects if obj.srwire.role == "SOLID"]
    support.update()
    assert (set(bpy.data.meshes), set(bpy.data.materials)) == before
    assert [each.targets[0].id for each in variables] == [None, None]
