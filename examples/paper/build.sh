#!/bin/sh
# From the sample trace to a short two-column paper. Nothing that tierform writes is edited.
#
#     examples/paper/build.sh [FOLDER]        writes FOLDER/paper.pdf; the default is target/paper
#
# It needs tierform on the PATH or in $TIERFORM, and pdflatex with IEEEtran, booktabs and pgfplots.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
tierform=$(command -v "${TIERFORM:-tierform}") || { echo "tierform is not on the PATH" >&2; exit 1; }
tierform=$(cd "$(dirname "$tierform")" && pwd)/$(basename "$tierform")
folder=${1:-$here/../../target/paper}
mkdir -p "$folder"
cd "$folder"

# One pass over the trace answers every question below. With this budget the profile keeps all of
# the sample, so `calibrated` is exact.
"$tierform" profile "$here/../../samples/python.trace.xz" --miniature 1e6 -o python.profile > /dev/null

# The whole chain as one series.
"$tierform" formula --family ordered --form series --to latex > series.tex

# NVM's writes as the derived formula in the threshold and DRAM's size, with the runs that it
# measured, and drawn over the calibrated model's points.
"$tierform" closed-form python.profile --shape derived --nvm rest --metric nvm_total_writes \
  --over threshold=0..32 --over dram=2%..20% --to latex --label eq:writes \
  --plot derived-plot.tex --no-title --plot-size 250x205pt > derived.tex

# The short form: a law that is fitted at one size.
"$tierform" closed-form python.profile --dram 10% --nvm rest --metric nvm_total_writes \
  --over threshold=0..32 --tolerance 5% --to latex --label eq:law > law.tex

# Three policies in a table.
"$tierform" sweep python.profile --model calibrated --dram 10% --nvm 20% \
  --policy two-lru,probabilistic,clock-dwf --threshold 4 --mig 0.1 --latex > results.tex

# The same three, as a fixed total is split between DRAM and NVM.
"$tierform" sweep python.profile --model calibrated --dram 0.5MiB..3.5MiB:0.5MiB --total 4MiB \
  --policy two-lru,probabilistic,clock-dwf --threshold 4 --mig 0.1 \
  --metric memory_ns --relative-to all-dram \
  --plot split.pdf --no-title --plot-size 250x112pt > /dev/null

# The second run fills in the references.
for _ in 1 2; do
  pdflatex -interaction=batchmode -halt-on-error "$here/paper.tex" > /dev/null ||
    { grep -A4 '^!' paper.log >&2; exit 1; }
done
echo "$PWD/paper.pdf"
