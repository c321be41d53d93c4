"""NumPy arrays into the blocks that the library takes."""

from collections.abc import Iterator
from typing import Any

import numpy
from numpy.typing import ArrayLike, NDArray

# Only so many accesses are converted at once, and Ctrl-C is heard between blocks.
BLOCK = 1 << 18


def column(key: str, values: ArrayLike | None, kinds: str, meaning: str) -> NDArray[Any]:
    array = numpy.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"`{key}`: give an array of one dimension, with {meaning}")
    if array.size and array.dtype.kind not in kinds:
        raise ValueError(f"`{key}` holds {array.dtype}; give {meaning}")
    return array


class Arrays:
    """Accesses that are checked whole, so that a profiler takes all of them or none."""

    def __init__(self, addresses: ArrayLike | None, writes: ArrayLike | None) -> None:
        self.addresses = column("addresses", addresses, "iu", "integers of up to 64 bits")
        self.writes = column("writes", writes, "biu", "True for a write and False for a read")
        self.length = len(self.addresses)
        if len(self.writes) != self.length:
            raise ValueError(
                f"`addresses` has {self.length} values and `writes` has {len(self.writes)}; "
                "give both one for each access"
            )
        if self.addresses.dtype.kind == "i" and self.addresses.min(initial=0) < 0:
            raise ValueError(
                f"`addresses` is negative at index {self.addresses.argmin()}; "
                "if it has overflowed int64, give addresses.view('uint64')"
            )
        if self.writes.min(initial=0) < 0 or self.writes.max(initial=0) > 1:
            raise ValueError("`writes` holds more than 0 and 1; give 1 for a write, 0 for a read")

    def blocks(self) -> Iterator[tuple[NDArray[numpy.uint64], NDArray[numpy.uint8]]]:
        for start in range(0, self.length, BLOCK):
            block = slice(start, start + BLOCK)
            addresses = numpy.require(self.addresses[block], numpy.uint64, ["C", "A"])
            yield addresses, self.writes[block].astype(numpy.uint8)
