"""What a file stores about how a result, lamp or rest frame has been moved. `live/edits/moves.py` keeps it."""

from typing import TYPE_CHECKING, Annotated

from bpy.props import BoolProperty, FloatVectorProperty, StringProperty
from bpy.types import PropertyGroup

from .common import hidden, with_properties

if TYPE_CHECKING:
    from bpy.types import bpy_prop_array

_IDENTITY = [float(row == column) for row in range(4) for column in range(4)]


@with_properties
class MoveRecord(PropertyGroup):
    """One for each source of a result, and for each lamp and rest frame. Matrices are stored row by row.

    `sources/placement.py` defines the offset, the link and the anchor.
    """

    #: False in a file from before these records. Such a result goes on as it did while a parent of it is animated.
    is_tracked: Annotated[bool, hidden(BoolProperty)]

    #: The constant parts of the link and of the anchor.
    link_correction: Annotated["bpy_prop_array[float]", hidden(FloatVectorProperty, size=16, default=_IDENTITY)]
    anchor_correction: Annotated["bpy_prop_array[float]", hidden(FloatVectorProperty, size=16, default=_IDENTITY)]
    #: The names of the carriers that those go with. Empty until they have been worked out.
    link_carrier: Annotated[str, hidden(StringProperty)]
    anchor_carrier: Annotated[str, hidden(StringProperty)]

    #: As they were at the last update. `last_world` is that of the source, the lamp or the rest frame.
    last_world: Annotated["bpy_prop_array[float]", hidden(FloatVectorProperty, size=16, default=_IDENTITY)]
    last_offset: Annotated["bpy_prop_array[float]", hidden(FloatVectorProperty, size=16, default=_IDENTITY)]
    last_link: Annotated["bpy_prop_array[float]", hidden(FloatVectorProperty, size=16, default=_IDENTITY)]
    last_anchor: Annotated["bpy_prop_array[float]", hidden(FloatVectorProperty, size=16, default=_IDENTITY)]
    #: Of a solid: what `live/edits/applying.py` noted of its parent.
    last_parenting: Annotated[str, hidden(StringProperty)]
    #: Of a rest frame: whether it had a parent, a constraint or animation.
    was_driven: Annotated[bool, hidden(BoolProperty)]
