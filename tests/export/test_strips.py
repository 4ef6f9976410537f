import bpy
import numpy as np
import pytest
import reference
import support
from drawing_kit import SVG, distances, pdf_text, pixels, rasterised, svg_lines, svg_root
from support import EYE

from srwire_blender import api


def _assert_panels_show(path, every):
    """Each holds the lines through some points of the world."""
    panels = list(svg_root(path).iter(f"{SVG}svg"))[1:-1]
    assert len({each.get("viewBox") for each in panels}) == 1
    for panel, seen in zip(panels, every, strict=True):
        assert distances(pixels(seen) * (1, -1) + (400, 300), svg_lines(panel)).max() < 0.5


def test_speeds_keep_the_centre_in_its_place(scene, moving_cube, tmp_path):
    support.quick_render(scene, (800, 600))
    cube, rest, wire = moving_cube
    scene.srwire.time = 11
    support.key(rest.srwire, "speed", {1: 0.75, 9: 0.2})
    scene.frame_set(1)
    before = support.points(wire)
    api.export_strip(scene, tmp_path / "strip.svg", speeds=(0, 0.5, 0.9))
    centre = reference.seen((0, 0, 0), support.BETA, EYE, 11)[0]
    passing = 11 - np.linalg.norm(centre - EYE)
    own = support.edge_points(cube, 4)
    _assert_panels_show(
        tmp_path / "strip.svg", [reference.seen(own, (each, 0, 0), EYE, 11, centre, passing) for each in (0, 0.5, 0.9)]
    )
    assert [each.text for each in svg_root(tmp_path / "strip.svg").iter(f"{SVG}text")] == [
        "(a) β = 0",
        "(b) β = 0.5",
        "(c) β = 0.9",
    ]
    np.testing.assert_allclose(support.points(wire), before, atol=1e-6)
    assert not any(curve.mute for curve in support.curves(rest))


def test_times(scene, moving_cube, tmp_path):
    support.quick_render(scene, (800, 600))
    scene.srwire.follow_timeline = True
    assert bpy.ops.srwire.export_strip(filepath=str(tmp_path / "strip.svg"), vary="TIME", panels="9, 11.5") == {
        "FINISHED"
    }
    own = support.edge_points(moving_cube[0], 4)
    _assert_panels_show(tmp_path / "strip.svg", [reference.seen(own, support.BETA, EYE, time) for time in (9, 11.5)])
    assert (scene.srwire.time, scene.srwire.follow_timeline) == (10, True)


def test_a_pdf_looks_like_the_svg(scene, moving_cube, tmp_path):
    api.set_look("PAPER")
    support.quick_render(scene, (600, 400))
    pictures = []
    for name in ("strip.svg", "strip.pdf"):
        api.export_strip(scene, tmp_path / name, speeds=(0.1, 0.9))
        pictures.append(rasterised(tmp_path / name))
    rows = 3 * len(pictures[0]) // 4
    assert (np.abs(pictures[0] - pictures[1])[:rows].max(axis=2) > 0.4).mean() < 0.002
    assert " ".join(pdf_text(tmp_path / "strip.pdf").split()) == "(a) β = 0.1 (b) β = 0.9"


def test_a_png_holds_renders_and_labels(scene, tmp_path):
    api.set_look("PAPER")
    api.make_wire(support.cube(), api.add_rest_frame(support.BETA)).srwire.thickness = 0.2
    alone = support.render_png(tmp_path / "alone.png")
    images = len(bpy.data.images)
    api.export_strip(scene, tmp_path / "strip.png", times=(8, 10))
    strip = support.read_png(tmp_path / "strip.png")
    np.testing.assert_allclose(strip[:96, 128:], alone, atol=0.01)
    assert support.differ(strip[:96, :128], alone)
    assert 0.01 < (strip[96:, :, 0] < 0.6).mean() < 0.3
    assert len(bpy.data.images) == images


@pytest.mark.parametrize(
    ("name", "options", "words"),
    [
        ("x.svg", {}, "either speeds or times"),
        ("x.svg", {"speeds": [0.1], "times": [1]}, "either speeds or times"),
        ("x.svg", {"speeds": []}, "from 1 to 26"),
        ("x.svg", {"speeds": [0.5, 1]}, "not including, 1"),
        ("x.pdf", {"times": [1, float("nan")]}, "finite"),
        ("x.gif", {"times": [1]}, "use .svg"),
    ],
)
def test_bad_input_changes_nothing(scene, moving_cube, tmp_path, name, options, words):
    with pytest.raises(ValueError, match=words):
        api.export_strip(scene, tmp_path / name, **options)
    assert not list(tmp_path.iterdir())
    support.assert_seen(moving_cube[2], moving_cube[0])
