"""Accesses as the bytes of each trace format. Every record of a call has the same width."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Marks = NDArray[np.bool_]
Column = NDArray[np.uint8]


def digits(numbers: Ints, base: int) -> Column:
    width = len(np.base_repr(int(numbers.max()), base))
    alphabet = np.frombuffer(b"0123456789abcdef", dtype=np.uint8)
    places = [alphabet[numbers // base**place % base] for place in reversed(range(width))]
    return np.stack(places, axis=1)


def varints(numbers: Ints) -> Column:
    width = max(1, (int(numbers.max()).bit_length() + 6) // 7)
    places = [numbers >> 7 * place & 127 | 128 * (place < width - 1) for place in range(width)]
    return np.stack(places, axis=1).astype(np.uint8)


def words(numbers: Ints) -> Column:
    return numbers.astype("<u8").view(np.uint8).reshape(-1, 8)


def marks(writes: Marks, read_and_write: bytes) -> Column:
    return np.frombuffer(read_and_write, dtype=np.uint8)[writes.astype(np.intp)].reshape(-1, 1)


def rows(*fields: bytes | Column) -> bytes:
    count = next(len(field) for field in fields if not isinstance(field, bytes))
    columns = [
        np.tile(np.frombuffer(f, dtype=np.uint8), (count, 1)) if isinstance(f, bytes) else f
        for f in fields
    ]
    return np.concatenate(columns, axis=1).tobytes()


def champsim(addresses: Ints, writes: Marks, store_at: int, load_at: int, length: int) -> bytes:
    """An instruction for each access."""
    stores, loads = words(addresses * writes), words(addresses * ~writes)
    instruction = (0x40_0000).to_bytes(store_at, "little")
    gaps = bytes(load_at - store_at - 8), bytes(length - load_at - 8)
    return rows(instruction, stores, gaps[0], loads, gaps[1])


def gem5(addresses: Ints, writes: Marks) -> bytes:
    tick, address = varints(np.full(len(addresses), 10**9)), varints(addresses)
    length = bytes([tick.shape[1] + address.shape[1] + 6])
    return rows(length, b"\x08", tick, b"\x10", marks(writes, b"\1\4"), b"\x18", address, b"\x20\1")


WRITERS: dict[str, Callable[[Ints, Marks], bytes]] = {
    "plain": lambda a, w: rows(b"0x", digits(a, 16), b" ", marks(w, b"RW"), b"\n"),
    "ramulator": lambda a, w: rows(b"7 ", digits(a, 10), b" ", marks(w, b"RW"), b"\n"),
    "csv": lambda a, w: rows(b"0x", digits(a, 16), b",", marks(w, b"RW"), b"\n"),
    "lackey": lambda a, w: rows(b" ", marks(w, b"LS"), b" ", digits(a, 16), b",1\n"),
    "champsim": lambda a, w: champsim(a, w, 16, 32, 64),
    "cloudsuite": lambda a, w: champsim(a, w, 24, 56, 96),
    "drmemtrace": lambda a, w: rows(marks(w, b"\0\1"), b"\0\1\0", words(a)),
    "gem5": gem5,
}

HEADERS = {
    "csv": b"address,op\n",
    "drmemtrace": b"\x19\0\0\0" + (7).to_bytes(8, "little"),
    "gem5": b"gem5\x0e\x0a\x05bench\x18\x80\xa0\x94\xa5\x8d\x1d",
}
