"""The ray-traced view beside a spacetime ray tracer."""

from dataclasses import replace

import bpy
import light_kit as kit
import numpy as np
import pytest
import support
from light_kit import BALL, BOX, FLOOR, HEADLIGHT, LEFT, PILLAR, RIGHT, SUN, world
from spacetime import SCENE, Body, Frame, Lamp

from srwire_blender import api
from srwire_blender.blender import nodes
from srwire_blender.examples import kit as examples

pytestmark = pytest.mark.slow

SMALL = (96, 72)


def assert_true(of, most, **options):
    kit.build(of, **options)
    assert api.problems() == []
    assert kit.wrong_share(of) < most


@pytest.mark.parametrize("name", kit.UNDER_A_SUN)
def test_under_a_sun(scene, name):
    assert_true(kit.UNDER_A_SUN[name], 0.005, samples=32, convert_scene="three" in name)


@pytest.mark.parametrize("name", kit.UNDER_A_LAMP)
def test_under_a_lamp(scene, name):
    assert_true(kit.UNDER_A_LAMP[name], 0.04, size=(80, 60), samples=64)


def test_deformed_solids_would_not_pass(scene):
    kit.build(of := kit.UNDER_A_SUN["three frames"], SMALL, 8)
    scene.srwire.ray_traced = False
    assert kit.wrong_share(of) > 0.02


def test_rest_frames_of_one_velocity_share_a_room(scene):
    above = Body(Frame(RIGHT.beta, (1, 1, 0), 0.5), (0, 0, 3.5), 0.5)
    assert_true(world(FLOOR, BOX, above, SUN), 0.01, size=SMALL)
    assert sum("wall" in each.name for each in bpy.data.objects) == 1


def flash(lamp, light_speed=2.0):
    """On from frame 24 to frame 48, with short ramps."""
    frames, shares = (20, 24, 48, 52), (0, 1, 1, 0)
    keyed = replace(lamp, dimmer=lambda time: np.interp(time * 24 / light_speed, frames, shares))
    return keyed, {frame: share * lamp.power for frame, share in zip(frames, shares, strict=True)}


FLASHES = {
    "at rest": (replace(HEADLIGHT, frame=SCENE), 17),
    "travelling": (replace(HEADLIGHT, frame=Frame((0.5, 0, 0), sync=1)), 20),
    "a sun": (SUN, 13),
}


@pytest.mark.parametrize("name", FLASHES)
def test_a_flash_spreads(scene, name):
    lamp, time = FLASHES[name]
    lamp, keys = flash(lamp)
    of = world(FLOOR, PILLAR, lamp, time=time)
    support.key(kit.build(of, SMALL, 48)[lamp].data, "energy", keys)
    scene.srwire.light_speed = 2
    assert api.problems() == []
    assert kit.wrong_share(of) < 0.02


@pytest.mark.parametrize("how", ["visibility", "colour", "node"])
def test_other_keys_of_a_lamp_are_delayed_too(scene, how):
    lamp = replace(HEADLIGHT, frame=SCENE, dimmer=lambda time: (time > 2) & (time < 4))
    of = world(FLOOR, lamp, time=17)
    obj = kit.build(of, SMALL, 16)[lamp]
    scene.srwire.light_speed, shares = 2, {1: 0.0, 24: 1.0, 48: 0.0}
    if how == "visibility":
        support.key(obj, "hide_render", {frame: not share for frame, share in shares.items()}, "CONSTANT")
    elif how == "colour":
        support.key(obj.data, "color", {frame: (share,) * 3 for frame, share in shares.items()}, "CONSTANT")
    else:
        obj.data.use_nodes = True
        support.key(obj.data.node_tree.nodes["Emission"].inputs[1], "default_value", shares, "CONSTANT")
    scene.frame_set(1)
    assert kit.wrong_share(of) < 0.01


def test_a_mirror_shows_its_own_frame(scene):
    mirror = Body(LEFT, (2, 4, 2), (3, 0.1, 2), mirror=True)
    assert_true(world(mirror, BALL, Body(SCENE, (-4, 0, 0), 1.0), replace(SUN, aim=(0, -0.3, -1))), 0.01, size=SMALL)


@pytest.mark.skipif(not hasattr(bpy.types, "ShaderNodeRaycast"), reason="this Blender has no Raycast node")
@pytest.mark.parametrize("frame", [SCENE, Frame((0, 0.3, 0.1), sync=-2)], ids=["at rest", "moving"])
def test_a_mirror_shows_other_frames(scene, frame):
    mirror = Body(frame, (0, 0, -0.6), (9, 9, 0.1), mirror=True)
    assert_true(world(mirror, replace(BOX, centre=(0, 0, 3)), BALL, replace(SUN, aim=(0.3, 1, 0))), 0.005, size=SMALL)


