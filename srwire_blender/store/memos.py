"""Values that cost something to make, kept from one update to the next. They may be dropped at any moment."""

from collections.abc import Callable, Container, Hashable
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from ..core.arrays import Array
from ..core.motion.rolling import Wheel
from ..core.motion.worldline import Worldline

_Value = TypeVar("_Value")


class Memo(Generic[_Value]):
    """For each object, by `session_uid`, and each variant: a value, and the key that it was made for."""

    def __init__(self) -> None:
        self._entries: dict[tuple[int | None, Hashable], tuple[Hashable, _Value | ValueError]] = {}

    def get(self, uid: int | None, key: Hashable, make: Callable[[], _Value], variant: Hashable = None) -> _Value:
        """`make()`, or its value from last time if `key` is the same. A ValueError is remembered too."""
        slot = uid, variant
        if slot not in self._entries or self._entries[slot][0] != key:
            try:
                self._entries[slot] = key, make()
            except ValueError as error:
                self._entries[slot] = key, ValueError(*error.args)
        value = self._entries[slot][1]
        if isinstance(value, ValueError):
            raise ValueError(*value.args)
        return value

    def drop(self, uid: int) -> None:
        self._entries.pop((uid, None), None)

    def keep_only(self, uids: Container[int | None]) -> None:
        self._entries = {slot: entry for slot, entry in self._entries.items() if slot[0] in uids}


@dataclass
class Memos:
    #: A recording's positions and quaternions, without their rounding.
    samples: Memo[tuple[Array, Array]] = field(default_factory=Memo)
    worldlines: Memo[Worldline] = field(default_factory=Memo)
    #: That a turning body's rim is slower than light.
    rim_checks: Memo[None] = field(default_factory=Memo)
    wheels: Memo[Wheel] = field(default_factory=Memo)
    #: The box around all that follows a recorded path.
    boxes: Memo[Array] = field(default_factory=Memo)
    #: That a guide has been written.
    guides: Memo[None] = field(default_factory=Memo)
    #: That a result has no colour attribute for Workbench.
    without_workbench_colors: Memo[None] = field(default_factory=Memo)

    def keep_only(self, uids: Container[int | None]) -> None:
        for memo in vars(self).values():
            memo.keep_only(uids)
