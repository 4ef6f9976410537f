"""Whether the open file may run its Python.

Blender decides that on opening, from the preferences, Trusted Source, Allow Execution and -y or -Y.
Python cannot ask for the outcome, but every saved file records it among the global flags.
"""

import struct
from pathlib import Path

_SCRIPTS_ALLOWED = 1 << 13
#: Where the flags lie in the GLOB block.
_FLAGS_OFFSET = 52
#: By the start of a file: the length of its header, and a block header that unpacks to its code and size.
_LAYOUTS = {b"BLENDER-v": (12, struct.Struct("<4si16x")), b"BLENDER17-01v": (17, struct.Struct("<4s12xq8x"))}


def scripts_were_allowed(saved: Path) -> bool:
    """For an uncompressed .blend that this process has just saved. An unknown layout counts as not allowed."""
    with saved.open("rb") as file:
        start = file.read(17)
        layout = next((each for mark, each in _LAYOUTS.items() if start.startswith(mark)), None)
        if layout is None:
            return False
        header_size, block = layout
        file.seek(header_size)
        while len(raw := file.read(block.size)) == block.size:
            code, size = block.unpack(raw)
            if code == b"GLOB":
                return bool(struct.unpack_from("<i", file.read(size), _FLAGS_OFFSET)[0] & _SCRIPTS_ALLOWED)
            file.seek(size, 1)
    return False
