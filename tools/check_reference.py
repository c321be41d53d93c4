"""Checks tierform against reference traces and values from a separate implementation.

    check_reference.py FOLDER

FOLDER holds `traces/`, `cases/`, `more-cases/` and `golden/`, which are not in this repository.
"""

import csv
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from common import BINARY, Checks, records, tierform

# Format, accesses, writes and pages. The first seven are the standard grid's traces.
TRACES = {
    "403.gcc.gz": ("ramulator", 50_024, 4_349, 1_306),
    "435.gromacs.gz": ("ramulator", 281_885, 63_260, 1_645),
    "445.gobmk.gz": ("ramulator", 178_104, 70_252, 2_104),
    "456.hmmer.gz": ("ramulator", 1_106_144, 540_737, 564),
    "458.sjeng.gz": ("ramulator", 122_223, 50_246, 26_293),
    "sort.txt.xz": ("plain", 657_265, 260_172, 3_391),
    "cc1.txt.xz": ("plain", 379_402, 101_952, 3_500),
    "netperf-tcp.xz": ("ramulator", 3_077_689, 1_335_766, 2_007),
    "grep-reduce.xz": ("ramulator", 840_325, 275_135, 6_890),
    "gem5-tgen.trc": ("gem5", 2, 1, 2),
    "gem5-fetches.gz": ("gem5", 219_587, 0, 57),
    "dramsys-pct.stl": ("dramsys", 100, 100, 13),
    "drmemtrace-small.trace": ("drmemtrace", 56, 14, 1),
    "drmemtrace-app.zip": ("drmemtrace", 43_837, 12_334, 84),
    "dramsim3-example.trace": ("dramsim", 38_374, 33_009, 638),
    "tpcc-small.trace": ("disksim", 20_669, 7_995, 20_470),
}
METRICS = ["hit_ratio", "amat_ns", "dram_share", "nvm_total_writes"]
# The mean and the worst error allowed to `refined`, in percent.
BOUNDS: dict[str, list[tuple[float, float]]] = {
    "probabilistic": [(0.3, 4), (1.2, 8), (1, 12), (1.5, 8.8)],
    "two-lru": [(0.4, 4), (1.5, 9), (2, 12), (2, 8.8)],
    "clock-dwf": [(0.5, 5), (2.9, 11), (5, 25), (2.9, 12)],
}
checks = Checks()


def rows(path: Path, delimiter: str = ",") -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def options(row: dict[str, str]) -> str:
    names = ["policy", "dram_pages", "nvm_pages", "mig", "threshold", "expiration"]
    return " ".join(f"--{n.removesuffix('_pages')} {row[n]}" for n in names if row.get(n))


def check_golden(folder: Path) -> None:
    golden = folder / "golden"
    for row in rows(golden / "chain.csv"):
        symbols = ["hit", "mig", "in_nvm", "before", "evict_dram", "evict_nvm"]
        command = "formula --family {family} --state {r},{u},{memory},{position}".format(**row)
        command += " --dram {dram_pages} --nvm {nvm_pages} --set ".format(**row)
        command += ",".join(f"{symbol}={row[symbol]}" for symbol in symbols)
        checks.expect(tierform(command).strip() == row["markov"], command)
    comment, *lines = (golden / "stages.csv").read_text().splitlines()
    point = ",".join(word for word in comment.split() if "=" in word)
    for row in csv.DictReader(lines):
        command = "formula --state {r},{u},{memory},{position} --dram {dram} --nvm {nvm}"
        command = f"{command.format(**row)} --set {point} --chain"
        printed = tierform(command, golden / "chains" / row["chain"])
        checks.expect(printed.strip() == row["markov"], f"{command} {row['chain']}")
    weights = tierform("profile --pairs", golden / "example.trace").split()[1:]
    checks.expect(weights == ["0,0,1", "1,1,2", "2,2,2", "7,4,1", "inf,inf,5"], "the weights")
    for row in rows(golden / "markov.csv"):
        found = records(f"eval --model markov {options(row)}", golden / "example.trace")[0]
        gaps = [abs(found[f] - float(row[f])) for f in ["hit_ratio", "dram_share", "demotions"]]
        checks.expect(max(gaps) < 1e-9 and found["exact_root"], f"markov {options(row)}")
    files = rows(golden / "policies.csv") + rows(golden / "epochs.csv")
    for row in files:
        row["policy"] = str(golden / "policies" / row["policy"])
    for row in rows(golden / "simulated.csv") + files:
        trace = folder / "traces" / row["trace"]
        found = records(f"eval --model simulated {options(row)}", trace)[0]
        counts = list(row)[list(row).index("dram_reads") :]
        checks.expect(all(found[f] == int(row[f]) for f in counts), f"{trace} {options(row)}")


