#!/usr/bin/env bash
# Rebuilds built-in.bank, which is compiled into the library. A test checks that it is current.
set -euo pipefail
cd "$(dirname "$0")"

build() { cargo run --quiet --release -- bank build "$@"; }

# The binary embeds the bank, so the new one is put in place only when it is complete.
build --family uniform --max-r 16 -o new.bank
build --extend new.bank --family ordered --max-r 12
build --extend new.bank --family single,ordered,uniform --unique symbol --max-r 8
mv new.bank built-in.bank
