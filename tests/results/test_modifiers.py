"""The update alone gives results their modifiers, whatever made that necessary."""

import bpy
import pytest
import scenery_kit as kit
import support

from srwire_blender import api


def kinds(obj):
    return [modifier.node_group["srwire_part"] for modifier in obj.modifiers]


def test_a_render_right_after_a_change_of_engine_has_the_right_lines(scene, moving_cube):
    moving_cube[2].srwire.thickness = 0.1
    support.update()
    scene.render.engine = "BLENDER_WORKBENCH"
    at_once = support.render()
    support.update()
    assert kinds(moving_cube[2]) == (["live", "tubes"] if bpy.app.version < (5, 0) else ["live"])
    support.assert_same_picture(at_once, support.render())


def test_a_result_that_the_viewport_does_not_evaluate_gets_its_modifier(scene):
    collection = bpy.data.collections.new("Disabled")
    scene.collection.children.link(collection)
    source = support.mesh([(0, 0, 0), (1, 0, 0)], [(0, 1)], collection=collection)
    collection.hide_viewport = True
    wire = api.make_wire(source, api.add_rest_frame(support.BETA))
    assert wire.users_collection == (collection,)
    assert kinds(wire) == ["live"]


@pytest.mark.parametrize("kind", ["wire", "wire without a source", "guide"])
def test_a_removed_modifier_comes_back(scene, moving_cube, kind):
    source, _, wire = moving_cube
    obj = api.add_guide(wire) if kind == "guide" else wire
    if kind == "wire without a source":
        bpy.data.objects.remove(source)
    support.update()
    obj.modifiers.clear()
    support.update()
    assert kinds(obj) == ["live"]


def test_more_instancers_need_no_more_node_groups(scene):
    """Each change to a group makes Blender go through all the others."""
    group, rest = kit.collection(kit.box(size=0.1)), api.add_rest_frame((0, 0, 0))
    counts = []
    for height in range(3):
        solid = api.make_solid(kit.instance(group, (0, 0, height)), rest)
        (points,) = support.drawn(solid)
        assert points[:, 2].mean() == pytest.approx(1.1 + height, abs=1e-4)
        counts.append(len(bpy.data.node_groups))
    assert counts[0] == counts[2]
