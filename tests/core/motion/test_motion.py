import numpy as np
import pytest
import reference

from srwire_blender.core.motion.body import Body
from srwire_blender.core.motion.path import PathMotion
from srwire_blender.core.motion.solver import Observer
from srwire_blender.core.motion.spin import SpinningMotion, check_rim
from srwire_blender.core.motion.steady import SteadyMotion
from srwire_blender.core.motion.worldline import FasterThanLight, Worldline

POINTS = np.random.default_rng(0).uniform(-1, 1, (200, 3))
EYE = (1.0, -6.0, 0.5)


def look(motion, points=POINTS, eye=EYE, time=4.0, **options):
    points = np.atleast_2d(points).astype(float)
    solver = motion.solver(Observer(eye, time, eye, **options), np.array([points.min(0), points.max(0)]))
    positions, details = solver.solve(points.T, details=True)
    return positions, *details


def path(times, position):
    return PathMotion(Worldline(times, np.stack(position, axis=1), np.tile([1.0, 0, 0, 0], (len(times), 1))))


def assert_agrees(actual, expected, tolerance=1e-8):
    positions, doppler, emitted, _ = actual
    np.testing.assert_allclose(positions, expected[0], atol=tolerance)
    np.testing.assert_allclose(emitted, expected[1], atol=tolerance)
    np.testing.assert_allclose(doppler, expected[2], rtol=max(1e-5, 100 * tolerance))


VIEWS = pytest.mark.parametrize(
    "options", [{"measured": m, "velocity": v} for m in (False, True) for v in ((0, 0, 0), (0, 0.8, 0))]
)


@VIEWS
@pytest.mark.parametrize("spin", [(0, 0, 0), (0.2, -0.3, 0.45)])
@pytest.mark.parametrize("beta", [(0, 0, 0), (0.8, 0, 0), (0.5, -0.6, 0.6)])
def test_steady_and_spinning_match_four_vectors(options, spin, beta):
    motion = SteadyMotion(beta, (1, 2, 3), -2.0)
    actual = look(SpinningMotion(motion, spin) if any(spin) else motion, **options)
    expected = reference.solve(reference.steady(POINTS, beta, (1, 2, 3), -2.0, spin), EYE, 4.0, **options)
    assert_agrees(actual, expected)
    slowing = np.sqrt(1 - (np.cross(spin, POINTS) ** 2).sum(axis=1))
    np.testing.assert_allclose(actual[3], expected[3] * slowing, atol=1e-8)


def test_spin_converges_with_the_rim_near_c_and_the_observer_on_it():
    angle = np.linspace(0, 2 * np.pi, 500)
    rim, spin = np.stack([np.cos(angle), np.sin(angle), 0 * angle], axis=1), (0, 0, 0.9999)
    positions = look(SpinningMotion(SteadyMotion(), spin), rim, eye=(1.0, 0, 0))[0]
    np.testing.assert_allclose(positions, reference.seen(rim, (0, 0, 0), (1, 0, 0), 4, spin=spin), atol=1e-6)


def test_a_rim_at_c_names_the_largest_rate():
    with pytest.raises(ValueError, match=r"just under 0\.5"):
        check_rim((0, 0, 0.5), np.array([[2.0], [0], [7]]))


@pytest.mark.parametrize("measured", [False, True])
def test_a_co_moving_observer_sees_the_rest_shape(measured):
    positions, doppler, *_ = look(SteadyMotion((0.5, 0.7, 0.1)), velocity=(0.5, 0.7, 0.1), measured=measured)
    np.testing.assert_allclose(positions - positions[0], POINTS - POINTS[0], atol=1e-12)
    np.testing.assert_allclose(doppler, 1)


def test_stellar_aberration():
    x, y, _ = look(SteadyMotion(), [(0, 1e6, 0)], eye=(0, 0, 0), velocity=(0.9, 0, 0))[0][0]
    assert np.degrees(np.arctan2(y, x)) == pytest.approx(25.841932763, abs=1e-8)


@pytest.mark.parametrize("speed", [0.9, 0.968, 0.99, 0.9999])
@pytest.mark.parametrize("time", [-30.0, 6.0, 40.0])
@pytest.mark.parametrize("recorded", [False, True])
def test_single_precision_stays_far_below_a_pixel(speed, time, recorded):
    points = np.random.default_rng(1).uniform(-1, 1, (3, 70_000)).astype(np.float32)
    beta = tuple(speed * np.array([0.6, 0.8, 0]))
    out = np.empty((points.shape[1], 3), np.float32)
    t = np.linspace(-20, 20, 2001)
    motion = path(t, np.outer(beta, t)) if recorded else SteadyMotion(beta)
    motion.solver(Observer(EYE, time, EYE), np.array([[-1.0] * 3, [1.0] * 3])).solve(points, out=out)
    expected = reference.seen(points.T[::97], beta, EYE, time)
    assert (np.linalg.norm(out[::97] - expected, axis=1) < 1e-5 * np.linalg.norm(expected - EYE, axis=1)).all()


@VIEWS
@pytest.mark.parametrize("time", [-50.0, 4.0, 80.0])
def test_a_steady_path_is_the_closed_form_also_beyond_its_ends(options, time):
    t = np.linspace(-5, 5, 101)
    actual = look(path(t, (0.6 * t + 1, 0.6 * t, 0 * t)), time=time, **options)
    worldlines = reference.steady(POINTS, (0.6, 0.6, 0), (1, 0, 0))
    assert_agrees(actual, reference.solve(worldlines, EYE, time, **options), 1e-7)


