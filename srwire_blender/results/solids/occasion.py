"""What kind of update the solids are written in."""

from collections.abc import Callable
from typing import NamedTuple

from bpy.types import Collection

from .parts import linking_for_parts


class Occasion(NamedTuple):
    #: By `session_uid`, the results that were read again.
    reread: set[int]
    #: Whether to keep every topology, as motion blur needs.
    hold: bool
    editing: bool
    #: Whether Alembic, USD or the like is reading. Those follow no object that comes or goes.
    exporting: bool
    #: What `Parts` takes. A writer of many results caches it.
    linking: Callable[[], list[Collection]] = linking_for_parts
