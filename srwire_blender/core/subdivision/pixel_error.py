"""How large a bend looks in the final picture."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array, dots, lengths, ratio
from ..motion.solver import Solver, Triple

#: What lies outside the picture still casts shadows and shows in the viewport, so it stays roughly right.
OUT_OF_VIEW = 16.0
#: The share of a bend along the line of sight that counts. It only shows from other viewpoints.
IN_DEPTH = 0.1
#: With details, the error allowed in ln D and in emission time ÷ distance, for each allowed pixel.
DETAIL_PER_PIXEL = 0.015
#: Cuts that have to last get this share of the tolerance, and a picture that is larger by this angle.
RESERVE, RESERVE_ANGLE = 0.6, 0.15
#: The axes of an icosahedron. No direction is more than 38° from one of them.
_DIAMETERS = np.array([np.roll((0, side * 0.5257, 0.8507), step) for side in (-1, 1) for step in range(3)])


@dataclass(frozen=True)
class Lens:
    """A camera, reduced to a cone of view about `forward` and the size of its smallest pixel.

    `pixel` is an angle, or a length if `parallel`. What is at rest is drawn from `near` to `far`.
    """

    position: Triple
    forward: Triple
    half_angle: float
    pixel: float
    near: float
    parallel: bool = False
    #: Whether depth is the distance from the camera, rather than from its plane.
    panoramic: bool = False
    far: float = math.inf
    #: For a flat picture, if they are known: the directions of its four corners, in order around it.
    corners: tuple[Triple, ...] = ()

    @property
    def near_corner(self) -> float:
        """How far from the camera its rays start at the most, unless they are `parallel`."""
        return self.near / math.cos(0.7 if self.panoramic else self.half_angle)

    def pixel_size(self, distance: Array) -> Array:
        """The length that one pixel covers at `distance`."""
        return np.full_like(distance, self.pixel) if self.parallel else self.pixel * np.maximum(distance, self.near)

    def _out_of_view(self, centre: Array, radius: Array) -> Array:
        distance = lengths(centre)
        off_axis = np.arccos(np.clip(ratio(centre @ self.forward, distance), -1, 1))
        outside: Array = (distance > radius) & (
            off_axis - np.arcsin(np.minimum(ratio(radius, distance), 1)) > self.half_angle
        )
        return outside

    def _scale(self, start: Array, end: Array, size: Array, surface: bool) -> tuple[Array, Array]:
        """How near chords that bend by `size`, or the `surface` beside them, can come; and a pixel's length there."""
        chord = end - start
        length = lengths(chord)
        nearest = start + np.clip(-ratio(dots(start, chord), length**2), 0, 1)[:, None] * chord
        # The middle of a triangle is at most its longest side ÷ sqrt(12) from a side.
        squared = np.maximum(dots(nearest, nearest) - surface * length**2 / 12, 0)
        distance = np.maximum(np.sqrt(squared) - 2 * size, self.near)
        pixel = self.pixel_size(distance)
        pixel[self._out_of_view((start + end) / 2, length / 2 + 2 * size)] *= OUT_OF_VIEW
        return distance, pixel

    def most_pixels(self, start: Array, end: Array, size: Array, surface: bool) -> Array:
        """The size in pixels of a bend off chords (N, 3) whose direction is not known."""
        return size / self._scale(start, end, size, surface)[1]

    def pixels(self, start: Array, end: Array, bend: Array, surface: bool) -> tuple[Array, Array]:
        """The size in pixels of `bend` off chords (N, 3), and of the chords. All are taken from the camera."""
        length = lengths(end - start)
        size = lengths(bend)
        middle = (start + end) / 2
        distance, pixel = self._scale(start, end, size, surface)
        if self.parallel:
            along = np.abs(bend @ self.forward)
            share = np.full_like(size, IN_DEPTH)
        else:
            along = np.abs(ratio(dots(bend, middle), lengths(middle)))
            share = np.minimum(IN_DEPTH + length / distance, 1)
        visible = np.minimum(np.sqrt(np.maximum(size**2 - along**2, 0)) + share * along, size)
        return visible / pixel, length / pixel


