#!/usr/bin/env bash
# Runs one fuzzer of the sanitized build, starting from the tables of cases.
#   test/fuzz/run.sh FUZZER CORPUS_DIR [libFuzzer option...]
set -euo pipefail
mkdir -p "$2"
awk -F '\t' -v corpus="$2" '!/^# / {
  file = corpus "/seed" NR; printf "%s", $(NF - 1) > file; close(file)
}' "$(dirname "$0")"/../data/*.tsv
"$1" "$2" -max_len=400 -timeout=20 "-artifact_prefix=$2/" "${@:3}"
