"""Measures the derived formula and the threshold law against simulation, for docs/closed-forms.md.

Usage: python tools/law_study.py [--cache FOLDER] [--only PART,...] [--nvm SIZE,...] TRACE...

Each formula is exported as Python, from a saved profile and with the default options, and run. The
simulations are kept in the cache, so that only the first run is slow.
"""

import argparse
import json
import random
import re
import resource
import statistics
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from common import ROOT, tierform

Record = dict[str, Any]
Latencies = dict[str, float]

KEYS = ["dram_read_ns", "dram_write_ns", "nvm_read_ns", "nvm_write_ns"]
LATENCIES: dict[str, Latencies] = {
    "50/50/100/350": dict(zip(KEYS, [50, 50, 100, 350], strict=True)),
    "80/80/170/170": dict(zip(KEYS, [80, 80, 170, 170], strict=True)),
}
CHANCES = "0.01,0.014,0.02,0.03,0.045,0.07,0.1,0.14,0.2,0.3,0.45,0.7,1"
SEEDS = 8
LINES = 64
# Each threshold up to the lines of a page, then both sides of each multiple and halfway between.
THRESHOLDS = {
    "threshold=0..32": "0..32",
    "threshold=0..1024": "0..64,96..992:64,127..1023:64,128..1024:64",
}
SIZES = "--over threshold=0..32 --over dram=2%..50%"


def memory_ns(record: Record, latencies: Latencies) -> float:
    up, down = LINES * record["promotions"], LINES * record["demotions"]
    served = [record[count] for count in ["dram_reads", "dram_writes", "nvm_reads", "nvm_writes"]]
    lines = [count + moved for count, moved in zip(served, [down, up, up, down], strict=True)]
    total: float = sum(latencies[key] * count for key, count in zip(KEYS, lines, strict=True))
    return total / int(record["accesses"])


@dataclass
class Case:
    """One trace with one pair of sizes."""

    trace: Path
    nvm: str
    cache: Path

    def profile(self) -> Path:
        path = self.cache / f"{self.trace.name}.profile"
        if not path.exists():
            tierform("profile -o", path, self.trace)
        return path

    def simulated(self, name: str, options: str) -> list[Record]:
        path = self.cache / f"{self.trace.name}.{self.nvm}.{name}.json"
        if not path.exists():
            command = f"sweep --nvm {self.nvm} --model simulated {options} --json"
            path.write_text(tierform(command, self.trace))
        cached: list[Record] = json.loads(path.read_text())
        return cached

    def truth(self, over: str) -> dict[float, Record]:
        """The simulator's records by the variable's value. For `mig` they are means over seeds."""
        if over in THRESHOLDS:
            every = self.simulated(over, f"--dram 10% --threshold {THRESHOLDS[over]}")
            return {record["threshold"]: record for record in every}
        options = f"--dram 10% --policy probabilistic --mig {CHANCES} --seed"
        runs = [self.simulated(f"seed{seed}", f"{options} {seed}") for seed in range(1, SEEDS + 1)]
        fields = [field for field, value in runs[0][0].items() if isinstance(value, int | float)]
        return {
            same[0]["mig"]: {field: statistics.fmean(r[field] for r in same) for field in fields}
            for same in zip(*runs, strict=True)
        }

    def random_points(self) -> list[Record]:
        """Simulations at sizes and thresholds that the fit was not told of."""
        chance = random.Random(self.trace.name)
        sizes, thresholds = (24, 8) if self.trace.stat().st_size < 1e8 else (6, 3)
        dram = ",".join(f"{2 * 25 ** chance.random():.2f}%" for _ in range(sizes))
        settings = ",".join(map(str, chance.sample(range(33), thresholds)))
        return self.simulated("random", f"--dram {dram} --threshold {settings}")

    def export(self, options: str, target: str = "python") -> str:
        return tierform(f"closed-form --nvm {self.nvm} {options} --to {target}", self.profile())


class Law:
    """An exported law, with what its remarks say."""

    def __init__(self, case: Case, metric: str, options: str) -> None:
        source = case.export(f"--metric {metric} {options}")
        module: dict[str, Any] = {}
        exec(source, module)
        self.value: Callable[..., float] = module[metric]
        self.stated = float(re.findall(r"Worst error .*: ([\d.e-]+)%", source)[0]) / 100
        self.coefficients = sum(map(int, re.findall(r"Coefficients: (\d+)", source)))
        self.rows = len(module.get("CONSTANTS", {}).get("dram_pages", []))


def errors(pairs: Iterable[tuple[float, float]]) -> list[float]:
    return [abs(found / truth - 1) for found, truth in pairs]


