#!/usr/bin/env bash
# Builds everything, and runs all tests and linters.
#   tools/check.sh          takes about half an hour on two cores
#   tools/check.sh --long   runs the long checks instead: many more programs and proofs, the wheel, and other builds of MLIR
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

# shellcheck disable=SC2317 # check calls it.
install_test_packages() {
  local folder=build/test/packages
  cmp -s test/requirements.txt "$folder/installed.txt" && return
  rm -rf "$folder"
  python3 -m venv build/venv &&
    build/venv/bin/pip install -q --disable-pip-version-check --target "$folder" -r test/requirements.txt &&
    cp test/requirements.txt "$folder/installed.txt"
}

run_long_checks() {
  export PATH=$PWD/build/bin:$PATH PYTHONPATH=$PWD/build/test/packages PYTHONDONTWRITEBYTECODE=1
  check "invariants of random programs" python3 test/Properties/Inputs/raising_changes_nothing.py 24 2
  check "invariants of compilers' kernels" \
    python3 test/Properties/Inputs/compiler_kernels.py test/data/compilers 1000 2
  check "narrow kernels" python3 test/Properties/Inputs/narrowing_is_exact.py 150 2
  check "gathers, loops and maps" python3 test/Properties/Inputs/vectors_and_loops.py 20 2
  check "proofs of static layouts" python3 test/Proofs/Inputs/static_layouts.py 200 2
  check "proofs of raised addresses" python3 test/Proofs/Inputs/raised_addresses.py 100 2
  check "the wheel" tools/check_wheel.sh
  for host in pypi static in-tree; do
    check "the $host build" tools/check_builds.sh $host
  done
}

export CCACHE_BASEDIR=$PWD CCACHE_SLOPPINESS=pch_defines,time_macros
check build tools/build.sh --with-linters || finish
check "test packages" install_test_packages
if [[ ${1:-} == --long ]]; then
  run_long_checks
  finish
fi
check_lit build check-layout
check "configure with sanitizers" env CC=clang-22 CXX=clang++-22 \
  cmake --preset sanitize --log-level=WARNING -DLAYOUT_WERROR=ON \
  -DCMAKE_CXX_COMPILER_LAUNCHER=ccache ${MLIR_DIR:+"-DLLVM_DIR=${LLVM_DIR:-$MLIR_DIR/../llvm}"} &&
  check_lit build/sanitize check-layout
for linter in clang-format shellcheck ruff mypy clang-tidy; do
  check "$linter" tools/lint.sh "$linter"
done
finish
