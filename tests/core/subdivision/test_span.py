import numpy as np
import pytest
import reference

from srwire_blender import core
from srwire_blender.core.motion.solver import Observer
from srwire_blender.core.motion.spin import SpinningMotion
from srwire_blender.core.motion.steady import SteadyMotion
from srwire_blender.core.subdivision import faces
from srwire_blender.core.subdivision.pixel_error import Lens, PixelError
from srwire_blender.core.subdivision.span import Shown, shortened, span_of

EYE, PIXEL, HALF_ANGLE = (0.0, 0.0, 1.7), 1.5e-3, 0.6
GROUND = np.array([(-90, -90, 0), (90, -90, 0), (90, 90, 0), (-90, 90, 0)], float), np.array([(0, 1, 2), (0, 2, 3)])


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


def span_at(time, beta, forward, velocity=(0, 0, 0), travel=6.0, shown=Shown()):  # noqa: B008
    solver = SteadyMotion(beta).solver(Observer(EYE, time, EYE, velocity))
    lens = Lens(EYE, tuple(forward), HALF_ANGLE, PIXEL, 0.01)
    return span_of(solver, travel, lens, GROUND[0][[0, 2]], shown), solver


def pixels_apart(drawn, true, forward):
    """For the points that are in the picture."""
    drawn, true = unit(drawn - EYE), unit(true - EYE)
    return np.linalg.norm(drawn - true, axis=1)[true @ forward > np.cos(HALF_ANGLE)] / PIXEL


