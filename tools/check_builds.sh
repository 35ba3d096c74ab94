#!/usr/bin/env bash
# Builds against MLIR as other compilers have it. tools/check.sh --long runs each of these.
#   tools/check_builds.sh pypi      GCC, and PyPI's MLIR with assertions and no RTTI: all tests
#   tools/check_builds.sh static    the same, linked with the static archives: the tests of the tools
#   tools/check_builds.sh in-tree   a mock of LLVM's tree, as a subdirectory and with LLVM_EXTERNAL_PROJECTS
set -euo pipefail
cd "$(dirname "$0")/.."
export CCACHE_BASEDIR=$PWD CCACHE_SLOPPINESS=pch_defines,time_macros
common=(-G Ninja --log-level=WARNING -DCMAKE_CXX_COMPILER_LAUNCHER=ccache -DLAYOUT_PRECOMPILE=ON)

# $1 says whether to link the shared MLIR.
configure_with_pypi() {
  local root=$PWD/build/pypi-mlir
  if ! cmp -s test/requirements-mlir.txt "$root/installed.txt"; then
    rm -rf "$root"
    python3 -m venv build/venv
    build/venv/bin/pip install -q --disable-pip-version-check --target "$root" -r test/requirements-mlir.txt
    cp test/requirements-mlir.txt "$root/installed.txt"
  fi
  CC=gcc CXX=g++ cmake -S . -B build/pypi "${common[@]}" -DCMAKE_CXX_FLAGS_RELEASE=-O1 \
    -DMLIR_DIR="$root/mlir/lib/cmake/mlir" -DLLVM_DIR="$root/llvm/lib/cmake/llvm" \
    -DMLIR_LINK_MLIR_DYLIB="$1" -DLAYOUT_LIT="$(sed -n 's/^LAYOUT_LIT:FILEPATH=//p' build/CMakeCache.txt)"
  ln -sfn ../../test/packages build/pypi/test/packages
}

# Both hosts build in one folder, so that the second finds the first's objects in ccache.
build_in_host() {
  rm -rf build/host
  CC=clang-22 CXX=clang++-22 cmake -S "test/Embedding/Inputs/$1" -B build/host "${common[@]}" \
    -DMOCK_PREFIX="$(llvm-config-22 --prefix)" -DMOCK_VERSION=22 "${@:3}" \
    -DCMAKE_DISABLE_FIND_PACKAGE_MLIR=ON -DCMAKE_DISABLE_FIND_PACKAGE_LLVM=ON --no-warn-unused-cli
  cmake --build build/host --target "$2"
}

case ${1:-} in
pypi)
  configure_with_pypi ON
  cmake --build build/pypi --target check-layout
  ;;
static)
  configure_with_pypi OFF
  LIT_FILTER='Conversion/|Tools/run|c-api|host-bounds' cmake --build build/pypi --target check-layout
  [[ $(ldd build/pypi/bin/layout-*) != *libMLIR* ]]
  ;;
in-tree)
  build_in_host host raise-only -DLAYOUT_SOURCE="$PWD"
  build/host/raise-only | grep -F '#layout.layout<(4,8):(8,1)>'
  build_in_host host/llvm layout-opt -DLLVM_EXTERNAL_PROJECTS=layout -DLLVM_EXTERNAL_LAYOUT_SOURCE_DIR="$PWD"
  build/host/bin/layout-opt docs/examples/copy.mlir --layout-to-nvvm-pipeline | grep -c '\.entry'
  [[ $(ldd build/host/bin/layout-opt) != *libLLVM* ]]
  ;;
*)
  echo "usage: $0 pypi|static|in-tree" >&2
  exit 2
  ;;
esac
