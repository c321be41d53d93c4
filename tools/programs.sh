#!/usr/bin/env bash
# Records the large programs behind the docs' figures, each as FOLDER/GROUP/NAME.txt.
#
#   tools/programs.sh FOLDER [NAME...]
#
# Those in `design` informed the models, and those in `aside` only measure them. Each takes a minute
# or two and up to 1.5 GB, for it is cut at 120 million accesses. Addresses differ from run to run.
set -euo pipefail

folder=${1:?usage: $0 FOLDER [NAME...]}
shift
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
python=$(python3 -c 'import sys; print(sys.executable)')

# Prints this many lines of eight words, whose frequencies fall as in a natural language.
text() {
  awk -v lines="$1" 'BEGIN { srand(1); while (lines--) for (i = 1; i <= 8; i++)
    printf "%x%s", int(exp(15 * rand())) * 7919 % 4000037, i < 8 ? " " : "\n" }' > "$scratch/text"
}

record() {
  mkdir -p "$folder/$1"
  tierform record -o "$folder/$1/$name.profile" --trace "$folder/$1/$name.txt" --limit 120e6 \
    -- "${@:2}" > /dev/null
}

for name in ${*:-sqlite compiler graph xz perl sort awk zstd}; do
  case $name in
    sqlite) record design sqlite3 :memory: '
create table t (k integer, g integer, v text);
create index by_key on t (k);
with recursive n(i) as (select 1 union all select i + 1 from n where i < 600000)
  insert into t select i * 7919 % 1000003, i * i % 5003, printf("%0200d", i) from n;
update t set g = g + 1 where k between 100000 and 400000;
select count(*), sum(b.g) from t a join t b on b.k = a.k / 3;
select g, max(v) from t group by g order by 2 limit 3;' ;;
    compiler)
      g++ -std=c++20 -E -x c++ - > "$scratch/source.ii" <<< '#include <bits/stdc++.h>
int main(int, char** words) { return std::regex_match(words[1], std::regex(words[2])); }'
      record design "$(g++ -print-prog-name=cc1plus)" -quiet -std=c++20 -O1 -fpreprocessed \
        "$scratch/source.ii" -o /dev/null ;;
    graph) record design "$python" -S -c '
n = 500000
edges = [[(i * i * k + 7919 * k) % n // (1 + k % 3 * 9) for k in range(1, 7)] for i in range(n)]
for start in range(3):
    depth, queue = {start: 0}, [start]
    for node in queue:
        for other in edges[node]:
            if other not in depth:
                depth[other] = depth[node] + 1
                queue.append(other)' ;;
    xz) text 300000; record design xz -9 -T1 -c "$scratch/text" ;;
    perl) record aside perl -e '
srand 1; my %store;
$store{"key$_"} = "v" x (20 + $_ % 200) for 1 .. 600000;
for (1 .. 2500000) {
  my $key = "key" . int(600000 * rand() ** 3);
  if (rand() < 0.2) { $store{$key} = "w" x (20 + rand 200) } else { $sum += length $store{$key} }
}' ;;
    sort) text 2000000; LC_ALL=C record aside sort -S 1G --parallel=1 "$scratch/text" ;;
    awk) text 500000; record aside awk '
{ for (i = 1; i < NF; i++) { words[$i]++; if (i % 2) pairs[$i " " $(i + 1)]++ } }
END { for (pair in pairs) if (pairs[pair] > 99) print pair }' "$scratch/text" ;;
    zstd) text 700000; record aside zstd -15 --long=26 --single-thread -c "$scratch/text" ;;
    *) echo "unknown program $name" >&2; exit 2 ;;
  esac
done