@dataclass(frozen=True)
class PixelError:
    """Decides which segments are too coarse. A sample is a row: rest point, place from the camera, details."""

    solver: Solver
    lens: Lens
    tolerance: float
    details: bool

    def with_reserve(self) -> "PixelError":
        """For cuts that still serve when the scenery has deformed a little."""
        lens = replace(self.lens, half_angle=self.lens.half_angle + RESERVE_ANGLE)
        return replace(self, lens=lens, tolerance=RESERVE * self.tolerance)

    def distances(self, points: Array) -> Array:
        """How far from the camera rest points (N, 3) appear."""
        return lengths(self.sample(points)[:, 3:6])

    def sample(self, points: Array) -> Array:
        """Samples (N, 6), or (N, 8) with ln D and emission time, for rest points (N, 3)."""
        positions, details = self.solver.solve(points.T, self.details)
        extra = [] if details is None else [np.log(details[0]), details[1]]
        return np.column_stack([points, positions - self.lens.position, *extra])

    def straight_length(self, points: Array, distance: Array) -> Array | None:
        """For rest points (N, 3) at `distance` from the camera, the length up to which edges need no test."""
        if self.details:
            return None
        return self.solver.straight_length(points.T, distance, self.tolerance * self.lens.pixel_size(distance))

    def is_surely_straight(self, bounds: Array, longest: float) -> bool:
        """Whether no edge up to `longest` inside the box (2, 3) can be too coarse, as on most dense models."""
        point, distance = self.solver.nearest(bounds)
        distance -= math.dist(self.solver.observer.shown_at, self.lens.position)
        safe = self.straight_length(point[None], np.array([distance]))
        return safe is not None and bool(longest <= safe[0])

    def sides_may_bend(self, centres: Array, radii: Array, longest: Array) -> Array:
        """For balls (N, 3), (N,): whether a side in them that is up to `longest` (N,) may be too coarse."""
        boxes = centres[:, None] + radii[:, None, None] * np.array([[-1.0], [1.0]])
        return ~np.fromiter(map(self.is_surely_straight, boxes, longest), bool, len(boxes))

    def balls_bend(self, centres: Array, radii: Array) -> Array:
        """Which balls (N, 3), (N,) are too large for one affine map, judged by six diameters."""
        strict = replace(self, tolerance=0.6 * self.tolerance)
        bends = np.zeros(len(centres), bool)
        for axis in _DIAMETERS:
            open_ = np.flatnonzero(~bends)
            start, end = (self.sample(centres[open_] + side * radii[open_, None] * axis) for side in (-1, 1))
            bends[open_] = strict.too_coarse(start, end, sliding_shows=True)[0]
        return bends

    def _probe(self, start: Array, end: Array, share: float, sliding_shows: bool) -> tuple[Array, Array]:
        """Which segments are too far off at `share` of their length, and the samples there."""
        probe = self.sample(start[:, :3] + share * (end[:, :3] - start[:, :3]))
        return self._is_off(start, end, share, probe, sliding_shows), probe

    def _is_off(self, start: Array, end: Array, share: float, probe: Array, sliding_shows: bool) -> Array:
        a, b = start[:, 3:6], end[:, 3:6]
        expected = start[:, :8] + share * (end[:, :8] - start[:, :8])
        bend = probe[:, 3:6] - expected[:, 3:6]
        if not sliding_shows:
            slide = np.clip(ratio(dots(bend, b - a), dots(b - a, b - a)), -share, 1 - share)
            bend -= slide[:, None] * (b - a)
        error, span = self.lens.pixels(a, b, bend, sliding_shows)
        coarse: Array = error > self.tolerance
        if self.details:
            off = np.abs(probe[:, 6:8] - expected[:, 6:])
            worst = np.maximum(off[:, 0], ratio(off[:, 1], lengths(probe[:, 3:6])))
            coarse |= (worst > DETAIL_PER_PIXEL * self.tolerance) & (span > 16 * self.tolerance)
        return coarse

    def too_coarse(self, start: Array, end: Array, sliding_shows: bool) -> tuple[Array, Array]:
        """Which segments between samples to halve, and the samples at their middles.

        A point that slides along its chord leaves a line as it is, but shows on a textured surface.
        """
        coarse, middle = self._probe(start, end, 0.5, sliding_shows)
        if self.solver.convex and not self.details:
            return coarse, middle
        doubtful = ~coarse
        if self.solver.convex:  # Along a segment that spans a wide angle, ln D can run like an S.
            doubtful &= lengths(end[:, 3:6] - start[:, 3:6]) > 0.1 * lengths(middle[:, 3:6])
        if doubtful.any():
            coarse[doubtful] = self._bends_elsewhere(start[doubtful], end[doubtful], sliding_shows)
        return coarse, middle

    def _bends_elsewhere(self, start: Array, end: Array, sliding_shows: bool) -> Array:
        """Which segments are too coarse, although they meet their chord in the middle."""
        hidden = self.solver.hidden_bend(start[:, :3], end[:, :3], sliding_shows)
        coarse = self.lens.most_pixels(start[:, 3:6], end[:, 3:6], hidden, sliding_shows) > self.tolerance
        for share in (0.25, 0.75):
            coarse |= self._probe(start, end, share, sliding_shows)[0]
        return coarse
