"""Times tierform on plain text traces, and prints the tables of docs/performance.md.

It needs GNU time, and room for 1 GB of temporary files.
"""

import argparse
import json
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from common import ROOT, Word, records, run, tierform
from timing import Cells, build, duration, in_process, per_access, process, ratio, table

THOUSAND = "sweep --dram 2%..20%:2% --nvm 5%..50%:5% --threshold 1..10 --csv --threads 1"
LAW = "closed-form --nvm rest --metric nvm_total_writes --over threshold=0..32 --over dram=2%..50%"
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


def yardstick(*arguments: Word) -> tuple[float, int]:
    seconds, count = run(sys.executable, ROOT / "tools/yardsticks.py", *arguments).split()[-2:]
    return float(seconds), int(count)


def libcachesim(trace: Path, oracle: Path, accesses: int) -> float:
    [stack] = records(f"sweep --dram 10% --nvm 20% --threshold 0 --limit {accesses}", trace)
    seconds, misses = yardstick("lru", oracle, stack["dram_pages"] + stack["nvm_pages"])
    assert abs(misses - stack["misses"]) <= 1, "libCacheSim's LRU disagrees with the profile"
    return seconds


def sweeps(bench: Bench) -> None:
    rows: dict[str, Cells] = {}
    gains: dict[str, list[float]] = {"`refined`": [], "`calibrated`": []}
    for trace in bench.traces:
        oracle = bench.work / "oracle.bin"
        with in_process(trace) as task:
            (accesses, pages), first = task("size"), task(f"oracle {oracle}")
            simulation, *models = bench.paired(
                lambda turn: float(task(f"simulate {turn}")),
                *(whole(f"{THOUSAND} --model {name.strip('`')}", trace) for name in gains),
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


def write_scattered(path: Path, pages: int) -> None:
    """Each page twice, in random order, as DynamoRIO's binary entries."""
    entries = np.zeros(2 * pages + 1, dtype=[("type", "<u2"), ("size", "<u2"), ("address", "<u8")])
    entries[0] = (25, 0, 7)
    entries["size"][1:] = 8
    entries["address"][1:] = (np.random.default_rng(1).permutation(2 * pages) // 2 + 1) * 28672
    entries.tofile(path)


def growth(bench: Bench) -> None:
    longest = max(bench.traces, key=lambda trace: trace.stat().st_size)
    saved, scattered, pages = bench.work / "saved.profile", bench.work / "scattered", 1 << 24
    write_scattered(scattered, pages)
    accesses = json.loads(tierform("profile --json", longest))["accesses"]
    calls: dict[str, list[Word]] = {
        f"a tenth of {longest.stem}": [longest, "--limit", accesses // 10],
        longest.stem: [longest],
        f"{pages:,} scattered pages": [scattered],
    }
    costs = {name: process("profile -o", saved, *call) for name, call in calls.items()}
    rows = {
        name: {"time": duration([cost.seconds]), "peak memory": f"{cost.peak_bytes / 1e6:.0f} MB"}
        for name, cost in costs.items()
    }
    name, cost = costs.popitem()
    rows[name]["bytes a page"] = f"{cost.peak_bytes / pages:.0f}"
    table("`profile -o`", rows)


def bank(bench: Bench) -> None:
    path, command = bench.work / "big.bank", "bank build --family uniform --max-r 32 --threads 1 -o"
    flint, own = bench.paired(
        lambda _: yardstick("flint", 32)[0], lambda _: process(command, path).seconds
    )
    info = json.loads(tierform("bank info --json", path))
    assert info["terms"] == yardstick("flint", 32)[1], "FLINT counts other terms"
    cells = {"FLINT": duration(flint), "`bank build`": f"{duration(own)}, {ratio(flint, own)}"}
    table("bank", {"`uniform` to r = 32": cells | {"file": f"{info['bytes']:,} bytes"}})


def main() -> None:
    sections = {section.__name__: section for section in [sweeps, answers, growth, bank]}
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
