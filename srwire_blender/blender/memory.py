"""How much more memory this process can have."""

import os
import re
from contextlib import suppress
from pathlib import Path

#: For systems that do not tell.
_ASSUMED = 16e9


def _number_in(path: str, label: str) -> float:
    with suppress(OSError):
        if found := re.search(rf"^{label}\s*(\d+)", Path(path).read_text(), re.MULTILINE):
            return float(found[1])
    return float("inf")


def free_bytes() -> float:
    """On Linux what is free, within the process's limits. On macOS all that is installed."""
    free = 1024 * _number_in("/proc/meminfo", "MemAvailable:")
    if free == float("inf"):
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") if hasattr(os, "sysconf") else _ASSUMED
    address_space = _number_in("/proc/self/limits", "Max address space") - 1024 * _number_in(
        "/proc/self/status", "VmSize:"
    )
    container = _number_in("/sys/fs/cgroup/memory.max", "") - 1024 * _number_in("/proc/self/status", "VmRSS:")
    return min(free, address_space, container)
