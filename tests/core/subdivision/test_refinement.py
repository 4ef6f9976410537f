import itertools

import numpy as np
import pytest
import reference

from srwire_blender import core
from srwire_blender.core.motion.path import PathMotion
from srwire_blender.core.motion.solver import Observer
from srwire_blender.core.motion.spin import SpinningMotion
from srwire_blender.core.motion.steady import SteadyMotion
from srwire_blender.core.motion.worldline import Worldline
from srwire_blender.core.subdivision import edges, faces
from srwire_blender.core.subdivision.pixel_error import Lens, PixelError

SIZE, FOV = np.array([1920, 1080]), np.radians(40)


def gauge_for(motion, observer, time, camera, target, tolerance, details=False, measured=False):
    forward = np.subtract(target, camera) / np.linalg.norm(np.subtract(target, camera))
    half = np.arctan(np.tan(FOV / 2) * np.hypot(*SIZE) / SIZE[1])
    lens = Lens(camera, tuple(forward), half, 2 * np.tan(FOV / 2) / SIZE[1] * np.cos(half) ** 2, 0.05)
    solver = motion.solver(Observer(observer, time, observer, measured=measured), np.array([[-40.0] * 3, [40.0] * 3]))
    return PixelError(solver, lens, tolerance, details)


def on_screen(points, camera, target):
    view = core.view_matrix(camera, target)
    pixels = core.project(points, view, core.projection_matrix(FOV, 16 / 9), SIZE)
    return pixels, points @ view[2, :3] + view[2, 3] < -0.05


def wire_error(ends, beta, observer, time, camera, target, spin=(0, 0, 0)):
    """The largest distance in pixels from the true curve to the polyline, and the points it has."""
    ends, pairs = np.array(ends, float), np.array([[0, 1]])
    motion = SpinningMotion(SteadyMotion(beta), spin) if any(spin) else SteadyMotion(beta)
    pixel_error = gauge_for(motion, observer, time, camera, target, edges.WIRE_TOLERANCE)
    cuts = edges.adaptive_cuts(ends, pairs, np.linalg.norm(np.diff(ends, axis=0), axis=1), pixel_error, 10**6)
    rest = edges.cut_points(ends, pairs, cuts)[0].T
    line = reference.seen(rest, beta, observer, time, spin=spin)
    # Fill in the straight segments, so that one which crosses the camera's plane keeps its visible part.
    line = np.concatenate([np.linspace(a, b, 6) for a, b in itertools.pairwise(line)])
    true, ahead = on_screen(reference.seen(np.linspace(*ends, 1501), beta, observer, time, spin=spin), camera, target)
    true = true[ahead & ((true > 0) & (true < SIZE)).all(axis=1)]
    drawn, ahead = on_screen(line, camera, target)
    return (reference.distance_to_polyline(true, drawn[ahead]).max() if len(true) else 0), len(rest)


@pytest.mark.parametrize("time", [-8.0, -1.0, -0.2, 0.0, 0.3, 1.0, 5.0])
@pytest.mark.parametrize("target", [(-5, 0, 0.3), (-1, 1, 0), (1, 0.5, 0.2)])
def test_a_long_edge_brushing_past_the_camera(time, target):
    error, count = wire_error([(0, -17, 0.2), (0, 23, 0.3)], (0.95, 0, 0), (0, 0, 0), time, (0, 0, 0), target)
    assert error < 0.5
    assert count < 300


def test_a_rod_at_the_instant_it_is_a_corner():
    error, count = wire_error([(0, -1.7, 0), (0, 2.3, 0)], (0.75, 0, 0), (0, 0, 0), 0.0, (0, -1, 6), (-1, 0, 0))
    assert 0 < error < 0.5
    assert count < 50


def test_an_edge_along_the_motion_needs_no_inner_points():
    assert wire_error([(-20, 0, 0), (20, 0, 0)], (0.95, 0, 0), (0, -3, 1), 3.0, (0, -3, 1), (0, 0, 0))[1] == 2


def test_a_spinning_rod_that_looks_like_an_s():
    eye = (0, -9, 0)
    assert 0 < wire_error([(-2, 0, 0), (2, 0, 0)], (0, 0, 0), eye, 9.0, eye, (0, 0, 0), (0, 0.45, 0))[0] < 0.5


