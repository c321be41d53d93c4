"""Writes seeded traces at the paper's scale, and interleaved mixes of real ones.

    generate_trace.py synthetic --accesses 25000000 --pages 500000 -o wide.trace
    generate_trace.py mix --copies 10 -o mix.trace TRACE...
    generate_trace.py scattered --pages 16777216 -o scattered.trace
    generate_trace.py convert --to lackey --accesses 10000000 -o part.lackey TRACE

A synthetic trace is a series of phases. Each has a Zipf-skewed hot set of its own, and scans
part of the footprint, so that every page is touched. A visit to a page is a burst over
consecutive lines, and two streams of visits are interleaved, as two arrays in a loop would be.
A scattered trace touches each page twice, in random order, and no two pages are neighbours.
"""

import argparse
import subprocess
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from trace_writers import HEADERS, WRITERS, Ints, Marks

Accesses = tuple[Ints, Marks]

PHASES = 20
CHUNK = 1 << 20
MEAN_BURST = 4
SCAN_SHARE = 0.2
HOT_SHARE = 0.25
ZIPF_EXPONENT = 1.1
BASE_ADDRESS = 0x7F00_0000_0000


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


def scattered(pages: int, seed: int) -> Iterator[Accesses]:
    rng = np.random.default_rng(seed)
    addresses = BASE_ADDRESS + np.cumsum(rng.integers(2, 30, size=pages)) * 4096
    for _ in range(2):
        yield from in_chunks(rng.permutation(addresses), rng.random(pages) < 0.3)


def in_chunks(addresses: Ints, writes: Marks) -> Iterator[Accesses]:
    for start in range(0, len(addresses), CHUNK):
        yield addresses[start : start + CHUNK], writes[start : start + CHUNK]


def decode(tierform: str, trace: Path, most: int = 2**62) -> Accesses:
    """Any trace that tierform reads."""
    command = [tierform, "profile", str(trace), "--head", str(most)]
    words = subprocess.run(command, check=True, capture_output=True).stdout.split()
    addresses = np.array([int(word, 16) for word in words[0::2]], dtype=np.uint64)
    return addresses.view(np.int64), np.array(words[1::2]) == b"W"


def packed(accesses: Accesses) -> Accesses:
    """With the pages numbered from 0."""
    addresses, writes = accesses[0].view(np.uint64), accesses[1]
    pages = np.unique(addresses >> np.uint64(12), return_inverse=True)[1].astype(np.int64)
    offsets = (addresses & np.uint64(4095)).astype(np.int64)
    return pages << 12 | offsets, writes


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
    return in_chunks(np.concatenate(addresses)[order], np.concatenate(writes)[order])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("kind", choices=["synthetic", "scattered", "mix", "convert"])
    parser.add_argument("traces", nargs="*", type=Path, help="the traces to mix or to convert")
    parser.add_argument("-o", "--output", type=Path, required=True)
    parser.add_argument("--to", choices=WRITERS, default="plain", help="the format to write")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--accesses", type=int, default=25_000_000)
    parser.add_argument("--pages", type=int, default=500_000)
    parser.add_argument("--copies", type=int, default=1, help="copies of each trace in a mix")
    parser.add_argument("--tierform", default="tierform", help="the binary that decodes traces")
    args = parser.parse_intermixed_args()
    if args.kind == "synthetic":
        chunks = synthetic(args.accesses, args.pages, args.seed)
    elif args.kind == "scattered":
        chunks = scattered(args.pages, args.seed)
    elif not args.traces:
        parser.error(f"{args.kind} needs a trace")
    elif args.kind == "convert":
        chunks = in_chunks(*decode(args.tierform, args.traces[0], args.accesses))
    else:
        traces = [packed(decode(args.tierform, trace)) for trace in args.traces]
        chunks = mix(traces, args.copies, args.seed)
    partial = args.output.with_name(args.output.name + ".partial")
    with partial.open("wb") as out:
        out.write(HEADERS.get(args.to, b""))
        for chunk in chunks:
            out.write(WRITERS[args.to](*chunk))
    partial.replace(args.output)


if __name__ == "__main__":
    main()
