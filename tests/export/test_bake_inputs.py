"""A bake sees all that the live scene sees."""

import shutil

import bpy
import numpy as np
import pytest
import support
from support import assert_bake_moves_as_live

from srwire_blender import api
from srwire_blender.blender import nodes

pytestmark = pytest.mark.slow


@pytest.fixture
def flying(scene, moving_cube):
    own = scene.srwire
    own.follow_timeline, own.time, own.light_speed, scene.frame_start, scene.frame_end = True, 8, 12, 4, 7
    return moving_cube


def falling(kind):
    """A sheet that falls, and its cache."""
    bpy.ops.mesh.primitive_grid_add(x_subdivisions=2, y_subdivisions=2)
    sheet = bpy.context.object
    modifier = sheet.modifiers.new("Fall", kind)
    if kind == "SOFT_BODY":
        modifier.settings.use_goal = False
    modifier.point_cache.frame_end = 8
    return sheet, modifier.point_cache


@pytest.mark.parametrize("kind", ["CLOTH", "SOFT_BODY"])
def test_disk_caches_are_read_and_left_alone(scene, tmp_path, kind):
    (sheet, cache), (_, unconverted) = falling(kind), falling(kind)
    bpy.ops.wm.save_as_mainfile(filepath=str(tmp_path / "my cloth.blend"))
    cache.use_disk_cache = unconverted.use_disk_cache = True
    bpy.ops.ptcache.bake_all(bake=True)
    api.make_wire(sheet, api.add_rest_frame((0, 0, 0)), segments=1)
    scene.frame_start, scene.frame_end = 3, 8
    cached = {path: path.read_bytes() for path in tmp_path.glob("blendcache*/*")}
    assert_bake_moves_as_live(tmp_path, "Grid Wire", (8, 3))
    assert cached
    assert {path: path.read_bytes() for path in tmp_path.glob("blendcache*/*")} == cached
    shutil.rmtree(tmp_path / "blendcache_my cloth")
    bpy.context.scene.frame_set(8)
    assert support.points(bpy.data.objects["Grid.001"])[:, 2].max() < -0.1


def test_a_simulation_that_starts_before_the_frame_range(scene, tmp_path):
    sheet = support.rising(support.cube())
    scene.use_custom_simulation_range, scene.simulation_frame_start = True, 1
    api.make_wire(sheet, api.add_rest_frame((0, 0, 0)), segments=1)
    for frame in range(1, 7):
        scene.frame_set(frame)
    scene.frame_start, scene.frame_end = 5, 6
    assert_bake_moves_as_live(tmp_path, "Cube Wire", (5, 6))


@pytest.mark.parametrize("kind", ["generated", "float", "data", "file", "packed"])
def test_unsaved_painting(scene, tmp_path, kind):
    image = bpy.data.images.new("Paint", 2, 2, float_buffer=kind in ("float", "data"), is_data=kind == "data")
    if kind in ("file", "packed"):
        image.save(filepath=str(tmp_path / "paint.png"))
        image = bpy.data.images.load(str(tmp_path / "paint.png"))
    if kind == "packed":
        image.pack()
    image.pixels = [0.2, 0.6, 0.4, 1] * 4
    cube = support.cube()
    cube.data.materials.append(support.glowing(lambda graph: graph.out("ShaderNodeTexImage", image=image)))
    api.make_solid(cube, api.add_rest_frame(support.BETA))
    scene.frame_end = 1
    api.bake(scene, tmp_path / "baked.blend")
    assert image.is_dirty
    linear = (0.2, 0.6, 0.4) if image.is_float else (0.0331, 0.3185, 0.1329)
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "baked.blend"))
    np.testing.assert_allclose(support.render()[48, 64, :3], linear, atol=0.005)


def test_unsaved_tiles_are_refused_and_a_missing_image_is_not(scene, flying, tmp_path):
    lost = bpy.data.images.new("Lost", 2, 2)
    lost.source, lost.filepath, lost.use_fake_user = "FILE", str(tmp_path / "lost.png"), True
    api.bake(scene, tmp_path / "baked.blend")
    tiled = bpy.data.images.new("Tiles", 2, 2, tiled=True)
    tiled.use_fake_user, tiled.pixels = True, [1] * 16
    with pytest.raises(ValueError, match='"Tiles" has unsaved tiles'):
        api.bake(scene, tmp_path / "baked.blend")


