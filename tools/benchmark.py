"""Reruns every benchmark, and prints the tables of docs/performance.md.

    benchmark.py [--work FOLDER] [REAL_TRACE...]

The real traces, by default the sample, are mixed and also timed one by one. The generated traces
stay in FOLDER for the next run, and take about 7 GB. It needs GNU time.
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from common import BINARY, ROOT, SAMPLE, Word, records, run, tierform

TOOLS = ROOT / "tools"
THOUSAND = "--dram 2%..20%:2% --nvm 5%..50%:5% --policy two-lru --threshold 1..10 --csv"


def process(options: str, *more: Word, runs: int = 3) -> tuple[float, float]:
    """The least seconds and the most megabytes of a whole tierform process."""
    command = ["/usr/bin/time", "-f", "%M", str(BINARY), *options.split(), *map(str, more)]
    seconds, kilobytes = [], []
    for _ in range(runs):
        start = time.perf_counter()
        done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
        seconds.append(time.perf_counter() - start)
        done.check_returncode()
        kilobytes.append(int(done.stderr.split()[-1]))
    return min(seconds), max(kilobytes) * 1024 / 1e6


def in_process(trace: Path) -> dict[str, Any]:
    output = run("cargo", "bench", "--quiet", "--bench", "speed", "--", trace, cwd=ROOT)
    timings: dict[str, Any] = json.loads(output)
    return timings


def yardstick(*arguments: Word) -> tuple[float, int]:
    seconds, count = run(sys.executable, TOOLS / "yardsticks.py", *arguments).split()[-2:]
    return float(seconds), int(count)


def table(title: str, columns: dict[str, dict[str, str]]) -> None:
    print(f"\n| {title} | {' | '.join(columns)} |\n|---|{'--:|' * len(columns)}")
    for row in next(iter(columns.values())):
        print(f"| {row} | {' | '.join(cells[row] for cells in columns.values())} |", flush=True)


def generated(path: Path, *arguments: Word) -> Path:
    if not path.exists():
        generator = TOOLS / "generate_trace.py"
        run(sys.executable, generator, *arguments, "--tierform", BINARY, "-o", path)
    return path


def large_trace(trace: Path) -> dict[str, str]:
    own = in_process(trace)
    simulations, saved = 100 * own["ten_simulations"], trace.with_suffix(".profile")
    cells = {
        "accesses": f"{own['accesses']:,}",
        "pages": f"{own['pages']:,}",
        "1,000 simulations": f"{simulations:.0f} s",
    }
    for model in ["refined", "markov"]:
        seconds = process(f"sweep {THOUSAND} --model {model}", trace)[0]
        cells[f"1,000 `{model}`, from text"] = f"{seconds:.2f} s, **{simulations / seconds:.0f}×**"
    cells["Fenwick tree, ns per access"] = f"{own['fenwick'] / own['accesses'] * 1e9:.0f}"
    for key, tables in [("profiler_with_all", "every table"), ("profiler_with_runs", "run tables")]:
        both, one = (own["fenwick"] / seconds for seconds in own[key])
        cells[f"profiler with {tables} (on one thread)"] = f"**{both:.1f}×** ({one:.1f}×)"
    seconds, megabytes = process("profile -o", saved, trace, runs=1)
    cells["`profile`, whole process"] = f"{seconds:.1f} s, {megabytes:.0f} MB"
    cells["saved profile"] = f"{saved.stat().st_size / 1e6:.1f} MB"
    stack = records("eval --dram 10% --nvm 20% --threshold 0 --model refined", saved)[0]
    seconds, misses = yardstick("lru", trace, stack["dram_pages"] + stack["nvm_pages"])
    assert abs(misses - stack["misses"]) <= 1, "libCacheSim's LRU disagrees with the profile"
    cells["libCacheSim's LRU, ns per access"] = f"{seconds / own['accesses'] * 1e9:.0f}"
    cells["`two-lru` simulator"] = f"**{seconds / own['one_simulation']:.1f}×**"
    return cells | estimates(own)


def estimates(own: dict[str, Any]) -> dict[str, str]:
    def slowest(model: str) -> str:
        times = [t for name, t in own["estimates"].items() if name.startswith(model)]
        return f"{1e3 * max(times):.2f} ms"

    return {f"slowest `{model}` estimate": slowest(model) for model in ["refined", "markov"]}


def bank(work: Path) -> dict[str, str]:
    path = work / "uniform.bank"
    flint, terms = min(yardstick("flint", 32) for _ in range(3))
    build = "bank build --family uniform --max-r 32 -o"
    alone, both = process(build, path, "--threads", 1), process(build, path)
    info = json.loads(tierform("bank info --json", path))
    assert info["terms"] == terms, "FLINT counts other terms"
    lookup = process("formula --state 32,20,dram,0 --bank", path, runs=10)
    return {
        "FLINT, in memory": f"{flint:.2f} s",
        "`bank build`": f"{both[0]:.2f} s, {both[1]:.0f} MB, **{flint / both[0]:.1f}×**",
        "`bank build --threads 1`": f"{alone[0]:.2f} s, {flint / alone[0]:.1f}×",
        "file": f"{info['bytes']:,} bytes, **{info['bytes_per_term']:.3f} a term**",
        "printing Markov(32,20,DRAM)": f"{1e3 * lookup[0]:.0f} ms, {lookup[1]:.0f} MB",
    }


def whole_processes(work: Path) -> dict[str, str]:
    small, saved = work / "small.trace", work / "sample.profile"
    small.write_text(tierform("profile --head 1000", SAMPLE))
    tierform("profile -o", saved, SAMPLE)
    shorter = generated(work / "tenth.trace", "synthetic", "--accesses=17000000", "--pages=15000")
    sweep = "sweep --dram 1..100 --nvm 101..200 --threshold 1..10 --csv"
    measured = {
        "`eval` of 1,000 accesses, `random`, from the built-in bank": process(
            "eval --dram 10% --nvm 20% --policy random --mig 0.1", small, runs=10
        ),
        "`eval` of the sample's profile": process("eval --dram 10% --nvm 20%", saved, runs=10),
        "`sweep` of 100,000 configurations": process(sweep, saved, runs=1),
        "`profile` of a tenth of streamcluster": process("profile", shorter),
    }
    return {name: f"{1e3 * s:,.0f} ms, {mb:.0f} MB" for name, (s, mb) in measured.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("traces", nargs="*", type=Path, default=[SAMPLE])
    parser.add_argument("--work", type=Path, default=ROOT / "target/benchmark")
    args = parser.parse_args()
    work, real = args.work.resolve(), [trace.resolve() for trace in args.traces]
    work.mkdir(parents=True, exist_ok=True)
    run("cargo", "build", "--release", "--bins", "--bench", "speed", cwd=ROOT)
    recipes: dict[str, list[Word]] = {
        "dedup": ["synthetic", "--accesses=25000000", "--pages=500000"],
        "streamcluster": ["synthetic", "--accesses=170000000", "--pages=15000"],
        "mix": ["mix", "--copies=10", *real],
    }
    traces = {name: generated(work / f"{name}.trace", *how) for name, how in recipes.items()}
    table("`uniform` to r = 32", {"measured": bank(work)})
    table("whole process", {"measured": whole_processes(work)})
    table("trace", {trace.name.split(".t")[0]: estimates(in_process(trace)) for trace in real})
    table("trace", {name: large_trace(trace) for name, trace in traces.items()})


if __name__ == "__main__":
    main()
