"""Checks `tierform record` under the real Valgrind. It needs a C compiler and Valgrind's headers.

check_record.py                    # the checks
check_record.py PROGRAM ARGS...    # this program's time and counts, beside the Lackey pipe's
"""

import os
import resource
import shlex
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from common import BINARY, Checks, run, tierform

# Its argument says how it ends, after it has written to 1,024 pages.
PROGRAM = r"""
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>
#define IS(mode) !strcmp(words[1], mode)
static char heap[4][1024][4096];
static void *fill(void *part) {
    for (int at = 0; at < 1024; at++) {
        char *page = heap[(long)part][at];
        *(volatile long *)(page + 60) += 1; /* across two lines */
        __sync_fetch_and_add((long *)(page + 256), 1);
        *(volatile long double *)(page + 504) = at; /* through a helper, on amd64 */
    }
    return 0;
}
int main(int count, char **words) {
    if (IS("close")) for (int fd = 0; fd < 70000; fd++) close(fd);
    fill(0);
    pthread_t threads[3];
    for (long at = 0; IS("threads") && at < 3; at++)
        pthread_create(threads + at, 0, fill, (void *)(at + 1));
    for (int at = 0; IS("threads") && at < 3; at++) pthread_join(threads[at], 0);
    if (IS("fork") && !fork()) { close(1); close(2); fill((void *)1); sleep(15); return 0; }
    if (IS("crash")) *(volatile int *)0 = 0;
    if (IS("deaf")) signal(SIGINT, SIG_IGN), signal(SIGTERM, SIG_IGN);
    if (IS("wait") || IS("deaf")) for (printf("%d\n", getpid()), fflush(stdout);;) pause();
    return IS("fail") ? 3 : 0;
}
"""
checks = Checks()


def start(*command: str, options: str = "", **more: str) -> subprocess.Popen[str]:
    words = [str(BINARY), "record", "-o", "out.profile", *options.split(), "--", *command]
    return subprocess.Popen(
        words,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        env=os.environ | more,
        start_new_session=True,
    )


def summary(profile: str) -> dict[str, int]:
    fields = (line.split() for line in tierform("profile", profile).splitlines())
    return {name: int(value) for name, value in fields if value.isdigit()}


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
    racing = [start("./app", "plain") for _ in range(3)]
    said = [process.communicate()[1] for process in racing]
    tools = list(Path(os.environ["XDG_CACHE_HOME"], "tierform").iterdir())
    checks.expect(len(tools) == 1 and all(s.startswith("wrote") for s in said), f"a race: {said}")
    expect(start("./app", "plain", CC="false"))
    tools[0].write_text("")
    expect(start("./app", "plain", CC="false"), says="Lackey")
    expect(start("./app", "plain", VALGRIND_OPTS="--leak-check=full"))


def check_agreement() -> None:
    for cache in ("2MiB,16", "24KiB,4", "4KiB,1"):
        # The two have environments of one length, so that their stacks lie alike.
        for name, folder in (("own", os.environ["XDG_CACHE_HOME"]), ("lackey", "/dev/null/")):
            options = f"--cache {cache} --trace {name}.txt"
            home = folder.ljust(200, "/")
            process = start("./app", "plain", options=options, XDG_CACHE_HOME=home)
            expect(process, says="Lackey" if name == "lackey" else "")
        own, lackey = (Path(f"{name}.txt").read_text() for name in ("own", "lackey"))
        checks.expect(own == lackey, f"the tool's trace is not Lackey's behind {cache}")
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
    expect(start("sh", "-c", "./app threads; true"), says="1 other process", parts=0)
    expect(start("./wrapper", XDG_CACHE_HOME="/dev/null"), says="Lackey's trace of", parts=0)
    for home, says in ((os.environ["XDG_CACHE_HOME"], "1 other process"), ("/dev/null", "Lackey")):
        began = time.monotonic()
        expect(start("./app", "fork", XDG_CACHE_HOME=home), says=says)
        checks.expect(time.monotonic() - began < 15, "a child was waited for")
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


def compare(program: list[str], folder: Path) -> None:
    command, binary = shlex.join(program), shlex.quote(str(BINARY))
    lines = {
        "record": f"{binary} record -o {folder}/record -- {command} > /dev/null",
        "lackey": f"valgrind --tool=lackey --trace-mem=yes --log-fd=3 {command} 3>&1 > /dev/null"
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
        Path("app.c").write_text(PROGRAM)
        run("cc", "-O1", "-static", "-pthread", "app.c", "-o", "app")
        Path("wrapper").write_text('#!/bin/sh\nhere=$(pwd); cd /; exec env -i "$here/app" plain\n')
        Path("wrapper").chmod(0o755)
        check_building()
        check_agreement()
        check_endings()
    checks.finish("record")


if __name__ == "__main__":
    main()
