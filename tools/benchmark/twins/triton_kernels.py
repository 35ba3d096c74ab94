# mypy: ignore-errors
# Triton has no type information, and reads the annotations below as its own.
"""triton_kernels.py NAME CHIP: the PTX of a twin and its launch, as JSON."""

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
def multiply(a, b, c, m, n, k, tile: tl.constexpr, step: tl.constexpr):
    rows = tl.program_id(1) * tile + tl.arange(0, tile)[:, None]
    columns = tl.program_id(0) * tile + tl.arange(0, tile)[None, :]
    depth = tl.arange(0, step)
    # These tell of multiples that a specialization on 16 cannot.
    k = k // 8 * 8
    n = n // 2 * 2
    left = a + rows * k + depth[None, :]
    right = b + columns * k + depth[:, None]
    sums = tl.zeros((tile, tile), tl.float32)
    for done in range(0, k, step):
        x = tl.load(left, (rows < m) & (depth[None, :] < k - done), 0.0)
        y = tl.load(right, (columns < n) & (depth[:, None] < k - done), 0.0)
        sums = tl.dot(x, y, sums)
        left += step
        right += step
    tl.store(c + rows * n + columns, sums, (rows < m) & (columns < n))


@triton.jit
def attention(q, k, v, o, n):
    block = tl.program_id(0)
    head = tl.program_id(1).to(tl.int64) * n * 64
    span = tl.arange(0, 64)
    tile = span[:, None] * 64 + span[None, :]
    inside = span[:, None] < n - block * 64
    queries = tl.load(q + head + block * 4096 + tile, inside, 0.0)
    output = tl.zeros((64, 64), tl.float32)
    most = tl.full((64,), float("-inf"), tl.float32)
    total = tl.zeros((64,), tl.float32)
    for step in range(0, block + 1):
        exists = span[:, None] < n - step * 64
        keys = tl.load(k + head + step * 4096 + tile, exists, 0.0)
        values = tl.load(v + head + step * 4096 + tile, exists, 0.0)
        scores = tl.dot(queries, tl.trans(keys)) * 0.180336878
        if step == block:
            scores = tl.where(span[:, None] >= span[None, :], scores, float("-inf"))
        new_most = tl.maximum(most, tl.max(scores, 1))
        decay = tl.exp2(most - new_most)
        weights = tl.exp2(scores - new_most[:, None])
        total = total * decay + tl.sum(weights, 1)
        output = tl.dot(weights.to(tl.float16), values, output * decay[:, None])
        most = new_most
    tl.store(o + head + block * 4096 + tile, (output * (1 / total)[:, None]).to(tl.float16), inside)


@triton.jit
def softmax(source, target, n, pitch):
    start = tl.program_id(0) * (pitch // 4 * 4)
    span = tl.arange(0, 128)
    most = tl.full((128,), float("-inf"), tl.float32)
    for done in range(0, n, 128):
        x = tl.load(source + start + done + span, span < n - done, float("-inf"))
        most = tl.maximum(most, x)
    greatest = tl.max(most)
    total = tl.zeros((128,), tl.float32)
    for done in range(0, n, 128):
        x = tl.load(source + start + done + span, span < n - done, float("-inf"))
        total += tl.exp(x - greatest)
    inverse = 1 / tl.sum(total)
    for done in range(0, n, 128):
        x = tl.load(source + start + done + span, span < n - done, 0.0)
        tl.store(target + start + done + span, tl.exp(x - greatest) * inverse, span < n - done)


@triton.jit
def hopper_gemm(a, b, c, m, n, k):
    row, column = tl.program_id(1) * 128, tl.program_id(0) * 128
    sums = tl.zeros((128, 128), tl.float32)
    for done in range(0, k, 64):
        sums = tl.dot(a.load([row, done]), b.load([column, done]).T, sums)
    rows, columns = row + tl.arange(0, 128)[:, None], column + tl.arange(0, 128)[None, :]
    n = n // 2 * 2
    tl.store(c + rows * n + columns, sums, (rows < m) & (columns < n))


MAP = "tensordesc<fp16[128,64]>"
GEMM = ["*fp16", "*fp16", "*fp32", "i32", "i32", "i32"]
# The function, the types of its parameters, its constants, warps and stages.
TWINS = {
    "transpose": (transpose, ["*fp32", "*fp32", "i32", "i32"], {}, 8, 1),
    "gemm": (multiply, GEMM, {"tile": 64, "step": 32}, 4, 3),
    "pipelined-gemm": (multiply, GEMM, {"tile": 128, "step": 64}, 4, 3),
    "hopper-gemm": (hopper_gemm, [MAP, MAP, *GEMM[2:]], {}, 8, 4),
    "attention": (attention, ["*fp16"] * 4 + ["i32"], {}, 4, 2),
    "softmax": (softmax, ["*fp32", "*fp32", "i32", "i32"], {}, 1, 1),
}

function, types, constants, warps, stages = TWINS[sys.argv[1]]
signature = dict(zip(function.arg_names, types + ["constexpr"] * len(constants), strict=True))
aligned = {(k,): [["tt.divisibility", 16]] for k, kind in enumerate(types) if kind[0] == "*"}
kernel = triton.compile(
    ASTSource(function, signature, constants, aligned),
    target=GPUTarget("cuda", int(sys.argv[2].removeprefix("sm_").rstrip("a")), 32),
    options={"num_warps": warps, "num_stages": stages},
)
# The example makes the maps, so Triton has to want the same ones.
for wanted in kernel.metadata.tensordesc_meta or []:
    assert (wanted["swizzle"], wanted["block_size"]) == (3, [128, 64]), wanted
launch = {"name": kernel.name, "threads": 32 * warps, "shared_bytes": kernel.metadata.shared}
print(json.dumps({"ptx": kernel.asm["ptx"], **launch, "cubin": kernel.asm["cubin"].hex()}))
