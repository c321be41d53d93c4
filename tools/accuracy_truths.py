"""The wide grid, and what the simulators give on it. Their results are kept on disk."""

import hashlib
import json
from pathlib import Path
from statistics import fmean
from typing import Any

from common import records

Record = dict[str, Any]
Key = tuple[Any, ...]

SIZES = [(2, 20), (5, 10), (10, 20), (20, 40), (10, 90), (30, 70)]
RANDOM = "--policy probabilistic,random --mig 0.05,0.3"
ALL = "--policy two-lru,clock-dwf,probabilistic,random --threshold 1,4,16,64 --mig 0.05,0.3"
METRICS = ["hit_ratio", "amat_ns", "dram_share", "nvm_total_writes", "memory_ns"]


def key(record: Record) -> Key:
    return tuple(record[name] for name in ["policy", "dram_pages", "nvm_pages", "threshold", "mig"])


def simulated(work: Path, trace: Path, options: str, *files: Path) -> list[Record]:
    """One `sweep`, which is run only if the folder lacks its result."""
    question = [trace.name, trace.stat().st_size, options, *(file.read_text() for file in files)]
    path = work / f"{trace.name}-{hashlib.sha256(repr(question).encode()).hexdigest()[:16]}.json"
    if not path.exists():
        policies = ["--policy", ",".join(map(str, files))] if files else []
        found = records(f"sweep --model simulated {options}", *policies, trace)
        path.write_text(json.dumps(found))
    kept: list[Record] = json.loads(path.read_text())
    return kept


def truths(work: Path, trace: Path, seeds: int, files: list[Path]) -> dict[Key, Record]:
    """For the files, or else the built-in policies. The random ones have the mean of the seeds
    from 1 up, which leaves out the seed that `calibrated` uses."""
    runs: dict[Key, list[Record]] = {}
    more = [f"{RANDOM} --seed {seed}" for seed in range(2, seeds + 1)]
    for dram, nvm in SIZES:
        for options in [""] if files else [f"{ALL} --seed 1", *more]:
            for record in simulated(work, trace, f"--dram {dram}% --nvm {nvm}% {options}", *files):
                runs.setdefault(key(record), []).append(record)
    return {k: {m: fmean(run[m] for run in found) for m in METRICS} for k, found in runs.items()}
