#!/usr/bin/env bash
# Captures what a real program sends to memory: Valgrind's Lackey behind a write-back cache.
#
#   tools/capture.sh python samples/python.trace.xz      # the sample
#   tools/capture.sh perl perl.trace.xz                  # or xz, bzip2 or sqlite
#
# It needs valgrind, xz and tierform on PATH. Addresses differ from run to run.
set -euo pipefail

if [ $# -ne 2 ]; then
  echo "usage: $0 python|perl|xz|bzip2|sqlite OUTPUT.xz" >&2
  exit 2
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
python=$(python3 -c 'import sys; print(sys.executable)')

case $1 in
  python) program=("$python" -S -c '
rows = [bytearray(900 + i * 37 % 1200) for i in range(4000)]
index = {str(i * 7919 % 10007): row for i, row in enumerate(rows)}
for step in range(1, 3):
    for key in sorted(index)[::step]:
        index[key][step * 64] += 1') ;;
  perl) program=(perl -e '
my %h; $h{$_ * 7919 % 100003 . "k"} = [$_] for 1 .. 30000;
my $sum; $sum += $h{$_}[0] for keys %h') ;;
  sqlite) program=("$python" -S -c '
import sqlite3
db = sqlite3.connect(":memory:")
db.execute("create table t (k primary key, v)")
db.executemany("insert into t values (?, ?)", ((i * 7919 % 10007, "x" * 400) for i in range(8000)))
db.execute("select count(*) from t a join t b on b.k = a.k / 2").fetchall()') ;;
  xz | bzip2)
    head -c 200000 "$(command -v bash)" > "$scratch/input"
    program=("$1" -3 -c "$scratch/input") ;;
  *) echo "unknown program $1" >&2; exit 2 ;;
esac

# Lackey writes to descriptor 3, so that the program's own output stays out of the trace.
valgrind --tool=lackey --trace-mem=yes --log-fd=3 "${program[@]}" 3>&1 > /dev/null |
  tierform profile - --cache 256KiB,8 --head 1e9 | xz -9 > "$scratch/trace.xz"
mv "$scratch/trace.xz" "$2"
tierform profile "$2"
