"""Writing a wire whose shape is recorded. Its vertices are found once, however many edges meet there."""

from collections.abc import Hashable

import numpy as np

from ..blender.narrowing import Geometry, required
from ..core.animation.blends import Blends
from ..core.animation.posing import Poser
from ..core.arrays import Array
from ..core.motion.solver import Solver
from ..core.subdivision.edges import Cuts
from ..core.subdivision.pixel_error import PixelError
from ..core.subdivision.pose_error import PoseError, Sides
from ..materials.point_colors import ShadingSettings
from ..situation.poses import poser_of
from ..situation.situation import Situation
from ..sources.rest_shape import RestShape
from . import poses
from .batch import Batch
from .poses import SeenPoints
from .wires import WireBatch


class RecordedWire(WireBatch):
    #: Those of the current update.
    _poser: Poser
    _seen: SeenPoints
    #: The points between vertices, and for each point of the wire its row among the vertices and then those.
    _inner: Blends
    _rows: Array

    def __init__(self, shapes: list[RestShape], previous: Batch | None) -> None:
        super().__init__(shapes, previous)
        (self._shape,) = shapes
        self._sides: Sides | None = None

    def _view_state(self, situation: Situation, details: bool) -> tuple[Hashable, bool]:
        self._poser = poser_of(situation, self._shape)
        return poses.state_of(self._poser, self._shape, situation), False

    def _subdivide(self, datas: list[Geometry], situation: Situation, details: bool, hold: bool) -> None:
        self._seen = poses.see(self._poser, self._poser.vertices, self._shape, details)
        super()._subdivide(datas, situation, details, hold)

    def _automatic(self, pixel_error: PixelError) -> Cuts:
        if self._sides is None or not self._sides.serve(self._poser):
            self._sides = Sides(self._edges, self._poser)
        error = PoseError(pixel_error.solver, pixel_error.lens, pixel_error.tolerance, pixel_error.details, self._poser)
        ends = 2 * len(self._edges)
        return error.cuts(self._sides, self._seen.pose, self._seen.positions, self._limit(ends) - ends)

    def _lay_out(self, layout: int | Cuts) -> None:
        count = len(self._edges)
        if isinstance(layout, int):
            layout = Cuts(np.arange(count).repeat(layout - 1), np.tile(np.arange(1, layout) / layout, count))
        self._inner = Blends.along(self._edges[layout.edge], layout.share)
        added = len(self._vertices) + np.arange(len(layout.edge))
        self._rows = np.insert(self._edges.ravel().astype(np.intp), 2 * layout.edge + 1, added)
        self._sizes = np.bincount(layout.edge, minlength=count) + 2

    def _solve(self, solver: Solver, details: bool) -> Array | None:
        if len(self._inner.vertices):
            self._seen = self._seen.with_more(poses.see(self._poser, self._inner, self._shape, details))
        self.points = self._seen.pose.points.take(self._rows, axis=1)
        self.positions = self._seen.positions.take(self._rows, axis=0)
        return None if self._seen.details is None else self._seen.details.take(self._rows, axis=1)

    def _radii(self) -> Array:
        visible = poses.visibility(self._poser, self._seen)
        return super()._radii() if visible is None else super()._radii() * (visible.take(self._rows) >= 0.5)

    def _colors(self, shading: ShadingSettings) -> Array:
        colors = super()._colors(shading)
        style, tints = self._shape.style, required(self._shape.recorded).tints
        if tints is None or style.color:
            return colors
        colors = colors.copy()
        tints = tints.repeat(self._sizes)
        frames = self._seen.pose.frames.take(self._rows)
        for clip, rows, _ in self._poser.by_clip(self._seen.vertices.take(self._rows)):
            colors[:, rows] = poses.tinted(colors[:, rows], clip, tints[rows], frames[rows], style, shading)
        return colors

    def _keyed(self) -> dict[str, Array]:
        keyed = poses.keyed_attributes(self._poser, self._shape, self._seen.pose.frames)
        return {name: each[self._rows] for name, each in keyed.items()}

    def _paint(
        self, datas: list[Geometry], details: Array | None, situation: Situation, shading: ShadingSettings
    ) -> None:
        if any(clip.looks is not None for clip in self._poser.clips):
            self._painted_for = None
        super()._paint(datas, details, situation, shading)
