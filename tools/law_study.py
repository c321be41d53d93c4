"""Measures the threshold law against simulation, for docs/closed-forms.md.

Usage: python tools/law_study.py [--cache FOLDER] [--only PART] TRACE...

Each formula is exported as Python, from a saved profile and the calibrated model, and run. The
simulations are kept in the cache, so that only the first run is slow.
"""

import argparse
import json
import re
import statistics
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from common import ROOT, records, tierform

Record = dict[str, Any]
Latencies = dict[str, float]

NVM_SIZES = ["20%", "90%"]
KEYS = ["dram_read_ns", "dram_write_ns", "nvm_read_ns", "nvm_write_ns"]
LATENCIES: dict[str, Latencies] = {
    "50/50/100/350": dict(zip(KEYS, [50, 50, 100, 350], strict=True)),
    "80/80/170/170": dict(zip(KEYS, [80, 80, 170, 170], strict=True)),
}
CHANCES = "0.01,0.014,0.02,0.03,0.045,0.07,0.1,0.14,0.2,0.3,0.45,0.7,1"
SEEDS = 8
# Three classes, and room for the term for streamed pages.
LAW = "--model calibrated --shape law --max-terms 8"
LINES = 64
DENSE_CHANCES = ",".join(f"{0.01 * 100 ** (i / 300):.6f}" for i in range(301))
# For each range, the variable's field and the options of a dense sweep over it.
DENSE = {
    "threshold=0..1024": ("threshold", "--threshold 0..256,259..1024:5"),
    "mig=0.01..1": ("mig", f"--policy probabilistic --mig {DENSE_CHANCES}"),
    "dram=1%..50%": ("dram_pages", "--dram 1%..50%:0.2%"),
}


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

    def memory(self) -> str:
        return f"--dram 10% --nvm {self.nvm}"

    def profile(self) -> Path:
        return self.cache / f"{self.trace.name}.profile"

    def simulated(self, name: str, options: str) -> list[Record]:
        path = self.cache / f"{self.trace.name}.{self.nvm}.{name}.json"
        if not path.exists():
            command = f"sweep {self.memory()} --model simulated {options} --json"
            path.write_text(tierform(command, self.trace))
        cached: list[Record] = json.loads(path.read_text())
        return cached

    def truth(self, over: str) -> dict[float, Record]:
        """The simulator's records by the variable's value. For `mig` they are means over seeds."""
        variable, _, ends = over.partition("=")
        if variable == "threshold":
            every = self.simulated("thresholds", "--threshold 0..1024")
            return dict(enumerate(every[: int(ends.split("..")[1]) + 1]))
        options = f"--policy probabilistic --mig {CHANCES} --seed"
        runs = [self.simulated(f"seed{seed}", f"{options} {seed}") for seed in range(1, SEEDS + 1)]
        fields = [field for field, value in runs[0][0].items() if isinstance(value, int | float)]
        return {
            same[0]["mig"]: {field: statistics.fmean(r[field] for r in same) for field in fields}
            for same in zip(*runs, strict=True)
        }

    def export(self, options: str, target: str) -> str:
        return tierform(f"closed-form {self.memory()} {options} --to {target}", self.profile())


def function(source: str, name: str) -> Callable[..., float]:
    module: dict[str, Any] = {}
    exec(source, module)
    found: Callable[..., float] = module[name]
    return found


def worst(pairs: Iterator[tuple[float, float]]) -> float:
    return max(abs(found / truth - 1) for found, truth in pairs)


def law_errors(case: Case, over: str) -> list[float]:
    """In NVM writes, and in one exported memory_ns at each set of latencies."""
    truth = case.truth(over).items()
    writes, time = (
        function(case.export(f"--metric {metric} --over {over} {LAW} {more}", "python"), metric)
        for metric, more in [("nvm_total_writes", ""), ("memory_ns", "--keep devices")]
    )
    return [worst((writes(x), record["nvm_total_writes"]) for x, record in truth)] + [
        worst((time(x, **latencies), memory_ns(record, latencies)) for x, record in truth)
        for latencies in LATENCIES.values()
    ]


