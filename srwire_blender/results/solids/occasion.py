"""What kind of update the solids are written in."""

from typing import NamedTuple


class Occasion(NamedTuple):
    #: By `session_uid`, the results that were read again.
    reread: set[int]
    #: Whether to keep every topology, as motion blur needs.
    hold: bool
    editing: bool
    #: Whether Alembic, USD or the like is reading. Those follow no object that comes or goes.
    exporting: bool
