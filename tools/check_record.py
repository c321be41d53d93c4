"""Checks `tierform record` under the real Valgrind. It needs a C compiler and Valgrind's headers.

check_record.py                    # the checks
check_record.py PROGRAM ARGS...    # this program's time and counts, beside the Lackey pipe's
"""

import csv
import json
import os
import platform
import resource
import shlex
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from common import BINARY, ROOT, Checks, run, tierform

RECORD = f"{shlex.quote(str(BINARY))} record -o out.profile --"
PATTERNS = ROOT / "tools/patterns"
REFERENCE = Path(os.environ.get("TIERFORM_REFERENCE", ROOT.parent / "shared")).resolve()

# Each pattern's reads, writes and pages, in parts of 16 MiB. The cache holds an eighth of a part,
# and what is dirty in it when the program ends is not written.
PART = {"reads": 1 << 18, "writes": 1 << 18, "pages": 1 << 12}
COUNTS = {
    "windows": (4, 4, 1),
    "advised": (4, 4, 1),
    "mapped_over": (4, 4, 1),
    "heap": (2, 1.875, 1),
    "moved": (2, 1.875, 2),
    "small_pieces": (3, 2.875, 1),
    "read_in": (2, 1.875, 2),
    "written_out": (4, 1, 1),
    "short_transfers": (1, 0.875, 1),
    "readers": (4, 1, 1),
    "copiers": (4.05, 4, 4),
    "sharers": (3, 3, 1),
    "file_sharers": (3, 3, 1),
    "segment_sharers": (3, 3, 1),
    "in_turn": (3, 3, 1),
    "killed": (3, 2.625, 1),
    "replaced": (2, 1.875, 1),
}
AMD64_COUNTS = {
    "unused": (2, 0, 1),
    "streams": (0, 1, 1 / 8),
    "fenced": (0, 1, 1 / 16),
    "flushed": (1, 1, 1 / 16),
    "written_back": (1 / 16, 1, 1 / 16),
}
# In parts. The C library's start-up touches about 70 pages.
SLACK = 0.04
IS_AMD64 = platform.machine() == "x86_64"
checks = Checks()


def comes_true(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + 60
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.05)
    return condition()


def is_running(process: int) -> bool:
    try:
        return ") Z " not in Path(f"/proc/{process}/stat").read_text()
    except OSError:
        return False


def start(
    *command: str, options: str = "", output: str = "out.profile", **more: str
) -> subprocess.Popen[str]:
    words = [str(BINARY), "record", "-o", output, *options.split(), "--", *command]
    return subprocess.Popen(
        words,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | more,
        start_new_session=True,
    )


def summary(profile: str) -> dict[str, Any]:
    done = subprocess.run([BINARY, "profile", profile, "--json"], capture_output=True, check=True)
    found: dict[str, Any] = json.loads(done.stdout)
    return found | {"reads": found["accesses"] - found["writes"], "said": done.stderr.decode()}


