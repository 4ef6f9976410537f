"""A PDF's glyphs and the size of its page."""

import re

import numpy as np
import pytest
import support
from drawing_kit import pdf_text, rasterised

from srwire_blender import api
from srwire_blender.figures.glyphs import character_starts, typeset


def page_size(path):
    return [float(each) for each in re.search(rb"/MediaBox \[0 0 (\S+) (\S+)\]", path.read_bytes()).groups()]


def test_characters_beyond_the_main_typeface_have_their_own_shapes(scene, moving_cube, tmp_path):
    text = "⊥∥∝∇ℏ光速ひאก😀"
    shapes = [typeset(each).triangles for each in text]
    assert len({each.tobytes() for each in shapes}) == len(text)
    assert all(0.2 < np.ptp(each[..., 1]) < 1.4 for each in shapes)
    api.add_label("⊥∇光速😀", (0, 0, 2), 0.5)
    api.export_pdf(scene, tmp_path / "out.pdf")
    assert "".join(pdf_text(tmp_path / "out.pdf").split()) == "⊥∇光速😀"


def test_an_accent_stands_over_its_letter(scene, moving_cube, tmp_path):
    assert character_starts("x\u0302v")[2:] == character_starts("xv")[1:]
    scene.render.film_transparent = moving_cube[2].hide_render = True
    api.make_wire(support.cube(location=(0, -20, 0)), moving_cube[1])
    api.add_label("x\u0302", (0, 0, 0), 5)
    api.export_pdf(scene, tmp_path / "out.pdf")
    rows, columns = np.nonzero(rasterised(tmp_path / "out.pdf")[..., 3] > 0.5)
    assert columns[rows < rows.min() + 3].mean() == pytest.approx(columns[rows > rows.max() - 3].mean(), abs=1.5)


@pytest.mark.parametrize("size", [(28800, 1800), (1800, 28800)])
def test_a_large_picture_is_scaled_to_the_largest_page(scene, moving_cube, tmp_path, size):
    support.quick_render(scene, size)
    api.export_pdf(scene, tmp_path / "out.pdf")
    assert page_size(tmp_path / "out.pdf") == [size[0] / 2, size[1] / 2]


def test_a_long_strip_fits_the_page_whole(scene, moving_cube, tmp_path):
    support.quick_render(scene, (24000, 40))
    scene.render.film_transparent = True
    rod = api.make_wire(support.mesh([(-30, 0, 0), (30, 0, 0)], [(0, 1)]), api.add_rest_frame((0, 0, 0)))
    rod.srwire.thickness = 0.005
    api.export_strip(scene, tmp_path / "strip.pdf", times=(9, 10, 11))
    assert page_size(tmp_path / "strip.pdf")[0] == 14400
    assert rasterised(tmp_path / "strip.pdf")[:8, :, 3].max(axis=0).min() > 0.5