@pytest.mark.parametrize(
    "values", [{"frame_map_new": 250}, {"frame_map_old": 300}, {"fps": 30, "fps_base": 1.5}], ids=str
)
def test_time_settings(scene, flying, tmp_path, values):
    for name, value in values.items():
        setattr(scene.render, name, value)
    api.follow(flying[2])
    assert_bake_moves_as_live(tmp_path, "Cube Wire", (7, 4, 5), seen_from=scene.camera.name)


def test_a_result_that_only_another_view_layer_renders(scene, flying, tmp_path):
    collection = bpy.data.collections.new("Far")
    scene.collection.children.link(collection)
    collection.objects.link(flying[2])
    scene.collection.objects.unlink(flying[2])
    scene.view_layers.new("Other")
    live = support.points_by_frame("Cube Wire", (4, 7))
    scene.view_layers[0].layer_collection.children["Far"].exclude = True
    api.bake(scene, tmp_path / "baked.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "baked.blend"))
    assert bpy.context.scene.view_layers.keys() == ["ViewLayer", "Other"]
    assert bpy.context.view_layer.layer_collection.children["Far"].exclude
    bpy.context.view_layer.layer_collection.children["Far"].exclude = False
    np.testing.assert_allclose(support.points_by_frame("Cube Wire", (4, 7)), live, atol=1e-5)


def test_a_background_scene(scene, flying, tmp_path):
    front = bpy.data.scenes.new("Front")
    front.background_set, front.camera, front.frame_start, front.frame_end = scene, scene.camera, 4, 7
    support.quick_render(front)
    bpy.context.window.scene = front
    assert_bake_moves_as_live(tmp_path, "Cube Wire", (7, 4))
    assert bpy.data.objects["Cube Wire"].srwire.role == "NONE"


def test_what_cannot_be_baked_is_refused(scene, flying, tmp_path):
    edit = bpy.data.scenes.new("Edit")
    edit.sequence_editor_create().strips.new_scene("Shot", scene, 1, 1)
    with pytest.raises(ValueError, match='shows "Scene"; bake that scene by itself'):
        api.bake(edit, tmp_path / "baked.blend")
    scene.render.engine, scene.render.use_motion_blur, scene.render.motion_blur_position = support.EEVEE, True, "END"
    with pytest.raises(ValueError, match="Motion Blur's Position"):
        api.bake(scene, tmp_path / "baked.blend")


def test_shapes_are_the_renders_not_the_viewports(scene, tmp_path):
    support.quick_render(scene, (192, 144))
    rest, cube = api.add_rest_frame(support.BETA), support.cube(location=(-2, 0, 0))
    cube.modifiers.new("Smooth", "SUBSURF").levels = 0
    graph, inputs, outputs = nodes.new_group("lift", "GeometryNodeTree", *[{"Geometry": "Geometry"}] * 2)
    lift = graph.out("GeometryNodeIsViewport")
    graph.feed(outputs[0], graph.out("GeometryNodeSetPosition", inputs[0], named={"Offset": lift}))
    cube.modifiers.new("Lift", "NODES").node_group = graph.tree
    support.key(cube.modifiers.new("Twice", "ARRAY"), "show_render", {1: False, 2: True})
    sources = [cube]
    for height, extrusion in ((-1.2, 0), (1.2, 0.1)):
        bpy.ops.curve.primitive_bezier_circle_add(location=(2, 0, height), rotation=(1.5, 0, 0))
        sources.append(ring := bpy.context.object)
        ring.data.resolution_u, ring.data.render_resolution_u, ring.data.extrude = 1, 8, extrusion
    for source in sources:
        wire = api.make_wire(source, rest)
        wire.srwire.thickness = 0.08
    support.key(wire, "hide_viewport", {1: True})
    scene.frame_end = 2
    live = support.render_animation(tmp_path / "live")
    api.bake(scene, tmp_path / "baked.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "baked.blend"))
    assert support.differ(*live)
    for baked, expected in zip(support.render_animation(tmp_path / "baked"), live, strict=True):
        support.assert_same_picture(baked, expected)
