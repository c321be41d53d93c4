"""Writes seeded `plain` traces at the paper's scale, and interleaved mixes of real ones.

    generate_trace.py synthetic --accesses 25000000 --pages 500000 -o dedup.trace
    generate_trace.py mix --copies 10 -o mix.trace TRACE...

A synthetic trace is a series of phases. Each has a Zipf-skewed hot set of its own, and scans
part of the footprint, so that every page is touched. A visit to a page is a burst over
consecutive lines, and two streams of visits are interleaved, as two arrays in a loop would be.
"""

import argparse
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Accesses = tuple[Ints, NDArray[np.bool_]]

PHASES = 20
CHUNK = 1 << 20
MEAN_BURST = 4
SCAN_SHARE = 0.2
HOT_SHARE = 0.25
ZIPF_EXPONENT = 1.1
BASE_ADDRESS = 0x7F00_0000_0000


def lines(accesses: Accesses) -> bytes:
    addresses, writes = accesses
    digits = max(1, (int(addresses.max()).bit_length() + 3) // 4)
    text = np.empty((len(addresses), digits + 5), dtype=np.uint8)
    text[:] = np.frombuffer(b"0x" + b"0" * digits + b" R\n", dtype=np.uint8)
    alphabet = np.frombuffer(b"0123456789abcdef", dtype=np.uint8)
    for place in range(digits):
        text[:, 1 + digits - place] = alphabet[addresses >> 4 * place & 15]
    text[writes, -2] = ord("W")
    return text.tobytes()


def bursts(rng: np.random.Generator, visits: Ints, count: int) -> Ints:
    """Exactly `count` addresses, in a burst for each visit."""
    lengths = 1 + np.bincount(
        np.searchsorted(
            np.sort(rng.random(len(visits) - 1)), np.sort(rng.random(count - len(visits)))
        ),
        minlength=len(visits),
    )
    line = (np.arange(count) + np.repeat(rng.integers(64, size=len(visits)), lengths)) % 64
    addresses: Ints = BASE_ADDRESS + np.repeat(visits, lengths) * 4096 + line * 64
    return addresses


def synthetic(accesses: int, pages: int, seed: int) -> Iterator[Accesses]:
    rng = np.random.default_rng(seed)
    write_share = rng.choice([0.0, 0.3, 0.6], size=pages)
    weights = 1 / np.arange(1, max(2, int(pages * HOT_SHARE))) ** ZIPF_EXPONENT
    zipf = np.cumsum(weights / weights.sum())
    scanned = 0
    for phase in range(PHASES):
        hot = rng.permutation(pages)[: len(zipf) + 1]
        left = accesses * (phase + 1) // PHASES - accesses * phase // PHASES
        while left > 0:
            count = min(left, CHUNK)
            left -= count
            # The stream changes every few accesses, which cuts bursts into short reuses.
            second = np.cumsum(rng.random(count) < 0.25) % 2 == 1
            addresses = np.empty(count, dtype=np.int64)
            for mask, scan_share in [(~second, 0.0), (second, 2 * SCAN_SHARE)]:
                size = int(mask.sum())
                if size == 0:
                    continue
                visits = hot[np.searchsorted(zipf, rng.random(max(1, size // MEAN_BURST)))]
                scans = np.flatnonzero(rng.random(len(visits)) < scan_share)
                visits[scans] = (scanned + np.arange(len(scans))) % pages
                scanned += len(scans)
                addresses[mask] = bursts(rng, visits, size)
            page = (addresses - BASE_ADDRESS) >> 12
            yield addresses, rng.random(count) < write_share[page]


def decode(tierform: str, trace: Path) -> Accesses:
    """Any trace that tierform reads, with its pages packed from 0."""
    command = [tierform, "profile", str(trace), "--head", str(2**62)]
    words = subprocess.run(command, check=True, capture_output=True).stdout.split()
    addresses = np.array([int(word, 16) for word in words[0::2]], dtype=np.uint64)
    pages = np.unique(addresses >> np.uint64(12), return_inverse=True)[1].astype(np.int64)
    offsets = (addresses & np.uint64(4095)).astype(np.int64)
    return pages << 12 | offsets, np.array(words[1::2]) == b"W"


def mix(traces: list[Accesses], copies: int, seed: int) -> Iterator[Accesses]:
    """The traces take turns of 64 accesses, paced to end together, each at its own addresses."""
    rng = np.random.default_rng(seed)
    addresses, writes, times = [], [], []
    for number, (own, marks) in enumerate(traces * copies):
        turns = np.sort(rng.random(len(own) // 64 + 1))
        times.append(np.repeat(turns, 64)[: len(own)])
        addresses.append(own + BASE_ADDRESS + (number << 32))
        writes.append(marks)
    order = np.argsort(np.concatenate(times), kind="stable")
    all_addresses, all_writes = np.concatenate(addresses), np.concatenate(writes)
    for start in range(0, len(order), CHUNK):
        part = order[start : start + CHUNK]
        yield all_addresses[part], all_writes[part]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("kind", choices=["synthetic", "mix"])
    parser.add_argument("traces", nargs="*", type=Path, help="the traces to mix")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--accesses", type=int, default=25_000_000)
    parser.add_argument("--pages", type=int, default=500_000)
    parser.add_argument("--copies", type=int, default=1, help="copies of each trace in a mix")
    parser.add_argument("--tierform", default="tierform", help="the binary that decodes traces")
    args = parser.parse_intermixed_args()
    if args.kind == "synthetic":
        chunks = synthetic(args.accesses, args.pages, args.seed)
    elif args.traces:
        chunks = mix([decode(args.tierform, t) for t in args.traces], args.copies, args.seed)
    else:
        parser.error("a mix needs at least one trace")
    partial = args.output.with_name(args.output.name + ".partial")
    with partial.open("wb") as out:
        for chunk in chunks:
            out.write(lines(chunk))
    partial.replace(args.output)


if __name__ == "__main__":
    main()
