"""Diagrams, labels and dots, as the buttons add them."""

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api


def box(obj):
    """Its corners (2, 2) in pixels from the picture's middle."""
    scene = bpy.context.scene
    local = support.to_world(support.points(obj), scene.camera.matrix_world.inverted())
    pixels = local[:, :2] / -local[:, 2:] / np.tan(scene.camera.data.angle / 2) * 64
    return np.array([pixels.min(axis=0), pixels.max(axis=0)])


def overlap(a, b):
    return bool((np.minimum(a[1], b[1]) - np.maximum(a[0], b[0]) > 0.1).all())


def add_diagram():
    bpy.ops.srwire.add_diagram()
    return bpy.context.object


@pytest.mark.parametrize("corner", [(1, 1), (-1, 1), (1, -1), (-1, -1)], ids=str)
def test_diagrams_take_corners_that_are_free(scene, corner):
    rest = api.add_rest_frame(support.BETA, (2 * corner[0], 0, 1.5 * corner[1]))
    wire = api.make_wire(support.cube(size=1, location=rest.location), rest)
    api.appear_here(rest)
    first, second = add_diagram(), add_diagram()
    assert not overlap(box(first), box(wire))
    assert not overlap(box(second), box(wire))
    assert not overlap(box(first), box(second))
    assert (np.abs([box(first), box(second)]) < (64.1, 48.1)).all()


def test_a_diagram_goes_where_it_is_moved_and_scales_about_its_middle(scene, moving_cube):
    diagram = add_diagram()
    before = box(diagram)
    middle = support.on_screen(np.array([diagram.matrix_world.translation]))[0]
    np.testing.assert_allclose(middle, before.mean(axis=0), atol=0.01)
    depth = diagram.matrix_world.translation.y - support.EYE[1]
    bpy.ops.transform.translate(value=(-0.2 * depth, 0, -0.1 * depth))
    moved = box(diagram)
    np.testing.assert_allclose(moved - before, [np.array([-0.2, -0.1]) * 64 / np.tan(np.radians(20))] * 2, atol=0.01)
    diagram.scale *= 0.5
    np.testing.assert_allclose(box(diagram), (moved + moved.mean(axis=0)) / 2, atol=0.01)


def test_no_drag_loses_a_diagram(moving_cube):
    diagram = add_diagram()
    diagram.location = (900, -900, 50)
    np.testing.assert_allclose(box(diagram).mean(axis=0), (64, -48), atol=0.01)
    diagram.srwire.placement = "FULL"
    np.testing.assert_allclose(box(diagram), [(-64, -48), (64, 48)], atol=0.01)


def test_a_moved_diagram_bakes_where_it_is(scene, moving_cube, tmp_path):
    diagram = add_diagram()
    diagram.location.x -= 0.3
    scene.frame_end, scene.srwire.follow_timeline = 2, True
    live = support.render()
    api.bake(scene, tmp_path / "baked.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "baked.blend"))
    support.assert_same_picture(support.render(), live)


def test_a_label_and_a_dot_move_with_the_selected_wire(scene, moving_cube):
    wire, marks = moving_cube[2], []
    for add in (bpy.ops.srwire.add_dot, lambda: bpy.ops.srwire.add_label(text="Cube")):
        wire.select_set(True)
        bpy.context.view_layer.objects.active = wire
        add()
        marks.append(bpy.context.object)
    dot, label = marks
    for scene.srwire.time in (10, 11):
        outline = box(wire)
        assert overlap(box(dot), outline)
        x, y = support.on_screen(np.array([label.matrix_world.translation]))[0]
        assert outline[0, 0] < x < outline[1, 0]
        assert y > outline[1, 1]
    assert label.data.body == "Cube"


def test_with_nothing_selected_they_stand_at_the_cursor(scene):
    scene.cursor.location = (1, 2, 3)
    bpy.ops.srwire.add_dot()
    assert (bpy.context.object.parent, bpy.context.object.location[:]) == (None, (1, 2, 3))
