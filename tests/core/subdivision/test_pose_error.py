import numpy as np
import reference
from hypothesis import given, settings
from hypothesis import strategies as st

from core.animation.clip import Clip, Timing
from core.animation.posing import Poser
from core.animation.track import Track
from core.motion.solver import Observer
from core.motion.steady import SteadyMotion
from core.subdivision.edges import WIRE_TOLERANCE
from core.subdivision.pixel_error import Lens
from core.subdivision.pose_error import PoseError, Sides

ORIGIN = (0.0, 0.0, 0.0)
LENS = Lens(ORIGIN, (0, 1, 0), np.pi, 1e-3, 0.01, panoramic=True)


@settings(max_examples=40)
@given(st.integers(0, 2**32 - 1), st.booleans(), st.booleans())
def test_edges_of_any_length_keep_within_half_a_pixel(seed, measured, corners):
    """The estimates must clear no edge that bends, whether it waves smoothly or is keyed with corners."""
    random = np.random.default_rng(seed)
    starts = random.normal(size=(40, 3)) + np.array([0, 6, 0])
    vertices = np.vstack([starts, starts + random.normal(size=(40, 3)) * 10 ** random.uniform(-2, -0.3, (40, 1))])
    sway = np.sin(vertices @ random.normal(size=(3, 3))) * random.uniform(0.05, 0.4)

    def wave(frames):
        frames = np.clip(frames, -32, 32)
        return np.abs(frames % 8 - 4) / 4 if corners else np.sin(frames / 4)

    rows = vertices + wave(np.arange(-32, 32.1, 0.5))[:, None, None] * sway
    clip = Clip(Track(-32, 1, 64, np.ascontiguousarray(rows.transpose(2, 0, 1), np.float32)), np.arange(80))
    beta, time = tuple(random.uniform(-0.53, 0.53, 3)), random.uniform(-2, 14)
    solver = SteadyMotion(beta).solver(Observer(ORIGIN, time, ORIGIN, measured=measured))
    poser = Poser([clip], solver, Timing(solver.now, solver.delays, 0.25))
    edges = np.arange(80).reshape(2, 40).T
    pose = poser.pose(poser.vertices)
    error = PoseError(solver, LENS, WIRE_TOLERANCE, False, poser)
    cuts = error.cuts(Sides(edges, poser), pose, poser.appearance(pose, False).positions, 100_000)

    def directions(edge, shares):
        weights = np.column_stack([1 - shares, shares])
        rest, moved = (np.einsum("nm,nmi->ni", weights, each[edges[edge]]) for each in (vertices, sway))

        def events(tau):
            return reference.boost(np.column_stack([tau, rest + wave(4 * tau)[:, None] * moved]), beta)

        events.count = len(edge)
        seen = reference.solve(events, ORIGIN, time, measured=measured, reach=1e3)[0]
        return seen / np.linalg.norm(seen, axis=1, keepdims=True)

    true = directions(np.arange(40).repeat(16), random.uniform(size=640)).reshape(40, 16, 3)
    edge, shares = np.concatenate([cuts.edge, np.arange(80) // 2]), np.concatenate([cuts.share, np.arange(80) % 2])
    order = np.lexsort([shares, edge])
    drawn = directions(edge[order], shares[order])
    for index, points in enumerate(true):
        line = drawn[edge[order] == index]
        middle = line.mean(axis=0)
        flat = (each / (each @ middle)[:, None] * np.linalg.norm(middle) for each in (points, line))
        assert reference.distance_to_polyline(*flat).max() < 0.5 * LENS.pixel