@pytest.mark.parametrize("seed", range(30))
def test_the_cheap_bounds_never_clear_an_edge_that_bends(seed):
    rng = np.random.default_rng(seed)
    direction, eye = rng.normal(size=(2, 3))
    motion, eye = SteadyMotion(tuple(rng.uniform(0.1, 0.99) * direction / np.linalg.norm(direction))), tuple(5 * eye)
    pixel_error = gauge_for(motion, eye, rng.uniform(-5, 15), eye, (0, 0, 0), edges.WIRE_TOLERANCE)
    starts, steps = rng.uniform(-0.9, 0.9, (2, 500, 3))
    samples = pixel_error.sample(starts)
    safe = pixel_error.straight_length(starts, np.linalg.norm(samples[:, 3:6], axis=1))
    ends = starts + safe[:, None] * steps / np.linalg.norm(steps, axis=1, keepdims=True)
    assert not pixel_error.too_coarse(samples, pixel_error.sample(ends), sliding_shows=True)[0].any()
    assert not pixel_error.is_surely_straight(np.array([[-1.0] * 3, [1.0] * 3]), safe.min() * 1.001)


SQUARE = np.array([(-1, -1, 0), (1, -1, 0), (1, 1, 0), (-1, 1, 0)], float), np.array([(0, 1, 2), (0, 2, 3)])


def assert_tiles_the_square(mesh, half):
    corners = mesh.vertices[mesh.triangles]
    area = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])[:, 2] / 2
    assert area.min() > 0
    assert area.sum() == pytest.approx(4 * half**2)
    sides = np.sort(np.stack([mesh.triangles, np.roll(mesh.triangles, 1, axis=1)], -1).reshape(-1, 2), axis=1)
    sides, uses = np.unique(sides, axis=0, return_counts=True)
    assert (np.abs(mesh.vertices[sides[uses == 1]].mean(axis=1)).max(axis=1) == half).all(), "a crack"
    np.testing.assert_allclose(mesh.weights @ (half * SQUARE[0])[SQUARE[1][mesh.parent]], corners, atol=1e-6 * half)


def test_a_large_ground_plane_is_within_a_pixel_everywhere():
    eye, target, beta = (0.0, 0.0, 1.7), (-5, 2, 1), (0.9, 0, 0)
    pixel_error = gauge_for(SteadyMotion(beta), eye, 3.0, eye, target, faces.SOLID_TOLERANCE)
    mesh = faces.adaptive_tessellation(500 * SQUARE[0], SQUARE[1], pixel_error, 10**6)
    assert mesh.complete
    assert len(mesh.vertices) < 60_000
    assert_tiles_the_square(mesh, 500)
    corners = mesh.vertices[mesh.triangles]
    drawn, _ = on_screen(core.apparent_positions(corners, beta, eye, 3.0).mean(axis=1), eye, target)
    true, ahead = on_screen(core.apparent_positions(corners.mean(axis=1), beta, eye, 3.0), eye, target)
    shown = ahead & ((true > 0) & (true < SIZE)).all(axis=1)
    assert np.linalg.norm(drawn - true, axis=1)[shown].max() < 1
    limited = faces.adaptive_tessellation(500 * SQUARE[0], SQUARE[1], pixel_error, 500)
    assert not limited.complete
    assert len(limited.vertices) <= 500
    assert_tiles_the_square(limited, 500)


@pytest.mark.parametrize("levels", [0, 1, 4])
def test_even_tessellation(levels):
    mesh = faces.even_tessellation(*SQUARE, levels, 10**6)
    assert len(mesh.vertices) == faces.even_vertex_count(4, 5, 2, levels) == (2**levels + 1) ** 2
    assert_tiles_the_square(mesh, 1)


def rest_points_of(ends, pixel_error):
    ends, pairs = np.array(ends, float), np.array([[0, 1]])
    cuts = edges.adaptive_cuts(ends, pairs, np.linalg.norm(np.diff(ends, axis=0), axis=1), pixel_error, 10**6)
    return edges.cut_points(ends, pairs, cuts)[0].T.astype(float)


def test_a_helix_whose_turns_meet_its_chord_at_every_probe():
    """Measured in flight, a rod beside its spin axis winds β × length × rate radians: here four whole turns."""
    beta, spin, ends, eye = (0.8, 0, 0), (np.pi, 0, 0), [(-5, 0, 0.25), (5, 0, 0.25)], (0, -9, 0)
    motion = SpinningMotion(SteadyMotion(beta), spin)
    rest = rest_points_of(ends, gauge_for(motion, eye, 0.0, eye, (0, 0, 0), edges.WIRE_TOLERANCE, measured=True))
    drawn, true = (
        on_screen(reference.seen(each, beta, eye, 0, spin=spin, measured=True), eye, (0, 0, 0))[0]
        for each in (rest, np.linspace(*ends, 1001))
    )
    assert reference.distance_to_polyline(true, drawn).max() < 0.5


