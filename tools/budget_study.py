"""How `tune`'s pick for the highest DRAM share under a write budget fares in simulation.

    budget_study.py TRACE...

Each budget lies half way between the least and the most writes that `refined` gives over
thresholds 0..64, at 10% DRAM and 20% NVM.
"""

import sys
from pathlib import Path

from common import records

SPACE = "--dram 10% --nvm 20% --policy two-lru --threshold 0..64"
WRITES = "nvm_total_writes"


def study(trace: Path) -> list[str]:
    rows = records(f"sweep {SPACE} --model refined,simulated", trace)
    modelled = [row[WRITES] for row in rows[0::2]]
    budget = (min(modelled) + max(modelled)) / 2
    tune = f"tune {SPACE} --maximize dram_share --subject-to {WRITES}<={budget} --check"
    pick, simulated = records(tune, trace)
    allowed = [row for row in rows[1::2] if row[WRITES] <= budget]
    best = max(allowed, key=lambda row: row["dram_share"], default=None)
    return [
        trace.name,
        f"{budget:,.0f}",
        str(pick["threshold"]),
        f"{pick['dram_share']:.3f}",
        f"{simulated['dram_share']:.3f}",
        f"{simulated[WRITES] / budget - 1:+.1%}",
        f"{best['threshold']} ({best['dram_share']:.3f})" if best else "none",
    ]


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    shares = ["its share, modelled", "simulated", "simulated writes against the budget"]
    header = ["trace", "budget", "pick", *shares, "best in simulation"]
    for cells in [header, ["---"] + ["--:"] * 6, *(study(Path(name)) for name in sys.argv[1:])]:
        print("|", " | ".join(cells), "|")
