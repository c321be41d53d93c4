"""The notebook, and the suite on a Dask cluster on loopback."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"


def test_the_notebook_runs():
    notebook = nbformat.read(EXAMPLES / "tour.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": EXAMPLES}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    kinds = {kind for output in outputs for kind in output.get("data", {})}
    assert kinds >= {"text/html", "text/latex", "image/svg+xml"}
    law, simulated = map(float, re.findall(r"\d+\.\d+", outputs[-1].text))
    assert law == pytest.approx(simulated, rel=0.05)


def test_a_suite_is_profiled_on_dask(app, trace, tmp_path):
    traces = [trace, shutil.copy(trace, tmp_path / "twin.trace")]
    script = [sys.executable, EXAMPLES / "suite_on_dask.py", *traces]
    lines = subprocess.run(
        script, stdout=subprocess.PIPE, text=True, check=True
    ).stdout.splitlines()
    slowdown = app.eval(dram="10%", nvm="rest")["slowdown"]
    assert [line.split()[:2] for line in lines] == [
        [name, f"{slowdown:.4f}"] for name in ("app.trace", "twin.trace")
    ]