def regret(case: Case, latencies: Latencies) -> float:
    """How much worse the law's best threshold is in simulation than the best there is."""
    over = "threshold=0..1024"
    bindings = ",".join(f"{key}={value}" for key, value in latencies.items())
    options = f"--metric memory_ns --over {over} --model calibrated --optimum --set {bindings}"
    best = json.loads(case.export(options, "json"))["optimum"]["setting"]
    times = {x: memory_ns(record, latencies) for x, record in case.truth(over).items()}
    return times[best] / min(times.values()) - 1


def stated_shares(case: Case, over: str, model: str) -> list[float]:
    """The worst error in a dense sweep of the model, as a share of the error stated."""
    variable, sweep = DENSE[over]
    memory = f"--nvm {case.nvm}" if variable == "dram_pages" else case.memory()
    dense = records(f"sweep {memory} --model {model} {sweep}", case.profile())
    shares = []
    for metric in ["nvm_total_writes", "memory_ns"]:
        command = f"closed-form {memory} --model {model} --metric {metric} --over {over}"
        source = tierform(f"{command} --to python", case.profile())
        remark = next(line for line in source.splitlines() if "Worst error" in line)
        stated = float(re.findall(r": ([\d.e-]+)%", remark)[0]) / 100
        formula = function(source, metric)
        shares.append(worst((formula(r[variable]), r[metric]) for r in dense) / stated)
    return shares


def summary(errors: list[float]) -> str:
    return f"{100 * statistics.fmean(errors):.2f} / {100 * max(errors):.1f}"


def table(headings: list[str], rows: Iterator[list[str]]) -> None:
    print(f"| {' | '.join(headings)} |\n|---|{'--:|' * (len(headings) - 1)}")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)
    print()


def study_law(cases: list[Case]) -> None:
    def row(over: str) -> list[str]:
        columns = zip(*(law_errors(case, over) for case in cases), strict=True)
        return [f"`{over}`", *(summary(list(errors)) for errors in columns)]

    headings = ["range", "NVM writes", *(f"`memory_ns` at {name}" for name in LATENCIES)]
    table(headings, map(row, ["threshold=0..32", "mig=0.01..1", "threshold=0..1024"]))


def study_optimum(cases: list[Case]) -> None:
    def row(name: str, nvm: str) -> list[str]:
        regrets = [regret(case, LATENCIES[name]) for case in cases if case.nvm == nvm]
        close = sum(regret <= 0.015 for regret in regrets)
        return [name, nvm, summary(regrets), f"{close} of {len(regrets)}"]

    rows = (row(name, nvm) for name in LATENCIES for nvm in NVM_SIZES)
    table(["latencies", "NVM", "worse than the best by", "within 1.5%"], rows)


def study_stated(cases: list[Case]) -> None:
    def row(over: str, model: str) -> list[str]:
        shares = [share for case in cases for share in stated_shares(case, over, model)]
        exceeded = f"{sum(share > 1 for share in shares)} of {len(shares)}"
        return [f"`{over}`", f"`{model}`", summary(shares), exceeded]

    rows = (row(over, model) for over in DENSE for model in ["refined", "calibrated"])
    table(["range", "model", "worst error, in % of that stated", "exceeded"], rows)


def main() -> None:
    parts = {"law": study_law, "optimum": study_optimum, "stated": study_stated}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", type=Path, nargs="+")
    parser.add_argument("--cache", type=Path, default=ROOT / "target/law-study")
    parser.add_argument("--only", choices=parts)
    arguments = parser.parse_args()
    arguments.cache.mkdir(parents=True, exist_ok=True)
    cases = [Case(trace, nvm, arguments.cache) for trace in arguments.traces for nvm in NVM_SIZES]
    for case in cases[:: len(NVM_SIZES)]:
        tierform("profile -o", case.profile(), case.trace)
    for name, study in parts.items():
        if arguments.only in (None, name):
            study(cases)


if __name__ == "__main__":
    main()
