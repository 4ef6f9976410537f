"""A rest frame's velocity, from whichever of its two forms is animated."""

from bpy.types import Object

from ..blender.animation import animated_paths
from ..blender.narrowing import original
from ..core.arrays import unit
from ..properties.object import object_settings
from ..properties.object_enums import VelocityMode


def animated_form(rest: Object) -> VelocityMode | None:
    """None if both forms hold the same typed value. Components win over speed."""
    animated = animated_paths(original(rest))
    if "srwire.velocity" in animated:
        return "COMPONENTS"
    return "SPEED" if animated & {"srwire.speed", "srwire.direction"} else None


def velocity_of(rest: Object) -> tuple[float, ...]:
    """β in the scene's frame."""
    props = object_settings(rest)
    direction = props.direction[:]
    points_nowhere = props.speed and not any(direction)
    if animated_form(rest) == "SPEED" or points_nowhere:
        return tuple((props.speed * unit(direction, "its direction")).tolist())
    return props.velocity[:]