def expect(
    process: subprocess.Popen[str], status: int = 0, says: str = "", parts: int | None = 1
) -> None:
    """The recording must end so, with the pages of so many parts of the heap."""
    said = process.communicate(timeout=120)[1]
    pages = summary("out.profile")["pages"]
    os.remove("out.profile")
    holds = (
        process.returncode == status and says in said and ("Lackey" in said) == ("Lackey" in says)
    )
    checks.expect(
        holds and parts in (None, pages // 1024),
        f"{process.args!r}: status {process.returncode}, {pages} pages, {said}",
    )


def check_building() -> None:
    racing = [start("./app", "plain", output=f"{at}.profile") for at in range(3)]
    said = [process.communicate()[1] for process in racing]
    tools = list(Path(os.environ["XDG_CACHE_HOME"], "tierform").iterdir())
    checks.expect(len(tools) == 1 and all(s.startswith("wrote") for s in said), f"a race: {said}")
    expect(start("./app", "plain", CC="false"))
    tools[0].write_text("")
    expect(start("./app", "plain", CC="false"), says="Lackey")
    expect(start("./app", "plain", VALGRIND_OPTS="--leak-check=full"))


def check_agreement() -> None:
    """The tool's cache is the trace reader's. Only the few lines of system calls may differ."""
    for cache in ("2MiB,16", "24KiB,4", "16KiB,2", "4KiB,1"):
        counts = []
        # The two have environments of one length, so that their stacks lie alike.
        for folder in (os.environ["XDG_CACHE_HOME"], "/dev/null/"):
            home = folder.ljust(200, "/")
            start("./app", "plain", options=f"--cache {cache}", XDG_CACHE_HOME=home).communicate()
            counts.append(summary("out.profile"))
        own, lackey = counts
        agrees = all(abs(own[key] - lackey[key]) <= 0.02 * lackey[key] for key in PART)
        checks.expect(agrees and "Lackey" in lackey["said"], f"behind {cache}: {counts}")
    start("./app", "plain", options="--trace own.txt.zst").communicate()
    pairs = [tierform("profile --pairs", name) for name in ("own.txt.zst", "out.profile")]
    checks.expect(pairs[0] == pairs[1], "the profile is not the trace's")


def check_endings() -> None:
    expect(start("./app", "threads"), parts=4)
    expect(start("./app", "close"))
    expect(start("./app", "fail"), 3, "exit status: 3")
    expect(start("./app", "crash"), 139, "SIGSEGV")
    expect(start("./app", "wait", options="--limit 2000"), 0, "--limit", parts=0)
    expect(start("./wrapper"))
    script = "./app threads; true"
    expect(start("sh", "-c", script), parts=4)
    expect(start("sh", "-c", script, options="--no-children"), says="1 other process", parts=0)
    expect(start("sh", "-c", "./app crash; true"), says="crashed with signal 11")
    expect(start("./wrapper", XDG_CACHE_HOME="/dev/null"), says="Lackey's trace of", parts=0)
    for home, says in ((os.environ["XDG_CACHE_HOME"], "outlived"), ("/dev/null", "Lackey")):
        expect(start("./app", "daemon", XDG_CACHE_HOME=home), says=says, parts=None)
        if says == "outlived":
            Path("leave").touch()
            checks.expect(comes_true(Path("left").exists), "a daemon died with the recording")
    for mode, whom, number, status in (
        ("wait", "group", signal.SIGINT, -signal.SIGINT),
        ("wait", "tierform", signal.SIGHUP, -signal.SIGHUP),
        ("deaf", "tierform", signal.SIGTERM, -signal.SIGTERM),
        ("wait", "program", signal.SIGKILL, 137),
    ):
        process = start("./app", mode)
        assert process.stdout
        program = int(process.stdout.readline())
        os.kill({"group": -process.pid, "tierform": process.pid, "program": program}[whom], number)
        expect(process, status, "the profile is of its run")
        checks.expect(not Path(f"/proc/{program}").exists(), f"{mode} outlived {number.name}")
    process = start("sh", "-c", "./app wait; true")
    assert process.stdout
    child = int(process.stdout.readline())
    process.terminate()
    expect(process, -signal.SIGTERM, "interrupted")
    checks.expect(comes_true(lambda: not is_running(child)), "a child outlived the interruption")


def check_counts() -> None:
    for pattern, parts in (COUNTS | (AMD64_COUNTS if IS_AMD64 else {})).items():
        process = start("./memory", pattern)
        said, counts = process.communicate()[1], summary("out.profile")
        found = [counts[key] / size for key, size in PART.items()]
        holds = all(abs(own - wanted) <= SLACK for own, wanted in zip(found, parts, strict=True))
        checks.expect(holds and "warning" not in said, f"{pattern}: {found}, not {parts}; {said}")


def check_reference_patterns() -> None:
    folder = REFERENCE / "programs"
    if not folder.is_dir():
        print("skipped: set TIERFORM_REFERENCE to a folder with programs/")
        return
    run("cc", "-O2", "-pthread", folder / "patterns.c", "-o", "reference")
    for row in csv.DictReader((folder / "expected.tsv").open(), delimiter="\t"):
        run("sh", "-c", f"ulimit -s 65536; {RECORD} ./reference {row['pattern']}")
        counts = summary("out.profile")
        for key, wanted in ((key, int(row[key])) for key in PART if row[key]):
            # The C library's start-up is not in the table, and can be a tenth of a small count.
            slack = max(0.1 * wanted, SLACK * PART[key])
            checks.expect(abs(counts[key] - wanted) <= slack, f"{row}: {counts[key]} {key}")


def check_limits() -> None:
    """A program that runs natively runs here too, or the profile names the cause."""
    for script in (
        f"ulimit -s 65536; {RECORD} ./memory deep_stack",
        f"{RECORD} sh -c 'ulimit -s 65536; ./memory deep_stack'",
        f"ulimit -s 8192; {RECORD} ./memory many_threads",
    ):
        run("sh", "-c", script)
        checks.expect(summary("out.profile")["pages"] > 2 * PART["pages"], script)
    shutil.copy("app", "setuid")
    os.chmod("setuid", 0o4755)
    cases = [
        ("./memory huge", "", "64 GiB"),
        ("./memory many_threads", "--valgrind-option --max-threads=50", "limit of 50 threads"),
        ("./setuid plain", "", "gains privileges"),
    ]
    if IS_AMD64:
        Path("old.s").write_text(".globl _start; _start: mov $1, %eax; mov $0, %ebx; int $0x80\n")
        run("cc", "-m32", "-nostdlib", "-static", "old.s", "-o", "old")
        cases += [("./memory avx512", "", "AVX-512"), ("./old", "", "32-bit")]
    if os.geteuid() == 0 and shutil.which("setpriv"):
        cases += [("setpriv --reuid 65534 true", "", "dropped privileges")]
    for command, options, cause in cases:
        said = start(*command.split(), options=options).communicate()[1]
        checks.expect(cause in said, f"{command}: {said}")
        start("sh", "-c", f"{command}; true", options=options).communicate()
        said = summary("out.profile")["said"]
        checks.expect(
            cause in said and "smaller --cache" not in said, f"a child, {command}: {said}"
        )


def check_warmup_signal() -> None:
    process = start("./app", "load", options="--warmup signal --cache 4KiB,1")
    assert process.stdout and process.stderr
    command = process.stderr.readline().partition("run: ")[2]
    process.stdout.readline()
    run("sh", "-c", command)
    time.sleep(1)  # Taking a signal is not instant.
    process.communicate("\n")
    counts = summary("out.profile")
    holds = counts["pages"] // 1024 == 2 and abs(counts["first_touches"] - 1024) < 20
    checks.expect(holds, f"the signal did not end the warm-up: {counts}")


def compare(program: list[str], folder: Path) -> None:
    command, binary = shlex.join(program), shlex.quote(str(BINARY))
    lines = {
        "record": f"{binary} record -o {folder}/record -- {command} > /dev/null",
        "lackey": "valgrind --tool=lackey --trace-mem=yes --px-default=allregs-at-each-insn"
        f" --log-fd=3 {command} 3>&1 > /dev/null"
        f" | {binary} profile - --cache 2MiB,16 -o {folder}/lackey",
    }
    tierform("record -o", folder / "record", "true")  # builds the tool
    for name, line in lines.items():
        before, began = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.monotonic()
        run("sh", "-c", line)
        cpu = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        wall, counts = time.monotonic() - began, summary(str(folder / name))
        shown = ", ".join(f"{counts[key]} {key}" for key in ("accesses", "writes", "pages"))
        print(f"{name}: {cpu:.2f} s of CPU, {wall:.2f} s in all, {shown}")


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        if sys.argv[1:]:
            compare(sys.argv[1:], Path(folder))
            return
        os.chdir(folder)
        os.environ["XDG_CACHE_HOME"] = f"{folder}/a cache"
        run("cc", "-O1", "-static", "-pthread", PATTERNS / "endings.c", "-o", "app")
        run("cc", "-O2", "-pthread", PATTERNS / "memory.c", "-o", "memory")
        Path("wrapper").write_text('#!/bin/sh\nhere=$(pwd); cd /; exec env -i "$here/app" plain\n')
        Path("wrapper").chmod(0o755)
        check_building()
        check_agreement()
        check_endings()
        check_counts()
        check_reference_patterns()
        check_limits()
        check_warmup_signal()
    checks.finish("record")


if __name__ == "__main__":
    main()
