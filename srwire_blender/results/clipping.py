"""Keeping Clip Start and Clip End from swallowing what motion only seems to move past them.

Light delay multiplies distances by the Doppler factor. So the range is widened, as far as that
accounts for, on the evaluated camera: Blender draws with that one, and the artist's stays as it is.
"""

import math

import numpy as np

from ..blender.animation import animated_paths
from ..blender.data import assign
from ..blender.narrowing import original
from ..core.arrays import Array, lengths
from ..core.chunks import for_chunks
from ..core.motion.solver import Solver, Triple
from ..core.subdivision.pixel_error import Lens
from ..situation import cameras
from ..situation.situation import Situation
from ..store.problems import Remedy

#: The Doppler factor is taken from at most this many of the points that are out of range.
_SAMPLES = 2000


def _dopplers(solver: Solver, points: Array, chosen: Array) -> Array:
    indices = np.flatnonzero(chosen)
    sampled = points[:, indices[:: len(indices) // _SAMPLES + 1]]
    doppler: Array = solver.solve(sampled, details=True).required_details[0]
    return doppler


def _surely_within(solver: Solver, bounds: Array, lens: Lens, near: float, far: float) -> bool:
    """In steady motion the farthest point of a box is one of its corners."""
    if not solver.convex:
        return False
    corners = np.stack(np.meshgrid(*bounds.T)).reshape(3, -1)
    nearest = solver.nearest(bounds)[1] - math.dist(solver.observer.shown_at, lens.position)
    return nearest > near and lengths(solver.solve(corners).positions - lens.position).max() < far


def _squared_distances(positions: Array, place: Triple) -> Array:
    squared = np.empty(len(positions), np.float32)

    def fill(part: slice) -> None:
        x, y, z = (axis - each for axis, each in zip(positions[part].T, place, strict=True))
        squared[part] = x * x + y * y + z * z

    for_chunks(fill, len(positions))
    return squared


def range_for(points: Array, positions: Array, bounds: Array, solver: Solver, lens: Lens) -> tuple[float, float]:
    """The clipping range for rest points (3, N) within `bounds` that appear at `positions` (N, 3)."""
    near, far = lens.near, lens.far
    # The near plane is farthest from the camera in the picture's corners.
    corner = near if lens.panoramic or lens.parallel else near / math.cos(lens.half_angle)
    if len(positions) > 10 * _SAMPLES and _surely_within(solver, bounds, lens, corner, far):
        return near, far
    squared = _squared_distances(positions, lens.position)
    if squared.min() < corner**2:
        lowest = float(_dopplers(solver, points, squared < corner**2).min())
        near *= min(lowest, 1)
    if (farthest := math.sqrt(squared.max())) > far:
        highest = float(_dopplers(solver, points, squared > far**2).max())
        # D times covers all that is in range in its own rest frame; D² also what is in range as measured.
        far = min(1.01 * farthest, far * max(highest, 1) ** 2)
    return near, far


def near_plane(situation: Situation, needed: list[tuple[float, float]]) -> float:
    """The depth at which the camera's rays start, once `widen` has made room for the `needed` ranges."""
    camera = situation.evaluated_camera
    if camera is None or (situation.ray_traced and not situation.portal_is_idle):  # The portal restarts them.
        return 0.0
    is_keyed = "clip_start" in animated_paths(original(camera))
    return min([situation.lens.near, *(near for near, _ in needed if not is_keyed)])


def widen(situation: Situation, needed: list[tuple[float, float]]) -> None:
    """Give the evaluated camera a range that holds all the `needed` ones."""
    camera = situation.evaluated_camera
    if situation.camera is None or camera is None or not camera.is_evaluated:
        return
    nears, fars = zip(cameras.clip_range(camera), *needed, strict=True)
    keyed = animated_paths(original(camera))
    for name, value in (("clip_start", min(nears)), ("clip_end", max(fars))):
        if not math.isfinite(value):  # The camera's own transform is not finite, which is reported elsewhere.
            continue
        if name not in keyed:
            assign(camera, name, value)
        elif not math.isclose(value, getattr(camera, name), rel_tol=1e-3):
            label = name.replace("_", " ").title()
            situation.report(
                situation.camera,
                f"its animated {label} cuts off moving scenery, which needs {value:.3g}",
                Remedy("Mute Its Animation", "UNKEY", name, target=original(camera).session_uid),
            )
