#!/usr/bin/env bash
# Rebuilds built-in.bank, which is compiled into the library. A test checks that it is current.
set -euo pipefail
cd "$(dirname "$0")"

# This r keeps the bank under 3 MB, a small part of the binary.
cargo run --quiet --release -- bank build --max-r 78 -o built-in.bank