def jolt(time):
    """A body at rest that hops up and back down around time 0."""
    return 0.002 * np.exp(-((time / 0.5) ** 2))


def jolted(points):
    def events(time):
        return np.column_stack([time, points + np.outer(jolt(time), (0, 0, 1))])

    events.count = len(points)
    return events


@pytest.fixture(scope="module")
def jolted_path():
    t = np.linspace(-30, 30, 3001)
    return PathMotion(Worldline(t, np.outer(jolt(t), (0, 0, 1)), np.tile([1.0, 0, 0, 0], (len(t), 1))))


@pytest.mark.parametrize("time", [2.2, 3.0, 4.5, 6.0])
def test_a_jolt_that_runs_along_a_rod_between_its_probes(jolted_path, time):
    ends, eye, target = [(-10, 0, 0), (40, 0, 0)], (0, -2, 0), (np.sqrt(time**2 - 4), 0, 0)
    rest = rest_points_of(ends, gauge_for(jolted_path, eye, time, eye, target, edges.WIRE_TOLERANCE))
    near = np.linspace((-1, 0, 0), (1, 0, 0), 201) + target
    true = reference.solve(jolted(near), eye, time)[0]
    drawn = reference.solve(jolted(rest), eye, time)[0]
    off = true - np.column_stack([near[:, :2], np.interp(near[:, 0], drawn[:, 0], drawn[:, 2])])
    assert np.abs(on_screen(true, eye, target)[0] - on_screen(true - off, eye, target)[0]).max() < 0.5
    assert len(rest) < 100


def test_a_jolt_that_rings_the_middle_of_a_triangle(jolted_path):
    eye, triangle = (0, 0, 1), np.array([(-30, -20, 0), (30, -20, 0), (0, 40, 0.0)])
    pixel_error = gauge_for(jolted_path, eye, 2.0, eye, (1.7, 0, 0), faces.SOLID_TOLERANCE)
    vertices = faces.adaptive_tessellation(triangle, np.array([(0, 1, 2)]), pixel_error, 10**6).vertices
    assert reference.solve(jolted(vertices), eye, 2.0)[0][:, 2].max() > 0.0019


def test_a_slow_floor_is_judged_where_it_is_nearest():
    eye, beta, triangle = (0, 0, 1), (2e-5, 0, 0), 100 * np.array([(-30, -20, 0), (30, -20, 0), (0, 40, 0.0)])
    pixel_error = gauge_for(SteadyMotion(beta), eye, 0.0, eye, (0, 1, 0), faces.SOLID_TOLERANCE)
    mesh = faces.adaptive_tessellation(triangle, np.array([(0, 1, 2)]), pixel_error, 10**6)
    corners, spot = mesh.vertices[mesh.triangles], np.array([(0.0, 1, 0)])
    weights = np.linalg.solve(
        np.add(corners, (0, 0, 1)).transpose(0, 2, 1), np.tile([[0.0], [1], [1]], (len(corners), 1, 1))
    )
    holder = weights.min(axis=(1, 2)).argmax()
    drawn = weights[holder].T @ reference.seen(corners[holder], beta, eye, 0)
    true = reference.seen(spot, beta, eye, 0)
    assert np.abs(on_screen(drawn, eye, spot[0])[0] - on_screen(true, eye, spot[0])[0]).max() < 1


def test_a_doppler_factor_that_meets_its_chord_in_the_middle():
    """Along its motion a rod stays straight, and at this time ln D at its middle is the mean of its ends'."""
    ends, beta, eye = np.array([(-6, 0, 0), (6, 0, 0.0)]), (0.3, 0, 0), (0, -2, 0)

    def log_doppler(points, time):
        return np.log(reference.solve(reference.steady(points, beta), eye, time)[2])

    time = min(np.linspace(-1, 1, 81), key=lambda t: abs(log_doppler(np.linspace(*ends, 3), t) @ (1, -2, 1)))
    rest = rest_points_of(ends, gauge_for(SteadyMotion(beta), eye, time, eye, (0, 0, 0), 0.2, details=True))
    shown = np.linspace((-1, 0, 0), (1, 0, 0), 41)
    drawn = np.interp(shown[:, 0], rest[:, 0], log_doppler(rest, time))
    np.testing.assert_allclose(drawn, log_doppler(shown, time), atol=0.01)
