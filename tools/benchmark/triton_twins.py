# mypy: ignore-errors
# Triton has no type information, and reads the annotations below as its own.
"""triton_twins.py NAME CHIP: the PTX of a twin and its launch, as JSON."""

import json
import sys

import triton
import triton.language as tl
from triton.backends.compiler import GPUTarget
from triton.compiler import ASTSource


@triton.jit
def transpose(source, target, m, n):
    rows = tl.program_id(1) * 32 + tl.arange(0, 32)[:, None]
    columns = tl.program_id(0) * 32 + tl.arange(0, 32)[None, :]
    inside = (rows < m) & (columns < n)
    tl.store(target + columns * m + rows, tl.load(source + rows * n + columns, inside), inside)


@triton.jit
def multiply(a, b, c, m, n, k, tile: tl.constexpr):
    rows = tl.program_id(1) * tile + tl.arange(0, tile)[:, None]
    columns = tl.program_id(0) * tile + tl.arange(0, tile)[None, :]
    depth = tl.arange(0, 32)
    # These tell of multiples that a specialization on 16 cannot.
    k = k // 8 * 8
    n = n // 2 * 2
    left = a + rows * k + depth[None, :]
    right = b + columns * k + depth[:, None]
    sums = tl.zeros((tile, tile), tl.float32)
    for done in range(0, k, 32):
        x = tl.load(left, (rows < m) & (depth[None, :] < k - done), 0.0)
        y = tl.load(right, (columns < n) & (depth[:, None] < k - done), 0.0)
        sums = tl.dot(x, y, sums)
        left += 32
        right += 32
    tl.store(c + rows * n + columns, sums, (rows < m) & (columns < n))


GEMM = ["*fp16", "*fp16", "*fp32", "i32", "i32", "i32"]
# The function, the types of its parameters, its constants, warps and stages.
TWINS = {
    "transpose": (transpose, ["*fp32", "*fp32", "i32", "i32"], {}, 8, 1),
    "gemm": (multiply, GEMM, {"tile": 64}, 4, 3),
}

function, types, constants, warps, stages = TWINS[sys.argv[1]]
signature = dict(zip(function.arg_names, types + ["constexpr"] * len(constants), strict=True))
aligned = {(k,): [["tt.divisibility", 16]] for k, kind in enumerate(types) if kind[0] == "*"}
kernel = triton.compile(
    ASTSource(function, signature, constants, aligned),
    target=GPUTarget("cuda", int(sys.argv[2].removeprefix("sm_").rstrip("a")), 32),
    options={"num_warps": warps, "num_stages": stages},
)
launch = {"name": kernel.name, "threads": 32 * warps, "shared_bytes": kernel.metadata.shared}
print(json.dumps({"ptx": kernel.asm["ptx"], **launch, "cubin": kernel.asm["cubin"].hex()}))
