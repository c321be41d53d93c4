"""Running the release binary, and counting checks."""

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
BINARY = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve() / "release/tierform"
SAMPLE = ROOT / "samples/python.trace.xz"

Word = str | int | Path


def run(*command: Word, cwd: Path | None = None) -> str:
    """The command's output. If it fails, the script ends with its messages."""
    words = [str(word) for word in command]
    done = subprocess.run(words, capture_output=True, text=True, errors="replace", cwd=cwd)
    if done.returncode != 0:
        sys.exit(f"failed: {' '.join(words)}\n{done.stdout[-3000:]}{done.stderr[-3000:]}")
    return done.stdout


def tierform(options: str, *more: Word) -> str:
    """`options` is split at blanks, and `more` is not."""
    return run(BINARY, *options.split(), *more)


def records(options: str, *more: Word) -> list[dict[str, Any]]:
    found: list[dict[str, Any]] = json.loads(tierform(options, *more, "--json"))
    return found


class Checks:
    def __init__(self) -> None:
        self.passed = 0
        self.failed = 0

    def expect(self, holds: bool, what: str) -> None:
        self.passed += holds
        self.failed += not holds
        if not holds:
            print(f"FAILED: {what}")

    def finish(self, name: str) -> None:
        print(f"{name}: {self.passed} passed, {self.failed} failed")
        sys.exit(1 if self.failed or not self.passed else 0)
