"""Results that are computed together. Many small wires then cost one pass of numpy."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..blender import attributes
from ..blender.data import transformed
from ..blender.narrowing import Geometry, geometry_of
from ..core.arrays import Array
from ..core.motion.solver import Solver
from ..core.subdivision.pixel_error import Lens, PixelError
from ..materials import names
from ..materials.point_colors import ShadingSettings
from ..situation.situation import Situation
from ..situation.workbench import colors_by_attribute
from ..sources.rest_shape import RestShape, bounds_of
from ..store.roles import POINT_LIMIT
from . import clipping

#: The most points that automatic subdivision adds to a result.
AUTOMATIC_LIMIT = 4_000_000
_OPTIONAL = (*names.DETAILS, names.LOG_SHIFT, names.LOG_GAIN)


class _Inputs(NamedTuple):
    """All that a batch's data depends on, beside its shapes."""

    view: Hashable
    #: None if the camera's direction and pixels do not matter.
    lens: Lens | None
    shading: ShadingSettings
    pieces: int | None
    held: bool
    in_material: bool


class Batch(ABC):
    """Shapes of one group with the same kind of subdivision."""

    def __init__(self, shapes: list[RestShape]) -> None:
        self.shapes = shapes
        #: Rest points (3, N), their latest positions (N, 3), and each shape's share of both.
        self.points: Array = np.zeros((3, 0), np.float32)
        self.positions: Array = np.zeros((0, 3), np.float32)
        self.slices: list[slice] = []
        #: False if automatic subdivision ran into its limit.
        self.complete = True
        #: The camera's clipping range that the latest positions need; None if they are undeformed.
        self.clip_range: tuple[float, float] | None = None
        #: Whether the material fades and shifts the colours, rather than the points holding finished ones.
        self.shades_in_material = False
        self._written_for: _Inputs | None = None
        self._clipped_for: Lens | None = None
        self._optional_attributes: set[str] = set(_OPTIONAL)

    @cached_property
    def bounds(self) -> Array:
        return bounds_of(self.shapes)

    @abstractmethod
    def _subdivide(self, datas: list[Geometry], situation: Situation, details: bool, hold: bool) -> None:
        """Make `points` and `slices` current, and the topology of `datas` with them."""

    @abstractmethod
    def _paint(
        self, datas: list[Geometry], details: Array | None, situation: Situation, shading: ShadingSettings
    ) -> None:
        """Write every attribute but the positions."""

    @abstractmethod
    def _pieces(self, situation: Situation) -> int | None:
        """Segments or subdivisions at this detail; None is automatic."""

    def _pixel_error(self, situation: Situation, tolerance: float, details: bool) -> PixelError:
        lens = replace(situation.lens, near=situation.lens.near / 16)  # `clipping` may bring the near plane closer.
        return PixelError(situation.camera_view(self.shapes[0].group).solver, lens, tolerance, details)

    @staticmethod
    def _limit(start: int) -> int:
        return min(start + AUTOMATIC_LIMIT, POINT_LIMIT)

    def _local(self, index: int) -> Array:
        positions = self.positions[self.slices[index]]
        to_local = self.shapes[index].to_local
        return positions if to_local is None else transformed(positions, to_local).astype(np.float32)

    def is_intact(self, index: int, data: Geometry) -> bool:
        """Whether a result's data still holds what was last written."""
        return bool(self.slices) and np.array_equal(attributes.positions(data), self._local(index))

    def _write_attributes(self, datas: list[Geometry], found: dict[str, Array]) -> None:
        outdated = self._optional_attributes - found.keys()
        for data, part in zip(datas, self.slices, strict=True):
            for name in outdated:
                attributes.remove(data, name)
            for name, values in found.items():
                attributes.write(data, name, values[part], "FLOAT" if values.ndim == 1 else "FLOAT_COLOR")
        self._optional_attributes = set(found)

    def _view_state(self, situation: Situation, details: bool) -> tuple[Hashable, bool]:
        """All that its points depend on, and whether they stay as they were modelled."""
        view = situation.camera_view(self.shapes[0].group)
        is_still = view.static_at is not None and not details
        return view.static_at if is_still else view.key, is_still

    def _solve(self, solver: Solver, details: bool) -> Array | None:
        """Make `positions` current. Returns the details."""
        if len(self.positions) != self.points.shape[1]:
            self.positions = np.empty((self.points.shape[1], 3), np.float32)
        with np.errstate(over="raise", invalid="raise"):
            return solver.solve(self.points, details, out=self.positions).details

    def update(self, situation: Situation, hold: bool) -> None:
        """Bring the results up to date. `hold` keeps their topology, as motion blur needs."""
        first = self.shapes[0]
        shading = situation.shading_of_points
        view = situation.camera_view(first.group)
        pieces = self._pieces(situation)
        details = first.style.details or shading.needs_details
        state, is_still = self._view_state(situation, details)
        needs_lens = shading.has_cues or (pieces is None and not is_still)
        self.shades_in_material = situation.shades_in_material(first) and not colors_by_attribute(situation)
        inputs = _Inputs(
            view=state,
            lens=situation.lens if needs_lens else None,
            shading=shading,
            pieces=pieces,
            held=hold and pieces is None,
            in_material=self.shades_in_material,
        )
        if inputs != self._written_for:
            self._written_for = self._clipped_for = None
            self._write(situation, view.solver, details, shading, hold)
            self._written_for = inputs
        if view.static_at is not None:
            self.clip_range = None
        elif self._clipped_for != situation.lens:
            self.clip_range = clipping.range_for(self.points, self.positions, self.bounds, view.solver, situation.lens)
            self._clipped_for = situation.lens

    def _write(self, situation: Situation, solver: Solver, details: bool, shading: ShadingSettings, hold: bool) -> None:
        datas = [geometry_of(situation.object_of(shape)) for shape in self.shapes]
        self._subdivide(datas, situation, details, hold)
        self._paint(datas, self._solve(solver, details), situation, shading)
        for index, data in enumerate(datas):
            attributes.write_positions(data, self._local(index))