def test_circular_motion():
    t = np.linspace(-10, 20, 6001)
    orbit = path(t, (np.cos(0.9 * t), np.sin(0.9 * t), 0 * t))
    _, _, emitted, proper = look(orbit, [(0, 0, 0)], eye=(0, -10, 0), time=12.0)
    assert emitted[0] == pytest.approx(1.1346910621495594, abs=1e-5)
    assert proper[0] == pytest.approx(emitted[0] * np.sqrt(1 - 0.81), abs=1e-4)


@VIEWS
def test_hyperbolic_motion_is_born_rigid(options):
    def rindler(rapidity):
        arm = 3 + POINTS[:, 0]
        return np.column_stack([arm * np.sinh(rapidity), arm * np.cosh(rapidity), POINTS[:, 1:]])

    rindler.count = len(POINTS)
    t = np.linspace(-20, 20, 8001)
    actual = look(path(t, (np.sqrt(9 + t**2), 0 * t, 0 * t)), time=8.0, **options)
    expected = reference.solve(rindler, EYE, 8.0, reach=10.0, **options)
    assert_agrees(actual, expected, 1e-4)
    gained = actual[3] - (3 + POINTS[:, 0]) * expected[3]
    np.testing.assert_allclose(gained, POINTS[:, 0] * np.arcsinh(20 / 3), atol=2e-3)


def test_twin_trip():
    a = 1.03
    leg = np.sqrt((10 + 1 / a) ** 2 - 1 / a**2)
    t = np.linspace(0, 4 * leg, 4001)
    out = 2 * leg - np.abs(t - 2 * leg)
    climb = np.sqrt(np.minimum(out, 2 * leg - out) ** 2 + 1 / a**2) - 1 / a
    trip = path(t, (np.where(out < leg, climb, 20 - climb), 0 * t, 0 * t)).worldline
    assert 4 * leg == pytest.approx(43.711, abs=1e-3)
    assert trip.proper_time_at(4 * leg) == pytest.approx(12.101, abs=1e-3)
    assert trip.time_at(12.101) == pytest.approx(43.711, abs=2e-3)


@pytest.mark.parametrize("after", [(-0.9, 0, 0), (0, 0.9, 0), (0, 0, 0)])
def test_at_a_corner_every_point_stays_slower_than_light_and_nothing_jumps(after):
    t = np.linspace(-40, 40, 4001)
    motion = path(t, np.where(t < 0, np.outer((0.9, 0, 0), t), np.outer(after, t)))
    body = Body(motion.worldline, np.array([[-1.0] * 3, [1.0] * 3]))
    steps = np.diff(body.events @ np.column_stack([POINTS, np.ones(200)]).T, axis=0)
    assert (steps[:, 0] > np.linalg.norm(steps[:, 1:], axis=1)).all()
    frames = np.array([look(motion, time=time)[0] for time in np.arange(3, 10, 0.05)])
    assert np.linalg.norm(np.diff(frames, axis=0), axis=2).max() < 0.5
    np.testing.assert_allclose(
        look(motion, time=35.0, measured=True)[0], reference.seen(POINTS, after, EYE, 35, measured=True), atol=1e-6
    )


def test_faster_than_light_stretches_are_listed():
    t = np.arange(7.0)
    with pytest.raises(FasterThanLight) as caught:
        path(t, (np.array([0, 0.5, 2, 4, 4, 4, 7]), 0 * t, 0 * t))
    assert (caught.value.stretches, caught.value.speed) == ([(1, 3), (5, 6)], 3)


@pytest.mark.parametrize("seed", range(25))
def test_no_point_of_any_box_outruns_light_at_any_corner(seed):
    rng, t = np.random.default_rng(seed), np.linspace(-150, 150, 3001)
    before, after = (each / np.linalg.norm(each) * rng.uniform(0, 0.9) for each in rng.normal(size=(2, 3)))
    bounds = np.sort(rng.normal(size=(2, 3)) * 10 ** rng.uniform(-2, 0.5, 3), axis=0)
    body = Body(path(t, np.where(t < 0, np.outer(before, t), np.outer(after, t))).worldline, bounds)
    corners = np.array([(x, y, z, 1) for x in bounds[:, 0] for y in bounds[:, 1] for z in bounds[:, 2]])
    steps = np.diff(body.events @ corners.T, axis=0)
    assert (steps[:, 0] > np.linalg.norm(steps[:, 1:], axis=1)).all()


def test_wings_do_not_lengthen_the_easing_at_a_straight_corner():
    t = np.linspace(-20, 20, 2001)
    worldline = path(t, (0.8 * np.maximum(t, 0), 0 * t, 0 * t)).worldline
    narrow, wide = (Body(worldline, np.array([[-1, -wing, -wing], [1, wing, wing]])) for wing in (0.1, 50))
    np.testing.assert_allclose(wide.events, narrow.events, atol=1e-9)


@VIEWS
@pytest.mark.parametrize("time", [-40.0, 2.0, 9.0, 12.0, 70.0])
@pytest.mark.parametrize("count", [2001, 21], ids=["fine", "coarse"])
def test_spin_on_a_steady_path_is_spin_in_steady_flight_also_beyond_its_ends(options, time, count):
    t, beta, spin = np.linspace(-5, 5, count), (0.6, 0, 0.3), (0.2, -0.3, 0.4)
    worldline = Worldline(t, np.outer(t, beta), np.tile([1.0, 0, 0, 0], (count, 1)), spin)
    actual = look(PathMotion(worldline), time=time, **options)
    expected = reference.solve(reference.steady(POINTS, beta, spin=spin), EYE, time, **options)
    assert_agrees(actual, expected, 5e-4)
    slowing = np.sqrt(1 - (np.cross(spin, POINTS) ** 2).sum(axis=1))
    np.testing.assert_allclose(actual[3], expected[3] * slowing, atol=5e-4)
