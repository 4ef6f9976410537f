"""Writing the wires that have an outline, or lines to hide. Edges that continue each other become one curve."""

import math
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property

import numpy as np
from bpy.types import Curves

from ...blender import attributes, geometry
from ...blender.data import transformed
from ...blender.narrowing import expect
from ...core.arrays import Array, lengths, thinned
from ...core.drawing import hiding
from ...core.drawing.graphs import Chains, chains_of, joined_rows
from ...core.drawing.hiding import Ruler, at_places
from ...materials import names, point_colors
from ...situation.situation import Situation
from ...sources.rest_shape import Edges, RestShape
from ...store.problems import FIXED_DETAIL, SHOW_SOURCE
from .. import clipping, clocks
from ..batch import AUTOMATIC_LIMIT
from ..batching import is_plain_wire
from ..recorded_wires import RecordedWire
from ..strands import Strands, joined_strands
from ..wires import WireBatch, depths_between, depths_of
from .covers import CoverMerger
from .occluders import Occluders, occluding_results
from .outlines import outline_of
from .sight import Viewpoint

#: Edges that turn by less continue each other. Cycles 4 would round a sharper corner.
_SHARPEST = math.radians(35)
#: A dash's thickness as a share of its line's, and its period in thicknesses of that line, or at least in pixels.
_DASH_WEIGHT, _DASH_PERIOD, _LEAST_PERIOD = 0.55, 5.0, 7.0
#: Lines are tried for visibility every so many pixels: as often as a budget of rays allows.
_CLOSEST, _WIDEST = 2.0, 9.0
_RAYS, _RAYS_AT_DENSE_MODELS, _DENSE = 6000, 500, 20_000
_OPTIONAL = (*names.DETAILS, names.LOG_SHIFT, names.LOG_GAIN)


class _DrawnWire:
    def __init__(self, shape: RestShape) -> None:
        self.shape = shape
        self.clip_range: tuple[float, float] | None = None
        self.batch: WireBatch | None = None
        if len(self._edges.edges):
            self.batch = (RecordedWire if shape.recorded else WireBatch)([shape], None)
        self._strands: Strands | None = None
        #: From each of their points to where it is looked at, until the hidden lines are taken out.
        self._lifts: Array | None = None
        self._attributes = set(_OPTIONAL)

    @property
    def _edges(self) -> Edges:
        geometry_ = self.shape.geometry
        if not isinstance(geometry_, Edges):
            raise TypeError("it is no wire")
        return geometry_

    @cached_property
    def _chains(self) -> Chains:
        """An edge whose colour differs from its neighbour's at their vertex is a line by itself."""
        vertices, edges, colors, *_ = self._edges
        if colors is None:
            return chains_of(vertices, edges, _SHARPEST)
        ends, numbered = np.unique(np.column_stack([edges.ravel(), colors.reshape(-1, 4)]), axis=0, return_inverse=True)
        return chains_of(vertices[ends[:, 0].astype(int)], numbered.reshape(-1, 2), _SHARPEST)

    def _whole(self, situation: Situation, details: bool) -> list[tuple[Strands, Array]]:
        """All its lines, each with the way from its points to where they are looked at."""
        parts = []
        if self.batch is not None:
            by_edge = self.batch.strands(situation, details)
            rows, sizes = joined_rows(self._chains, by_edge.sizes)
            parts.append((by_edge.at(rows.astype(float), sizes), np.zeros((len(rows), 3))))
        covers = self.shape.covers if self.shape.style.outline else ()
        return parts + list(filter(None, (outline_of(situation, self.shape, each, details) for each in covers)))

    def _unhidden(self, situation: Situation, strands: Strands, lifts: Array, occluders: Occluders) -> Strands:
        solver, viewpoint = situation.seen_solver(self.shape.group), Viewpoint(situation.lens)
        seen = solver.solve(strands.points.T).positions if situation.ray_traced else strands.positions
        ruler = Ruler(viewpoint.steps(seen), strands.sizes)
        budget = _RAYS_AT_DENSE_MODELS if occluders.triangles > _DENSE else _RAYS
        spacing = min(max(ruler.lengths(ruler.lines).sum() / budget, _CLOSEST), _WIDEST)
        looked_at = strands.points + lifts

        def is_hidden(places: Array) -> Array:
            positions = solver.solve(at_places(looked_at, places).T).positions
            return occluders.hide_all_around(positions) if occluders.any_cut else occluders.hide(positions)

        visible, hidden = hiding.parted(ruler, spacing, is_hidden)
        drawn = [strands.at(*visible.places())]
        if situation.settings.hidden_lines == "DASH":
            width = self.shape.style.thickness / float(np.median(viewpoint.pixel_sizes(seen)))
            dashes = strands.at(*hiding.dashes(ruler, hidden, max(_DASH_PERIOD * width, _LEAST_PERIOD)).places())
            drawn.append(dashes._replace(radii=dashes.radii * _DASH_WEIGHT))
        return joined_strands(drawn)

    def _shaded(self, situation: Situation, strands: Strands) -> tuple[Array, Array]:
        """Radii and finished colours. Depth cues span the whole shape, or they would jump as lines come and go."""
        shading, lens = situation.shading_of_points, situation.lens
        depths = None
        if shading.has_cues:
            of_shape = depths_of(situation.positions(self.shape, thinned(self.shape.points, 500)), lens)
            near, far, size = of_shape.min(), of_shape.max(), lengths(np.ptp(self.shape.bounds, axis=0))
            depths = depths_between(np.clip(depths_of(strands.positions, lens), near, far), near, far, size, lens)
        details = None if strands.details is None else strands.details.T
        colors = point_colors.line_colors(strands.colors.T, details, depths, shading)
        return point_colors.line_radii(strands.radii, depths, shading), colors

    def _write_nothing(self, curves: Curves, exporting: bool) -> None:
        """Alembic and USD pass over a frame without curves, and so would go on showing the last lines."""
        if exporting:
            geometry.resize_curves(curves, np.array([2]))
            attributes.write(curves, "radius", np.zeros(2))
            attributes.write(curves, names.COLOR, np.zeros((2, 4)), "FLOAT_COLOR")
            attributes.write_positions(curves, np.zeros((2, 3), np.float32))
        elif len(curves.curves):
            curves.remove_curves()

    def _write(self, situation: Situation, strands: Strands | None, exporting: bool) -> None:
        curves = expect(situation.object_of(self.shape).data, Curves)
        if strands is None or not len(strands.sizes):
            self._write_nothing(curves, exporting)
            return
        geometry.resize_curves(curves, strands.sizes)
        details = None if strands.details is None else strands.details.T
        found = point_colors.detail_attributes(details, situation.shading_of_points) | strands.keyed
        for name in self._attributes - found.keys():
            attributes.remove(curves, name)
        self._attributes = set(found)
        found["radius"], found[names.COLOR] = self._shaded(situation, strands)
        for name, values in found.items():
            attributes.write(curves, name, values, "FLOAT" if values.ndim == 1 else "FLOAT_COLOR")
        to_local = self.shape.to_local
        local = strands.positions if to_local is None else transformed(strands.positions, to_local)
        attributes.write_positions(curves, np.ascontiguousarray(local, np.float32))

    def trace(self, situation: Situation, hold: bool) -> None:
        """Find where its lines appear, and their clipping range. `hold` keeps the rest points, as motion blur needs."""
        if hold and self._strands is not None:
            self._strands = self._strands._replace(positions=situation.positions(self.shape, self._strands.points))
        else:
            parts = self._whole(situation, self.shape.style.details or situation.shading_of_points.needs_details)
            self._strands = joined_strands([each for each, _ in parts]) if parts else None
            self._lifts = np.concatenate([lifts for _, lifts in parts]) if parts else None
        strands, view = self._strands, situation.camera_view(self.shape.group)
        self.clip_range = None
        if strands is not None and len(strands.sizes) and view.static_at is None:
            self.clip_range = clipping.range_for(
                strands.points.T, strands.positions, self.shape.bounds, view.solver, situation.lens
            )

    def draw(self, situation: Situation, occluders: Callable[[], Occluders], exporting: bool) -> None:
        """Write the traced lines, without those that are hidden."""
        strands, lifts, self._lifts = self._strands, self._lifts, None
        if strands and lifts is not None and situation.settings.hidden_lines != "SHOW" and occluders().triangles:
            self._strands = self._unhidden(situation, strands, lifts, occluders())
        self._write(situation, self._strands, exporting)


