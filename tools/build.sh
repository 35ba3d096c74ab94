#!/usr/bin/env bash
# Installs what is missing, and builds into build/.
#   tools/build.sh [--with-linters] [target...]
# MLIR_DIR picks another MLIR, with LLVM_DIR if LLVM lies elsewhere, and CC and CXX another compiler.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(cmake ninja-build ccache libgtest-dev python3 python3-dev)
[[ -n ${CXX:-} ]] || packages+=(clang-22)
[[ -n ${MLIR_DIR:-} ]] ||
  packages+=(libmlir-22-dev mlir-22-tools llvm-22-dev llvm-22-tools)
if [[ ${1:-} == --with-linters ]]; then
  shift
  packages+=(clang-22 clang-format-22 clang-tidy-22 libclang-rt-22-dev
    shellcheck python3-venv)
fi

install_missing() {
  local missing=() package as_root=()
  for package in "${packages[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing Debian packages: ${missing[*]}"
  ((EUID == 0)) || as_root=(sudo)
  if ! "${as_root[@]}" apt-get update -qq ||
    ! "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
      apt-get install -qq -y --no-install-recommends "${missing[@]}" >/dev/null; then
    echo "error: could not install ${missing[*]}" >&2
    echo "Install them, or set MLIR_DIR and CXX to your own MLIR 22 and compiler." >&2
    exit 1
  fi
}

needs="CMake 3.22, Ninja, a C++17 compiler, Python 3, GoogleTest, and MLIR 22
with lit and FileCheck (set MLIR_DIR to its lib/cmake/mlir)"
if command -v dpkg-query >/dev/null && command -v apt-get >/dev/null; then
  install_missing
elif [[ ! -f build/build.ninja ]]; then
  echo "This is not Debian, so nothing is installed. The build needs $needs."
fi

options=()
# Another compiler may have new warnings, which should not stop a newcomer.
if [[ -z ${CXX:-} ]] && command -v clang++-22 >/dev/null; then
  export CC=clang-22 CXX=clang++-22
  options+=(-DLAYOUT_WERROR=ON)
fi
[[ -z ${MLIR_DIR:-} ]] || options+=("-DMLIR_DIR=$MLIR_DIR")
[[ -z ${LLVM_DIR:-} ]] || options+=("-DLLVM_DIR=$LLVM_DIR")
if command -v ccache >/dev/null; then
  options+=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  export CCACHE_BASEDIR=$PWD CCACHE_SLOPPINESS=pch_defines,time_macros
fi
if ! cmake --preset default --log-level=WARNING "${options[@]}" >/dev/null; then
  echo "error: could not configure. The build needs $needs." >&2
  exit 1
fi
cmake --build build ${1:+--target "$@"}
