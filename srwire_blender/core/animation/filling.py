"""Values between the frames of a simulation, which knows only whole ones."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array


def between_frames(values: Sequence[Array], frame: int, share: float) -> Array:
    """The value at `share` of the way from `frame` to the next, counted from the first.

    It lies on the flatter of the two parabolas through those and a neighbour, or on a line if they bend opposite
    ways. So a free fall is exact, and a bounce does not overshoot.
    """
    middles = [each for each in (frame, frame + 1) if 0 < each < len(values) - 1]
    bends = [values[each - 1] - 2 * values[each] + values[each + 1] for each in middles]
    if len(bends) == 2:
        bends = [np.median([*bends, np.zeros_like(bends[0])], axis=0)]
    straight: Array = values[frame] + share * (values[frame + 1] - values[frame])
    return straight - share * (1 - share) / 2 * bends[0] if bends else straight
