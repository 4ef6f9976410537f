"""The ray-traced view with Motion Blur, when its light differs from one subframe to the next."""

import bpy
import keyed_kit
import numpy as np
import pytest
import support


def switch_on(scene):
    support.key(scene.srwire, "ray_traced", {1: False, 2: True}, "CONSTANT")


def switch_off(scene):
    support.key(scene.srwire, "ray_traced", {1: True, 2: False}, "CONSTANT")


def turn_the_caster(scene):
    support.key(scene.objects["Result"].srwire.source, "rotation_euler", {1: (0, 0, 0), 3: (0, 0, 1)})


@pytest.mark.parametrize("change", [switch_on, pytest.param(switch_off, marks=pytest.mark.slow), turn_the_caster])
def test_cycles_keeps_the_images_that_it_was_given(change):
    """It loads them after the last subframe, and crashes on one that is gone."""
    keyed_kit.lit()
    scene = bpy.context.scene
    scene.cycles.samples = 16
    change(scene)
    scene.frame_set(2)
    sharp = support.render()
    scene.render.use_motion_blur = True
    blurred = support.render()
    assert sharp[..., :3].mean() > 0.01
    np.testing.assert_allclose(blurred.mean(axis=(0, 1)), sharp.mean(axis=(0, 1)), rtol=0.15)
