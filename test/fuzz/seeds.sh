#!/usr/bin/env bash
# Fills a folder with the first inputs of one fuzzer, from the tables of cases.
#   test/fuzz/seeds.sh algebra|expression|notation|ptx FOLDER
set -euo pipefail
tests=$(dirname "$0")/..
mkdir -p "$2"
if [[ $1 == ptx ]]; then
  # A whole module, and one kernel for each instruction in the table.
  cp "$tests/Ptx/Inputs/calls.ptx" "$2"
  awk -F '\t' -v corpus="$2" '!/^#/ {
    file = corpus "/seed" NR; print ".entry k() { .reg .b64 d; " $1 " d, " $2 "; }" > file; close(file)
  }' "$tests/Ptx/Inputs/values.tsv"
else
  awk -F '\t' -v corpus="$2" '!/^# / {
    file = corpus "/seed" NR; printf "%s", $(NF - 1) > file; close(file)
  }' "$tests"/data/*.tsv
fi
