#!/usr/bin/env bash
# Installs tierform and uses it outside the checkout. Then checks that nothing is missing from what
# `cargo install --git` or a published crate would build.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# One target folder for all, so that what was built already is used again.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target}

cargo install --quiet --locked --root "$scratch" --path . 2> "$scratch/log" || { cat "$scratch/log"; exit 1; }
cd "$scratch"
cp "$checkout/samples/python.trace.xz" .
bin/tierform eval python.trace.xz --dram 10% --nvm 20% --policy random --mig 0.1 | grep hit_ratio
[ "$(bin/tierform formula --state 2,2 --unique symbol --set unique=1,eviction=1/4)" = 7/16 ]

# A crate that is packed from a clone has only what is committed, and only what is published.
git clone --quiet "$checkout" clone
cargo package --quiet --locked --no-verify --manifest-path clone/Cargo.toml
tar -xzf "$(ls -t "$CARGO_TARGET_DIR"/package/tierform-*.crate | head -n 1)"
cargo check --quiet --locked --manifest-path tierform-*/Cargo.toml
echo "install: 2 passed, 0 failed"
