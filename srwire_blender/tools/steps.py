"""Long jobs as generators, so that the window can show their progress and Esc can stop them."""

from collections.abc import Callable, Generator
from contextlib import closing
from typing import TypeVar

_Outcome = TypeVar("_Outcome")
#: Yields the share that is done. Closing it before its end takes back all that it has done.
Steps = Generator[float, None, _Outcome]


def finish(steps: Steps[_Outcome], progress: Callable[[float], None] | None = None) -> _Outcome:
    with closing(steps):
        while True:
            try:
                share = next(steps)
            except StopIteration as end:
                outcome: _Outcome = end.value
                return outcome
            if progress:
                progress(share)
