#!/usr/bin/env bash
# Builds the wheel into build/wheel/dist, and uses it in a fresh environment outside the checkout.
set -euo pipefail
cd "$(dirname "$0")/.."
project=$PWD work=$PWD/build/wheel
export CCACHE_BASEDIR=$PWD CCACHE_SLOPPINESS=pch_defines,time_macros PIP_DISABLE_PIP_VERSION_CHECK=1
if [[ -z ${CXX:-} ]] && command -v clang++-22 >/dev/null; then
  export CC=clang-22 CXX=clang++-22
fi

python3 -m venv "$work/venv"
"$work/venv/bin/pip" install -q auditwheel patchelf
rm -rf "$work/raw" "$work/dist"
"$work/venv/bin/pip" wheel -q . --no-deps -w "$work/raw" -Cbuild-dir="$work/tree" \
  -Ccmake.define.CMAKE_CXX_COMPILER_LAUNCHER=ccache
PATH=$work/venv/bin:$PATH auditwheel repair -w "$work/dist" "$work"/raw/*.whl
wheel=$(echo "$work"/dist/*-abi3-manylinux*.whl)
du -m "$wheel"
(($(stat -c %s "$wheel") < 100000000))

fresh=$(mktemp -d)
trap 'rm -rf "$fresh"' EXIT
python3 -m venv "$fresh/venv"
cp -r docs test/Python/Inputs/*.py "$fresh"
cd "$fresh"
# Neither a toolkit nor MLIR is in reach.
alone() { env -i HOME="$fresh" PATH="$fresh/venv/bin" "$@"; }

venv/bin/pip install -q "$wheel"
[[ $(ldd venv/lib/*/site-packages/mlir_layout/*.so) != *lib@(LLVM|MLIR)* ]]
alone python -c 'import mlir_layout as ml; assert ml.Layout((6, 10), (10, 1))(2, 3) == 23'
[[ $(alone layout-calc 'size((4,8):(1,4))') == 32 ]]
[[ $(alone layout-opt docs/examples/gemm.mlir --layout-to-nvvm-pipeline) == *mma.sync* ]]
alone layout-run docs/examples/gemm.mlir --sanitize
cubin='import mlir_layout as ml; assert ml.compile("docs/examples/softmax.mlir").cubin'
[[ $(alone python -c "$cubin" 2>&1) == *"mlir-layout[cuda]"* ]]

venv/bin/pip install -q "${wheel}[cuda]" -r "$project/test/requirements-wheel.txt"
alone python -c "$cubin"
alone python algebra.py
alone python kernels.py
alone python neighbours.py
alone jupyter execute docs/examples/tour.ipynb
