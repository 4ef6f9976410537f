"""srwire's places in Blender's lists of handlers, which it shares with other add-ons."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import bpy
from bpy.app.handlers import persistent

Handler = Callable[..., None]

_PACKAGE = __name__.removesuffix(".live.process.handler_lists")
#: Handlers of srwire that only read what Blender has evaluated.
_observers: set[Handler] = set()
#: By event, the order of its handlers before each `surround_others` that is in force. Events can be nested.
_orders: dict[str, list[list[Handler]]] = {}


@persistent
def _spacer(*_: object) -> None:
    """Do nothing. Blender skips the handler after one that removes itself, so this stands before each of srwire's."""


def _list(event: str) -> list[Handler]:
    handlers: list[Handler] = getattr(bpy.app.handlers, event)
    return handlers


def _is_own(handler: Handler | None) -> bool:
    return handler is not _spacer and f"{getattr(handler, '__module__', '')}.".startswith(f"{_PACKAGE}.")


def add(event: str, handler: Handler) -> None:
    """`event` is the name of a list in `bpy.app.handlers`."""
    _list(event).extend((_spacer, handler))


def add_observer(event: str, handler: Handler) -> None:
    """`add` a handler that changes nothing, and that runs before those of other add-ons."""
    _observers.add(handler)
    add(event, handler)


def remove(event: str, handler: Handler) -> None:
    """With its spacer. The other handlers keep theirs."""
    listed = _list(event)
    if handler in listed:
        listed.remove(handler)
    listed[:] = [
        each for each, after in zip(listed, [*listed[1:], None], strict=False) if each is not _spacer or _is_own(after)
    ]
    _observers.discard(handler)


def others(event: str, *handlers: Handler) -> list[Handler]:
    """The handlers of an event that are not the given ones, and so belong to other add-ons or to scripts."""
    return [each for each in _list(event) if each not in (_spacer, *handlers, *_observers)]


def surround_others(event: str, first: Handler, last: Handler) -> None:
    """Move two registered handlers so that all others run between them, until `last` calls `put_back`."""
    listed = _list(event)
    if first in listed and last in listed:
        _orders.setdefault(event, []).append(list(listed))
        observers = [item for each in _observers if each in listed for item in (_spacer, each)]
        listed[:] = [_spacer, first, *observers, *others(event, first, last), _spacer, last]


def put_back(event: str) -> None:
    """Give the handlers their order from before `surround_others`. Those that have come or gone since stay so.

    Only the last handler may call it: Blender walks the list by index, and its length does not change.
    """
    if _orders.get(event):
        listed, before = _list(event), _orders[event].pop()
        listed[:] = [*(each for each in before if each in listed), *(each for each in listed if each not in before)]


@contextmanager
def only_for_evaluation(handler: Handler) -> Iterator[None]:
    """Within the block, evaluating a dependency graph calls no handler but this one.

    An update may have the graph evaluated again, and other add-ons must not hear of one edit twice. A render's thread
    leaves the lists alone, since the main thread may be using them.
    """
    is_main = threading.current_thread() is threading.main_thread()
    lists = [_list("depsgraph_update_pre"), _list("depsgraph_update_post")] if is_main else []
    before = [list(each) for each in lists]
    for listed in lists:
        listed[:] = [each for each in listed if each is handler]
    try:
        yield
    finally:
        for listed, handlers in zip(lists, before, strict=True):
            listed[:] = handlers
