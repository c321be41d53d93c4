"""NumPy arrays into the blocks that the library takes."""

from collections.abc import Iterator
from typing import Any

import numpy
from numpy.typing import ArrayLike, NDArray

# Only so many accesses are converted at once, and Ctrl-C is heard between blocks.
BLOCK = 1 << 18


def column(key: str, values: ArrayLike | None, kinds: str, meaning: str) -> NDArray[Any]:
    """`kinds` are NumPy's letters for the types that will do."""
    array = numpy.asarray(values)
    if array.ndim != 1:
        raise ValueError(f"`{key}`: give an array of one dimension, with {meaning}")
    if isinstance(values, numpy.ma.MaskedArray) and numpy.any(values.mask):
        raise ValueError(
            f"`{key}` is masked at index {numpy.argmax(values.mask)}; "
            "fill in those accesses, or leave them out of both arrays"
        )
    if not array.size or array.dtype.kind in kinds:
        return array
    # NumPy makes floats or objects of a list that passes int64, and of a nullable column.
    declared = getattr(getattr(values, "dtype", None), "kind", "O")
    if array.dtype.kind in "fO" and declared in f"{kinds}O":
        return integers(key, numpy.asarray(values, object), meaning)
    raise ValueError(f"`{key}` holds {array.dtype}; give {meaning}")


def integers(key: str, items: NDArray[Any], meaning: str) -> NDArray[numpy.uint64]:
    for index, item in enumerate(items):
        if not (isinstance(item, int | numpy.integer | numpy.bool_) and 0 <= int(item) < 1 << 64):
            found = f"{numpy.asarray(item).dtype} {item!r:.60}"
            raise ValueError(f"`{key}` holds {found} at index {index}; give {meaning}")
    return items.astype(numpy.uint64)


class Arrays:
    """Accesses that are checked whole, so that a profiler takes all of them or none."""

    def __init__(self, addresses: ArrayLike | None, writes: ArrayLike | None) -> None:
        self.addresses = column("addresses", addresses, "iu", "integers of up to 64 bits")
        self.length = len(self.addresses)
        if writes is None:
            writes = numpy.broadcast_to(False, self.length)
        self.writes = column("writes", writes, "biu", "True for a write and False for a read")
        if len(self.writes) != self.length:
            raise ValueError(
                f"`addresses` has {self.length} values and `writes` has {len(self.writes)}; "
                "give both one for each access"
            )
        if self.addresses.dtype.kind == "i" and self.addresses.min(initial=0) < 0:
            raise ValueError(
                f"`addresses` is negative at index {self.addresses.argmin()}; "
                "if it has overflowed int64, give numpy.asarray(addresses).view('uint64')"
            )
        if self.writes.min(initial=0) < 0 or self.writes.max(initial=0) > 1:
            raise ValueError("`writes` holds more than 0 and 1; give 1 for a write, 0 for a read")

    def blocks(self) -> Iterator[tuple[NDArray[numpy.uint64], NDArray[numpy.uint8]]]:
        for start in range(0, self.length, BLOCK):
            block = slice(start, start + BLOCK)
            addresses = numpy.require(self.addresses[block], numpy.uint64, ["C", "A"])
            yield addresses, self.writes[block].astype(numpy.uint8)
