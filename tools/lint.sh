#!/usr/bin/env bash
# Runs one linter on the whole project, after `tools/build.sh --with-linters`.
#   tools/lint.sh clang-format|clang-tidy|shellcheck|ruff|mypy
set -euo pipefail
cd "$(dirname "$0")/.."

sources() { find include lib tools test docs -type f "$@" | sort; }

python_tool() {
  local venv=build/venv
  if ! cmp -s tools/lint-requirements.txt "$venv/installed.txt"; then
    python3 -m venv "$venv"
    "$venv/bin/pip" install -q --disable-pip-version-check -r tools/lint-requirements.txt
    cp tools/lint-requirements.txt "$venv/installed.txt"
  fi
  "$venv/bin/$1" "${@:2}"
}

case ${1:-} in
clang-format)
  sources \( -name '*.cpp' -o -name '*.h' -o -name '*.c' -o -name '*.cu' \) |
    xargs clang-format-22 --dry-run --Werror
  ;;
clang-tidy)
  sources \( -name '*.cpp' -o -name '*.c' \) | xargs tools/tidy.py
  ;;
shellcheck)
  sources -name '*.sh' | xargs shellcheck .ci/run
  ;;
ruff)
  python_tool ruff check --no-cache .
  python_tool ruff format --no-cache --check tools test
  ;;
mypy)
  MYPYPATH=tools/python python_tool mypy --strict --cache-dir build/mypy tools
  ;;
*)
  echo "usage: $0 clang-format|clang-tidy|shellcheck|ruff|mypy" >&2
  exit 2
  ;;
esac
