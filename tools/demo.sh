#!/usr/bin/env bash
# Takes a tiled transpose from layouts to a cubin, runs it and checks it.
set -euo pipefail
cd "$(dirname "$0")/.."
tools/build.sh layout-opt layout-run

kernel=docs/examples/transpose.mlir
out=build/demo
mkdir -p "$out"
step() { printf '\n== %s\n' "$*"; }
lower() {
  build/bin/layout-opt "$kernel" "--layout-to-nvvm-pipeline=chip=sm_80 format=$1"
}
show() { grep -m "$1" -E "$2" "$3" | sed -E 's/^[[:space:]]*/  /'; }

step "The kernel, in $kernel"
show 12 '= layout\.(row|column|zipped|constant|compose)' "$kernel"

step "Folded, in $out/folded.mlir"
build/bin/layout-opt "$kernel" --layout-fold -o "$out/folded.mlir"
show 8 '= layout\.(constant|make)' "$out/folded.mlir"

step "Lowered to NVVM, in $out/nvvm.mlir"
lower nvvm >"$out/nvvm.mlir"
show 4 'nvvm\.(read|barrier)' "$out/nvvm.mlir"

step "Compiled to PTX, in $out/transpose.ptx"
lower ptx | tools/extract_object.py >"$out/transpose.ptx"
show 6 '^\.target|ld\.global|st\.shared' "$out/transpose.ptx"

if command -v ptxas >/dev/null ||
  [[ -x ${CUDA_ROOT:-${CUDA_HOME:-${CUDA_PATH:-/nonexistent}}}/bin/ptxas ]]; then
  step "Assembled, in $out/transpose.cubin"
  lower cubin | tools/extract_object.py >"$out/transpose.cubin"
  echo "  $(wc -c <"$out/transpose.cubin") bytes for sm_80"
else
  step "No cubin: the CUDA toolkit's ptxas is not installed, so this stops at PTX"
fi

step "Executed on the host, and compared with a plain loop nest"
build/bin/layout-run "$kernel" | sed 's/^/  /'
echo
echo "The transpose is correct."
