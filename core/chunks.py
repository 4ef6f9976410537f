"""Work on long arrays in pieces that fit the processor's cache, on several cores."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

CHUNK = 32768
_HELPERS = min(os.cpu_count() or 1, 4) - 1
_pool = ThreadPoolExecutor(max(_HELPERS, 1), "srwire")


def for_chunks(work: Callable[[slice], None], count: int) -> None:
    """Call `work` once for each slice of range(count). numpy releases the interpreter lock meanwhile."""
    starts = iter(range(0, count, CHUNK))

    def drain() -> None:
        for start in starts:
            work(slice(start, start + CHUNK))

    helpers = [_pool.submit(drain) for _ in range(min(_HELPERS, (count - 1) // CHUNK))]
    try:
        drain()
    finally:
        for helper in helpers:
            helper.result()
