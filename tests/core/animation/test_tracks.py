import numpy as np
import pytest
import reference
from hypothesis import given
from hypothesis import strategies as st

from core.animation.blends import Blends, halfway_blends
from core.animation.clip import Clip, Timing
from core.animation.filling import between_frames
from core.animation.looks import Looks
from core.animation.packing import Packed, pack, unpack
from core.animation.posing import Poser
from core.animation.track import Track
from core.motion.solver import Observer
from core.motion.steady import SteadyMotion
from core.subdivision.faces import even_tessellation

SEEDS = st.integers(0, 2**32 - 1)


@given(SEEDS, st.integers(1, 40), st.integers(1, 9))
def test_packing_loses_less_than_half_a_step(seed, count, width):
    rows = np.random.default_rng(seed).normal(size=(count, 3, width)) * 200
    packed = pack(rows, 1e-6)
    assert np.abs(np.array(list(unpack(packed, count, width))) - rows).max() <= 0.5001e-6


def test_smooth_motion_packs_small_and_damage_is_noticed():
    line = np.linspace(0, 1, 2000)
    rows = np.array([[line, np.sin(9 * line + 0.05 * sample), 0 * line] for sample in range(100)])
    packed = pack(rows, 2e-5)
    assert len(packed.data) < rows.size * 4 / 8
    for data in (packed.data[:500], b"not a recording"):
        with pytest.raises(ValueError, match="damaged"):
            list(unpack(Packed(data, packed.step), 100, 2000))


@given(SEEDS, st.booleans(), st.booleans(), st.sampled_from([0.3, 0.9, 0.98]))
def test_points_that_dart_about_are_found(seed, measured, loops, speed):
    """Each runs straight from frame to frame, in any direction, and passes close by the observer."""
    random = np.random.default_rng(seed)
    steps = random.normal(size=(12, 30, 3))
    steps *= speed / np.linalg.norm(steps, axis=2, keepdims=True)
    corners = np.cumsum([random.normal(size=(30, 3)) * 6, *steps, *-steps[::-1]], axis=0)

    def place(frames):
        frames = (frames + 9) % 24 if loops else np.clip(frames + 9, 0, 24)
        whole = np.minimum(frames.astype(int), 23)
        before, after = (corners[whole + side, np.arange(30)] for side in (0, 1))
        return before + (frames - whole)[:, None] * (after - before)

    rows = np.array([place(np.full(30, frame)) for frame in np.arange(-9, 15.1, 0.5)], np.float32)
    clip = Clip(Track(-9, 1, 24, np.ascontiguousarray(rows.transpose(2, 0, 1))), np.arange(30), loops=loops)
    beta, time = tuple(random.uniform(-0.5, 0.5, 3)), random.uniform(-20, 40)
    solver = SteadyMotion(beta).solver(Observer((0, 0, 0), time, (0, 0, 0), measured=measured))
    poser = Poser([clip], solver, Timing(solver.now, solver.delays, 1.0))

    def events(tau):
        return reference.boost(np.column_stack([tau, place(tau)]), beta)

    events.count = 30
    expected = reference.solve(events, (0, 0, 0), time, measured=measured, reach=1e4)[0]
    found = poser.appearance(poser.pose(poser.vertices), False).positions
    np.testing.assert_allclose(found, expected, atol=2e-4 / (1 - speed))


def test_blends_of_a_tessellation_give_its_vertices():
    vertices = np.random.default_rng(1).normal(size=(5, 3))
    cut = even_tessellation(vertices, np.array([(0, 1, 2), (2, 1, 3), (4, 0, 2)]), 3, 10_000)
    columns, weights = halfway_blends(5, cut.halved)
    np.testing.assert_allclose(np.einsum("nmi,nm->ni", vertices[columns], weights), cut.vertices[5:], atol=1e-12)
    quarter = Blends.of_vertices(np.array([3])).towards(Blends.of_vertices(np.array([0])), 0.25)
    np.testing.assert_allclose(quarter.weights[0] @ vertices[quarter.vertices[0]], 0.75 * vertices[3] + vertices[0] / 4)


@given(SEEDS, st.sampled_from([None, 8]))
def test_the_bend_of_looks_is_a_bound(seed, period):
    random = np.random.default_rng(seed)
    looks = Looks(np.array([0, *np.sort(random.uniform(0, 8, 6)), 8]), random.uniform(size=(2, 8)))
    early = random.uniform(-12, 12)
    frames = np.linspace(early, early + random.uniform(0.01, 5), 200)
    values = looks.at(frames % period if period else frames, range(2)) / np.ptp(looks.values, axis=1, keepdims=True)
    off = np.abs(values - np.linspace(values[:, 0], values[:, -1], 200, axis=1)).max()
    assert off <= looks.bend(frames[:1], frames[-1:], period)[0] + 1e-5


def test_between_frames_a_fall_is_exact_and_a_bounce_does_not_overshoot():
    fall = [np.array([-(frame**2)], float) for frame in range(5)]
    assert [between_frames(fall, frame, 0.25)[0] for frame in range(4)] == [-((each + 0.25) ** 2) for each in range(4)]
    bounce = [np.array([height], float) for height in (2, 1, 0, 0, 0)]
    assert [between_frames(bounce, frame, 0.5)[0] for frame in range(4)] == [1.5, 0.5, 0, 0]
