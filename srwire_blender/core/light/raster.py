"""Drawing triangles into a grid of least values."""

from itertools import pairwise

import numpy as np

from ..arrays import Array

#: How many rows or texels are worked on at once.
_BATCH = 1_000_000


def _batches(counts: Array) -> list[slice]:
    totals = np.cumsum(counts)
    cuts = np.searchsorted(totals, np.arange(_BATCH, counts.sum(), _BATCH))
    return [slice(*ends) for ends in pairwise([0, *cuts, len(counts)])]


def _spread(firsts: Array, counts: Array) -> tuple[Array, Array]:
    """For runs of consecutive numbers: each number's run, and the number."""
    runs = np.arange(len(counts)).repeat(counts)
    return runs, np.arange(len(runs)) + (firsts - np.cumsum(counts) + counts).take(runs)


def _covered(low: Array, high: Array, size: int) -> tuple[Array, Array]:
    """The first texel whose middle lies in each interval, and how many do."""
    first = np.ceil(np.clip(low - 0.5, 0, size)).astype(np.intp)
    last = np.floor(np.clip(high - 0.5, -1, size - 1)).astype(np.intp)
    return first, np.maximum(last - first + 1, 0)


def _extent(along: Array, weights: Array, size: int) -> tuple[Array, Array]:
    """`_covered` for corners (3, T). A triangle that reaches behind the viewpoint may be anywhere."""
    is_ahead = (weights > 0).all(axis=0)
    is_outside = (along < 0).all(axis=0) | (along > size * weights).all(axis=0) | (weights <= 0).all(axis=0)
    places = along / np.where(is_ahead, weights, 1)
    low, high = np.where(is_ahead, places.min(axis=0), 0), np.where(is_ahead, places.max(axis=0), size)
    return _covered(low, np.where(is_outside, -1, high), size)


def _draw(grid: Array, corners: Array, values: Array, first_rows: Array, row_counts: Array) -> None:
    width = grid.shape[1]
    # Each row of `sides` gives one corner's share at (x, y, 1). All three are positive inside the triangle.
    sides = np.cross(np.roll(corners, -1, axis=1), np.roll(corners, -2, axis=1), axis=0)
    volumes = (sides[:, 0] * corners[:, 0]).sum(axis=0)
    sides /= np.where(volumes == 0, 1, volumes)
    planes = (sides * values).sum(axis=1)
    triangles, rows = _spread(first_rows, row_counts * (volumes != 0))
    slopes, per_row, constants = sides.take(triangles, axis=2)
    crossings = -(per_row * (rows + 0.5) + constants) / np.where(slopes == 0, 1e-30, slopes)
    left = np.where(slopes >= 0, crossings, -np.inf).max(axis=0)
    right = np.where(slopes < 0, crossings, np.inf).min(axis=0)
    firsts, counts = _covered(left - 1e-4, right + 1e-4, width)
    step, per_row, constant = planes.take(triangles, axis=1)
    starts = 0.5 * step + per_row * (rows + 0.5) + constant
    for part in _batches(counts):
        runs, columns = _spread(firsts[part], counts[part])
        found = starts[part].take(runs) + step[part].take(runs) * columns
        np.minimum.at(grid.reshape(-1), (rows[part] * width).take(runs) + columns, found.astype(grid.dtype))


def least_values(corners: Array, values: Array, shape: tuple[int, int]) -> Array:
    """At the middle of each texel, the least value of any triangle; infinity where there is none.

    `corners` (3, 3, T) are by coordinate, corner and triangle. They are homogeneous: (x, y, w) lies at column x ÷ w
    and row y ÷ w. What is interpolated is `values` (3, T) ÷ w, so triangles need no clipping.
    """
    grid = np.full(shape, np.inf, np.float32)
    first_rows, row_counts = _extent(corners[1], corners[2], shape[0])
    shown = np.flatnonzero(row_counts * _extent(corners[0], corners[2], shape[1])[1])
    for part in _batches(row_counts[shown]):
        chosen = shown[part]
        _draw(grid, corners[..., chosen].astype(float), values[:, chosen], first_rows[chosen], row_counts[chosen])
    return grid


def _with_neighbours(grid: Array) -> Array:
    """The sums over 3 × 3 texels."""
    across = grid.copy()
    across[..., 1:] += grid[..., :-1]
    across[..., :-1] += grid[..., 1:]
    total = across.copy()
    total[..., 1:, :] += across[..., :-1, :]
    total[..., :-1, :] += across[..., 1:, :]
    return total


def filled(grids: Array) -> Array:
    """Grids (…, H, W) in which each infinite value is replaced by about the nearest finite one, or else by 0."""
    is_known = np.isfinite(grids)
    known = np.where(is_known, grids, np.float32(0))
    counts = _with_neighbours(is_known.astype(np.uint8))
    result: Array = np.where(is_known, grids, _with_neighbours(known) / np.maximum(counts, 1))
    is_hole = counts == 0
    height, width = grids.shape[-2:]
    if max(height, width) > 2 and is_hole.any():
        coarse = filled(np.where(is_hole, np.float32(np.inf), result)[..., ::2, ::2])
        np.copyto(result, coarse.repeat(2, axis=-2).repeat(2, axis=-1)[..., :height, :width], where=is_hole)
    return result
