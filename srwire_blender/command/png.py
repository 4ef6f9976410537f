"""A mark inside a PNG that says which job made it, so that a sequence can resume."""

import struct
import zlib
from pathlib import Path

_HEADER = 33
_END = b"IEND\xaeB`\x82"


def _chunk(job: str) -> bytes:
    body = b"tEXtsrwire job\0" + job.encode()
    return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))


def mark(path: Path, job: str) -> None:
    data = path.read_bytes()
    if not data.endswith(_END):
        raise ValueError("a picture was not written whole; is the disk full?")
    path.write_bytes(data[:_HEADER] + _chunk(job) + data[_HEADER:])


def is_finished(path: Path, job: str) -> bool:
    """Whether `path` is a whole picture from this very job."""
    data = path.read_bytes() if path.is_file() else b""
    return data.startswith(_chunk(job), _HEADER) and data.endswith(_END)
