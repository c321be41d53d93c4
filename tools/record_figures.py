"""Measures how true and how quick `tierform record` is on real programs, for docs/recording.md.

record_figures.py footprint [NAME...]    # beside the native peak of resident data
record_figures.py speed [NAME...]        # CPU time over that of valgrind --tool=none

The programs need sqlite3, xz, g++ and Redis, which listens on a socket in a scratch folder.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from statistics import geometric_mean

from common import BINARY, tierform

PYTHON = [sys.executable, "-S", "-c"]
SCRIPT = """
for size in (150, 700, 3000):
    table, text = {}, bytearray()
    for key in range(20_000_000 // size):
        table[key] = bytes(size)
        text += table[key]
"""
POOL = """
import multiprocessing
table = [bytes([key % 256]) * 400 for key in range(100_000)]
def work(part):
    own = [row * 2 for row in table[part::4]]
    barrier.wait()
    return len(own)
context = multiprocessing.get_context("fork")
barrier = context.Barrier(4)
with context.Pool(4) as pool:
    pool.map(work, range(4), 1)
"""
SQL = """
create table t (k, v); create index by_key on t (k);
with recursive n(i) as (select 1 union all select i + 1 from n where i < 200000)
  insert into t select i * 7919 % 1000003, printf('%0200d', i) from n;
select count(*) from t a join t b on b.k = a.k / 3;
"""
PIPELINE = "tr ' ' '\\n' < ../text | sort --parallel=1 -S 48M | uniq -c | xz -3 -T1"
SOURCE = "#include <iostream>\n#include <map>\nint main() { std::cout << std::map<int, int>()[1]; }"
PROGRAMS = {
    "python": [*PYTHON, SCRIPT],
    "sqlite": ["sqlite3", ":memory:", SQL],
    "compiler": ["g++", "-O1", "-c", "../source.cc"],
    "pipeline": ["sh", "-c", PIPELINE],
    "pool": [*PYTHON, POOL],
    "redis": ["redis-server", "--port", "0", "--unixsocket", "socket", "--save", ""],
}
# The server's load, which runs natively and is not measured.
CLIENT = """
until [ -S socket ]; do sleep 0.1; done
redis-benchmark -s socket -q -t set,get -n 200000 -r 200000 -d 400 -P 32
redis-cli -s socket shutdown nosave
"""
VALGRIND = ["valgrind", "-q", "--trace-children=yes"]
WAYS = {
    "none": [*VALGRIND, "--tool=none"],
    "record": [str(BINARY), "record", "-o", "profile", "--"],
    "cachegrind": [*VALGRIND, "--tool=cachegrind", "--cache-sim=yes"],
}


def start(name: str, way: str) -> int:
    """Starts a program in a folder of its own, and gives its process's id."""
    folder = Path(f"{name}-{way}")
    folder.mkdir()
    with (folder / "output").open("w") as output:
        if name == "redis":
            subprocess.Popen(["sh", "-c", CLIENT], cwd=folder, stdout=output)
        command = WAYS.get(way, []) + PROGRAMS[name]
        RUNNING.append(
            subprocess.Popen(
                command, cwd=folder, stdout=output, stderr=output, start_new_session=True
            )
        )
    return RUNNING[-1].pid


# Popen would wait for a process that nothing refers to, and its CPU time would be lost.
RUNNING: list[subprocess.Popen[bytes]] = []


def cpu_seconds(process: int) -> float:
    _, status, usage = os.wait4(process, 0)
    if status:
        sys.exit(f"a program ended with status {status}")
    return usage.ru_utime + usage.ru_stime


def resident_kib(session: int) -> int:
    """The anonymous and shared memory of a program's processes, with each page counted once."""
    lines = []
    for process in filter(str.isdigit, os.listdir("/proc")):
        with suppress(OSError):
            if os.getsid(int(process)) == session:
                lines += Path(f"/proc/{process}/smaps_rollup").read_text().splitlines()
    return sum(int(line.split()[1]) for line in lines if line.startswith(("Pss_Anon", "Pss_Shmem")))


def footprint(names: list[str]) -> None:
    print("| program | native peak, MiB | footprint, MiB | difference |\n|---|--:|--:|--:|")
    for name in names:
        process, peak = start(name, "native"), 0.0
        while not os.waitpid(process, os.WNOHANG)[0]:
            peak = max(peak, resident_kib(process) / 1024)
            time.sleep(0.001)
        cpu_seconds(start(name, "record"))
        found = json.loads(tierform(f"profile {name}-record/profile --json"))["footprint_mib"]
        print(f"| {name} | {peak:.1f} | {found:.1f} | {found / peak - 1:+.1%} |", flush=True)


def speed(names: list[str]) -> None:
    print("| program | `--tool=none`, s | `record` | Cachegrind |\n|---|--:|--:|--:|")
    ratios = []
    for name in names:
        # The three run at once, so that any other load weighs on them alike.
        none, *others = map(cpu_seconds, [start(name, way) for way in WAYS])
        ratios.append([seconds / none for seconds in others])
        print(f"| {name} | {none:.1f} | {ratios[-1][0]:.2f} | {ratios[-1][1]:.2f} |", flush=True)
    means = [geometric_mean(column) for column in zip(*ratios, strict=True)]
    print(f"| geometric mean | | {means[0]:.2f} | {means[1]:.2f} |")


def main() -> None:
    measures = {"footprint": footprint, "speed": speed}
    if len(sys.argv) < 2 or sys.argv[1] not in measures:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ["LC_ALL"] = "C"
        draw = random.Random(1)
        words = (f"{int(4e6 ** draw.random()) * 7919 % 4000037:x}" for _ in range(1_500_000))
        Path("text").write_text(" ".join(words))
        Path("source.cc").write_text(SOURCE)
        subprocess.run(
            [*WAYS["record"], "true"], capture_output=True, check=True
        )  # builds the tool
        measures[sys.argv[1]](sys.argv[2:] or list(PROGRAMS))


if __name__ == "__main__":
    main()
