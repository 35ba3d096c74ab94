#!/usr/bin/env bash
# Runs one fuzzer of the sanitized build under libFuzzer, starting from the tables of cases.
#   test/fuzz/run.sh FUZZER CORPUS_DIR [libFuzzer option...]
set -euo pipefail
"$(dirname "$0")/seeds.sh" "${1##*-}" "$2"
"$1" "$2" -max_len=400 -timeout=20 "-artifact_prefix=$2/" "${@:3}"
