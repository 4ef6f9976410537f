import io
from xml.etree import ElementTree

import bpy
import numpy as np
import pytest
import resvg_py
import support

from srwire_blender import api, examples

SVG = "{http://www.w3.org/2000/svg}"


@pytest.mark.parametrize("name", ["cube-fly-by", "lattice", "rod-light-rays"])
def test_a_rasterised_svg_matches_cycles(scene, tmp_path, name):
    scene = examples.load(name)
    scene.srwire.caption, scene.render.resolution_percentage = False, 40
    for obj in scene.objects:
        obj.hide_render |= obj.type == "FONT"
    api.export_svg(scene, tmp_path / "out.svg")
    drawn = support.read_png(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_path=str(tmp_path / "out.svg")))))[..., :3]
    rendered = support.render_png(tmp_path / "out.png")[..., :3]
    # Both as ink in linear light, over blocks: the two smooth their edges differently.
    paper = np.array(scene.srwire.paper_color)
    inks = [np.abs(((each + 0.055) / 1.055) ** 2.4 - paper).sum(axis=2) for each in (drawn, rendered)]
    a, b = (each.reshape(len(each) // 4, 4, -1, 4).mean(axis=(1, 3)).ravel() for each in inks)
    assert np.corrcoef(a, b)[0, 1] > 0.97
    assert a.sum() == pytest.approx(b.sum(), rel=0.35)


def test_lines_run_from_far_to_near_and_get_thicker(scene, tmp_path):
    api.set_look("PAPER")
    rest = api.add_rest_frame((0, 0, 0))
    for y in (0, 5, -3):
        api.make_wire(api.add_primitive("ROD", 0.2, (0, y, 0)), rest).srwire.thickness = 0.1
    api.export_svg(scene, tmp_path / "out.svg")
    widths = [float(line.get("stroke-width")) for line in ElementTree.parse(tmp_path / "out.svg").iter(f"{SVG}line")]
    assert widths == sorted(widths)
    assert widths[-1] / widths[0] == pytest.approx(15 / 7, rel=0.01)


def test_names_and_captions_are_text(scene, moving_cube, tmp_path):
    nasty = '<script>"a" & b</script> ]]> é\x07'
    moving_cube[2].name = scene.name = scene.srwire.caption_text = nasty
    scene.srwire.caption = True
    assert bpy.ops.srwire.export_svg(filepath=str(tmp_path / "out.svg")) == {"FINISHED"}
    root = ElementTree.parse(tmp_path / "out.svg").getroot()
    assert not list(root.iter(f"{SVG}script"))
    assert [next(root.iter(SVG + tag)).text[: len(nasty) - 1] for tag in ("title", "desc", "text")] == [nasty[:-1]] * 3
    assert "β = 0.750     γ = 1.512     ct = 10.00" in next(root.iter(f"{SVG}text")).text


def test_what_cannot_be_drawn_is_refused(scene, tmp_path):
    with pytest.raises(ValueError, match="no wires"):
        api.export_svg(scene, tmp_path / "out.svg")
    scene.camera.data.type = "PANO"
    with pytest.raises(ValueError, match="perspective or orthographic"):
        api.export_svg(scene, tmp_path / "out.svg")
    assert not list(tmp_path.iterdir())


def exported(scene, tmp_path):
    api.export_svg(scene, tmp_path / "out.svg")
    return ElementTree.parse(tmp_path / "out.svg").getroot()


@pytest.mark.parametrize(
    ("owner", "switch", "value", "shown"),
    [
        ("wire", "hide_render", True, False),
        ("wire", "visible_camera", False, False),
        ("wire", "hide_viewport", True, True),
        ("outer", "hide_render", True, False),
        ("outer", "hide_viewport", True, True),
        ("layer", "exclude", True, False),
        ("layer", "indirect_only", True, False),
        ("layer", "hide_viewport", True, True),
    ],
)
def test_an_svg_shows_what_a_render_shows(scene, moving_cube, tmp_path, owner, switch, value, shown):
    outer, inner = bpy.data.collections.new("Outer"), bpy.data.collections.new("Inner")
    scene.collection.children.link(outer)
    outer.children.link(inner)
    wire = api.make_wire(support.mesh([(3, 0, -1), (3, 0, 1)], [(0, 1)], collection=inner), moving_cube[1])
    wire.srwire.thickness = 0.2
    with_wire, lines = support.render(), len(list(exported(scene, tmp_path).iter(f"{SVG}line")))
    owners = {"wire": wire, "outer": outer, "layer": bpy.context.view_layer.layer_collection.children[0].children[0]}
    setattr(owners[owner], switch, value)
    assert (len(list(exported(scene, tmp_path).iter(f"{SVG}line"))) == lines) == shown
    assert support.differ(support.render(), with_wire) != shown
    assert getattr(owners[owner], switch) == value


def test_an_svg_has_the_renders_modifiers(scene, moving_cube, tmp_path):
    smooth = moving_cube[0].modifiers.new("Smooth", "SUBSURF")
    smooth.levels = smooth.render_levels = 2
    expected = ElementTree.tostring(exported(scene, tmp_path))
    smooth.levels, smooth.show_viewport = 0, False
    assert ElementTree.tostring(exported(scene, tmp_path)) == expected
    assert (smooth.levels, smooth.show_viewport, len(support.points(moving_cube[2]))) == (0, False, 60)


def test_a_label_keeps_its_lines_and_joiners(scene, moving_cube, tmp_path):
    api.add_label("one\na\u200cb\u00a0{c}", (0, 0, 2))
    first, second = exported(scene, tmp_path).iter(f"{SVG}text")
    assert (first.text, second.text) == ("one", "a\u200cb\u00a0{c}")
    assert float(second.get("y")) - float(first.get("y")) == pytest.approx(float(first.get("font-size")), rel=0.1)


@pytest.mark.parametrize("crop", [True, False])
def test_a_render_region(scene, moving_cube, tmp_path, crop):
    render = scene.render
    render.use_border, render.use_crop_to_border, render.border_min_x, render.border_max_y = True, crop, 0.5, 0.75
    exported(scene, tmp_path)
    drawn = support.read_png(io.BytesIO(bytes(resvg_py.svg_to_bytes(svg_path=str(tmp_path / "out.svg")))))
    np.testing.assert_array_equal(drawn[..., 3] > 0.5, support.render()[..., 3] > 0.5)


@pytest.mark.parametrize("target", ["MESH", "GREASEPENCIL"])
def test_a_guide_that_is_no_longer_curves_is_left_out_like_any_such_object(scene, moving_cube, tmp_path, target):
    api.export_svg(scene, tmp_path / "without.svg")
    support.change_type(api.add_guide(moving_cube[2]), target)
    api.export_svg(scene, tmp_path / "with.svg")
    assert (tmp_path / "with.svg").read_text("utf-8") == (tmp_path / "without.svg").read_text("utf-8")
