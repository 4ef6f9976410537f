"""Drawings and strips of frames on which a wire, or everything, is out of sight."""

import bpy
import pytest
import support
from drawing_kit import SVG, rasterised, svg_lines, svg_root

from srwire_blender import api


def behind_a_wall(scene, wire):
    scene.srwire.hidden_lines = "HIDE"
    api.make_solid(support.cube(location=(0, -7, 0), size=4), api.add_rest_frame((0, 0, 0)))


def hidden_in_renders(scene, wire):
    support.key(wire.srwire.source, "hide_render", {1: True, 2: False}, "CONSTANT")
    scene.frame_set(1)


def without_thickness(scene, wire):
    support.key(wire.srwire, "thickness", {1: 0.0, 2: 0.1})
    scene.frame_set(1)


def behind_the_camera(scene, wire):
    scene.camera.rotation_euler.z = 3.14


def beyond_clip_end(scene, wire):
    scene.camera.data.clip_end = 0.5


def scaled_to_nothing(scene, wire):
    wire.srwire.source.scale = (0, 0, 0)


def excluded(scene, wire):
    group = bpy.data.collections.new("Group")
    scene.collection.children.link(group)
    group.objects.link(wire)
    scene.collection.objects.unlink(wire)
    bpy.context.view_layer.layer_collection.children["Group"].exclude = True


@pytest.mark.parametrize(
    "hide",
    [
        behind_a_wall,
        hidden_in_renders,
        without_thickness,
        behind_the_camera,
        beyond_clip_end,
        scaled_to_nothing,
        excluded,
    ],
)
def test_a_frame_without_lines_is_an_empty_page(scene, moving_cube, tmp_path, hide):
    scene.render.film_transparent = scene.srwire.depth_cues = True
    hide(scene, moving_cube[2])
    for crop in (False, True):
        api.export_svg(scene, tmp_path / "out.svg", crop=crop)
        assert svg_lines(svg_root(tmp_path / "out.svg")) == []
    api.export_strip(scene, tmp_path / "strip.svg", speeds=(0, 0.5))
    assert svg_lines(svg_root(tmp_path / "strip.svg")) == []
    assert len(list(svg_root(tmp_path / "strip.svg").iter(f"{SVG}text"))) == 2
    api.export_pdf(scene, tmp_path / "out.pdf", crop=True)
    assert rasterised(tmp_path / "out.pdf")[..., 3].max() == 0


def test_a_wire_within_another_is_left_out(scene, moving_cube, tmp_path):
    scene.srwire.hidden_lines = "HIDE"
    api.export_svg(scene, tmp_path / "without.svg")
    api.make_wire(support.cube(size=0.3), moving_cube[1])
    api.export_svg(scene, tmp_path / "with.svg")
    assert (tmp_path / "with.svg").read_bytes() == (tmp_path / "without.svg").read_bytes()


def test_labels_that_a_render_does_not_show_are_left_out(scene, moving_cube, tmp_path):
    scene.camera.data.clip_end = 50
    api.add_label("far", (0, 60, 0))
    api.add_label("gone", (0, 0, 0)).scale = (0, 0, 0)
    api.add_label("here", (0, 0, 2))
    api.export_svg(scene, tmp_path / "out.svg")
    assert [each.text for each in svg_root(tmp_path / "out.svg").iter(f"{SVG}text")] == ["here"]
