"""Lines of sight, how long a line looks, and what may cover what."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, lengths
from ...core.drawing.skin import unit_rows
from ...core.subdivision.pixel_error import Lens


class Extent(NamedTuple):
    """The room that some points take: a disc in the picture, in pixels, and a range of distances from the camera.

    The fields have a further first axis if it stands for several sets of points.
    """

    middle: Array
    radius: Array
    nearest: Array
    farthest: Array

    @classmethod
    def stacked(cls, extents: list["Extent"]) -> "Extent":
        return cls(*(np.array([each[index] for each in extents]) for index in range(len(cls._fields))))

    def covering(self, other: "Extent") -> Array:
        """The indices of those of several extents that may cover another. The likeliest come first."""
        apart = lengths(self.middle.reshape(-1, 3) - other.middle)
        found = np.flatnonzero((apart <= self.radius + other.radius + 1) & (self.nearest < other.farthest))
        return found[np.argsort(apart[found] - self.radius[found])]


class Viewpoint(NamedTuple):
    lens: Lens

    def origins(self, positions: Array) -> Array:
        """Where the rays to some positions (N, 3) start: (3,), or (N, 3) if they are parallel."""
        place, forward = np.array(self.lens.position), np.array(self.lens.forward)
        return positions - np.outer((positions - place) @ forward, forward) if self.lens.parallel else place

    def depths(self, positions: Array) -> Array:
        """What Clip Start is compared with, (N,)."""
        apart = positions - self.lens.position
        return lengths(apart) if self.lens.panoramic else apart @ np.array(self.lens.forward)

    def extent(self, positions: Array) -> Extent:
        """That of the convex hull of some positions (N, 3)."""
        flat, apart = self.flattened(positions), positions - self.lens.position
        middle = flat.mean(axis=0)
        if self.lens.parallel:
            depths = self.depths(positions)
            return Extent(middle, lengths(flat - middle).max(), depths.min(), depths.max())
        axis = unit_rows(middle)
        middle, nearest = axis / self.lens.pixel, (apart @ axis).min()
        radius = lengths(flat - middle).max() if nearest > 0 else np.array(np.inf)  # It may surround the camera.
        return Extent(middle, radius, nearest, lengths(apart).max())

    def pixel_sizes(self, positions: Array) -> Array:
        return self.lens.pixel_size(lengths(positions - self.lens.position))

    def flattened(self, positions: Array) -> Array:
        """Points (N, 3) whose distances are those of the positions in the picture, in pixels."""
        flat = self.origins(positions) if self.lens.parallel else unit_rows(positions - self.lens.position)
        return flat / self.lens.pixel

    def steps(self, positions: Array) -> Array:
        """(N − 1,), in pixels from each position to the next."""
        return lengths(np.diff(self.flattened(positions), axis=0))
