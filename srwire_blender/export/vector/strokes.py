"""From the pieces of wires to few paths in few groups, which still cover each other as the wires do."""

import bisect
from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ...core.arrays import Array
from ...core.drawing.fitting import fitted
from ...core.drawing.graphs import runs
from .flattening import Pieces
from .page import TOLERANCE, Group, Line, Path, encoded

#: Widths within so many pixels, and greys and tints within so many of 255 levels, count as one.
_WIDTH_STEP, _GREY_STEP, _TINT_STEP = 0.4, 10, 24
#: Lines that share a square of so many pixels may cover each other.
_CELL = 8
#: Where colours cross, a stroke spans at most this share of the drawing's depth.
_SLAB = 1 / 12


class _Stroke(NamedTuple):
    depth: float
    wire: int
    style: int
    color: int
    cells: list[int]
    points: Array


def _numbered(*columns: Array) -> Array:
    """A number for each distinct row."""
    return np.unique(np.column_stack(columns), axis=0, return_inverse=True)[1].ravel()


def _cells(pieces: Pieces) -> Array:
    """(n, 4): the squares that the corners of each piece's box lie in."""
    reach = np.minimum(pieces.widths, _CELL)[:, None] / 2
    low, high = (pieces.ends.min(axis=1) - reach) // _CELL, (pieces.ends.max(axis=1) + reach) // _CELL
    return np.column_stack([x[:, 0] + 65536 * y[:, 1] for x in (low, high) for y in (low, high)]).astype(np.int64)


def _meets_another(cells: Array, lines: Array, colors: Array) -> Array:
    """Which pieces belong to a line that shares a square with another line, and with another colour."""
    squares = np.unique(cells.ravel(), return_inverse=True)[1]

    def is_mixed(values: Array) -> Array:
        spread = values.repeat(4)
        some = np.zeros(squares.max() + 1, int)
        some[squares] = spread
        mixed: Array = np.bincount(squares, spread != some[squares]) > 0
        return mixed

    meets: Array = (np.bincount(lines.repeat(4), (is_mixed(lines) & is_mixed(colors))[squares]) > 0)[lines]
    return meets


def _strokes(pieces: Pieces, wires: Array, styles: Array, colors: Array) -> list[_Stroke]:
    """From far to near."""
    lines, cells = runs(pieces.sizes)[0], _cells(pieces)
    depths = np.log(np.maximum(pieces.depths, 1e-9))
    slabs = (depths - depths.min()) // (_SLAB * np.ptp(depths) + 1e-4) * _meets_another(cells, lines, colors)
    starts = np.flatnonzero(np.diff(np.column_stack([lines, styles, slabs]), axis=0, prepend=-1).any(axis=1)).tolist()
    found = [
        _Stroke(
            float(depths[start:stop].mean()),
            wires[start],
            styles[start],
            colors[start],
            cells[start:stop].ravel().tolist(),
            np.vstack([pieces.ends[start:stop, 0], pieces.ends[stop - 1, 1]]),
        )
        for start, stop in zip(starts, [*starts[1:], len(lines)], strict=True)
    ]
    return sorted(found, key=lambda stroke: -stroke.depth)


def _layers(strokes: list[_Stroke], keys: list[Hashable]) -> list[list[_Stroke]]:
    """Each joins the earliest layer of its kind that leaves it above all other colours that it crosses."""
    layers: list[list[_Stroke]] = []
    of_key: dict[Hashable, list[int]] = {}
    in_cell: dict[int, dict[int, int]] = {}
    for stroke, key in zip(strokes, keys, strict=True):
        cells = [in_cell.setdefault(cell, {}) for cell in set(stroke.cells)]
        least = max((top for cell in cells for color, top in cell.items() if color != stroke.color), default=0)
        own = of_key.setdefault(key, [])
        index = bisect.bisect_left(own, least)
        if index == len(own):
            own.append(len(layers))
            layers.append([])
        layers[own[index]].append(stroke)
        for cell in cells:
            cell[stroke.color] = max(cell.get(stroke.color, 0), own[index])
    return layers


def groups_of(wires: list[tuple[str, Pieces]]) -> list[Group]:
    """A wire has one group, or several if it weaves through another."""
    if not wires:
        return []
    pieces = Pieces(*map(np.concatenate, zip(*(each for _, each in wires), strict=True)))
    owners = np.arange(len(wires)).repeat([len(each.widths) for _, each in wires])
    inks = encoded(pieces.colors)
    colors = _numbered(np.rint(inks.mean(axis=1) / _GREY_STEP), np.rint(np.diff(inks) / _TINT_STEP))
    styles = _numbered(owners, colors, np.rint(pieces.widths / _WIDTH_STEP))
    means = np.array([np.bincount(styles, each) for each in (*inks.T, pieces.widths)]).T / np.bincount(styles)[:, None]
    strokes = _strokes(pieces, owners, styles, colors)
    groups = []
    for of_wire in _layers(strokes, [each.wire for each in strokes]):
        paths = []
        for alike in _layers(of_wire, [each.style for each in of_wire]):
            *ink, width = means[alike[0].style].tolist()
            lines = [Line(each.points[0], fitted(each.points, TOLERANCE)) for each in alike]
            paths.append(Path(lines, tuple(map(round, ink)), width))
        groups.append(Group(wires[of_wire[0].wire][0], [*paths]))
    return groups
