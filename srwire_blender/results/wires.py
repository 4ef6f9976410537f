"""Writing wires."""

import math
from typing import Any

import numpy as np

from ..blender import attributes, geometry
from ..blender.data import same
from ..core.arrays import Array, lengths, ratio
from ..core.subdivision import edges as cutting
from ..materials import names, point_colors
from ..materials.point_colors import ShadingSettings
from ..situation.situation import Situation
from ..sources.rest_shape import FROM_PAINT, FROM_SOURCE, RestShape
from . import modifiers
from .batch import Batch


class WireBatch(Batch):
    def __init__(self, shapes: list[RestShape], previous: Batch | None) -> None:
        super().__init__(shapes)
        first_vertex = np.cumsum([0, *(len(shape.geometry.vertices) for shape in shapes)])
        self._first_edge = np.cumsum([0, *(len(shape.geometry.edges) for shape in shapes)])
        self._vertices = np.concatenate([shape.geometry.vertices for shape in shapes])
        self._edges = np.concatenate([m.geometry.edges + start for m, start in zip(shapes, first_vertex, strict=False)])
        self._lengths = lengths(self._vertices[self._edges[:, 1]] - self._vertices[self._edges[:, 0]])
        #: A number of even segments, or cuts.
        self._layout: Any = None
        self._sizes = np.zeros(0, int)
        #: The members whose radii and colours must be written even without depth cues or effects.
        self._unpainted: set[int] = set()
        self._plain: Any = None
        self._base_colors: tuple[Any, Array] | None = None
        #: The cuts to hold on to if the source deforms between the subframes of motion blur.
        self._held: Any = None
        if isinstance(previous, WireBatch) and np.array_equal(previous._edges, self._edges):
            self._held = previous._held

    def _pieces(self, situation: Situation) -> int | None:
        pieces = self.shapes[0].style.pieces
        return None if pieces is None else math.ceil(pieces * situation.detail)

    def _subdivide(self, datas: list[Any], situation: Situation, details: bool, hold: bool) -> None:
        layout: Any = self._pieces(situation)
        if layout is None:
            if not hold or self._held is None:
                pixel_error = self._pixel_error(situation, cutting.WIRE_TOLERANCE, details)
                limit = self._limit(2 * len(self._edges))
                straight = pixel_error.is_surely_straight(self.bounds, self._lengths.max())
                self._held = (
                    cutting.UNCUT
                    if straight
                    else cutting.adaptive_cuts(self._vertices, self._edges, self._lengths, pixel_error, limit)
                )
            layout = self._held
            self.complete = self._held.complete
        if same(layout, self._layout):
            return
        old_sizes = self._sizes
        self._layout = layout
        self._base_colors = None
        if isinstance(layout, int):
            self.points = cutting.even_points(self._vertices, self._edges, layout)
            self._sizes = np.full(len(self._edges), layout + 1)
        else:
            self.points, self._sizes = cutting.cut_points(self._vertices, self._edges, layout)
        starts = self._first_edge.tolist()
        ends = np.cumsum(np.add.reduceat(self._sizes, starts[:-1])).tolist()
        self.slices = [slice(a, b) for a, b in zip([0, *ends], ends, strict=False)]
        resized = np.add.reduceat(self._sizes != old_sizes if len(old_sizes) else self._sizes, starts[:-1])
        for index in np.flatnonzero(resized).tolist():
            geometry.resize_curves(datas[index], self._sizes[starts[index] : starts[index + 1]])
            self._unpainted.add(index)
        if len(self.shapes) == 1:  # Only a large wire can cross the limit for tubes.
            modifiers.ensure_modifiers(situation.objects[self.shapes[0].uid], situation.scene.render.engine)
        self._unpainted |= {index for index, shape in enumerate(self.shapes) if shape.geometry.colors is not None}

    def _shares(self) -> Array:
        """How far along its edge each point lies."""
        if isinstance(self._layout, int):
            return np.tile(np.linspace(0, 1, self._layout + 1, dtype=np.float32), len(self._edges))
        return np.insert(
            np.tile(np.arange(2, dtype=np.float32), len(self._edges)), 2 * self._layout.edge + 1, self._layout.share
        )

    def _colors(self, shading: ShadingSettings) -> Array:
        """Each point's colour (3, N) before any effect."""
        if self._base_colors is None or self._base_colors[0] != (shading.ink, shading.on_white):
            ends = np.empty((len(self._edges), 2, 3), np.float32)
            for shape, start, stop in zip(self.shapes, self._first_edge, self._first_edge[1:], strict=False):
                ends[start:stop] = shape.style.color or shading.ink
                if shape.geometry.colors is not None:
                    own = shape.geometry.colors[:, 0, 3] >= (FROM_PAINT if shape.style.color else FROM_SOURCE)
                    own &= shape.style.use_edge_colors or not shape.style.color
                    given = shape.geometry.colors[own, :, :3]
                    ends[start:stop][own] = (
                        point_colors.with_contrast(given, shading) if shape.style.keep_contrast else given
                    )
            colors = ends[:, 0].T.repeat(self._sizes, axis=1)
            if (ends[:, 0] != ends[:, 1]).any():
                colors += self._shares() * (ends[:, 1] - ends[:, 0]).T.repeat(self._sizes, axis=1)
            self._base_colors = ((shading.ink, shading.on_white), colors)
        return self._base_colors[1]

    def _for_each_point(self, values: Any) -> Array:
        counts = [part.stop - part.start for part in self.slices]
        own = np.asarray(values, np.float32)
        return own.repeat(counts) if len(own) > 1 else np.broadcast_to(own, counts)

    def _depths(self, situation: Situation) -> point_colors.Depths:
        lens = situation.lens
        if lens.panoramic:
            depth = lengths(self.positions - np.array(lens.position, np.float32))
        else:
            depth = np.maximum(
                self.positions @ np.array(lens.forward, np.float32) - float(np.dot(lens.position, lens.forward)), 0
            )
        starts = [part.start for part in self.slices]
        near, far = np.minimum.reduceat(depth, starts), np.maximum.reduceat(depth, starts)
        # A drawing that faces the camera has no depth to show, and rounding must not invent any.
        size = np.array([lengths(shape.bounds[1] - shape.bounds[0]) for shape in self.shapes])
        per_depth = ratio(np.ones(1), np.maximum(far - near, 0.25 * size))
        farness = (depth - self._for_each_point(near)) * self._for_each_point(per_depth)
        return point_colors.Depths(
            farness, None if lens.parallel else depth * self._for_each_point(ratio(np.full(1, 2.0), near + far))
        )

    def _paint(self, datas: list[Any], details: Array | None, situation: Situation, shading: ShadingSettings) -> None:
        self._write_attributes(datas, point_colors.detail_attributes(details, shading))
        plain = None if shading.has_cues or shading.needs_details else (shading.ink, shading.on_white)
        chosen = self._unpainted if plain is not None and plain == self._plain else range(len(datas))
        if chosen:
            depths = self._depths(situation) if shading.has_cues else None
            radii = point_colors.line_radii(
                self._for_each_point([m.style.thickness / 2 for m in self.shapes]), depths, shading
            )
            colors = point_colors.line_colors(self._colors(shading), details, depths, shading)
            for index in chosen:
                attributes.write(datas[index], "radius", radii[self.slices[index]])
                attributes.write(datas[index], names.COLOR, colors[self.slices[index]], "FLOAT_COLOR")
        self._plain = plain
        self._unpainted = set()
