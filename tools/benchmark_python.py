"""The Python package's speed beside a text file's and the command line's, as ratios.

Run it where the wheel is installed: benchmark_python.py TRACE, of `ADDRESS R|W` lines in hex.
"""

import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any

import numpy
import tierform

from common import BINARY

ACCESSES = 25_000_000
ROUNDS = 5
SWEEP: dict[str, Any] = {"dram": "5%..50%:5%", "nvm": "rest", "threshold": "0..99"}


def compare(name: str, ours: Callable[[], object], other: Callable[[], object]) -> None:
    """The best wall times of rounds that take turns."""

    def seconds(work: Callable[[], object]) -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    rounds = [(seconds(ours), seconds(other)) for _ in range(ROUNDS)]
    first, second = map(min, zip(*rounds, strict=True))
    print(f"{name}: {first:.3f} s / {second:.3f} s = {first / second:.2f}")


def main(trace: Path, saved: Path) -> None:
    with trace.open() as lines:
        words = map(str.split, islice(lines, ACCESSES))
        pairs = ((int(address, 16), mark == "W") for address, mark in words)
        table = numpy.fromiter(pairs, [("address", "u8"), ("write", "?")])
    addresses, writes = table["address"].copy(), table["write"].copy()

    def from_arrays() -> tierform.Workload:
        return tierform.profile(addresses=addresses, writes=writes)

    def from_text() -> tierform.Workload:
        return tierform.profile(trace, limit=ACCESSES)

    tracemalloc.start()
    from_arrays().save(saved)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    print(f"{len(addresses)} accesses; Python's peak / addresses: {peak / addresses.nbytes:.3f}")
    compare("profile, arrays / text", from_arrays, from_text)

    flags = [f"--{key}={value}" for key, value in SWEEP.items()]
    compare(
        "sweep of 1,000, into pandas / command line with --csv",
        lambda: tierform.sweep(saved, **SWEEP).to_pandas(),
        lambda: subprocess.run(
            [BINARY, "sweep", saved, *flags, "--csv"], capture_output=True, check=True
        ),
    )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    warnings.simplefilter("ignore", tierform.TierformWarning)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]), Path(folder, "app.profile"))
