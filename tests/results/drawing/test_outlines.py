"""Outlines, beside the exact cone that touches a ball."""

import bpy
import bmesh
import numpy as np
import pytest
import reference
import shape_kit
import support
from drawing_kit import distances, lines, pixels
from support import EYE, points

from srwire_blender import api

pytestmark = pytest.mark.slow


def _ball(kind="uv", **options):
    getattr(bpy.ops.mesh, f"primitive_{kind}_sphere_add")(**options)
    return bpy.context.object


def _outline(source, beta=(0, 0, 0)):
    rest = api.add_rest_frame(beta)
    (wire,) = api.convert([source], rest, edges="OUTLINE").results
    api.appear_here(rest)
    return wire


def _directions(positions):
    apart = positions - EYE
    return apart / np.linalg.norm(apart, axis=1, keepdims=True)


def _all_over(count=40_000):
    found = np.random.default_rng(0).normal(size=(count, 3))
    return found / np.linalg.norm(found, axis=1, keepdims=True)


def _assert_outlines(wire, true_points, tolerance=0.6):
    """The picture of a convex body reaches as far as its outline, in every direction."""
    ways = np.array([np.cos(np.arange(63) / 10), np.sin(np.arange(63) / 10)])
    np.testing.assert_allclose(
        (pixels(points(wire)) @ ways).max(axis=0), (pixels(true_points) @ ways).max(axis=0), atol=tolerance
    )


@pytest.mark.parametrize("kind", ["uv", "ico"])
@pytest.mark.parametrize("beta", [(0, 0, 0), (0.5, 0, 0), (0.6, -0.7, 0.2), (0.99, 0, 0)])
def test_a_ball_gives_one_circle(scene, kind, beta):
    support.quick_render(scene, (1280, 1280))
    scene.srwire.hidden_lines = "HIDE"
    wire = _outline(_ball(kind, **({"subdivisions": 3} if kind == "ico" else {})), beta)
    (line,) = lines(wire)
    np.testing.assert_allclose(line[0], line[-1], atol=1e-3)
    ways = _directions(np.vstack([line, (line[1:] + line[:-1]) / 2]))
    axis = np.linalg.lstsq(ways, np.ones(len(ways)), rcond=None)[0]
    angles = np.arccos(ways @ axis / np.linalg.norm(axis))
    assert np.ptp(angles) * 1280 / 2 / np.tan(scene.camera.data.angle / 2) < 0.5
    _assert_outlines(
        wire, reference.seen(_all_over(), beta, EYE, 10, sync_time=wire.srwire.rest_frame.srwire.sync_time)
    )


@pytest.mark.parametrize("case", ["measured", "moving observer", "spin", "stretched and mirrored"])
def test_it_is_the_observers_silhouette(scene, case):
    support.quick_render(scene, (800, 800))
    source = _ball(segments=48, ring_count=24)
    source.scale = scale = {"spin": (1.5, 1, 0.7), "stretched and mirrored": (-2, 1, 0.7)}.get(case, (1, 1, 1))
    wire = _outline(source, (0.8, 0, 0))
    rest = wire.srwire.rest_frame.srwire
    rest.spin = spin = (0, 0.3 * (case == "spin"), 0)
    scene.srwire.observer_velocity = velocity = (0, 0.5 * (case == "moving observer"), 0)
    if case == "measured":
        scene.srwire.view, rest.sync_time = "MEASURED", 10
    options = {"velocity": velocity, "measured": case == "measured", "reach": 100}
    _assert_outlines(
        wire, reference.seen(_all_over() * scale, (0.8, 0, 0), EYE, 10, (0, 0, 0), rest.sync_time, spin, **options)
    )
    assert len(lines(wire)) == 1


def test_a_spinning_box_folds_in_the_middle_of_a_face(scene):
    support.quick_render(scene, (800, 800))
    scene.srwire.hidden_lines = "HIDE"
    wire = _outline(support.cube(), (0.7, 0, 0))
    rest = wire.srwire.rest_frame.srwire
    rest.spin = spin = (0, 0, 0.6)
    surface = _all_over(20_000)
    surface = np.vstack(
        [surface / np.abs(surface).max(axis=1, keepdims=True), support.edge_points(wire.srwire.source, 99)]
    )
    folds = 0
    for scene.srwire.time in np.arange(9, 11.5, 0.5):
        seen = reference.seen(surface, (0.7, 0, 0), EYE, scene.srwire.time, (0, 0, 0), rest.sync_time, spin, reach=100)
        _assert_outlines(wire, seen, 1)
        folds += distances(pixels(points(wire)), list(pixels(seen[20_000:]).reshape(12, -1, 2))).max() > 3
    assert folds


