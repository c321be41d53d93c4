"""Writes THIRD-PARTY-NOTICES: the licences of the crates that are linked into the Python wheel.

    notices.py [--check]

With `--check` it fails if the file is out of date, and writes nothing.
"""

import json
import re
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

from common import ROOT, Checks, run

NOTICES = ROOT / "THIRD-PARTY-NOTICES"
TARGET = "x86_64-unknown-linux-gnu"
HEADING = "The tierform command and Python package contain these works, under these licences.\n"
IS_NOTICE = re.compile(r"licen[cs]e|notice|copyright|copying", re.IGNORECASE)
# What some crates bundle under a licence of its own.
BUNDLED = {"zstd-sys": "zstd/LICENSE", "liblzma-sys": "xz/COPYING.0BSD", "dejavu": "**/LICENSE"}


def linked_crates() -> list[dict[str, Any]]:
    tree = f"cargo tree --locked -p tierform-python -e normal,no-proc-macro --target {TARGET}"
    lines = run(*tree.split(), "--prefix", "none", cwd=ROOT).splitlines()
    linked = {tuple(line.split()[:2]) for line in lines}
    metadata = f"cargo metadata --locked --format-version 1 --filter-platform {TARGET}"
    crates = json.loads(run(*metadata.split(), cwd=ROOT))["packages"]
    return [c for c in crates if c["source"] and (c["name"], f"v{c['version']}") in linked]


def texts(crate: dict[str, Any]) -> list[str]:
    """Where a crate offers a choice of licences, MIT is chosen."""
    folder = Path(crate["manifest_path"]).parent
    files = {file for file in folder.iterdir() if file.is_file() and IS_NOTICE.match(file.name)}
    if any("MIT" in file.name.upper() for file in files):
        files = {file for file in files if "APACHE" not in file.name.upper()}
    if crate["name"] in BUNDLED:
        files |= set(folder.glob(BUNDLED[crate["name"]]))
    found = [file.read_text(encoding="utf-8").strip() for file in sorted(files)]
    return found or [f"Licence: {crate['license']}. The crate has no notice of its own."]


def notices() -> str:
    users: dict[str, set[str]] = defaultdict(set)
    for crate in linked_crates():
        for text in texts(crate):
            users[text].add(crate["name"])
    sections = sorted((", ".join(sorted(names)), text) for text, names in users.items())
    return HEADING + "".join(f"\n{'=' * 80}\n{names}\n\n{text}\n" for names, text in sections)


if __name__ == "__main__":
    if sys.argv[1:] == ["--check"]:
        checks = Checks()
        is_current = NOTICES.read_text(encoding="utf-8") == notices()
        checks.expect(is_current, f"{NOTICES.name} is out of date; run tools/notices.py")
        checks.finish("notices")
    NOTICES.write_text(notices(), encoding="utf-8")
