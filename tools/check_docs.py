"""Runs the `console` blocks of the README and the docs, and compares what they print.

A `math` block after a comment `<!-- $ COMMAND -->` holds the equations that the command prints.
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
EQUATIONS = re.compile(r"(<!-- \$ ((?:(?!-->).)*) -->\n```math\n).*?(?=```)", re.DOTALL)


def output(command: str, scratch: Path) -> str:
    environment = os.environ | {"PATH": f"{BINARY.parent}{os.pathsep}{os.environ['PATH']}"}
    shell = ["bash", "-eo", "pipefail", "-c", command]
    done = subprocess.run(shell, cwd=scratch, env=environment, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"failed: {command}\n{done.stderr}")
    return done.stdout


def replay(block: str, scratch: Path) -> str:
    """The block, with each command followed by its standard output."""
    return "".join(f"$ {line}\n{output(line, scratch)}" for line in COMMAND.findall(block))


def equations(command: str, scratch: Path) -> str:
    """The command's LaTeX as Markdown can render it: with no comments, numbers or labels."""
    latex = re.sub(r"(?m)^%.*\n| \\label\{.*?\}| \\notag", "", output(command, scratch))
    return latex.replace("{align}", "{aligned}")


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"(?m)^#+ (.*)", page.read_text())
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def check_page(page: Path, scratch: Path, checks: Checks, update: bool) -> None:
    for folder in ["samples", "examples"]:
        (scratch / folder).symlink_to(ROOT / folder)
    text = page.read_text()
    replayed = BLOCK.sub(lambda block: replay(block[0], scratch), text)
    replayed = EQUATIONS.sub(lambda block: block[1] + equations(block[2], scratch), replayed)
    if update:
        page.write_text(replayed)
        for figure in scratch.glob("*.svg"):
            if f"figures/{figure.name}" in text:
                shutil.copy(figure, ROOT / "docs/figures")
    checks.expect(update or replayed == text, f"{page.name} shows other output; run with --update")
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", text):
        target = page.parent / link if link else page
        holds = target.exists() and (not anchor or anchor in anchors(target))
        checks.expect(holds, f"{page.name} links to {link}#{anchor}")


if __name__ == "__main__":
    all_checks = Checks()
    for path in [*sorted(ROOT.glob("docs/*.md")), ROOT / "README.md"]:
        with tempfile.TemporaryDirectory() as folder:
            check_page(path, Path(folder), all_checks, "--update" in sys.argv)
    all_checks.finish("docs")
