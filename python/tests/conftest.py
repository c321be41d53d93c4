import json
import subprocess
import sys
from pathlib import Path

import numpy
import pytest

import tierform


@pytest.fixture(scope="session")
def accesses():
    """Skewed accesses to about 300 pages."""
    random = numpy.random.default_rng(1)
    pages = (300 * random.random(20_000) ** 4).astype(numpy.uint64)
    return pages * 4096 + random.integers(0, 4096, len(pages), numpy.uint64), pages % 3 == 0


@pytest.fixture(scope="session")
def trace(accesses, tmp_path_factory):
    path = tmp_path_factory.mktemp("traces") / "app.trace"
    lines = (f"{address:#x} {'RW'[int(write)]}\n" for address, write in zip(*accesses, strict=True))
    path.write_text("".join(lines))
    return path


@pytest.fixture(scope="session")
def app(trace):
    return tierform.profile(trace)


@pytest.fixture(scope="session")
def law(app):
    return app.closed_form(
        dram="10%", nvm="rest", metric="nvm_total_writes", over="threshold=0..32"
    )


@pytest.fixture(scope="session")
def command():
    """The `tierform` that the package installed."""
    return Path(sys.executable).with_name("tierform")


@pytest.fixture(scope="session")
def printed(command, trace):
    """What a command line prints. TRACE stands for the trace."""

    def run(line):
        words = [trace if word == "TRACE" else word for word in line.split()]
        return subprocess.run([command, *words], capture_output=True, text=True, check=True).stdout

    return run


@pytest.fixture(scope="session")
def records(printed):
    return lambda line: json.loads(printed(line + " --json").replace('"inf"', "Infinity"))
