import colour
import numpy as np
import pytest

from srwire_blender import core


def black_body(kelvin):
    """Linear sRGB, scaled so that 6500 K has a luminance of 1."""
    observer = colour.MSDS_CMFS["CIE 1931 2 Degree Standard Observer"]
    xyz, white = (colour.sd_blackbody(t, observer.shape).values @ observer.values for t in (kelvin, 6500))
    return colour.XYZ_to_sRGB(xyz / white[1], apply_cctf_encoding=False)


def test_no_shift_returns_the_colour():
    colors = np.vstack([np.random.default_rng(0).random((500, 3)), np.eye(3), np.zeros(3), [40, 2, 9]])
    np.testing.assert_allclose(core.shift_colors(colors, np.ones(len(colors))), colors, atol=1e-9)


@pytest.mark.parametrize("kelvin", [2500, 4000, 5800, 10_000, 25_000])
@pytest.mark.parametrize("doppler", [0.4, 0.7, 0.95, 1.3, 2.0, 4.36])
def test_a_black_body_looks_like_one_at_d_times_its_temperature(kelvin, doppler):
    seen = core.shift_colors([black_body(kelvin)], [doppler])[0] * core.searchlight_gain(doppler)
    expected = np.maximum(black_body(kelvin * doppler), 0)
    np.testing.assert_allclose(seen, expected, atol=0.015 * expected.max())


def test_green_turns_blue_when_approaching_and_red_when_receding():
    approaching, receding = core.shift_colors([(0, 1, 0)] * 2, [1.2, 0.85])
    assert (approaching.argmax(), receding.argmax()) == (2, 0)


def test_extreme_shifts_stay_finite_and_bad_ones_are_refused():
    assert np.isfinite(core.shift_colors([(1, 1, 1)] * 2, [1e-4, 1e4])).all()
    with pytest.raises(ValueError, match="positive"):
        core.shift_colors([(1, 1, 1)], [0])
