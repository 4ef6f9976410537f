"""What the property groups share."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, TypeVar, get_args, get_origin

from bpy.props import BoolProperty, EnumProperty, FloatProperty, FloatVectorProperty, IntProperty, PointerProperty
from bpy.types import Context, Object, PropertyGroup, bpy_struct

#: Raised whenever a file saved by an earlier release needs a migration.
FORMAT_VERSION = 1
STEADY_NOTE = "Keys on it compare steady speeds, one for each frame. For acceleration, use Record Motion"

_Class = TypeVar("_Class", bound=type[bpy_struct])


def with_properties(cls: _Class) -> _Class:
    """Let a class declare its properties as `name: Annotated[type, property]`.

    A type checker reads the first half. Blender needs the second alone as the annotation.
    """
    hints = {name: get_args(hint) for name, hint in cls.__annotations__.items() if get_origin(hint) is Annotated}
    cls.__annotations__ = {name: definition for name, (_, definition) in hints.items()}
    return cls


def tag(self: PropertyGroup, _context: Context) -> None:
    """Without an update callback, a value set from Python would not reach the evaluated copy."""
    if self.id_data is not None:
        self.id_data.update_tag()


def prop(kind: Callable[..., Any], name: str, description: str = "", **options: Any) -> Any:  # noqa: ANN401
    """A property that is live and can be overridden on linked data. The stubs have no type for what `kind` returns."""
    return kind(name=name, description=description, override={"LIBRARY_OVERRIDABLE"}, **{"update": tag, **options})


def hidden(kind: Callable[..., Any], **options: Any) -> Any:  # noqa: ANN401
    """A property for srwire's own notes. It cannot be keyed, and setting it wakes nothing."""
    return kind(options={"HIDDEN"}, override={"LIBRARY_OVERRIDABLE"}, **options)


switch = partial(prop, BoolProperty)
number = partial(prop, FloatProperty)
count = partial(prop, IntProperty)
pointer = partial(prop, PointerProperty, type=Object)
color = partial(prop, FloatVectorProperty, subtype="COLOR", min=0, soft_max=1)
factor = partial(number, subtype="FACTOR", min=0, max=1, default=1.0)
#: No hard limits: a speed at or above c gets a message, not a silent clamp.
velocity = partial(prop, FloatVectorProperty, subtype="XYZ", soft_min=-0.999, soft_max=0.999, step=1, precision=3)
#: An enum. A file stores an item's position, so new items go last.
choice = partial(prop, EnumProperty)
