"""Cryptomatte's IDs, and names that have a given one.

A matte's ID is the 32-bit MurmurHash3 (Austin Appleby's, with seed 0) of a name. Every step of that hash can be
undone, so four characters of a name can be chosen to give it any ID.
"""

import itertools
import string
import struct
from collections.abc import Iterator

_MASK = 2**32 - 1
_C1, _C2, _STEP = 0xCC9E2D51, 0x1B873593, 0xE6546B64
_UNDO_C1, _UNDO_C2, _UNDO_5 = (pow(each, -1, 2**32) for each in (_C1, _C2, 5))
_LETTERS = (string.digits + string.ascii_letters).encode()


def _rotated(value: int, bits: int) -> int:
    value &= _MASK
    return (value << bits | value >> 32 - bits) & _MASK


def _scrambled(block: bytes) -> int:
    return _rotated(int.from_bytes(block, "little") * _C1, 15) * _C2 & _MASK


def _blocks(text: bytes) -> tuple[list[bytes], bytes]:
    """Whole blocks of four bytes, and what is left over."""
    whole = len(text) - len(text) % 4
    return [text[start : start + 4] for start in range(0, whole, 4)], text[whole:]


def _after(state: int, text: bytes) -> int:
    """The hash's state after the whole blocks of `text`."""
    for block in _blocks(text)[0]:
        state = (_rotated(state ^ _scrambled(block), 13) * 5 + _STEP) & _MASK
    return state


def _unstepped(state: int) -> int:
    return _rotated((state - _STEP) * _UNDO_5, 19)


def _unfinished_id(text: bytes) -> int:
    """The hash before its last steps. Those are one-to-one, so equal values here give equal IDs."""
    return _after(0, text) ^ _scrambled(_blocks(text)[1]) ^ len(text)


def id_of(name: str) -> float:
    """As a render stores it: the hash's bits as a float, whose exponent is kept clear of infinity and zero."""
    state = _unfinished_id(name.encode())
    for shift, factor in ((16, 0x85EBCA6B), (13, 0xC2B2AE35), (16, 1)):
        state = (state ^ state >> shift) * factor & _MASK
    exponent = min(max(state >> 23 & 255, 1), 254)
    return float(struct.unpack("<f", struct.pack("<I", state & ~(255 << 23) | exponent << 23))[0])


def names_with_id_of(name: str, start: str, end: str) -> Iterator[str]:
    """Names with the same Cryptomatte ID as `name`: `start`, then 7 to 10 letters and digits, then `end`."""
    head, tail = start.encode(), end.encode()
    free = 3 + -(len(head) + 3) % 4
    blocks, rest = _blocks(tail)
    wanted = _unfinished_id(name.encode()) ^ len(head) + free + 4 + len(tail) ^ _scrambled(rest)
    for block in reversed(blocks):
        wanted = _unstepped(wanted) ^ _scrambled(block)
    wanted = _unstepped(wanted)
    state, left_over = _after(0, head), _blocks(head)[1]
    for letters in map(bytes, itertools.product(_LETTERS, repeat=free)):
        scrambled = wanted ^ _after(state, left_over + letters)
        solved = (_rotated(scrambled * _UNDO_C2, 17) * _UNDO_C1 & _MASK).to_bytes(4, "little")
        if solved.isalnum():
            yield (head + letters + solved + tail).decode()