def _state_of(situation: Situation) -> Hashable:
    """Any shape may hide any other's lines, so all are drawn again if anything differs."""
    groups = [(situation.camera_view(group).key, *shapes) for group, shapes in situation.groups.items()]
    frame = situation.evaluated.frame_current_final, situation.settings.light_speed, situation.ray_traced
    shown = tuple(each.session_uid for each in occluding_results(situation))
    return *groups, frame, shown, situation.lens, situation.shading_of_points, situation.settings.hidden_lines


class DrawnWires:
    """Results are known by `session_uid`."""

    def __init__(self) -> None:
        self._wires: dict[int, _DrawnWire] = {}
        self._written_for: Hashable = None
        self._merger = CoverMerger()

    @contextmanager
    def _reporting(self, situation: Situation, shape: RestShape) -> Iterator[None]:
        """Report a wire that fails within the block, and forget it."""
        try:
            yield
        except (ArithmeticError, MemoryError, ValueError) as error:
            situation.report(situation.object_of(shape), f"it cannot be computed: {error}", SHOW_SOURCE)
            self._wires.pop(shape.uid, None)

    def write(
        self,
        situation: Situation,
        reread: set[int],
        hold: bool,
        other_ranges: Sequence[tuple[float, float]],
        exporting: bool = False,
    ) -> None:
        """Draw the wires that are out of date. `other_ranges` are the clipping ranges that the other results need."""
        every = (shape for shapes in situation.groups.values() for shape in shapes)
        shapes = [each for each in every if isinstance(each.geometry, Edges) and not is_plain_wire(each, situation)]
        state = (_state_of(situation), hold, exporting) if shapes else None
        is_due = state != self._written_for or not reread.isdisjoint(self._wires)
        self._written_for = state
        previous, self._wires = self._wires, {}
        traced = []
        for given in shapes:
            wire = previous.get(given.uid)
            with self._reporting(situation, given):
                if is_due or wire is None:
                    shape = clocks.with_turned_hand(given, situation)
                    wire = wire if wire and (hold or wire.shape is shape) else _DrawnWire(shape)
                    wire.trace(situation, hold)
                    traced.append(wire)
                self._wires[given.uid] = wire
                if wire.batch is not None and not wire.batch.complete:
                    text = f"it needs more than {AUTOMATIC_LIMIT:,} automatic points; set a fixed number"
                    situation.report(situation.object_of(given), text, FIXED_DETAIL)

        @cache
        def occluders() -> Occluders:
            near = clipping.near_plane(situation, [*other_ranges, *self.clip_ranges()])
            return Occluders(situation, self._merger, near)

        for wire in traced:
            with self._reporting(situation, wire.shape):
                wire.draw(situation, occluders, exporting)

    def clip_ranges(self) -> list[tuple[float, float]]:
        return [wire.clip_range for wire in self._wires.values() if wire.clip_range]
