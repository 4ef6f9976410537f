"""What the Material tab shows on a result is the artist's own material."""

import re

import numpy as np
import pytest
import support

from srwire_blender import api, core

RED, GREEN = (0.6, 0.1, 0.1), (0.1, 0.5, 0.1)
DOPPLER = 1.2


def approaching(scene, style, material):
    support.quick_render(scene, (16, 16), 2)
    scene.camera.data.angle = 0.02
    source = support.mesh([(-1, 0, 0), (1, 0, 0)], [(0, 1)]) if style == "WIRE" else support.cube()
    rest = api.add_rest_frame((0, (1 - DOPPLER**2) / (1 + DOPPLER**2), 0))
    result = api.convert([source], rest, style).results[0]
    result.srwire.thickness, scene.srwire.doppler = 0.5, True
    support.update()
    result.active_material = material
    support.update()
    return source, result


def assert_shows(color):
    np.testing.assert_allclose(support.render()[7:9, 7:9, :3].mean(axis=(0, 1)), color, atol=0.015)


@pytest.mark.parametrize("engine", ["CYCLES", support.EEVEE])
@pytest.mark.parametrize("style", ["SOLID", "WIRE"])
@pytest.mark.slow
def test_an_edit_shows_at_once_and_outlasts_the_doppler_colour(scene, tmp_path, style, engine):
    _, result = approaching(scene, style, support.glowing(RED))
    scene.render.engine = engine
    result.active_material.node_tree.nodes["Emission"].inputs[0].default_value = (*GREEN, 1)
    assert_shows(core.shift_colors(GREEN, DOPPLER))
    scene = support.reopen(tmp_path / "edited.blend")
    scene.srwire.doppler = False
    assert_shows(GREEN)


def test_a_material_picked_for_a_solid_goes_to_its_source(scene):
    red, green = support.glowing(RED), support.glowing(GREEN)
    source, solid = approaching(scene, "SOLID", red)
    assert list(source.data.materials) == [red]
    solid.active_material = green
    support.update()
    assert_shows(core.shift_colors(GREEN, DOPPLER))
    source.active_material = red
    support.update()
    assert list(solid.data.materials) == [red]
    api.restore(solid)
    assert list(source.data.materials) == [red]


def test_false_colour_and_the_default_material_never_reach_the_source(scene):
    source, solid = approaching(scene, "SOLID", None)
    assert re.fullmatch(r"Default \w+ \(srwire copy\)", support.drawn_materials(solid)[0].name)
    for scene.srwire.false_color in ("DOPPLER", "NONE"):
        solid.location.x += 0.1
        support.update()
    assert len(source.data.materials) == 0
