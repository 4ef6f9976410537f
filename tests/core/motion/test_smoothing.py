import numpy as np
import pytest

from srwire_blender.core.motion.smoothing import without_rounding

STEP = 1 / 192
T = np.arange(2001) * STEP


def rounded(*axes):
    true = np.stack(np.broadcast_arrays(*axes, T), axis=1)[:, :-1]
    return true, true.astype(np.float32).astype(float)


def velocity_error(found, true):
    return np.abs(np.diff(found - true, axis=0)).max() / STEP


@pytest.mark.parametrize(
    "axes",
    [
        (0, np.hypot(1, 0.3 * T) / 0.3 - 100),
        (50 + np.cos(0.9 * T), np.sin(0.9 * T)),
        (50 + 0.5 * np.abs(T - 3), np.sin(0.5 * T)),
        (1000 + 1e-4 * T**2, 0),
    ],
    ids=["accelerating", "orbit", "a corner on a curve", "slower than the last digit"],
)
def test_velocities_lose_their_noise(axes):
    true, stored = rounded(*axes)
    assert velocity_error(without_rounding(stored), true) < 0.1 * velocity_error(stored, true)


@pytest.mark.parametrize("corner", [3.0, 3.001])
def test_straight_stretches_come_out_straight_and_their_corner_sharp(corner):
    true, stored = rounded(50 + 0.7 * np.abs(T - corner), 0.1 * T)
    smooth = without_rounding(stored)
    assert (np.abs(np.diff(smooth, 2, axis=0)).max(axis=1) > 1e-11).sum() <= 2
    np.testing.assert_allclose(smooth, true, atol=2e-6, rtol=0)


@pytest.mark.parametrize("count", [2, 3, 9, 41, 2001])
def test_real_detail_is_kept_however_rough(count):
    stored = np.random.default_rng(count).normal(size=(count, 3)).astype(np.float32).astype(float)
    np.testing.assert_allclose(without_rounding(stored), stored, atol=1e-5, rtol=0)
