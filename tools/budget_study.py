"""How `tune`'s pick for the highest DRAM share under a write budget fares in simulation.

DRAM is 10% of the footprint, and NVM 90%. Each budget lies half way between the fewest and the
most writes that simulation gives over thresholds 0 to 64.
"""

import json
import subprocess
from pathlib import Path

from accuracy_truths import simulated
from common import BINARY

SPACE = "--dram 10% --nvm 90% --policy two-lru --threshold 0..64"
WRITES = "nvm_total_writes"


def cells(work: Path, trace: Path) -> list[str]:
    truths = {row["threshold"]: row for row in simulated(work, trace, SPACE)}
    writes = [row[WRITES] for row in truths.values()]
    budget = (min(writes) + max(writes)) / 2
    allowed = [row for row in truths.values() if row[WRITES] <= budget]
    found = [trace.name, str(max(allowed, key=lambda row: row["dram_share"])["threshold"])]
    for model in ["calibrated", "refined"]:
        goal = f"--maximize dram_share --subject-to {WRITES}<={budget}"
        command = [str(BINARY), *f"tune {SPACE} --model {model} {goal} --json".split(), str(trace)]
        # It fails, with an empty list, if the model finds nothing feasible.
        picks = json.loads(subprocess.run(command, capture_output=True).stdout)
        if picks:
            pick = picks[0]["threshold"]
            found += [str(pick), f"{truths[pick][WRITES] / budget - 1:+.1%}"]
        else:
            found += ["none", ""]
    return found


def study(work: Path, traces: list[Path]) -> None:
    header = ["trace", "best", "`calibrated`", "its writes", "`refined`", "its writes"]
    for row in [header, ["---"] + ["--:"] * 5, *(cells(work, trace) for trace in traces)]:
        print("|", " | ".join(row), "|")
