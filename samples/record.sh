#!/usr/bin/env bash
# Records python.trace.xz anew. The counts vary with the build of Python, and the docs quote them.
set -euo pipefail
cd "$(dirname "$0")"

python=$(python3 -c 'import sys; print(sys.executable)')
tierform record --cache 256KiB,8 --trace python.trace.xz -- "$python" -S -c '
rows = [bytearray(900 + i * 37 % 1200) for i in range(4000)]
index = {str(i * 7919 % 10007): row for i, row in enumerate(rows)}
for step in range(1, 3):
    for key in sorted(index)[::step]:
        index[key][step * 64] += 1'
