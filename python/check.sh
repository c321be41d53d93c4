#!/usr/bin/env bash
# Checks the Python package, installed in a new environment: check.sh [WHEEL]
# With no wheel it builds one as `pip install .` does, from the library of `cargo build --release`.
set -euo pipefail
wheel=${1:+$(realpath "$1")}
cd "$(dirname "$0")/.."
checkout=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
export PIP_QUIET=1 PIP_DISABLE_PIP_VERSION_CHECK=1
# Only the modules that are imported get compiled, and each only once.
unset PYTHONDONTWRITEBYTECODE

python3 -m venv "$scratch/venv"
export PATH="$scratch/venv/bin:$PATH"
pip install --no-compile -r python/requirements.txt

# If the binding turned on a feature of any crate that the library uses, all would compile twice.
crates() { cargo tree -p "$1" -e normal,build --prefix none -f '{p} {f}' --no-dedupe | sort -u; }
if comm -23 <(crates tierform) <(crates tierform-python) | grep .; then
  echo "the binding changes the features of these crates; turn them on in Cargo.toml too" >&2
  exit 1
fi

if [ -z "$wheel" ]; then
  pip wheel --no-deps --wheel-dir "$scratch" .
  wheel=$(echo "$scratch"/*-abi3-*.whl)
fi
pip install "$wheel"
python -m zipfile -l "$wheel" | grep -c licenses/THIRD-PARTY-NOTICES > /dev/null
# This clones what is committed, and reads its metadata and its lock file. It compiles nothing.
pip install --dry-run --ignore-installed --no-deps "git+file://$checkout@$(git rev-parse HEAD)"

ruff check python examples
ruff format --check python examples
mypy python/tierform examples/*.py
cd "$scratch"
stubtest --mypy-config-file "$checkout/pyproject.toml" tierform
pytest -q -p no:cacheprovider "$checkout/python/tests"
