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
