import numpy as np
import pytest
import reference

from srwire_blender import core


def configuration(seed):
    rng = np.random.default_rng(seed)
    point, direction, beta, observer, offset = rng.normal(size=(5, 3)) * 3
    beta *= rng.uniform(0.2, 0.99) / np.linalg.norm(beta)
    return (point, direction / np.linalg.norm(direction), (beta, observer, rng.normal() * 5, offset, rng.normal()))


@pytest.mark.parametrize("seed", range(12))
def test_line_against_the_point_map_and_finite_differences(seed):
    point, direction, setup = configuration(seed)
    line, s, h = core.ApparentLine(point, direction, *setup), np.linspace(-4, 4, 9), 1e-3
    before, here, after = (core.apparent_positions(point + np.outer(s + d, direction), *setup) for d in (-h, 0, h))
    np.testing.assert_allclose(line.positions(s), here, atol=1e-9)
    first, second = (after - before) / (2 * h), (after - 2 * here + before) / h**2
    speed, cross = np.linalg.norm(first, axis=1), np.cross(first, second)
    np.testing.assert_allclose(line.curvature(s), np.linalg.norm(cross, axis=1) / speed**3, rtol=1e-3, atol=1e-7)
    tangent, normal, binormal = line.frenet_frame(s)
    np.testing.assert_allclose(tangent, first / speed[:, None], atol=1e-5)
    np.testing.assert_allclose(binormal, cross / np.linalg.norm(cross, axis=1)[:, None], atol=1e-3)
    np.testing.assert_allclose(np.cross(tangent, normal), binormal, atol=1e-12)


@pytest.mark.parametrize("seed", range(8))
def test_a_perpendicular_line_is_a_hyperbola(seed):
    point, direction, setup = configuration(seed)
    direction = np.cross(direction, setup[0])
    shape = core.ApparentLine(point, direction, *setup).hyperbola()
    apart = reference.seen(point + np.outer(np.linspace(-5, 5, 11), direction), *setup) - shape.centre
    np.testing.assert_allclose(
        (apart @ shape.axis / shape.a) ** 2 - (apart @ shape.across / shape.b) ** 2, 1, rtol=1e-7
    )


@pytest.mark.parametrize("time", [-0.5, 0.0, 2.0])
def test_the_papers_osculating_circle(time):
    line = core.ApparentLine((0, 0, 0), (0, 1, 0), (0.75, 0, 0), (0, 0, 0), time)
    circle = line.osculating_circle(line.apex)
    assert circle.radius == pytest.approx(abs(time))
    np.testing.assert_allclose(circle.centre, ((0.75 * time - abs(time)) / (1 - 0.75**2), 0, 0), atol=1e-12)


def test_a_line_along_its_motion_is_straight():
    line = core.ApparentLine((0, 0, 0), (1, 0, 0), (0.9, 0, 0), (0, -2, 1), 1.0)
    assert not line.curvature([-1, 0, 1]).any()
    with pytest.raises(ValueError, match="straight"):
        line.osculating_circle(0)
    with pytest.raises(ValueError, match="perpendicular"):
        line.hyperbola()


@pytest.mark.parametrize(("time", "length"), [(-10, 1.732), (10, 0.577)])
def test_rod_lengths(time, length):
    ends, setup = [(-0.5, 0, 0), (0.5, 0, 0)], ((0.5, 0, 0), (0, 0, 0), time)
    assert core.apparent_length(1, 0.5, approaching=time < 0) == pytest.approx(length, abs=5e-4)
    assert np.ptp(reference.seen(ends, *setup)[:, 0]) == pytest.approx(core.apparent_length(1, 0.5, time < 0))
    assert np.ptp(reference.seen(ends, *setup, measured=True)[:, 0]) == pytest.approx(core.measured_length(1, 0.5))


def angles_from(axis, vectors):
    return np.arctan2(np.linalg.norm(np.cross(vectors, axis), axis=-1), vectors @ axis)


@pytest.mark.parametrize("seed", range(5, 25))
def test_a_spheres_outline_is_a_circle(seed):
    centre, normal, setup = configuration(seed)
    sphere, observer = core.ApparentSphere(centre, 0.3, *setup), setup[1]
    axis, half = sphere.silhouette()
    turn = np.linspace(0, 2 * np.pi, 300)
    np.testing.assert_allclose(angles_from(axis, sphere.outline(turn) - observer), half, rtol=1e-8)
    # The whole photo-object stays inside that cone and touches it.
    widest = angles_from(axis, sphere.photo_object(turn[:150, None], turn) - observer).max()
    assert half * 0.999 < widest < half * (1 + 1e-9)
    assert sphere.angular_size() == 2 * half
    emitted = setup[2] - np.linalg.norm(sphere.circle(normal, turn) - observer, axis=1)
    events = np.column_stack([emitted - setup[4], sphere.circle(normal, turn) - setup[3]])
    ring = reference.boost(events, -setup[0])[:, 1:] - centre
    np.testing.assert_allclose(np.linalg.norm(ring, axis=1), 0.3, atol=1e-8)
    np.testing.assert_allclose(ring @ normal, 0, atol=1e-8)


@pytest.mark.parametrize(("speed", "degrees"), [(0.8, 53.13), (0.999, 87.44)])
def test_terrell_angle(speed, degrees):
    assert np.degrees(core.terrell_angle(speed)) == pytest.approx(degrees, abs=0.005)
    pole = reference.seen([(0, -1, 0)], (speed, 0, 0), (0, -1e5, 0), 1e5)[0]
    assert np.arcsin(pole[0]) == pytest.approx(core.terrell_angle(speed), abs=1e-3)


def test_no_outline_from_inside():
    with pytest.raises(ValueError, match="inside"):
        core.ApparentSphere((0, 0, 0), 1, (0.5, 0, 0), (0, 0, 0), 0).silhouette()
