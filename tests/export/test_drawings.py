import itertools
from xml.etree import ElementTree

import bpy
import numpy as np
import pytest
import support
from bpy_extras.object_utils import world_to_camera_view
from drawing_kit import SVG, distances, pdf_text, rasterised, svg_lines
from mathutils import Vector

from srwire_blender import api, examples

pytestmark = pytest.mark.slow

LABEL = "{http://www.inkscape.org/namespaces/inkscape}label"


@pytest.mark.parametrize("name", ["cube-fly-by", "lattice", "rod-light-rays"])
def test_a_rasterised_drawing_matches_cycles(scene, tmp_path, name):
    scene = examples.load(name)
    scene.srwire.caption, scene.render.resolution_percentage, scene.cycles.samples = False, 40, 8
    for obj in scene.objects:
        obj.hide_render |= obj.type == "FONT"
    rendered = support.render_png(tmp_path / "out.png")[..., :3]
    for export, path in ((api.export_svg, tmp_path / "out.svg"), (api.export_pdf, tmp_path / "out.pdf")):
        export(scene, path)
        # Both as ink in linear light, over blocks: the two smooth their edges differently.
        paper = np.array(scene.srwire.paper_color)
        inks = [
            np.abs(((each + 0.055) / 1.055) ** 2.4 - paper).sum(axis=2)
            for each in (rasterised(path)[..., :3], rendered)
        ]
        a, b = (each.reshape(len(each) // 4, 4, -1, 4).mean(axis=(1, 3)).ravel() for each in inks)
        assert np.corrcoef(a, b)[0, 1] > 0.96
        assert a.sum() == pytest.approx(b.sum(), rel=0.35)


@pytest.mark.parametrize("name", [*examples.SECTIONS["From the Paper"], *examples.SECTIONS["Diagrams and Exercises"]])
def test_the_papers_scenes_are_small_and_within_half_a_pixel(scene, tmp_path, name):
    scene = examples.load(name)
    root = exported(scene, tmp_path)
    assert (tmp_path / "out.svg").stat().st_size < 100_000
    size = np.array([scene.render.resolution_x, scene.render.resolution_y])
    for wire in [each for each in scene.objects if each.srwire.role == "WIRE" and not each.hide_render][:2]:
        some = support.points(wire)[:: len(support.points(wire)) // 300 + 1]
        x, y, depth = np.array([world_to_camera_view(scene, scene.camera, Vector(each)) for each in some]).T
        inside = (np.abs([x - 0.5, y - 0.5]).max(axis=0) < 0.5) & (depth > scene.camera.data.clip_start)
        if inside.any():
            drawn = [
                line for group in root.iter(f"{SVG}g") if group.get(LABEL) == wire.name for line in svg_lines(group)
            ]
            assert distances(np.column_stack([x, 1 - y])[inside] * size, drawn).max() < 0.35


def test_a_circle_is_one_smooth_path_in_a_group_of_its_name(scene, tmp_path):
    support.quick_render(scene, (800, 600))
    circle = api.add_primitive("CIRCLE", 3)
    circle.rotation_euler.x = np.pi / 2
    api.make_wire(circle, api.add_rest_frame((0.5, 0, 0)))
    (group,) = exported(scene, tmp_path).iter(f"{SVG}g")
    (path,) = group
    assert (group.get("id"), group.get(LABEL)) == ("Circle_Wire", "Circle Wire")
    assert (path.get("d").count("M"), path.get("d").count("L")) == (1, 0)
    assert path.get("d").count("C") < 17


def test_wires_that_weave_through_each_other_keep_their_order(scene, tmp_path):
    support.quick_render(scene, (200, 200))
    still = api.add_rest_frame((0, 0, 0))
    for sign, color in ((1, (1, 0, 0)), (-1, (0, 0, 1))):
        ring = api.add_primitive("CIRCLE", 3, (0.8 * sign, 0, 0))
        ring.rotation_euler.x = np.pi / 2 + 0.7 * sign
        wire = api.make_wire(ring, still)
        wire.srwire.color, wire.srwire.thickness = color, 0.25
    scene.render.film_transparent = True
    rendered = support.render()
    for export, path in ((api.export_svg, tmp_path / "out.svg"), (api.export_pdf, tmp_path / "out.pdf")):
        export(scene, path)
        drawn = rasterised(path)
        assert (drawn[..., 0] * rendered[..., 2] + drawn[..., 2] * rendered[..., 0]).max() < 0.9


@pytest.mark.parametrize("suffix", [".svg", ".pdf"])
def test_cropping_leaves_a_narrow_margin_and_brings_the_caption_along(scene, moving_cube, tmp_path, suffix):
    support.quick_render(scene, (800, 600))
    scene.render.film_transparent = scene.srwire.caption = True
    path = tmp_path / f"out{suffix}"
    assert getattr(bpy.ops.srwire, f"export_{suffix[1:]}")(filepath=str(path), crop=True) == {"FINISHED"}
    cover = rasterised(path)[..., 3]
    rows, columns = np.nonzero(cover > 0.1)
    assert len(cover) < 400
    assert 3 < min(rows.min(), columns.min()) <= max(rows.min(), columns.min()) < 10
    assert 3 < len(cover) - rows.max() < 14


def test_a_pdfs_words_can_be_read_and_seen(scene, moving_cube, tmp_path):
    support.quick_render(scene, (800, 600))
    scene.srwire.caption, scene.srwire.caption_text = True, "Würfel (a\\b) ′"
    scene.render.film_transparent = True
    moving_cube[2].srwire.thickness = 1e-4
    api.export_pdf(scene, tmp_path / "out.pdf")
    assert " ".join(pdf_text(tmp_path / "out.pdf").split()) == "Würfel (a\\b) ′ β = 0.750 γ = 1.512 ct = 10.00"
    covers = (
        each[-60:, :, 3].reshape(15, 4, -1, 4).mean(axis=(1, 3)).ravel()
        for each in (rasterised(tmp_path / "out.pdf"), support.render())
    )
    assert np.corrcoef(*covers)[0, 1] > 0.9


def test_the_words_of_a_key_do_not_overlap(scene, tmp_path):
    scene = examples.load("minkowski-rod")
    texts = [each for each in exported(scene, tmp_path).iter(f"{SVG}text") if float(each.get("y")) < 150]
    words = [(float(each.get("y")), float(each.get("x")), each) for each in texts if each.get("text-anchor") == "start"]
    assert len(words) == 7
    for (y, x, word), (next_y, next_x, _) in itertools.pairwise(sorted(words, key=lambda each: each[:2])):
        assert float(word.get("font-size")) > 36
        assert y != next_y or x + 0.6 * len(word.text) * float(word.get("font-size")) < next_x


def test_lines_run_from_far_to_near_and_get_thicker(scene, tmp_path):
    api.set_look("PAPER")
    rest = api.add_rest_frame((0, 0, 0))
    for y in (0, 5, -3):
        api.make_wire(api.add_primitive("ROD", 0.2, (0, y, 0)), rest).srwire.thickness = 0.1
    api.export_svg(scene, tmp_path / "out.svg")
    widths = [float(line.get("stroke-width")) for line in ElementTree.parse(tmp_path / "out.svg").iter(f"{SVG}path")]
    assert widths == sorted(widths)
    assert widths[-1] / widths[0] == pytest.approx(15 / 7, rel=0.01)


def test_names_and_captions_are_text(scene, moving_cube, tmp_path):
    nasty = '<script>"a" & b</script> ]]> é\x07'
    moving_cube[2].name = scene.name = scene.srwire.caption_text = nasty
    scene.srwire.caption = True
    assert bpy.ops.srwire.export_svg(filepath=str(tmp_path / "out.svg")) == {"FINISHED"}
    root = ElementTree.parse(tmp_path / "out.svg").getroot()
    assert not list(root.iter(f"{SVG}script"))
    found = [*(next(root.iter(SVG + tag)).text for tag in ("title", "text")), next(root.iter(f"{SVG}g")).get(LABEL)]
    assert [each[: len(nasty) - 1] for each in found] == [nasty[:-1]] * 3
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
    with_wire, lines = support.render(), len(svg_lines(exported(scene, tmp_path)))
    owners = {"wire": wire, "outer": outer, "layer": bpy.context.view_layer.layer_collection.children[0].children[0]}
    setattr(owners[owner], switch, value)
    assert (len(svg_lines(exported(scene, tmp_path))) == lines) == shown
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
    assert float(second.get("y")) - float(first.get("y")) == pytest.approx(
        1.2 * float(first.get("font-size")), rel=0.05
    )


@pytest.mark.parametrize("crop", [True, False])
def test_a_render_region(scene, moving_cube, tmp_path, crop):
    render = scene.render
    render.use_border, render.use_crop_to_border, render.border_min_x, render.border_max_y = True, crop, 0.5, 0.75
    exported(scene, tmp_path)
    drawn = rasterised(tmp_path / "out.svg")
    np.testing.assert_array_equal(drawn[..., 3] > 0.5, support.render()[..., 3] > 0.5)


@pytest.mark.parametrize("target", ["MESH", "GREASEPENCIL"])
def test_a_guide_that_is_no_longer_curves_is_left_out_like_any_such_object(scene, moving_cube, tmp_path, target):
    api.export_svg(scene, tmp_path / "without.svg")
    support.change_type(api.add_guide(moving_cube[2]), target)
    api.export_svg(scene, tmp_path / "with.svg")
    assert (tmp_path / "with.svg").read_text("utf-8") == (tmp_path / "without.svg").read_text("utf-8")