@pytest.mark.parametrize("seed", range(8))
def test_one_cut_is_within_a_pixel_throughout_its_span(seed):
    dice = np.random.default_rng(seed)
    beta = tuple(unit(dice.normal(size=3) * (1, 1, 0.05)) * dice.choice([0.3, 0.9, 0.99]))
    velocity = tuple(dice.uniform(-0.4, 0.4, 3) * (seed % 2))
    forward = unit(dice.normal(size=3) * (1, 1, 0.2) - (0, 0, 0.5))
    span, _ = span_at(0.1, beta, forward, velocity)
    mesh = faces.adaptive_tessellation(*GROUND, span, 10**6)
    corners = mesh.vertices[dice.permutation(mesh.triangles)[:1500]]
    times = [time for time in np.linspace(-20, 20, 801) if span_at(time, beta, forward, velocity)[0] == span]
    assert len(times) > 10 or any(velocity)
    for time in [0.1, *times[:: len(times) // 3 + 1], *times[-1:]]:
        drawn = reference.seen(corners.reshape(-1, 3), beta, EYE, time, velocity=velocity, reach=1e5)
        true = reference.seen(corners.mean(axis=1), beta, EYE, time, velocity=velocity, reach=1e5)
        assert pixels_apart(drawn.reshape(-1, 3, 3).mean(axis=1), true, forward).max(initial=0) < 1


def test_the_doppler_factor_is_right_between_the_vertices():
    beta, forward = (0.9, 0, 0), np.array([-0.8, 0.6, 0])
    span, _ = span_at(1.0, beta, forward, shown=Shown(shape=False, doppler=True))
    mesh = faces.adaptive_tessellation(*GROUND, span, 10**6)
    corners = mesh.vertices[mesh.triangles[::7]]
    blended = np.log(reference.solve(reference.steady(corners.reshape(-1, 3), beta), EYE, 1.0)[2]).reshape(-1, 3)
    places, _, true, _ = reference.solve(reference.steady(corners.mean(axis=1), beta), EYE, 1.0)
    in_view = unit(places - EYE) @ forward > np.cos(HALF_ANGLE)
    assert np.abs(blended.mean(axis=1) - np.log(true))[in_view].max() < 0.01


def test_a_shortened_span_still_holds_the_observer():
    for time in np.linspace(0, 9, 23):
        span, solver = span_at(time, (0.6, 0.3, 0), (1, 0, 0))
        short = shortened(span, solver)
        line = np.array([short.start, short.start + short.length * np.array(short.direction)])
        assert short.length == span.length / 8
        assert reference.distance_to_polyline(solver.eye[None, 1:], line)[0] <= short.slack


def test_values_follow_the_cuts():
    mesh = faces.even_tessellation(*GROUND, 3, 10**6)
    np.testing.assert_allclose(mesh.at_vertices(2 * GROUND[0]), 2 * mesh.vertices)
    np.testing.assert_allclose(mesh.at_corners(GROUND[0][GROUND[1]]), mesh.vertices[mesh.triangles])


@pytest.mark.parametrize("spin", [(0, 0, 0), (0, 0.001, 0.004)])
def test_a_ball_that_does_not_bend_is_within_a_pixel_of_its_affine_map(spin):
    dice, beta, forward = np.random.default_rng(0), (0.8, 0.3, 0), np.array([0.0, 1, 0])
    centres, radii = dice.uniform(-100, 100, (3000, 3)), dice.uniform(0.1, 4, 3000)
    criterion, solver = span_at(5.0, beta, forward)
    if any(spin):
        solver = SpinningMotion(SteadyMotion(beta), spin).solver(solver.observer)
        criterion = PixelError(solver, Lens(EYE, tuple(forward), HALF_ANGLE, PIXEL, 0.01), faces.SOLID_TOLERANCE, False)
    straight = ~criterion.balls_bend(centres, radii)
    assert 0.3 < straight.mean() < 0.98
    centres, radii = centres[straight], radii[straight]
    offsets = unit(dice.normal(size=centres.shape)) * radii[:, None]
    linear = solver.linearize(centres.T, radii, details=True)
    places, emitted, doppler, _ = reference.solve(reference.steady(centres + offsets, beta, spin=spin), EYE, 5.0)
    drawn = linear.positions.T + np.einsum("ijn,nj->ni", linear.jacobians, offsets)
    assert pixels_apart(drawn, places, forward).max() < 0.75
    details = linear.details + np.einsum("ijn,nj->in", linear.gradients, offsets)
    np.testing.assert_allclose(details[:2], [doppler, emitted], rtol=0.03, atol=0.03)


def test_a_wide_flat_picture_is_within_a_pixel_up_to_its_corners():
    target, size, velocity = (0.3, 1, 1.6), (960, 540), (0, 0.9, 0)
    view, projection = core.view_matrix(EYE, target), core.projection_matrix(2 * np.arctan(0.5625), 16 / 9)
    rays = [(x, 0.5625 * y, -1) @ view[:3, :3] for x, y in ((-1, -1), (1, -1), (1, 1), (-1, 1))]
    half_angle = np.arctan(np.hypot(1, 0.5625))
    lens = Lens(
        EYE, tuple(-view[2, :3]), half_angle, np.cos(half_angle) ** 2 / 480, 0.01, corners=tuple(map(tuple, rays))
    )
    solver = SteadyMotion().solver(Observer(EYE, 0.0, EYE, velocity))
    mesh = faces.adaptive_tessellation(*GROUND, span_of(solver, 0.0, lens, GROUND[0][[0, 2]], Shown()), 10**6)
    corners = mesh.vertices[mesh.triangles]
    drawn = reference.seen(corners.reshape(-1, 3), (0, 0, 0), EYE, 0, velocity=velocity).reshape(-1, 3, 3).mean(axis=1)
    true = reference.seen(corners.mean(axis=1), (0, 0, 0), EYE, 0, velocity=velocity)
    drawn, pixels = (core.project(each, view, projection, size) for each in (drawn, true))
    shown = ((true - EYE) @ view[2, :3] < 0) & ((pixels > 0) & (pixels < size)).all(axis=1)
    assert 0.3 < np.linalg.norm(drawn - pixels, axis=1)[shown].max() < 1
