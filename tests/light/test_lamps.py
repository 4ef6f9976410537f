"""Travelling lamps among deformed solids, and the ways to make one."""

import bpy
import light_kit as kit
import numpy as np
import pytest
import reference
import support
from spacetime import SCENE, Body, Lamp

from srwire_blender import api


def shining():
    """Where Blender has lamps that give light."""
    found = bpy.context.evaluated_depsgraph_get().object_instances
    return [
        each.matrix_world.translation[:] for each in found if each.object.type == "LIGHT" and each.object.data.energy
    ]


@pytest.fixture
def lamp(scene):
    return kit.add_lamp(Lamp(SCENE, "POINT", 100, (1, 0, 1)))


def test_a_lamp_stands_where_it_is_seen_until_it_leaves_its_rest_frame(scene, lamp):
    lamp.srwire.rest_frame = rest = api.add_rest_frame(support.BETA)
    for scene.srwire.time in (8, 12):
        expected = reference.seen([(1, 0, 1)], support.BETA, support.EYE, scene.srwire.time)
        np.testing.assert_allclose(shining(), expected, atol=1e-4)
    rest.location.z = 2  # It carries its members along.
    np.testing.assert_allclose(
        shining(), reference.seen([(1, 0, 1)], support.BETA, support.EYE, 12, (0, 0, 2)), atol=1e-4
    )
    lamp.srwire.rest_frame = None
    assert shining() == [(1, 0, 1)]
    assert (list(bpy.data.lights), lamp.data.energy, lamp.location[:]) == ([lamp.data], 100, (1, 0, 1))


def test_a_lamp_that_shares_its_light_with_a_travelling_one_shines_on(scene, lamp):
    support.add("Twin", lamp.data, (0, 5, 0))
    lamp.srwire.rest_frame = api.add_rest_frame(support.BETA)
    assert len(shining()) == 2 and (0, 5, 0) in shining()


@pytest.mark.parametrize("engine", ["CYCLES", *[support.EEVEE] * (bpy.app.version >= (5, 0))])
def test_it_lights_from_there_in_an_animation(scene, lamp, engine, tmp_path):
    kit.add_body(Body(SCENE, (0, 0.6, 0), (9, 0.1, 9)))
    lamp.location, lamp.srwire.rest_frame = (0, 0, 0), api.add_rest_frame(support.BETA)
    support.quick_render(scene, (64, 16), 1)
    scene.render.engine, scene.render.use_persistent_data, scene.frame_end, lamp.data.energy = engine, True, 2, 5
    support.key(scene.srwire, "time", {1: 8, 2: 13})
    for picture, time in zip(support.render_animation(tmp_path), (8, 13), strict=True):
        column = support.on_screen(reference.seen([(0, 0, 0)], support.BETA, support.EYE, time))[0, 0] * 10 / 10.5
        assert picture[8, :, 0].argmax() - 31.5 == pytest.approx(column, abs=1.5)


@pytest.mark.parametrize("with_cube", [True, False])
def test_the_convert_button_takes_selected_lamps_along(scene, lamp, with_cube):
    other = kit.add_lamp(Lamp(SCENE, "SUN", 1))
    if with_cube:
        support.cube()
    lamp.select_set(True)
    bpy.ops.srwire.convert()
    assert (lamp.srwire.rest_frame.name, other.srwire.rest_frame) == ("Rest Frame", None)
    assert api.problems() == []


def test_a_script_that_converts_everything_leaves_lamps_at_rest(scene, lamp):
    api.convert([support.cube(), lamp])
    assert lamp.srwire.rest_frame is None


def test_with_one_rest_frame_a_lamp_without_one_travels_along(scene):
    """Seen from that frame, the picture is the one at rest."""
    of = kit.world(kit.flying(kit.FLOOR, kit.RIGHT), kit.BOX, kit.HEADLIGHT)
    kit.build(of, (64, 48), 16)[kit.HEADLIGHT].srwire.rest_frame = None
    assert kit.wrong_share(of) < 0.02
