"""Runs the `console` blocks of the README and the docs, and compares what they print.

With --update it rewrites the blocks' output and the figures in docs/figures instead.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from common import BINARY, ROOT, Checks

BLOCK = re.compile(r"(?<=```console\n).*?(?=```)", re.DOTALL)
COMMAND = re.compile(r"^\$ ((?:.*\\\n)*.*)\n", re.MULTILINE)


def replay(block: str, scratch: Path) -> str:
    """The block, with each command followed by its standard output."""
    environment = os.environ | {"PATH": f"{BINARY.parent}{os.pathsep}{os.environ['PATH']}"}
    text = ""
    for command in COMMAND.findall(block):
        shell = ["bash", "-eo", "pipefail", "-c", command]
        done = subprocess.run(shell, cwd=scratch, env=environment, capture_output=True, text=True)
        if done.returncode != 0:
            sys.exit(f"failed: {command}\n{done.stderr}")
        text += f"$ {command}\n{done.stdout}"
    return text


def check_page(page: Path, scratch: Path, checks: Checks, update: bool) -> None:
    (scratch / "samples").symlink_to(ROOT / "samples")
    text = page.read_text()
    replayed = BLOCK.sub(lambda block: replay(block[0], scratch), text)
    if update:
        page.write_text(replayed)
        for figure in scratch.glob("*.svg"):
            shutil.copy(figure, ROOT / "docs/figures")
    checks.expect(update or replayed == text, f"{page.name} shows other output; run with --update")
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        checks.expect((page.parent / link).exists(), f"{page.name} links to {link}")


if __name__ == "__main__":
    all_checks = Checks()
    for path in [*sorted(ROOT.glob("docs/*.md")), ROOT / "README.md"]:
        with tempfile.TemporaryDirectory() as folder:
            check_page(path, Path(folder), all_checks, "--update" in sys.argv)
    all_checks.finish("docs")
