"""Moving the points of many surfaces, the small ones in one pass of numpy."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ...blender.narrowing import Geometry
from ...core.arrays import Array
from ...core.chunks import CHUNK
from ...materials import point_colors
from ...situation.situation import CameraView, Situation
from .. import clipping
from .surface import Surface


class Job(NamedTuple):
    surface: Surface
    data: Geometry
    #: From the world to the object's own coordinates; None for the identity.
    to_local: Array | None
    #: Whether its material moves the surface further.
    displaced: bool


def _with_ones(positions: Array) -> Array:
    """(N, 4), so that one product transforms them."""
    extended = np.ones((len(positions), 4), np.float32)
    for axis in range(3):
        extended[:, axis] = positions[:, axis]
    return extended


def _move_together(jobs: list[Job], view: CameraView, situation: Situation, bounds: Array, details: bool) -> None:
    each_points = [job.surface.points for job in jobs]
    points = each_points[0] if len(jobs) == 1 else np.concatenate(each_points, axis=1)
    positions = jobs[0].surface.positions
    if len(jobs) > 1 or len(positions) != points.shape[1]:  # Fresh memory is slow to touch.
        positions = np.empty((points.shape[1], 3), np.float32)
    with np.errstate(over="raise", invalid="raise"):
        found = view.solver.solve(points, details, out=positions).details
    values = point_colors.surface_values(found, situation.shading_of_points)
    is_clipped = view.static_at is None and len(positions)
    clip_range = clipping.range_for(points, positions, bounds, view.solver, situation.lens) if is_clipped else None
    extended = _with_ones(positions) if any(job.to_local is not None for job in jobs) else positions
    start = 0
    for surface, data, to_local, displaced in jobs:
        part = slice(start, start + surface.points.shape[1])
        start = part.stop
        if to_local is not None:
            np.dot(extended[part], to_local[:3].T.astype(np.float32), out=positions[part])
        surface.write(data, positions[part], {name: each[part] for name, each in values.items()}, displaced)
        surface.clip_range = clip_range


def state_of(view: CameraView, situation: Situation, details: bool) -> Hashable:
    """Differs whenever the positions or values of rest points do, or the clipping range that they need."""
    if view.static_at is not None and not details:
        return view.static_at
    lens = situation.lens
    return view.key, situation.shading_of_points, details, lens.position, lens.near, lens.far, lens.half_angle


def move(jobs: list[Job], view: CameraView, situation: Situation, bounds: Array, details: bool) -> None:
    """Write those of the surfaces that are out of date. Their rest points lie in the box `bounds` (2, 3)."""
    state = state_of(view, situation, details)
    keys = ((state, job.to_local is not None and job.to_local.tobytes(), job.displaced) for job in jobs)
    due = [(job, key) for job, key in zip(jobs, keys, strict=True) if key != job.surface.written_for]
    small = [job for job, _ in due if job.surface.points.shape[1] <= CHUNK]
    large = [[job] for job, _ in due if job.surface.points.shape[1] > CHUNK]
    for together in filter(None, [small, *large]):
        _move_together(together, view, situation, bounds, details)
    for job, key in due:
        job.surface.written_for = key
