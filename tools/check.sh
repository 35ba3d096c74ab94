#!/usr/bin/env bash
# Builds everything, and runs all tests and linters.
set -uo pipefail
cd "$(dirname "$0")/.." || exit 1

passed=0
failed=0
finish() {
  echo "$passed passed, $failed failed"
  exit $((failed > 0))
}

# Runs a command, which counts as one test.
check() {
  echo "== $1"
  if "${@:2}"; then
    passed=$((passed + 1))
  else
    failed=$((failed + 1))
    echo "FAILED: $1"
    return 1
  fi
}

# Runs a lit target of the build tree $1, and counts each of its tests.
check_lit() {
  echo "== $2 in $1"
  local log=$1/$2.log status=0 good bad
  cmake --build "$1" --target "$2" 2>&1 | tee "$log" || status=1
  good=$(sed -nE 's/^ +Passed *: +([0-9]+).*/\1/p' "$log")
  bad=$(grep -cE '^(FAIL|UNRESOLVED|XPASS|TIMEOUT): ' "$log")
  passed=$((passed + ${good:-0}))
  failed=$((failed + (status && !bad ? 1 : bad)))
}

export CCACHE_BASEDIR=$PWD CCACHE_SLOPPINESS=pch_defines,time_macros
check build tools/build.sh --with-linters || finish
check_lit build check-layout
check "configure with sanitizers" env CC=clang-22 CXX=clang++-22 \
  cmake --preset sanitize --log-level=WARNING -DLAYOUT_WERROR=ON \
  -DCMAKE_CXX_COMPILER_LAUNCHER=ccache ${MLIR_DIR:+"-DLLVM_DIR=$MLIR_DIR/../llvm"} &&
  check_lit build/sanitize check-layout
for linter in clang-format shellcheck ruff mypy clang-tidy; do
  check "$linter" tools/lint.sh "$linter"
done
finish
