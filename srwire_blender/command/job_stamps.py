"""A mark inside a picture that says which job made it, so that a sequence can resume."""

import struct
import zlib
from pathlib import Path

_PNG_HEADER = 33
#: How a whole file ends, for the formats that have an end of their own.
_ENDS = {b"\x89P": b"IEND\xaeB`\x82", b"\xff\xd8": b"\xff\xd9"}


def _text(job: str) -> bytes:
    return b"srwire job\0" + job.encode()


def _is_whole(data: bytes) -> bool:
    if data.startswith(b"RIFF"):
        return len(data) >= 8 and struct.unpack_from("<I", data, 4)[0] + 8 == len(data)
    return data.endswith(_ENDS.get(data[:2], b""))


def marked(data: bytes, job: str) -> bytes:
    """A PNG, JPEG, WebP or OpenEXR file with the mark where that format has room for it."""
    if not (data and _is_whole(data)):
        raise ValueError("a picture was not written whole; is the disk full?")
    text = _text(job)
    if data.startswith(b"\x89PNG"):
        chunk = struct.pack(">I", len(text)) + b"tEXt" + text + struct.pack(">I", zlib.crc32(b"tEXt" + text))
        return data[:_PNG_HEADER] + chunk + data[_PNG_HEADER:]
    if data.startswith(b"\xff\xd8"):  # A comment, behind the first segment.
        place = 4 + struct.unpack_from(">H", data, 4)[0]
        return data[:place] + b"\xff\xfe" + struct.pack(">H", len(text) + 2) + text + data[place:]
    if data.startswith(b"RIFF"):
        body = data[8:] + b"SRWI" + struct.pack("<I", len(text)) + text + b"\0" * (len(text) % 2)
        return b"RIFF" + struct.pack("<I", len(body)) + body
    return data + text  # OpenEXR finds all its parts by offsets.


def is_finished(path: Path, job: str) -> bool:
    """Whether `path` is a whole picture from this very job."""
    data = path.read_bytes() if path.is_file() else b""
    return _text(job) in data and _is_whole(data)