def summary(shares: Iterable[float]) -> str:
    percents = [100 * share for share in shares]
    median, mean = statistics.median(percents), statistics.fmean(percents)
    return f"{median:.2f} / {mean:.2f} / {max(percents):.1f}"


def report(what: str, laws: list[Law], worsts: list[float]) -> None:
    held = sum(worst <= law.stated for law, worst in zip(laws, worsts, strict=True))
    print(f"{what}: worst error {summary(worsts)}, stated {summary(law.stated for law in laws)}")
    coefficients = statistics.median(law.coefficients for law in laws)
    print(f"  held in {held} of {len(laws)}; coefficients {coefficients}", flush=True)


def study_writes(cases: list[Case], over: str = "threshold=0..32", shape: str = "law") -> None:
    options = f"--dram 10% --over {over} --shape {shape}"
    laws = [Law(case, "nvm_total_writes", options) for case in cases]
    worsts = [
        max(errors((law.value(x), r["nvm_total_writes"]) for x, r in case.truth(over).items()))
        for law, case in zip(laws, cases, strict=True)
    ]
    report(f"NVM writes over {over}, {shape}", laws, worsts)


def study_derived(cases: list[Case]) -> None:
    study_writes([case for case in cases if case.nvm == "rest"], shape="derived")


def study_time(cases: list[Case], over: str = "threshold=0..32") -> None:
    """One exported memory_ns serves each set of latencies."""
    laws = [Law(case, "memory_ns", f"--dram 10% --over {over} --keep devices") for case in cases]
    for name, latencies in LATENCIES.items():
        worsts = []
        for law, case in zip(laws, cases, strict=True):
            truth = case.truth(over).items()
            pairs = ((law.value(x, **latencies), memory_ns(r, latencies)) for x, r in truth)
            worsts.append(max(errors(pairs)))
        print(f"memory_ns at {name} over {over}: worst error {summary(worsts)}", flush=True)


def study_ranges(cases: list[Case]) -> None:
    for over in ["threshold=0..1024", "mig=0.01..1"]:
        study_writes(cases, over)
        study_time(cases, over)


def study_optimum(cases: list[Case]) -> None:
    """How much worse the law's best threshold is in simulation than the best that was tried."""
    over = "threshold=0..1024"
    for name, latencies in LATENCIES.items():
        bindings = ",".join(f"{key}={value}" for key, value in latencies.items())
        options = f"--dram 10% --metric memory_ns --over {over} --optimum --set {bindings}"
        regrets = []
        for case in cases:
            best = int(json.loads(case.export(options, "json"))["optimum"]["setting"])
            truth = case.truth(over)
            there = (
                truth.get(best) or case.simulated(f"{best}", f"--dram 10% --threshold {best}")[0]
            )
            times = [memory_ns(record, latencies) for record in [there, *truth.values()]]
            regrets.append(times[0] / min(times) - 1)
        print(f"the optimum at {name}: worse than the best by {summary(regrets)}", flush=True)


def child_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def study_sizes(cases: list[Case]) -> None:
    laws, worsts, means = [], [], []
    for case in cases:
        points, _, start = case.random_points(), case.profile(), child_seconds()
        law = Law(case, "nvm_total_writes", SIZES)
        seconds = child_seconds() - start
        values = (law.value(r["threshold"], r["dram_pages"]) for r in points)
        found = errors(zip(values, (r["nvm_total_writes"] for r in points), strict=True))
        laws.append(law)
        worsts.append(max(found))
        means.append(statistics.fmean(found))
        figures = f"mean {means[-1]:.2%}, worst {worsts[-1]:.2%}, stated {law.stated:.2%}"
        print(f"  {case.trace.name}: {figures}, {law.rows} rows, {seconds:.1f} CPU s", flush=True)
    report("two variables", laws, worsts)
    print(f"  mean error {summary(means)}")


def main() -> None:
    parts: dict[str, Callable[[list[Case]], None]] = {
        "derived": study_derived,
        "writes": study_writes,
        "sizes": study_sizes,
        "time": study_time,
        "optimum": study_optimum,
        "ranges": study_ranges,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", type=Path, nargs="+")
    parser.add_argument("--cache", type=Path, default=ROOT / "target/law-study")
    parser.add_argument("--only", default=",".join(parts), help="any of %(default)s")
    parser.add_argument("--nvm", default="20%,rest")
    arguments = parser.parse_args()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    sizes = arguments.nvm.split(",")
    cases = [Case(trace, nvm, arguments.cache) for trace in arguments.traces for nvm in sizes]
    print("Percentages are the median / mean / greatest over the cases.")
    for name in arguments.only.split(","):
        parts[name](cases)


if __name__ == "__main__":
    main()
