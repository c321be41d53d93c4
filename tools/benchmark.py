"""Reruns the benchmarks, and prints the tables of docs/performance.md as it goes.

    benchmark.py [--work FOLDER] [--only SECTION,...] [--release-1 BINARY] [REAL_TRACE...]

The real traces, by default the sample, make up `mix`. The generated traces stay in FOLDER for the
next run, and take about 8 GB. It needs GNU time.
"""

import argparse
import json
import os
import statistics
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from common import BINARY, ROOT, SAMPLE, Word, records, run, tierform
from timing import (
    Cells,
    build,
    duration,
    in_process,
    merely_reading,
    per_access,
    process,
    ratio,
    table,
)

TOOLS = ROOT / "tools"
THOUSAND = "--dram 2%..20%:2% --nvm 5%..50%:5% --threshold 1..10 --csv"
TWELVE = "--dram 4%,10%,16% --nvm 10%,40% --threshold 2,8"
FORMATS = ["plain", "ramulator", "csv", "lackey", "champsim", "cloudsuite", "drmemtrace", "gem5"]
DEFAULT_BUDGET = 1 << 18


@dataclass
class Bench:
    work: Path
    real: list[Path]
    runs: int
    shrink: int
    release_1: Path | None

    def generated(self, name: str, *arguments: Word) -> Path:
        path = self.work / name
        if not path.exists():
            generator = TOOLS / "generate_trace.py"
            run(sys.executable, generator, *arguments, "--tierform", BINARY, "-o", path)
        return path

    def synthetic(self, name: str, accesses: int, pages: int) -> Path:
        sizes = f"--accesses={accesses // self.shrink}", f"--pages={pages // self.shrink}"
        return self.generated(f"{name}.trace", "synthetic", *sizes)

    def large(self) -> dict[str, Path]:
        copies = max(1, 10 // self.shrink)
        return {
            "wide": self.synthetic("wide", 25_000_000, 500_000),
            "long": self.synthetic("long", 170_000_000, 15_000),
            "mix": self.generated("mix.trace", "mix", f"--copies={copies}", *self.real),
        }

    def saved(self, trace: Path, budget: int = DEFAULT_BUDGET) -> Path:
        path = trace.with_suffix(".profile")
        tierform(f"profile --miniature {budget} -o", path, trace)
        return path

    def paired(self, *timers: Callable[[int], float]) -> list[list[float]]:
        """Each timer's seconds. They take turns, so that a slow spell hits all of a pair."""
        turns = [[timer(turn) for timer in timers] for turn in range(self.runs)]
        return [list(column) for column in zip(*turns, strict=True)]

    def for_each_trace(self, title: str, measure: Callable[["Bench", Path], Cells]) -> None:
        table(title, {name: measure(self, trace) for name, trace in self.large().items()})


def whole(options: str, *more: Word, binary: Path = BINARY) -> Callable[[int], float]:
    return lambda _: process(options, *more, binary=binary).seconds


def yardstick(*arguments: Word) -> tuple[float, int]:
    seconds, count = run(sys.executable, TOOLS / "yardsticks.py", *arguments).split()[-2:]
    return float(seconds), int(count)


def sweeps(bench: Bench, trace: Path) -> Cells:
    with in_process(trace) as task:
        accesses, pages = task("size")
        cells = {"accesses": f"{accesses:,}", "pages": f"{pages:,}"}
        cells["merely reading the file"] = duration(*bench.paired(lambda _: merely_reading(trace)))

        def on(threads: int, label: str) -> list[float]:
            sweep = f"sweep {THOUSAND} --threads {threads} --model"
            simulated, refined, calibrated = bench.paired(
                lambda turn: 1000 * float(task(f"simulate {threads} {turn}")),
                whole(f"{sweep} refined", trace),
                whole(f"{sweep} calibrated", trace),
            )
            cells[f"1,000 simulations, {label}"] = duration(simulated)
            for model, own in [("refined", refined), ("calibrated", calibrated)]:
                cells[f"`{model}`, {label}"] = f"{duration(own)}, {ratio(simulated, own)}"
            return refined

        alone = statistics.median(on(1, "one thread"))
        on(2, "two threads")
        check = task("check")
        cells["`refined`'s spot check, one thread"] = f"{duration([check])}, {check / alone:.1%}"
    return cells


def profiler(bench: Bench, trace: Path) -> Cells:
    with in_process(trace) as task:
        accesses = task("size")[0]
        fenwick, one, two, apart = bench.paired(
            lambda _: task("fenwick"),
            lambda _: task("profile 1"),
            lambda _: task("profile 2"),
            lambda _: task("two-profiles") / 2,
        )
    text_one, text_two = bench.paired(*(whole(f"profile --threads {n}", trace) for n in (1, 2)))
    return {
        "Fenwick tree": per_access(fenwick, accesses),
        "profiler, one thread": f"{per_access(one, accesses)}, {ratio(fenwick, one)}",
        "profiler, two threads against one": f"{per_access(two, accesses)}, {ratio(one, two)}",
        "two separate profilers against one": f"{per_access(apart, accesses)}, {ratio(one, apart)}",
        "`profile` from text, one thread": per_access(text_one, accesses),
        "the same, two threads against one": ratio(text_one, text_two),
    }


def formats(bench: Bench) -> None:
    mix, count = bench.large()["mix"], 10_000_000 // bench.shrink
    files = {
        name: bench.generated(f"part.{name}", "convert", mix, f"--to={name}", f"--accesses={count}")
        for name in FORMATS
    }
    pairs = {tierform(f"profile --pairs --format {name}", path) for name, path in files.items()}
    assert len(pairs) == 1, "the formats do not hold the same accesses"
    count = json.loads(tierform("profile --json", files["plain"]))["accesses"]
    with in_process(SAMPLE) as task:

        def decoding(name: str) -> Callable[[int], float]:
            return lambda _: task(f"decode {name} {files[name]}")

        decoded = bench.paired(*map(decoding, FORMATS))
    sweep = f"sweep {THOUSAND} --threads 1 --format"
    swept = bench.paired(*(whole(f"{sweep} {name}", path) for name, path in files.items()))

    def against_plain(times: list[list[float]]) -> Cells:
        cells = (f"{per_access(own, count)}, {ratio(own, times[0])}" for own in times)
        return {f"`{name}`": cell for name, cell in zip(FORMATS, cells, strict=True)}

    reading = {name: [merely_reading(path) for _ in range(3)] for name, path in files.items()}
    columns = {
        "bytes": {
            f"`{name}`": f"{path.stat().st_size / count:.0f}" for name, path in files.items()
        },
        "merely reading": {f"`{name}`": per_access(own, count) for name, own in reading.items()},
        "decoding": against_plain(decoded),
        "`refined` sweep": against_plain(swept),
    }
    table("for each access", columns)


def growth(bench: Bench) -> None:
    pages, long = (1 << 24) // bench.shrink, bench.large()["long"]
    scattered = bench.generated("scattered.trace", "scattered", f"--pages={pages}")
    tenth = 17_000_000 // bench.shrink
    costs = {
        "a tenth of long": process(f"profile --limit {tenth} -o", bench.work / "x.profile", long),
        "long": process("profile -o", bench.work / "x.profile", long),
        f"{pages:,} scattered pages": process("profile -o", bench.work / "x.profile", scattered),
    }
    columns = {
        "time": {name: duration([cost.seconds]) for name, cost in costs.items()},
        "peak memory": {name: f"{cost.peak_bytes / 1e6:.0f} MB" for name, cost in costs.items()},
        "bytes a page": {n: f"**{c.peak_bytes / pages:.1f}**" for n, c in list(costs.items())[-1:]},
    }
    table("`profile -o`", columns)


def answers(bench: Bench, trace: Path) -> Cells:
    saved = bench.saved(trace)
    share = json.loads(tierform("profile --json", saved))["miniature_share"]
    cells = {
        "file": f"{saved.stat().st_size / 1e6:.1f} MB",
        "pages in the miniature": f"{share:.1%}",
    }
    with in_process(trace) as task:
        slowest = task("estimates")
    for model in ["markov", "refined"]:
        own = max(seconds for name, seconds in slowest.items() if name.startswith(model))
        cells[f"slowest `{model}` estimate"] = duration([own])
    for name, seconds in slowest.items():
        if name.startswith("calibrated"):
            cells[f"slowest `calibrated` estimate, `{name.split()[1]}`"] = duration([seconds])
    law = "closed-form --dram 10% --nvm 20% --metric nvm_total_writes --over threshold=0..32"
    for model in ["refined", "calibrated"]:
        (seconds,) = bench.paired(whole(f"{law} --model {model}", saved))
        cells[f"a law from `{model}`, whole process"] = duration(seconds)
    return cells


def miniatures(bench: Bench, trace: Path) -> Cells:
    truth = [row["nvm_total_writes"] for row in records(f"sweep {TWELVE} --model simulated", trace)]

    def measure(budget: int, how: str) -> tuple[float, float]:
        """The mean error, and the seconds for 1,000 configurations from the saved profile."""
        saved, sweep = bench.saved(trace, budget), f"sweep --model calibrated {how}"
        found = [row["nvm_total_writes"] for row in records(f"{sweep} {TWELVE}", saved)]
        error = statistics.mean(abs(own / true - 1) for own, true in zip(found, truth, strict=True))
        if budget <= DEFAULT_BUDGET:
            return error, process(f"{sweep} {THOUSAND}", saved).seconds
        one = process(f"{sweep} --dram 10% --nvm 25%", saved).seconds
        some = process(f"{sweep} --dram 6%,16% --nvm 15%,40% --threshold 1..10", saved).seconds
        return error, one + (some - one) * 999 / 39

    budget = DEFAULT_BUDGET // bench.shrink
    target, seconds = measure(budget, "")
    cells = {"`calibrated`": f"{target:.2%}, {duration([seconds])}"}
    for factor in [1, 4, 16, 64]:
        error, alone = measure(factor * budget, "--miniature-alone")
        cell = f"{error:.2%}, {duration([alone])}"
        name = f"the miniature alone, {factor * budget:,} records"
        cells[name] = f"{cell}, **{alone / seconds:.1f}×**" if error <= target else cell
        if error <= target:
            break
    return cells


def simulator(bench: Bench, trace: Path) -> Cells:
    limit = json.loads(tierform("profile --json --limit 10000000", trace))["accesses"]
    sweep = f"sweep --model simulated --threads 1 --limit {limit}"

    def simulating(binary: Path) -> Callable[[int], float]:
        """The time to read the trace cancels."""
        many, one = (f"{sweep} {space}" for space in [TWELVE, "--dram 10% --nvm 25%"])
        return lambda n: (
            (whole(many, trace, binary=binary)(n) - whole(one, trace, binary=binary)(n)) / 11
        )

    own, *earlier = bench.paired(*(simulating(b) for b in [BINARY, bench.release_1] if b))
    cells = {"`two-lru` simulator": per_access(own, limit)}
    for seconds in earlier:
        cells["its time over release 1's"] = ratio(own, seconds)
    stack = records(
        f"eval --dram 10% --nvm 20% --threshold 0 --model refined --limit {limit}", trace
    )
    lru, misses = yardstick("lru", trace, stack[0]["dram_pages"] + stack[0]["nvm_pages"], limit)
    assert abs(misses - stack[0]["misses"]) <= 1, "libCacheSim's LRU disagrees with the profile"
    return cells | {"libCacheSim's LRU": per_access([lru], limit)}


def bank(bench: Bench) -> None:
    path, max_r = bench.work / "uniform.bank", 32 if bench.shrink == 1 else 20
    command = f"bank build --family uniform --max-r {max_r} --threads 1 -o"
    flint, own = bench.paired(lambda _: yardstick("flint", max_r)[0], whole(command, path))
    info = json.loads(tierform("bank info --json", path))
    assert info["terms"] == yardstick("flint", max_r)[1], "FLINT counts other terms"
    (lookup,) = bench.paired(whole(f"formula --state {max_r},20,dram,0 --bank", path))
    cells = {
        "FLINT, in memory": duration(flint),
        "`bank build --threads 1`": f"{duration(own)}, {ratio(flint, own)}",
        "file": f"{info['bytes']:,} bytes, {info['bytes_per_term']:.3f} a term",
        f"printing Markov({max_r},20,DRAM)": duration(lookup),
    }
    table(f"`uniform` to r = {max_r}", {"measured": cells})


SECTIONS: dict[str, Callable[[Bench], None]] = {
    "sweeps": lambda bench: bench.for_each_trace("1,000 configurations", sweeps),
    "profiler": lambda bench: bench.for_each_trace("for each access", profiler),
    "formats": formats,
    "growth": growth,
    "bank": bank,
    "answers": lambda bench: bench.for_each_trace("a saved profile", answers),
    "simulator": lambda bench: bench.for_each_trace("for each access", simulator),
    "miniatures": lambda bench: bench.for_each_trace("error, and time", miniatures),
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("traces", nargs="*", type=Path, default=[SAMPLE])
    parser.add_argument("--work", type=Path, default=ROOT / "target/benchmark")
    parser.add_argument("--only", default=",".join(SECTIONS), help="default: %(default)s")
    parser.add_argument("--runs", type=int, default=5, help="the pairs behind each ratio")
    parser.add_argument("--shrink", type=int, default=1, help="divides the sizes, for a trial")
    parser.add_argument("--release-1", type=Path, help="a binary to compare the simulator with")
    args = parser.parse_args()
    if unknown := set(args.only.split(",")) - set(SECTIONS):
        parser.error(f"no section is called {unknown.pop()}; choose from {', '.join(SECTIONS)}")
    work = args.work.resolve() / ("" if args.shrink == 1 else f"shrunk-{args.shrink}")
    work.mkdir(parents=True, exist_ok=True)
    real, earlier = [t.resolve() for t in args.traces], args.release_1 and args.release_1.resolve()
    bench = Bench(work, real, args.runs, args.shrink, earlier)
    build()
    print(f"{os.cpu_count()} cores, {args.runs} runs")
    for name in args.only.split(","):
        start = time.perf_counter()
        print(f"\n## {name}", flush=True)
        SECTIONS[name](bench)
        print(f"{name} took {time.perf_counter() - start:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    main()
