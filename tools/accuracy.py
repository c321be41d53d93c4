"""Measures the models against simulation, and prints the tables of docs/accuracy.md.

    accuracy.py FOLDER [--work FOLDER] [--policy LIST] [--group design|aside] [--sample RATE]

FOLDER is what tools/programs.sh fills. Simulated results stay in the work folder, so only the
first run is slow. Profiles are made afresh.
"""

import argparse
import json
import math
from collections import defaultdict
from pathlib import Path
from statistics import fmean, median
from typing import Any

from common import ROOT, records, tierform

Record = dict[str, Any]
# Each model's record of one configuration.
Case = dict[str, Record]

SIZES = [(2, 20), (5, 10), (10, 20), (20, 40), (10, 90), (30, 70)]
POLICIES = "two-lru,probabilistic,clock-dwf,random"
# Thresholds above this are off the grid, and are reported apart.
HIGHEST_ON_GRID = 64
SETTINGS = {"two-lru": "--threshold 1,4,16,64,256,1024", "probabilistic": "--mig 0.05,0.3"}
METRICS = ["hit_ratio", "dram_share", "nvm_total_writes", "memory_ns"]


def cases(trace: Path, work: Path, policies: str, models: list[str], sample: str) -> list[Case]:
    profile = work / f"{trace.stem}.profile"
    tierform(f"profile --sample {sample} -o", profile, trace)
    names = [Path(policy).stem for policy in policies.split(",")]
    settings = " ".join(SETTINGS.get(name, "") for name in names)
    found: list[Case] = []
    for dram, nvm in SIZES:
        rest = "rest" if dram + nvm == 100 else f"{nvm}%"
        sweep = f"sweep --dram {dram}% --nvm {rest} --policy {policies} {settings}"
        suffix = "" if policies == POLICIES else "-" + "+".join(names)
        kept = work / f"{trace.stem}-{dram}-{nvm}{suffix}.json"
        if not kept.exists():
            kept.write_text(json.dumps(records(f"{sweep} --model simulated --seed 1", trace)))
        answers = {"simulated": json.loads(kept.read_text())}
        # A sample only estimates the footprint, so it is given the sizes in pages.
        sizes = answers["simulated"][0]
        pages = "rest" if rest == "rest" else sizes["nvm_pages"]
        sweep = f"sweep --dram {sizes['dram_pages']} --nvm {pages} --policy {policies} {settings}"
        for model in models:
            margins = "--margins" if model == "calibrated" else ""
            answers[model] = records(f"{sweep} --model {model} {margins}", profile)
        for each in zip(*answers.values(), strict=True):
            found.append(dict(zip(answers, each, strict=True)))
    return found


def percent(share: float) -> str:
    return f"{100 * share:.{2 if share < 0.00995 else 1 if share < 0.0995 else 0}f}"


def errors(cases: list[Case], model: str, metric: str) -> str:
    pairs = [(case[model][metric], case["simulated"][metric]) for case in cases]
    found = [abs(own / truth - 1) if truth else float(own != 0) for own, truth in pairs]
    return f"{percent(fmean(found))} / {percent(max(found))}"


def coverage(cases: list[Case], metric: str) -> str:
    def covers(own: Record, truth: Record) -> bool:
        reach = own[f"{metric}_margin"] * own[metric]
        return math.isclose(own[metric], truth[metric], abs_tol=reach)

    covered = fmean(covers(case["calibrated"], case["simulated"]) for case in cases)
    typical = median(case["calibrated"][f"{metric}_margin"] for case in cases)
    return f"{covered:.0%} at ± {percent(typical)}"


def row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.add_argument("folder", type=Path)
    parser.add_argument("--work", type=Path, default=ROOT / "target/accuracy")
    parser.add_argument("--policy", default=POLICIES)
    parser.add_argument("--model", default="calibrated,refined,markov")
    parser.add_argument("--group", default="*")
    parser.add_argument("--sample", default="1/1")
    args = parser.parse_args()
    args.work.mkdir(parents=True, exist_ok=True)
    models = args.model.split(",")
    groups: dict[tuple[str, str], list[Case]] = defaultdict(list)
    row("program", "group", "million accesses", "pages", "kept", "NVM writes")
    for trace in sorted(args.folder.glob(f"{args.group}/*.txt")):
        found = cases(trace, args.work, args.policy, models, args.sample)
        own = found[0]["calibrated"]
        pages = own["cold_misses"]
        sizes = [own["accesses"] / 1e6, pages, pages * own["miniature_share"]]
        cells = [f"{size:,.0f}" for size in sizes]
        row(trace.stem, trace.parent.name, *cells, errors(found, "calibrated", "nvm_total_writes"))
        for case in found:
            truth = case["simulated"]
            is_high = (truth["threshold"] or 0) > HIGHEST_ON_GRID
            policy = truth["policy"] + (", high thresholds" if is_high else "")
            groups[trace.parent.name, policy].append(case)
    print()
    row("programs", "policy", "model", *METRICS)
    for model in models:
        for group, found in groups.items():
            row(*group, model, *(errors(found, model, metric) for metric in METRICS))
    print()
    row("programs", "policy", *METRICS)
    for group, found in groups.items():
        row(*group, *(coverage(found, metric) for metric in METRICS))


if __name__ == "__main__":
    main()
