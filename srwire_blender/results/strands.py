"""A wire's lines as arrays, for what happens to them before they are written."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Array
from ..core.drawing.hiding import at_places


class Strands(NamedTuple):
    """Lines of `sizes` points. Every other array has a row for each point."""

    sizes: Array
    #: Rest points, and where they appear, (N, 3).
    points: Array
    positions: Array
    #: Before any effect or depth cue, (N, 3) and (N,).
    colors: Array
    radii: Array
    #: (N, 3), if there are any.
    details: Array | None
    #: By attribute, the values of keyed looks.
    keyed: dict[str, Array]

    def at(self, places: Array, sizes: Array) -> "Strands":
        """Other lines along the same ones."""
        arrays = (at_places(each, places) for each in (self.points, self.positions, self.colors, self.radii))
        details = None if self.details is None else at_places(self.details, places)
        points, positions, colors, radii = arrays
        keyed = {name: at_places(each, places) for name, each in self.keyed.items()}
        return Strands(sizes, points, positions, colors, radii, details, keyed)


def joined_strands(parts: list[Strands]) -> Strands:
    if len(parts) == 1:
        return parts[0]
    sizes, points, positions, colors, radii = (np.concatenate(each) for each in list(zip(*parts, strict=True))[:5])
    details = [each.details for each in parts if each.details is not None]
    keyed = {name: np.concatenate([each.keyed[name] for each in parts]) for name in parts[0].keyed}
    return Strands(sizes, points, positions, colors, radii, np.concatenate(details) if details else None, keyed)
