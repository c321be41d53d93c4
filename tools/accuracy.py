"""Measures `calibrated` against simulation, and prints the tables of docs/accuracy.md.

    accuracy.py REAL_TRACE... [--large TRACE...] [--files POLICY...] [--work FOLDER]

The large traces are those that benchmark.py makes. Simulated results stay in FOLDER, so only the
first run is slow. Profiles are made afresh.
"""

import argparse
import json
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from statistics import fmean, median

from accuracy_traces import hard_traces
from accuracy_truths import ALL, METRICS, SIZES, Record, key, truths
from budget_study import study
from common import ROOT, records, tierform

DEFAULT_BUDGET = 1 << 18
SMALL_BUDGET = 40_000
SEEDS = 5
SHOWN = {"amat_ns": "AMAT", "dram_share": "DRAM share", "nvm_total_writes": "NVM writes"}
MODELS = {
    "`calibrated`": "--model calibrated",
    "the miniature alone": "--model calibrated --miniature-alone",
    "`refined`": "--model refined",
}
EVERY_POLICY = ["two-lru", "probabilistic", "clock-dwf", "random"]


@dataclass
class Subject:
    """A trace's profile at one budget, and the truth about the trace."""

    profile: Path
    share: float
    truths: dict[tuple[object, ...], Record]
    files: list[Path]

    def answers(self, options: str) -> Iterable[tuple[Record, Record]]:
        policies = ["--policy", ",".join(map(str, self.files))] if self.files else ALL.split()
        for dram, nvm in SIZES:
            sweep = f"sweep --dram {dram}% --nvm {nvm}% {options}"
            for record in records(sweep, *policies, self.profile):
                yield record, self.truths[key(record)]


def subject(work: Path, trace: Path, budget: int, seeds: int) -> Subject:
    path = work / f"{trace.name}-{budget}.profile"
    summary = json.loads(tierform(f"profile --json --miniature {budget} -o", path, trace))
    return Subject(path, summary["miniature_share"], truths(work, trace, seeds, []), [])


def fifth(work: Path, trace: Path) -> Subject:
    """With the budget cut until a fifth of the pages or fewer are kept."""
    budget = min(DEFAULT_BUDGET, json.loads(tierform("profile --json", trace))["accesses"] // 5)
    while (found := subject(work, trace, budget, SEEDS)).share > 0.2:
        budget = int(budget * min(0.9, 0.2 / found.share))
    return found


def error(value: float, truth: float) -> float:
    if truth == 0:
        return float(abs(value) > 1e-9)
    return abs(value / truth - 1)


def percent(share: float) -> str:
    return f"{100 * share:.{2 if share < 0.00995 else 1 if share < 0.0995 else 0}f}"


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def errors(title: str, subjects: list[Subject], policies: list[str] | None) -> None:
    shares = sorted(each.share for each in subjects)
    lead = [title, f"{percent(shares[0])} to {percent(shares[-1])}"]
    for model, options in MODELS.items():
        if model == "`refined`" and policies is None:
            continue
        pairs = [pair for each in subjects for pair in each.answers(options)]
        pairs = [pair for pair in pairs if policies is None or pair[0]["policy"] in policies]
        found = [[error(own[metric], truth[metric]) for own, truth in pairs] for metric in SHOWN]
        row(*lead, model, *(f"{percent(fmean(each))} / {percent(max(each))}" for each in found))
        lead = ["", ""]


def margins(title: str, subjects: list[Subject]) -> None:
    sampled = [each for each in subjects if each.share < 1]
    pairs = [pair for each in sampled for pair in each.answers("--model calibrated --margins")]

    def covers(own: Record, truth: Record, metric: str) -> bool:
        reach = own[f"{metric}_margin"] * own[metric]
        return math.isclose(own[metric], truth[metric], abs_tol=reach)

    coverage = [f"{fmean(covers(*pair, metric) for pair in pairs):.0%}" for metric in METRICS]
    typical = median(own["nvm_total_writes_margin"] for own, _ in pairs)
    row(title, str(len(pairs)), *coverage, f"{percent(typical)}%")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("real", nargs="+", type=Path)
    parser.add_argument("--large", nargs="+", type=Path, default=[])
    parser.add_argument("--files", nargs="+", type=Path, default=[], help="for the large traces")
    parser.add_argument("--work", type=Path, default=ROOT / "target/accuracy")
    parser.add_argument("--only", choices=["errors", "margins", "tune"], help="one table")
    args = parser.parse_args()
    work: Path = args.work
    work.mkdir(parents=True, exist_ok=True)
    # A large trace's random choices average out within one run.
    sets = {
        "real": (args.real, SEEDS),
        "large": (args.large, 1),
        "hard": (hard_traces(work), SEEDS),
    }

    def subjects(budget: int) -> dict[str, list[Subject]]:
        return {
            name: [subject(work, trace, budget, seeds) for trace in traces]
            for name, (traces, seeds) in sets.items()
            if traces
        }

    usual = subjects(DEFAULT_BUDGET) if args.only != "tune" else {}
    if args.only in (None, "errors"):
        row("traces and policies", "pages kept", "model", *SHOWN.values())
        row("---", "--:", "---", *["--:"] * len(SHOWN))
        errors("real; all four", usual["real"], EVERY_POLICY)
        cut = [fifth(work, trace) for trace in args.real]
        errors("real, budget cut; all but `random`", cut, EVERY_POLICY[:3])
        if args.large:
            errors("large; all four", usual["large"], EVERY_POLICY)
        errors("hard; `two-lru`, `probabilistic`", usual["hard"], EVERY_POLICY[:2])
        if args.large and args.files:
            filed = [
                Subject(each.profile, each.share, truths(work, trace, 1, args.files), args.files)
                for each, trace in zip(usual["large"], args.large, strict=True)
            ]
            errors("large; policy files", filed, None)
    if args.only in (None, "margins"):
        print()
        row("traces, budget", "cases", *(f"`{metric}`" for metric in METRICS), "median margin")
        row("---", *["--:"] * (len(METRICS) + 2))
        for budget, named in [(DEFAULT_BUDGET, usual), (SMALL_BUDGET, subjects(SMALL_BUDGET))]:
            for name, each in named.items():
                if any(one.share < 1 for one in each):
                    margins(f"{name}, {budget:,}", each)
    if args.only in (None, "tune"):
        print()
        study(work, args.real)


if __name__ == "__main__":
    main()
