"""Keeping the light of the ray-traced view unchanged while a render samples a frame's motion blur.

Cycles takes materials and images at the frame itself, but loads the images only after the last subframe. It crashes
if one has been replaced by then, or is no longer used.
"""

from collections.abc import Hashable
from typing import NamedTuple

from ...situation.frames import Tracing


class HeldLight(NamedTuple):
    """What the first update of a rendered frame has written. Datablocks are known by `session_uid`."""

    view_layer: str
    #: See `layout_of`.
    layout: Hashable
    #: For each solid that is a door, that material.
    doors: dict[int, int]
    #: The lamps that copies stand in for.
    replaced_lamps: set[int]


def layout_of(tracing: Tracing | None) -> Hashable:
    """Which objects are shown undeformed, and which together. None if the view is not ray-traced."""
    if tracing is None:
        return None
    return tuple(frozenset(each.shifts) for each in (tracing.home, *tracing.others))