def check_yardsticks(folder: Path) -> None:
    """The fixed placements are exact, and the bound lies a little under the optimum."""
    gaps = []
    for row in rows(folder / "golden" / "yardsticks.csv"):
        command = "report --limit {limit} --dram {dram_pages} --devices {devices} --threshold 4"
        found = records(command.format(**row), folder / "traces" / row["trace"])[0]
        fields = ["first_touch_slowdown", "best_static_slowdown"]
        errors = [abs(found[field] / float(row[field]) - 1) for field in fields]
        gaps.append(1 - found["bound_slowdown"] / float(row["optimum_slowdown"]))
        checks.expect(max(errors) <= 0.005 and -1e-6 <= gaps[-1] <= 0.04, f"yardsticks of {row}")
    checks.expect(sum(gaps) / len(gaps) <= 0.01, "the bound's mean gap")


def check_cases(folder: Path) -> None:
    """Each small file is read to the right counts, or refused, as its row allows."""
    for row in rows(folder / "expected.tsv", "\t"):
        command = [str(BINARY), "profile", "--json", str(folder / row["file"])]
        done = subprocess.run(command + row["flags"].split(), capture_output=True, text=True)
        if done.returncode == 0:
            found = json.loads(done.stdout)
            counts = " ".join(str(found[field]) for field in ["accesses", "writes", "pages"])
            holds = "read" in row["must"] and counts == row["accesses writes pages"]
        else:
            holds = "refuse" in row["must"] and done.returncode in (1, 2)
        checks.expect(holds, f"{row['file']} must {row['must']}")


def check_traces(folder: Path, scratch: Path) -> None:
    for name, expected in TRACES.items():
        found = json.loads(tierform("profile --json -o", scratch / name, folder / "traces" / name))
        fields = ("format", "accesses", "writes", "pages")
        checks.expect(tuple(found[field] for field in fields) == expected, f"counts of {name}")
    seven = list(TRACES)[:7]
    for row in records("validate --grid standard", *(folder / "traces" / name for name in seven)):
        if row["policy"] in BOUNDS and row["metric"] in METRICS:
            mean, worst = BOUNDS[row["policy"]][METRICS.index(row["metric"])]
            checks.expect(row["mean_percent"] <= mean and row["worst_percent"] <= worst, str(row))
    for name in seven:
        for metric in ["nvm_total_writes", "memory_ns"]:
            for over in ["mig=0.01..1", "threshold=1..32"]:
                command = f"closed-form --dram 10% --nvm 20% --metric {metric} --over {over}"
                form = json.loads(tierform(f"{command} --model refined --to json", scratch / name))
                # The stated error includes the model's own, which `BOUNDS` holds.
                holds = form["errors_of_fit"][metric] <= 0.02 and form["coefficients"] <= 8
                checks.expect(holds, f"{command} on {name}")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    check_golden(Path(sys.argv[1]))
    check_yardsticks(Path(sys.argv[1]))
    for cases in ["cases", "more-cases"]:
        check_cases(Path(sys.argv[1]) / cases)
    with tempfile.TemporaryDirectory() as temporary:
        check_traces(Path(sys.argv[1]), Path(temporary))
    checks.finish("reference")
