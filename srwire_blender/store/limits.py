"""Refusing what would not fit, before any of it is made."""

from ..blender.memory import free_bytes
from .problems import SHOW_SOURCE, fault, problem_of
from .roles import POINT_LIMIT

#: The most memory that one point takes while it is made, Blender's share included.
WIRE_BYTES, SOLID_BYTES = 200, 1000
#: The same for a vertex of a surface that gives outlines or hides lines.
COVER_BYTES = 2000
#: Less than this always fits.
_SMALL = 2e8


def check_fits(points: int, bytes_each: int, subject: str, remedy: str, is_made: bool = False) -> None:
    """Raise ValueError if so many points are too many. What `is_made` already has its memory."""
    button = problem_of(remedy, SHOW_SOURCE).remedy
    if points > POINT_LIMIT:
        raise fault(f"{subject} would need {points:,} points, and the limit is {POINT_LIMIT:,}; {remedy}", button)
    needed = points * bytes_each
    if needed > _SMALL and not is_made and needed > (free := free_bytes()):
        raise fault(
            f"{subject} would need about {needed / 1e9:.1f} GB, and {free / 1e9:.1f} GB are free; {remedy}", button
        )
