"""The buttons for Doppler Colour and Searchlight leave a picture that shows something."""

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api


def brightness():
    """Of the cube's pixels."""
    picture = support.render()
    return picture[picture[..., 3] > 0.99][:, :3].max(axis=1)


@pytest.fixture(params=[(0, -0.95, 0), (0.95, 0, 0), (0, 0.95, 0)], ids=["coming", "passing", "going"])
def flight(scene, request):
    cube, rest = support.cube(), api.add_rest_frame(request.param)
    cube.data.materials.append(support.glowing((0.3, 0.3, 0.3)))
    api.make_solid(cube, rest)
    api.appear_here(rest)
    scene.render.film_transparent = True
    return scene


@pytest.mark.parametrize("effect", ["doppler", "searchlight"])
def test_an_effect_starts_visible_and_neither_black_nor_white(flight, effect):
    plain = support.render()
    bpy.ops.srwire.toggle_effect(effect=effect)
    assert 0 < getattr(flight.srwire, f"{effect}_strength") < 1
    assert 0.08 < np.median(brightness()) < 0.95
    assert np.abs(support.render() - plain).max() > 0.05
    bpy.ops.srwire.toggle_effect(effect=effect)
    np.testing.assert_allclose(support.render(), plain, atol=1e-5)


@pytest.mark.parametrize("effects", [["doppler"], ["searchlight"], ["doppler", "searchlight"]], ids="+".join)
def test_the_true_effect_is_exposed_to_suit(flight, effects):
    for effect in effects:
        bpy.ops.srwire.toggle_effect(effect=effect)
    bpy.ops.srwire.true_effect()
    assert all(getattr(flight.srwire, f"{effect}_strength") == 1 for effect in effects)
    assert 0.1 < np.quantile(brightness(), 0.8) < 0.9


def test_a_keyed_or_lower_strength_is_left_alone(scene, moving_cube):
    scene.srwire.doppler_strength = 0.01
    support.key(scene.srwire, "searchlight_strength", {1: 1.0, 9: 0.5})
    scene.frame_set(1)
    for effect in ("doppler", "searchlight"):
        bpy.ops.srwire.toggle_effect(effect=effect)
    assert (scene.srwire.doppler_strength, scene.srwire.searchlight_strength) == (pytest.approx(0.01), 1)
