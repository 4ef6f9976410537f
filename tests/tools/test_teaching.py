import bpy
import numpy as np
import pytest
import reference
import support
from bpy_extras.object_utils import world_to_camera_view
from mathutils import Vector
from support import EYE, assert_seen, points

from srwire_blender import api, core
from srwire_blender.figures.drawing import Label
from srwire_blender.figures.objects import items_of
from srwire_blender.tools.context import current_situation


def test_the_pinhole_camera_agrees_with_blenders(scene):
    scene.render.resolution_x, scene.render.resolution_y = size = 1920, 1080
    eye, target, camera = Vector((7, -6, 3)), Vector((1, 2, 0)), scene.camera
    camera.location, camera.rotation_euler = eye, (target - eye).to_track_quat("-Z", "Y").to_euler()
    camera.data.sensor_fit, camera.data.angle_y = "VERTICAL", 0.6
    support.update()
    world = np.random.default_rng(0).uniform(-2, 2, (50, 3)) + target
    expected = np.array([world_to_camera_view(scene, camera, Vector(each))[:2] for each in world]) * (1, -1) + (0, 1)
    actual = core.project(world, core.view_matrix(eye, target), core.projection_matrix(0.6, 16 / 9), size)
    assert np.abs(actual - expected * size).max() < 0.01


@pytest.mark.parametrize(
    ("kind", "edges"),
    [
        ("ROD", 1),
        ("CUBOID", 12),
        ("DIE", 12 + 21 * 32),
        ("CIRCLE", 128),
        ("SPHERE", 11 * 128),
        ("GRID", 14),
        ("LATTICE", 147),
        ("CLOCK", 180),
    ],
)
def test_primitives(scene, kind, edges):
    bpy.ops.srwire.add_primitive(kind=kind)
    obj = bpy.context.object
    assert (len(obj.data.edges), obj.data.validate()) == (edges, False)
    assert max(obj.dimensions) == pytest.approx(2, abs=0.05)


def test_ghosts_are_live(scene, moving_cube):
    cube, rest, wire = moving_cube
    ghosts = {kind: api.add_ghost(wire, kind, 3 * (kind == "TIME")) for kind in ("REST", "MEASURED", "CORNERS", "TIME")}
    rest.srwire.velocity = beta = (0, 0, 0.5)
    assert_seen(ghosts["REST"], cube, (0, 0, 0))
    assert_seen(ghosts["MEASURED"], cube, beta, measured=True)
    assert_seen(ghosts["CORNERS"], cube, beta)
    assert_seen(ghosts["TIME"], cube, beta, time=13)
    assert len(points(ghosts["CORNERS"])) == 24


def test_the_outside_view_keeps_the_observer_and_shows_everything(scene, moving_cube):
    cube, _, wire = moving_cube
    camera = api.add_outside_view(wire)
    assert_seen(wire, cube)
    shown = np.array([world_to_camera_view(scene, camera, Vector(each)) for each in (*points(wire), EYE)])
    assert ((shown[:, :2] > 0) & (shown[:, :2] < 1)).all()
    scene.srwire.time = 12
    rays = points(scene.objects["Cube Wire Light Rays"])
    support.assert_same_set(rays[::2], reference.seen(support.edge_points(cube, 1), support.BETA, EYE, 12))
    np.testing.assert_allclose(rays[1::2], [EYE] * 8, atol=1e-5)
    api.follow(wire)
    api.restore(wire)
    assert (api.problems(), len(camera.constraints)) == ([], 0)


def words(figure):
    return [
        item.text for item in items_of(figure, current_situation(bpy.context.scene), 1.5) if isinstance(item, Label)
    ]


def test_diagrams_and_the_caption_move_with_the_timeline(scene):
    scene.camera.location, scene.srwire.time, scene.srwire.follow_timeline = (0, 0, 0), -5, True
    api.make_wire(api.add_primitive("ROD"), api.add_rest_frame((0.5, 0, 0)))
    diagram, chart, scene.srwire.caption = api.add_diagram("MINKOWSKI"), api.add_diagram("LENGTHS"), True
    assert {"x", "ct", "Δx = 1.732"} <= set(words(diagram))
    assert {"β", "1.732", "0.866", "0.577"} <= set(words(chart))
    before = points(diagram)
    scene.frame_set(240)
    assert "Δx = 0.577" in words(diagram)
    assert words(scene.objects["Caption"]) == ["β = 0.500     γ = 1.155     ct = 5.00"]
    assert not np.array_equal(points(diagram), before)


@pytest.mark.parametrize(("look", "paper"), [("PAPER", (1, 1, 1)), ("SLIDE", (0.006, 0.008, 0.016))])
def test_looks_have_true_colours_and_keep_the_artists_world(scene, moving_cube, tmp_path, look, paper):
    scene.world = bpy.data.worlds.new("Mine")
    scene.view_settings.view_transform = "AgX"
    bpy.ops.srwire.set_look(look=look)
    wire = moving_cube[2].srwire
    wire.thickness, wire.color, scene.srwire.depth_fade = 0.3, (1, 0, 0), 0
    picture = support.render_png(tmp_path / "look.png")
    np.testing.assert_allclose(support.render()[0, 0, :3], paper, atol=1e-3)
    assert (picture[..., :3] == (1, 0, 0)).all(axis=2).sum() > 200
    api.set_look(look, transparent=True)
    assert support.render_png(tmp_path / "look.png")[0, 0, 3] == 0
    support.reopen(tmp_path / "look.blend")
    assert "Mine" in bpy.data.worlds
