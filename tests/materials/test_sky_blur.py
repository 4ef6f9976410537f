"""Under Motion Blur, a star streaks over the directions in which the accelerating observer sees it."""

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api
from srwire_blender.blender import nodes

WIDTH, ANGLE, RADIUS = 96, np.pi / 4, 0.02
#: The observer's speed towards +y grows by this much on each frame.
PUSH = 0.07


def star_in_the_sky(scene):
    support.quick_render(scene, (WIDTH, 8), 64)
    scene.cycles.filter_width = scene.render.filter_size = 0.01
    scene.frame_start, scene.frame_end, scene.render.fps = 0, 10, 24
    scene.srwire.follow_timeline, scene.srwire.time, scene.srwire.light_speed = True, 0, 24
    scene.world = bpy.data.worlds.new("World")
    scene.world.cycles.sampling_method = "NONE"
    graph, surface = nodes.blank(scene.world)
    off = graph.vector("DISTANCE", graph.out("ShaderNodeTexCoord"), (np.sin(ANGLE), np.cos(ANGLE), 0))
    graph.feed(surface, graph.out("ShaderNodeBackground", (1, 1, 1, 1), graph.math("LESS_THAN", off, RADIUS)))
    return api.add_camera((0, 0, 0), (0, 1, 0), fov=90)


def recorded(scene, camera):
    support.key(camera, "location", {frame: (0, PUSH / 2 * frame**2, 0) for frame in range(-2, 13)})
    api.record_motion(camera)


def keyed(scene, _):
    support.key(scene.srwire, "observer_velocity", {0: (0, 0, 0), 10: (0, 10 * PUSH, 0)})
    for point in (point for curve in support.curves(scene) for point in curve.keyframe_points):
        point.interpolation = "LINEAR"


def assert_streak(first, last):
    """The light's mean column and its spread, against the aberration formula between two frames."""
    beta = PUSH * np.linspace(first, last, 200)
    columns = WIDTH / 2 * (1 + np.sin(ANGLE) * np.sqrt(1 - beta**2) / (np.cos(ANGLE) + beta))
    weights = (1 - beta**2) / (np.cos(ANGLE) + beta) ** 3 * (1 + beta * np.cos(ANGLE))  # Its area in the picture.
    mean = np.average(columns, weights=weights)
    light, at = support.render()[..., 0].sum(axis=0), np.arange(WIDTH) + 0.5
    found = np.average(at, weights=light)
    assert found == pytest.approx(mean, abs=0.4)
    spread = np.sqrt(np.average((at - found) ** 2, weights=light))
    assert spread == pytest.approx(np.sqrt(np.average((columns - mean) ** 2, weights=weights) + 0.3), abs=0.35)


@pytest.mark.parametrize("accelerate", [recorded, keyed])
def test_the_streak_follows_the_shutter(scene, accelerate):
    accelerate(scene, star_in_the_sky(scene))
    scene.frame_set(5)
    scene.render.use_motion_blur, scene.render.motion_blur_shutter = True, 4
    for scene.render.motion_blur_position, first in (("CENTER", 3), ("START", 5), ("END", 1)):
        assert_streak(first, first + 4)
        assert api.problems() == []
    scene.render.use_motion_blur = False
    assert_streak(5, 5)


@pytest.mark.slow
def test_a_bake_keeps_the_streak(scene, tmp_path):
    recorded(scene, star_in_the_sky(scene))
    scene.frame_start, scene.frame_end = 4, 6
    scene.render.use_motion_blur, scene.render.motion_blur_shutter = True, 4
    api.bake(scene, tmp_path / "baked.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "baked.blend"), use_scripts=False)
    bpy.context.scene.frame_set(5)
    assert_streak(3, 7)


def test_a_driven_velocity_is_named(scene):
    star_in_the_sky(scene)
    scene.render.use_motion_blur = True
    scene.srwire.driver_add("observer_velocity", 1).driver.expression = "frame / 20"
    scene.frame_set(5)
    (problem,) = api.problems()
    assert "leaves the sky sharp" in problem
