import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st

from srwire_blender import core

numbers = st.floats(-100, 100).map(lambda x: round(x, 6))
vectors = st.tuples(numbers, numbers, numbers).map(np.array)
directions = vectors.filter(lambda v: np.linalg.norm(v) > 1e-3).map(lambda v: v / np.linalg.norm(v))
velocities = st.builds(np.multiply, directions, st.sampled_from([0.0, 1e-9, 0.3, 0.9, 0.99, 0.999]))


def assert_exact(point, beta, observer, time, offset, sync_time):
    arguments = (beta, observer, time, offset, sync_time)
    position, emitted, doppler = reference.exact_emission(point, *arguments)
    allowed = 1e-12 * (time - emitted) + 1e-30
    assert np.linalg.norm(core.apparent_positions([point], *arguments)[0] - position) <= allowed
    assert abs(core.emission_times([point], *arguments)[0] - emitted) <= allowed
    if time - emitted > 1e-6:
        assert core.doppler_factors([point], *arguments)[0] == pytest.approx(doppler, rel=1e-10)


@pytest.mark.parametrize("speed", [0.0, 0.5, 0.9, 0.999])
def test_any_direction_matches_the_light_cone_solver(speed):
    rng = np.random.default_rng(1)
    for _ in range(20):
        point, direction, observer, offset = rng.normal(size=(4, 3)) * 10
        assert_exact(point, speed * direction / np.linalg.norm(direction), observer, rng.normal() * 30, offset, 2.5)


@pytest.mark.parametrize("axis", range(3))
@pytest.mark.parametrize("speed", [0.999999, -0.999999])
def test_extreme_speed_along_an_axis(axis, speed):
    rng = np.random.default_rng(axis)
    for _ in range(8):
        point, observer, offset = rng.normal(size=(3, 3)) * 10
        assert_exact(point, speed * np.eye(3)[axis], observer, rng.normal() * 30, offset, -1.5)


def test_a_near_pass_after_a_long_flight_keeps_its_digits():
    assert_exact((0.1, 0.2, 0.3), (0.9, 0, 0), (0, -1, 0), 1e6, (-9e5, 0, 0), 0.0)


@pytest.mark.parametrize(("time", "x"), [(0, -20.647416048), (10, 0), (20, 7.009298633), (30, 12.554580020)])
def test_published_positions(time, x):
    seen = core.apparent_positions([(0, 0, 0)], (0.9, 0, 0), (0, -10, 0), time)
    assert seen.dtype == np.float64
    np.testing.assert_allclose(seen, [(x, 0, 0)], atol=1e-9)


@pytest.mark.parametrize("beta", [(0, 0, 0), (0.9, 0, 0)])
def test_a_point_at_the_observer_is_finite(beta):
    arguments = ([(0, 0, 0)], beta, (0, 0, 0), 0.0)
    assert core.apparent_positions(*arguments).tolist() == [[0, 0, 0]]
    assert core.emission_times(*arguments).tolist() == [0]
    assert core.doppler_factors(*arguments) == pytest.approx(1 / core.gamma(beta))


@given(vectors, velocities, vectors, numbers, vectors, numbers)
def test_emission_lies_on_the_light_cone_and_the_worldline(point, beta, observer, time, offset, sync):
    position = core.apparent_positions([point], beta, observer, time, offset, sync)[0]
    emitted = core.emission_times([point], beta, observer, time, offset, sync)[0]
    assert np.linalg.norm(position - observer) == pytest.approx(time - emitted, rel=1e-11, abs=1e-11)
    np.testing.assert_allclose(core.measured_positions([point], beta, emitted, offset, sync)[0], position, atol=1e-8)
    at_rest = core.inverse_poincare_transform([emitted, *position], beta, offset, sync)
    np.testing.assert_allclose(at_rest[1:], point, atol=1e-6)


@given(vectors, numbers, velocities, vectors, numbers)
def test_transformations_match_the_reference_and_invert(point, time, beta, offset, sync):
    event = np.array([[time, *point]])
    boosted = core.lorentz_transform(event, beta)
    np.testing.assert_allclose(boosted, reference.boost(event, beta), atol=1e-8)
    np.testing.assert_allclose(core.inverse_lorentz_transform(boosted, beta), event, atol=1e-8)
    moved = core.poincare_transform(event, beta, offset, sync)
    np.testing.assert_allclose(moved - boosted, [[sync, *offset]], atol=1e-9)
    np.testing.assert_allclose(core.inverse_poincare_transform(moved, beta, offset, sync), event, atol=1e-8)


@pytest.mark.parametrize("beta", [(1, 0, 0), (0.8, 0.8, 0), (np.nan, 0, 0), (np.inf, 0, 0), (0.5, 0)])
def test_bad_velocities_are_refused(beta):
    with pytest.raises(ValueError, match=r"speed|velocity"):
        core.apparent_positions([(0, 0, 0)], beta, (0, 1, 0), 0)


def test_other_bad_input_is_named():
    with pytest.raises(ValueError, match="time"):
        core.apparent_positions([(0, 0, 0)], (0, 0, 0), (0, 1, 0), np.nan)
    with pytest.raises(ValueError, match="points"):
        core.apparent_positions([(0, 0)], (0, 0, 0), (0, 1, 0), 0)


def test_core_does_not_import_bpy():
    code = "import sys, srwire_blender.core; assert 'bpy' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2]).returncode == 0
