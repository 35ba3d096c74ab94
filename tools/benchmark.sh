#!/usr/bin/env bash
# Builds our kernels and their CuTe twins, and prints tables of ratios.
#   tools/benchmark.sh [section...] [option...]; --help lists them
set -euo pipefail
cd "$(dirname "$0")/.."
if ! command -v nvcc >/dev/null; then
  echo "error: the benchmark needs the CUDA toolkit's nvcc on PATH" >&2
  exit 1
fi
tools/build.sh --with-linters layout-opt layout-calc layout-run _algebra >&2

# Only headers and programs are used, so the packages' dependencies are not.
venv=build/benchmark/venv
if ! cmp -s tools/benchmark/requirements.txt "$venv/installed.txt"; then
  python3 -m venv "$venv"
  install=("$venv/bin/pip" install -q --disable-pip-version-check)
  "${install[@]}" --no-deps -r tools/benchmark/requirements.txt >&2
  "${install[@]}" -r tools/benchmark/requirements-dsl.txt >&2 ||
    echo "The CuTe DSL could not be installed, so its column is left out." >&2
  cp tools/benchmark/requirements.txt "$venv/installed.txt"
fi
PYTHONPATH=tools:build/python PYTHONDONTWRITEBYTECODE=1 exec "$venv/bin/python" -m benchmark "$@"
