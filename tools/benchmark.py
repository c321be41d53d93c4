"""Times tierform on plain text traces, and prints the tables of docs/performance.md.

It needs GNU time, and room for 3 GB of temporary files.
"""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from common import ROOT, Word, records, run
from timing import Cells, build, duration, in_process, per_access, process, ratio, table

THOUSAND = "sweep --dram 2%..20%:2% --nvm 5%..50%:5% --threshold 1..10 --csv --threads 1"
LAW = "closed-form --nvm rest --metric nvm_total_writes --over threshold=0..32 --over dram=2%..50%"
SWEEPS = {
    "`refined`": "--model refined",
    "`refined` at 1/4": "--model refined --sample 1/4",
    "`calibrated`": "--model calibrated",
}
Timer = Callable[[int], float]


@dataclass
class Bench:
    work: Path
    traces: list[Path]
    runs: int

    def paired(self, *timers: Timer) -> list[list[float]]:
        """Each timer's seconds. They take turns, so that a slow spell hits all of a pair."""
        turns = [[timer(turn) for timer in timers] for turn in range(self.runs)]
        return [list(column) for column in zip(*turns, strict=True)]


def whole(options: str, *more: Word) -> Timer:
    """CPU time, which other work on the machine disturbs least. The command takes one thread."""
    return lambda _: process(options, *more).cpu_seconds


def libcachesim(trace: Path, oracle: Path, accesses: int) -> float:
    [stack] = records(f"sweep --dram 10% --nvm 20% --threshold 0 --limit {accesses}", trace)
    pages = stack["dram_pages"] + stack["nvm_pages"]
    script = ROOT / "tools/libcachesim_lru.py"
    seconds, misses = run(sys.executable, script, oracle, pages).split()[-2:]
    assert abs(int(misses) - stack["misses"]) <= 1, "libCacheSim's LRU disagrees with the profile"
    return float(seconds)


def sweeps(bench: Bench) -> None:
    rows: dict[str, Cells] = {}
    gains: dict[str, list[float]] = {name: [] for name in SWEEPS}
    for trace in bench.traces:
        oracle = bench.work / "oracle.bin"
        with in_process(trace) as task:
            (accesses, pages), first = task("size"), task(f"oracle {oracle}")
            simulation, *models = bench.paired(
                lambda turn: float(task(f"simulate {turn}")),
                *(whole(f"{THOUSAND} {options}", trace) for options in SWEEPS.values()),
            )
        rows[trace.stem] = {
            "accesses": f"{accesses / 1e6:.0f} M",
            "pages": f"{pages:,}",
            "simulator": per_access(simulation, accesses),
            "libCacheSim": per_access([libcachesim(trace, oracle, first)], first),
        }
        thousand = [1000 * seconds for seconds in simulation]
        for name, own in zip(gains, models, strict=True):
            rows[trace.stem][name] = f"{per_access(own, accesses)}, {ratio(thousand, own)}"
            gains[name].append(statistics.median(np.divide(thousand, own)))
    means = {name: f"**{statistics.geometric_mean(own):.0f}×**" for name, own in gains.items()}
    table("program", rows | {"geometric mean": means})


def answers(bench: Bench) -> None:
    rows, saved = {}, bench.work / "saved.profile"
    for trace in bench.traces:
        with in_process(trace) as task:
            simulation, slowest = task("simulate 0"), task("estimates")
        one, two = (process(f"profile --threads {n} -o", saved, trace).seconds for n in (1, 2))
        report, law = (whole(f"{call} --threads 1", saved)(0) for call in ["report", LAW])
        rows[trace.stem] = {
            "`profile`": f"{duration([two])}, {one / two:.1f}×",
            "file": f"{saved.stat().st_size / 1e6:.1f} MB",
            **{f"`{model}`": duration([seconds]) for model, seconds in slowest.items()},
            "`report`": f"{duration([report])}, {report / simulation:.0f}",
            "a law": f"{duration([law])}, {law / simulation:.0f}",
        }
    table("program", rows)


def write_scattered(path: Path, pages: int) -> int:
    """A plain trace of random accesses, four to each page on average. Returns their number."""
    random, digits = np.random.default_rng(1), np.frombuffer(b"0123456789abcdef", np.uint8)
    blocks, length = 4 * pages >> 20, 1 << 20
    with path.open("wb") as file:
        for _ in range(blocks):
            lines = np.tile(np.frombuffer(b"0x0000000040 R\n", np.uint8), (length, 1))
            numbers = random.integers(pages, size=length)
            for place in range(7):
                lines[:, 8 - place] = digits[numbers >> 4 * place & 15]
            lines[::3, 13] = ord("W")
            lines.tofile(file)
    return blocks * length


def sampling(bench: Bench) -> None:
    trace, saved, rows = bench.work / "scattered", bench.work / "saved.profile", {}
    for pages, rates in [(1 << 22, [1, 64]), (10 << 22, [640])]:
        accesses = write_scattered(trace, pages)
        for rate in rates:
            call = f"profile --threads 1 --sample 1/{rate} -o"
            costs = [process(call, saved, trace) for _ in range(bench.runs)]
            rows[f"{pages / 1e6:.1f} million pages, 1/{rate}"] = {
                "time": per_access([cost.cpu_seconds for cost in costs], accesses),
                "peak memory": f"{costs[0].peak_bytes / 1e6:.0f} MB",
            }
    table("`profile -o`", rows)


def main() -> None:
    sections = {section.__name__: section for section in [sweeps, answers, sampling]}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", nargs="+", type=Path)
    parser.add_argument("--only", action="append", choices=sections, help="may be repeated")
    parser.add_argument("--runs", type=int, default=5, help="the pairs behind each ratio")
    args = parser.parse_args()
    build()
    with tempfile.TemporaryDirectory() as work:
        for name in args.only or sections:
            sections[name](Bench(Path(work), args.traces, args.runs))


if __name__ == "__main__":
    main()