def test_an_orthographic_camera_that_observes_gets_its_own(scene):
    scene.camera.data.type = "ORTHO"
    np.testing.assert_allclose(np.linalg.norm(points(_outline(_ball(radius=3)))[:, ::2], axis=1), 3, atol=3e-3)


def test_a_recorded_shape(scene):
    frames = shape_kit.stage(scene, (-30, 30))
    support.quick_render(scene, (800, 800))
    scene.srwire.hidden_lines = "HIDE"
    source = _ball(segments=48, ring_count=24)
    formula = shape_kit.swing(source, 30)
    wire = api.convert([source], api.add_rest_frame((0.6, 0, 0)), edges="OUTLINE").results[0]
    api.record_shape(source, frames)
    wire.srwire.write_attributes = True
    _assert_outlines(wire, shape_kit.exact(_all_over(), formula, frames, (0.6, 0, 0), reach=100)[0])
    assert (len(lines(wire)), api.problems()) == (1, [])
    assert np.ptp(support.attribute(wire, "doppler")) > 0.02


def test_it_slides_from_frame_to_frame(scene):
    support.quick_render(scene, (800, 800))
    bpy.ops.mesh.primitive_torus_add(rotation=(1.1, 0.3, 0))
    wire = _outline(bpy.context.object, (0.9, 0, 0))
    before = None
    for step in range(12):
        scene.srwire.time = 10 + 0.004 * step
        now = list(map(pixels, lines(wire)))
        assert before is None or distances(np.vstack(now), before).max() < 1.5
        before = now


@pytest.mark.parametrize("damage", ["flipped", "partly flipped", "split", "triangles"])
def test_meshes_as_files_have_them(scene, damage):
    scene.srwire.hidden_lines = "HIDE"
    source = _ball()
    mesh = bmesh.new()
    mesh.from_mesh(source.data)
    if "flipped" in damage:
        bmesh.ops.reverse_faces(mesh, faces=mesh.faces[:][:: 1 + 2 * ("partly" in damage)])
    elif damage == "split":
        bmesh.ops.split_edges(mesh, edges=mesh.edges[:])
    else:
        bmesh.ops.triangulate(mesh, faces=mesh.faces[:])
    mesh.to_mesh(source.data)
    (line,) = lines(_outline(source, (0.7, 0, 0)))
    np.testing.assert_allclose(line[0], line[-1], atol=1e-3)


def test_a_cylinder_has_two_rims_and_two_sides(scene):
    bpy.ops.mesh.primitive_cylinder_add(rotation=(0.4, 0, 0))
    wire = _outline(bpy.context.object)
    assert sorted(np.linalg.norm(each[0] - each[-1]).round(2) for each in lines(wire)) == [0, 0, 2, 2]
    wire.srwire.edges = "ALL"
    assert len(lines(wire)) == 96


def test_every_instance_and_every_source_has_one_in_its_own_colour(scene):
    first, second = _ball(location=(-2, 0, 0)), _ball(location=(2, 0, 0))
    first.data.materials.append(support.glowing((1, 0, 0)))
    second.modifiers.new("Twice", "ARRAY").relative_offset_displace = (0, 0, 1.2)
    (wire,) = api.convert([first, second], api.add_rest_frame((0, 0, 0)), merge=True, edges="OUTLINE").results
    assert len(lines(wire)) == 3
    is_red = np.abs(support.attribute(wire, "srwire_color")[:, :3] - (1, 0, 0)).max(axis=1) < 1e-3
    np.testing.assert_array_equal(is_red, points(wire)[:, 0] < 0)


def test_from_inside_there_is_none(scene):
    wire = _outline(_ball(radius=30))
    assert (lines(wire), api.problems()) == ([], [])
    assert np.isfinite(support.render()).all()


@pytest.mark.parametrize("blur", [False, True])
def test_it_bakes(scene, tmp_path, blur):
    scene.srwire.hidden_lines = "DASH"
    api.convert([support.cube(location=(1, 2, 0))], api.add_rest_frame((0, 0, 0)))[0][0].srwire.thickness = 0.1
    _outline(_ball(), (0.7, 0, 0)).srwire.thickness = 0.1
    scene.srwire.follow_timeline, scene.srwire.light_speed, scene.frame_end = True, 6, 3
    scene.render.use_motion_blur, scene.render.motion_blur_shutter = blur, 0.2
    live = support.render_animation(tmp_path / "live")
    api.bake(scene, tmp_path / "baked.blend")
    bpy.ops.wm.open_mainfile(filepath=str(tmp_path / "baked.blend"), use_scripts=False)
    for baked, expected in zip(support.render_animation(tmp_path / "baked"), live, strict=True):
        support.assert_same_picture(baked, expected, 0.004)
