#!/usr/bin/env bash
# Installs tierform in each of three ways, and uses each binary outside the checkout.
# The second installs what is committed.
set -euo pipefail
cd "$(dirname "$0")/.."
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
# One target folder for all, so that the dependencies are built once.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$checkout/target}

try() {
  local root=$scratch/$1
  shift
  cargo install --quiet --locked --root "$root" "$@" 2> "$scratch/log" || { cat "$scratch/log"; exit 1; }
  cd "$root"
  cp "$checkout/samples/python.trace.xz" .
  bin/tierform eval python.trace.xz --dram 10% --nvm 20% --policy random --mig 0.1 | grep hit_ratio
  [ "$(bin/tierform formula --state 2,2 --unique symbol --set unique=1,eviction=1/4)" = 7/16 ]
  cd "$checkout"
}

# The last two compile the crate afresh, and only show that nothing is missing from it.
quickly=(--debug --config profile.dev.package.tierform.opt-level=0)
try path --path .
try git "${quickly[@]}" --git "file://$checkout" --rev "$(git rev-parse HEAD)" tierform
cargo package --quiet --locked --no-verify --allow-dirty
tar -xzf "$(ls -t "$CARGO_TARGET_DIR"/package/tierform-*.crate | head -n 1)" -C "$scratch"
try crate "${quickly[@]}" --path "$scratch"/tierform-*/
echo "install: 3 passed, 0 failed"
