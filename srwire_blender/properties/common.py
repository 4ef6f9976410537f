"""What the property groups share."""

from typing import Any

import bpy

#: Raised whenever a file saved by an earlier release needs a migration.
FORMAT_VERSION = 1
STEADY_NOTE = "When keyed, each frame shows a different steady situation, not an acceleration"


def settings(owner: bpy.types.ID) -> Any:
    """The srwire settings of a scene or an object."""
    return owner.srwire  # type: ignore[attr-defined]


def tag(self: Any, _context: bpy.types.Context) -> None:
    """Without an update callback, a value set from Python would not reach the evaluated copy."""
    self.id_data.update_tag()


def prop(kind: Any, name: str, description: str = "", **options: Any) -> Any:
    """A property that is live and can be overridden on linked data."""
    return kind(name=name, description=description, override={"LIBRARY_OVERRIDABLE"}, **{"update": tag, **options})


def color(name: str, description: str, default: tuple[float, float, float], **options: Any) -> Any:
    return prop(
        bpy.props.FloatVectorProperty, name, description, subtype="COLOR", min=0, soft_max=1, default=default, **options
    )


def strength(description: str, default: float = 1.0, name: str = "Strength") -> Any:
    return prop(bpy.props.FloatProperty, name, description, subtype="FACTOR", min=0, max=1, default=default)


def velocity(name: str, description: str, **options: Any) -> Any:
    """No hard limits: a speed at or above c gets a message, not a silent clamp."""
    limits = {"soft_min": -0.999, "soft_max": 0.999, "step": 1, "precision": 3}
    return prop(bpy.props.FloatVectorProperty, name, description, subtype="XYZ", **limits, **options)


def choice(name: str, *items: tuple[str, str, str], description: str = "", **options: Any) -> Any:
    """An enum. A file stores an item's position, so new items go last."""
    return prop(bpy.props.EnumProperty, name, description, items=items, **options)


def pointer(name: str, description: str = "", **options: Any) -> Any:
    return prop(bpy.props.PointerProperty, name, description, **{"type": bpy.types.Object, **options})
