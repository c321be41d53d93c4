"""Timing processes and the in-process benchmark, and printing the results."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from common import BINARY, ROOT, Word, run

Cells = dict[str, str]
Task = Callable[[str], Any]


class Cost(NamedTuple):
    seconds: float
    peak_bytes: int
    cpu_seconds: float


def process(options: str, *more: Word) -> Cost:
    """One whole run of tierform. `options` is split at blanks, and `more` is not."""
    command = ["/usr/bin/time", "-f", "%M %U %S", str(BINARY), *options.split(), *map(str, more)]
    start = time.perf_counter()
    done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    seconds = time.perf_counter() - start
    if done.returncode != 0:
        sys.exit(f"failed: {' '.join(command)}\n{done.stderr[-3000:]}")
    peak, user, system = done.stderr.split()[-3:]
    return Cost(seconds, 1024 * int(peak), float(user) + float(system))


@cache
def build() -> str:
    """Builds the binary and benches/speed.rs, and returns the latter's path."""
    command = "cargo build --release --bins --bench speed --message-format json"
    messages = map(json.loads, run(*command.split(), cwd=ROOT).splitlines())
    programs = {m["target"]["name"]: m["executable"] for m in messages if m.get("executable")}
    return str(programs["speed"])


@contextmanager
def in_process(trace: Path) -> Iterator[Task]:
    """Runs the tasks of benches/speed.rs on a trace, which is decoded once."""
    pipe = subprocess.PIPE
    with subprocess.Popen([build(), trace, "--serve"], stdin=pipe, stdout=pipe, text=True) as child:

        def task(line: str) -> object:
            assert child.stdin and child.stdout
            print(line, file=child.stdin, flush=True)
            return json.loads(child.stdout.readline() or sys.exit(f"failed on {trace}: {line}"))

        # This waits for the decoding, which must not disturb any timing.
        task("size")
        yield task


def duration(seconds: Sequence[float]) -> str:
    middle = statistics.median(seconds)
    if middle < 0.1:
        return f"{1e3 * middle:.3g} ms"
    return f"{middle:.3g} s" if middle < 100 else f"{middle:,.0f} s"


def per_access(seconds: Sequence[float], accesses: int) -> str:
    return f"{1e9 * statistics.median(seconds) / accesses:.1f} ns"


def ratio(above: Sequence[float], below: Sequence[float]) -> str:
    """The median of the paired ratios, and their range."""
    ratios = [a / b for a, b in zip(above, below, strict=True)]
    middle = statistics.median(ratios)
    places = 0 if middle >= 20 else 1
    return f"**{middle:.{places}f}×** ({min(ratios):.{places}f} to {max(ratios):.{places}f})"


def table(title: str, rows: dict[str, Cells]) -> None:
    columns = list(dict.fromkeys(column for cells in rows.values() for column in cells))
    print(f"\n| {title} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells.get(c, '') for c in columns)} |", flush=True)
