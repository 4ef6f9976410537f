"""Depth maps beside rays that are cut with each triangle."""

import numpy as np
import pytest

from srwire_blender.core.light import casters, emission, raster, sight


def first_hits(triangles, rays):
    """Möller and Trumbore's test, from the origin."""
    first, second = triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0]
    cross, other = np.cross(rays[:, None], second), np.cross(-triangles[:, 0], first)
    volume = (cross * first).sum(-1)
    u, v = (cross * -triangles[:, 0]).sum(-1) / volume, rays @ other.T / volume
    reach = (other * second).sum(-1) / volume
    return np.where((u >= 0) & (v >= 0) & (u + v <= 1) & (reach > 0), reach, np.inf).min(axis=1)


@pytest.mark.parametrize("seed", range(5))
def test_triangles_in_perspective_even_if_they_reach_behind(seed):
    rng = np.random.default_rng(seed)
    triangles = rng.normal(size=(30, 1, 3)) * 2 + rng.normal(size=(30, 3, 3))
    x, y, z = triangles.T
    nearness = -raster.least_values(np.array([(x + z) * 20, (y + z) * 15, z]), np.full((3, 30), -1.0), (30, 40))
    across, up = np.meshgrid((np.arange(40) + 0.5) / 20 - 1, (np.arange(30) + 0.5) / 15 - 1)
    expected = first_hits(triangles, np.column_stack([across.ravel(), up.ravel(), np.ones(1200)]))
    assert np.isfinite(expected).mean() > 0
    np.testing.assert_allclose(np.maximum(nearness.ravel(), 0), 1 / expected, rtol=1e-4)


def test_the_part_of_a_box_that_is_kept_holds_every_point_within_the_limits():
    rng = np.random.default_rng(0)
    rows, limits, box = rng.normal(size=(2, 4)), np.array([[-1, -1], [1, 1]]), np.array([[-9, -9, -2], [9, 9, -1]])
    points = rng.uniform(*box, (20000, 3))
    values = np.column_stack([-np.linalg.norm(points, axis=1), points]) @ rows.T
    inside = points[(np.abs(values) < 1).all(axis=1)]
    low, high = emission.seen_within(rows, limits, box.astype(float))
    assert len(inside) and ((low <= inside[:, None]) & (inside[:, None] <= high)).all(axis=2).any(axis=1).all()
    assert (high - low).prod(axis=1).sum() < 0.2 * 324


def test_a_cone_of_view_is_aberrated_like_a_star():
    cone = sight.aberrated(sight.Cone(np.array([1.0, 0, 0]), np.pi / 2), emission.boost((0, 0, 0), (0.9, 0, 0)))
    assert np.degrees(cone.half_angle) == pytest.approx(25.84, abs=0.01)


def test_a_forest_is_thinned_to_its_budget_and_its_ground_gets_a_map_of_its_own():
    rng = np.random.default_rng(0)
    places = np.tile(np.eye(4)[:3, :, None], 500)
    places[:, 3] = rng.uniform(-5, 5, (3, 500))
    trees = casters.Piece(rng.normal(size=(300, 3)) * 0.2, rng.integers(300, size=(600, 3)), places)
    ground = casters.Piece(
        np.array([(-99, -99, 0), (99, -99, 0), (0, 99, 0)]), np.array([(0, 1, 2)]), np.eye(4)[:3, :, None]
    )
    groups = casters.grouped([trees, ground], 2)
    assert [each.pieces for each in groups] == [(ground,), (trees,)]
    assert 1000 < groups[1].corners(20000).shape[2] <= 80000
