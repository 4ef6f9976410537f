"""The buttons that other tests do not press. Panels need a window: see scripts/window_walk.py."""

import bpy
import numpy as np
import pytest
import support

from srwire_blender import addon, api
from srwire_blender.ui.members import members_of


def roles(scene):
    return sorted(obj.srwire.role for obj in scene.objects if obj.srwire.role != "NONE")


def test_every_operator_has_a_tooltip_and_all_that_change_the_scene_can_be_undone():
    for each in addon.CLASSES:
        if issubclass(each, bpy.types.Operator):
            assert each.__doc__
            leaves_the_scene = hasattr(each, "filename_ext") or each.bl_idname in ("srwire.present", "srwire.help")
            assert ("UNDO" in getattr(each, "bl_options", ())) != leaves_the_scene


def test_every_visible_property_has_a_tooltip(scene):
    operators = [getattr(bpy.ops.srwire, name).get_rna_type() for name in dir(bpy.ops.srwire)]
    for owner in (scene.srwire.bl_rna, scene.camera.srwire.bl_rna, *operators):
        shown = (prop for prop in owner.properties if prop.is_runtime and not prop.is_hidden)
        bare = {prop.identifier for prop in shown if not prop.description and prop.type != "COLLECTION"}
        assert not bare, owner.identifier


def test_rest_frames_are_listed_with_their_members(scene, moving_cube):
    empty = api.add_rest_frame((0, 0, 0))
    api.make_solid(moving_cube[0], moving_cube[1])
    listed = {owner[0]: [name for name, _ in own] for owner, own in members_of(scene).of_owner.items()}
    assert listed == {"Rest Frame": ["Cube Wire", "Cube Solid"], empty.name: []}
    bpy.context.window_manager.srwire.rest_frame = scene.objects.find(empty.name)
    assert bpy.context.selected_objects == [empty]


def test_the_style_switch_and_joining_a_selected_rest_frame(scene):
    bpy.ops.srwire.add_rest_frame()
    rest, scene.srwire.style = bpy.context.object, "BOTH"
    support.cube()
    rest.select_set(True)
    bpy.ops.srwire.convert()
    assert roles(scene) == ["REST_FRAME", "SOLID", "WIRE"]
    bpy.ops.srwire.restore()
    assert (roles(scene), bpy.context.object.name) == (["REST_FRAME"], "Cube")


def test_a_collection_and_the_remaining_scenery(scene):
    support.cube()
    support.cube(location=(3, 0, 0))
    bpy.ops.srwire.convert_collection()
    support.cube()
    bpy.ops.srwire.convert_scenery()
    assert roles(scene) == ["REST_FRAME", "REST_FRAME", "SOLID", "WIRE"]


def test_colouring_selected_edges(moving_cube):
    bpy.ops.srwire.show_source()
    bpy.ops.object.mode_set(mode="EDIT")
    bpy.ops.mesh.select_all(action="SELECT")
    for clear, expected in ((False, (0, 1, 0)), (True, bpy.context.scene.srwire.ink_color)):
        bpy.ops.srwire.color_edges(color=(0, 1, 0), clear=clear)
        np.testing.assert_allclose(support.attribute(moving_cube[2], "srwire_color")[:, :3], [expected] * 60, atol=1e-6)


def test_teaching_buttons(scene, moving_cube):
    bpy.ops.srwire.add_ghost(kind="TIME", count=3)
    bpy.ops.srwire.add_guide(kind="CURVATURE")
    bpy.ops.srwire.follow()
    bpy.ops.srwire.outside_view()
    bpy.ops.srwire.add_diagram(kind="LENGTHS")
    assert roles(scene) == ["FIGURE", "GUIDE", "GUIDE", "MARK", "REST_FRAME", "TRACKER", *["WIRE"] * 4]


def test_recording_buttons(moving_cube):
    rest = moving_cube[1]
    support.key(rest, "location", {1: (0, 0, 0), 25: (5, 0, 0)})
    with pytest.raises(RuntimeError, match="faster than light on frames 1-25"):
        bpy.ops.srwire.record_motion(name=rest.name)
    bpy.context.scene.srwire.light_speed = 10
    bpy.ops.srwire.record_motion(name=rest.name)
    assert "srwire_path" in rest
    bpy.ops.srwire.clear_motion(name=rest.name)
    assert "srwire_path" not in rest
