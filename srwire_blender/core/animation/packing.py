"""A table of vertices over time, as few bytes."""

import zlib
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..arrays import Array

#: Rows that are compressed together.
_BLOCK = 16


class Packed(NamedTuple):
    """Coordinates are whole multiples of `step`."""

    data: bytes
    step: float


def _blocks(rows: Iterable[Array], step: float) -> Iterator[Array]:
    """Second differences in time, and of those the differences from vertex to vertex. Overflow undoes itself."""
    earlier: list[Array] = []
    block = []
    for row in rows:
        whole = np.rint(row / step).astype(np.int64).astype(np.int32)
        before, last = earlier or (np.zeros_like(whole),) * 2
        block.append(np.diff(whole - 2 * last + before, prepend=np.int32(0)))
        earlier = [last, whole]
        if len(block) == _BLOCK:
            yield np.array(block)
            block = []
    if block:
        yield np.array(block)


def pack(rows: Iterable[Array], step: float) -> Packed:
    """Rows (3, V), none of whose numbers exceeds 2³⁰ steps."""
    packer = zlib.compressobj(1, strategy=zlib.Z_RLE)
    parts = []
    for block in _blocks(rows, step):
        unsigned = ((block << 1) ^ (block >> 31)).astype("<i4")
        parts.append(packer.compress(unsigned.view(np.uint8).reshape(-1, 4).T.tobytes()))
    return Packed(b"".join([*parts, packer.flush()]), step)


def unpack(packed: Packed, count: int, width: int) -> Iterator[Array]:
    """The `count` rows (3, `width`), in double precision."""
    unpacker = zlib.decompressobj()
    data = memoryview(packed.data)
    change = np.zeros((3, width), np.int32)
    whole = np.zeros((3, width), np.int32)
    pending = bytearray()
    for start in range(0, count, _BLOCK):
        size = 12 * width * min(_BLOCK, count - start)
        try:
            while len(pending) < size and len(data):
                pending += unpacker.decompress(data[:65536])
                data = data[65536:]
        except zlib.error:
            pending.clear()
        if len(pending) < size:
            raise ValueError("its recording is damaged")
        planes = np.frombuffer(bytes(pending[:size]), np.uint8).reshape(4, -1)
        del pending[:size]
        unsigned = np.stack(list(planes), axis=1).view("<u4").reshape(-1, 3, width)
        for row in unsigned:
            change += np.cumsum((row >> 1).astype(np.int32) ^ -(row & 1).astype(np.int32), axis=1, dtype=np.int32)
            whole += change
            yield whole * packed.step
