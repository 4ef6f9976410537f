"""A rest frame's velocity, from whichever of its two forms is animated."""

from typing import Any

from ..blender.animation import animated_paths
from ..core.arrays import unit
from ..properties.common import settings


def animated_form(rest: Any) -> str | None:
    """COMPONENTS or SPEED, or None if both forms hold the same typed value. Components win over speed."""
    animated = animated_paths(rest.original)
    if "srwire.velocity" in animated:
        return "COMPONENTS"
    return "SPEED" if animated & {"srwire.speed", "srwire.direction"} else None


def velocity_of(rest: Any) -> tuple[float, ...]:
    props = settings(rest)
    if animated_form(rest) == "SPEED" or (props.speed and not any(props.direction)):
        return tuple((props.speed * unit(props.direction, "its direction")).tolist())
    return tuple(props.velocity)
