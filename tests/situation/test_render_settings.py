"""Settings of the Render, Output and View Layer tabs: each works, or a warning names it."""

import bpy
import numpy as np
import pytest
import support

from srwire_blender import api
from srwire_blender.live import handlers


@pytest.fixture
def solid(scene):
    cube = support.cube()
    cube.data.materials.append(support.glowing((0.8, 0.2, 0.1)))
    return api.make_solid(cube, api.add_rest_frame(support.BETA))


def apply(scene, values):
    for path, value in values.items():
        owner, _, name = path.rpartition(".")
        setattr(scene.path_resolve(owner), name, value)


def add_freestyle(scene):
    scene.render.use_freestyle = scene.view_layers[0].use_freestyle = True
    line_sets = scene.view_layers[0].freestyle_settings.linesets
    for each in list(line_sets):
        line_sets.remove(each)
    return line_sets.new("Lines")


WORKING = [
    {"render.pixel_aspect_x": 1.5},
    {"render.use_border": True, "render.use_crop_to_border": True, "render.border_min_x": 0.4},
    {"render.film_transparent": True},
    {"camera.scale": (3, 2, 0.5)},
    {"camera.data.shift_x": 0.2, "camera.data.sensor_fit": "VERTICAL"},
    {"cycles.transparent_max_bounces": 0, "cycles.max_bounces": 0},
    {"unit_settings.scale_length": 0.01},
]


@pytest.mark.parametrize("values", WORKING, ids=lambda values: next(iter(values)))
def test_both_methods_agree(scene, solid, values):
    apply(scene, values)
    deformed, scene.srwire.ray_traced = support.render(), True
    support.assert_same_picture(support.render(), deformed, 0.01)
    assert api.problems() == []


TRACED = {"srwire.ray_traced": True}
CULLING = {"render.use_simplify": True, "cycles.use_camera_cull": True}
WARNED = {
    "Surfaces": TRACED | {"view_layers[0].use_solid": False},
    "Camera Culling": TRACED | CULLING | {'objects["Cube Solid"].cycles.use_camera_cull': True},
    "Motion Blur": TRACED | {"render.use_motion_blur": True, "srwire.follow_timeline": True},
    "Curves": {"view_layers[0].use_strand": False},
}


@pytest.mark.parametrize("setting", WARNED)
def test_a_warning_names_the_setting(scene, solid, setting):
    api.make_wire(support.cube(), solid.srwire.rest_frame)
    apply(scene, WARNED[setting])
    (problem,) = api.problems()
    assert setting in problem


def test_freestyle_outlines_what_is_seen(scene, solid):
    scene.render.film_transparent, scene.srwire.caption = True, True
    plain, line_set = support.render(), add_freestyle(scene)
    scene.update_tag()
    assert "Freestyle outlines captions" in api.problems()[0]
    line_set.select_by_collection, line_set.collection = True, bpy.data.collections.new("Outlined")
    line_set.collection.objects.link(solid)
    scene.collection.children.link(line_set.collection)
    handlers.render_problems.clear()
    outlined = support.render()
    assert handlers.render_problems == []
    assert support.differ(outlined, plain)
    columns = [np.flatnonzero(each[:80, :, 3].max(axis=0) > 0.5)[[0, -1]] for each in (outlined, plain)]
    np.testing.assert_allclose(*columns, atol=2)
    scene.srwire.ray_traced = True
    support.render()
    assert handlers.render_problems == [
        "Scene: the ray-traced view is off, because Freestyle cannot see through its portal"
    ]
