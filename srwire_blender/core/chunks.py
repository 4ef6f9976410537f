"""Work on long arrays in pieces that fit the processor's cache, on several cores."""

import math
import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

CHUNK = 32768
_HELPERS = min(os.cpu_count() or 1, 4) - 1
_pool = ThreadPoolExecutor(max(_HELPERS, 1), "srwire")


def for_chunks(work: Callable[[slice], None], count: int, most: int = CHUNK) -> None:
    """Call `work` once for each slice of range(count). numpy releases the interpreter lock meanwhile."""
    if 0 < count <= most:
        work(slice(0, count))
        return
    pieces = max(math.ceil(count / most), 1)
    size = max(math.ceil(count / pieces), 1)
    starts = iter(range(0, count, size))
    error_handling = np.geterr()  # Each thread has its own.

    def drain() -> None:
        with np.errstate(**error_handling):
            for start in starts:
                work(slice(start, start + size))

    helpers = [_pool.submit(drain) for _ in range(min(_HELPERS, pieces - 1))]
    try:
        drain()
    finally:
        for helper in helpers:
            helper.result()
