"""Lines of sight, and how long a line looks."""

from typing import NamedTuple

import numpy as np

from ...core.arrays import Array, lengths
from ...core.drawing.skin import unit_rows
from ...core.subdivision.pixel_error import Lens


class Viewpoint(NamedTuple):
    lens: Lens

    def origins(self, positions: Array) -> Array:
        """Where the rays to some positions (N, 3) start: (3,), or (N, 3) if they are parallel."""
        place, forward = np.array(self.lens.position), np.array(self.lens.forward)
        return positions - np.outer((positions - place) @ forward, forward) if self.lens.parallel else place

    def pixel_sizes(self, positions: Array) -> Array:
        return self.lens.pixel_size(lengths(positions - self.lens.position))

    def flattened(self, positions: Array) -> Array:
        """Points (N, 3) whose distances are those of the positions in the picture, in pixels."""
        flat = self.origins(positions) if self.lens.parallel else unit_rows(positions - self.lens.position)
        return flat / self.lens.pixel

    def steps(self, positions: Array) -> Array:
        """(N − 1,), in pixels from each position to the next."""
        return lengths(np.diff(self.flattened(positions), axis=0))
