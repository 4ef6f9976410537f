import numpy as np

from srwire_blender.core.motion.worldline import Worldline


def test_a_path_that_eases_to_a_halt_stays_there():
    share = np.linspace(0, 1, 57)
    positions = np.outer(3 * share**2 - 2 * share**3, (1, 0, 0))
    worldline = Worldline(7 * share, positions, np.tile([1.0, 0, 0, 0], (57, 1)))
    np.testing.assert_allclose([worldline.position_at(time) for time in (-100, 100)], [(0, 0, 0), (1, 0, 0)], atol=1e-9)