@pytest.mark.parametrize("bounces", [0, 2])
def test_the_sky_arrives_beamed(scene, bounces):
    """A wall that flies into an even sky gets ∫ D⁴ cos θ dΩ ÷ π of it, with D = 1 ÷ γ (1 − β cos θ)."""
    wall = Body(Frame((0, -0.5, 0), sync=-10), (0, 0, 0), (5, 0.1, 5), albedo=0.5)
    kit.build(
        world(
            wall, Body(SCENE, (0, 50, 0), 1.0), eye=(0, -10, 0), target=(0, 0, 0), time=0, fov=1, sky=1, searchlight=1
        ),
        (8, 8),
        256,
    )
    scene.cycles.diffuse_bounces = bounces
    cosines = np.linspace(0.0005, 0.9995, 1000)
    incoming = (2 * cosines * (0.75**0.5 / (1 - 0.5 * cosines)) ** 4).mean()
    assert support.render()[..., 1].mean() == pytest.approx(0.5 * incoming * 9, rel=0.02)


@pytest.mark.parametrize("traced", [True, False], ids=["ray-traced", "deformed"])
@pytest.mark.parametrize("kind", ["SUN", "POINT"])
def test_light_is_shifted_on_its_way_in_and_out(scene, traced, kind):
    """Head-on at 0.2c, D is 1.22 both ways, so that a grey wall looks like white light shifted by 1.5."""
    wall = Body(Frame((0, -0.2, 0), sync=-10), (0, 0.01, 0), (1, 0.01, 1), albedo=1)
    lamp = Lamp(SCENE, kind, np.pi if kind == "SUN" else 4 * np.pi**2 * 400, (0, -20, 0), (0, 1, 0))
    kit.build(
        world(
            wall, Body(SCENE, (0, 50, 0), 1.0), lamp, eye=(0, -10, 0), target=(0, 0, 0), time=0, fov=1, searchlight=1
        ),
        (8, 8),
        8,
    )
    scene.srwire.doppler, scene.srwire.doppler_strength, scene.srwire.ray_traced = True, 1, traced
    cie = pytest.importorskip("colour")
    black_body = cie.sd_to_XYZ(cie.sd_blackbody(6504 * 1.5)) / cie.sd_to_XYZ(cie.sd_blackbody(6504))[1]
    expected = cie.XYZ_to_sRGB(black_body, apply_cctf_encoding=False) * 1.5**-4 * 1.5**3
    np.testing.assert_allclose(support.render()[..., :3].mean(axis=(0, 1)), expected, rtol=0.12)


def test_what_is_behind_a_moving_veil_shows_once(scene):
    veil = Body(Frame((0.6, 0, 0), sync=-10), (0, 0, 0), (5, 1, 5))
    made = kit.build(world(veil, eye=(0, -10, 0), target=(0, 0, 0), time=0, fov=5), (8, 8), 4)
    graph, surface = nodes.blank(made[veil].srwire.source.active_material)
    graph.feed(surface, graph.out("ShaderNodeBsdfTransparent", (0.5, 0.5, 0.5, 1)))
    support.cube(location=(0, 20, 0), size=10).data.materials.append(support.glowing((1, 1, 1)))
    np.testing.assert_allclose(support.render()[..., 1], 0.25, atol=0.01)


@pytest.mark.parametrize("kind", ["SUN", "POINT", "SPOT", "AREA"])
def test_nearly_at_rest_it_renders_as_the_plain_scene(scene, kind):
    """With soft shadows, a sky and bounces."""
    crawl = Frame((1e-4, 0, 0))
    lamp = Lamp(SCENE, kind, {"SUN": 2, "AREA": 120}.get(kind, 400), (1, -1.5, 6), (-0.3, 0.2, -1), cone=1.4)
    made = kit.build(world(FLOOR, PILLAR, kit.flying(BOX, crawl), lamp, time=11, sky=0.2), (64, 48), 64)
    light = made[lamp].data
    light.color, scene.cycles.diffuse_bounces = (1, 0.8, 0.6), 2
    for name, value in {"angle": 0.1, "shadow_soft_size": 0.2, "spot_blend": 0.4, "size": 0.5, "spread": 2.4}.items():
        if hasattr(light, name):
            setattr(light, name, value)
    traced = support.render()
    api.restore(made[crawl])
    scene.srwire.ray_traced = False
    assert (np.abs(traced - support.render()).max(axis=2) > 0.05).mean() < 0.01


@pytest.mark.parametrize("bounces", [0, 2])
def test_the_sky_arrives_aberrated(scene, bounces):
    """At 0.8c, the half of the sky that lies ahead shrinks to a cone whose sine is 0.6."""
    wall = Body(Frame((0, -0.8, 0), sync=-10), (0, 0, 0), (5, 0.1, 5), albedo=1)
    kit.build(world(wall, Body(SCENE, (0, 50, 0), 1.0), eye=(0, -10, 0), target=(0, 0, 0), time=0, fov=1), (8, 8), 64)
    examples.sky(lambda graph, way: graph.math("LESS_THAN", graph.node("ShaderNodeSeparateXYZ", way).outputs[1], 0.0))
    scene.cycles.diffuse_bounces = bounces
    assert support.render()[..., 1].mean() == pytest.approx(0.36, abs=0.01)
