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


@triton.jit
def int4_gemm(a, w, s, c, m, n, k):
    rows = tl.program_id(1) * 32 + tl.arange(0, 32)[None, :]
    columns = tl.program_id(0) * 64 + tl.arange(0, 64)[:, None]
    k = k // 32 * 32
    n = n // 8 * 8
    depth, words = tl.arange(0, 128)[:, None], tl.arange(0, 16)[None, :]
    inputs = a + rows * k + depth
    weights = w + columns * (k // 32 * 4) + words
    scales = s + columns
    shifts = 28 - 4 * tl.arange(0, 8)[None, None, :]
    sums = tl.zeros((64, 32), tl.float32)
    for done in range(0, k, 128):
        packed = tl.load(weights, (columns < n) & (words < (k - done) // 32 * 4), 0)
        integers = tl.reshape(packed[:, :, None] << shifts >> 28, (64, 128))
        left = integers.to(tl.float16) * tl.load(scales, columns < n, 0.0)
        sums = tl.dot(left, tl.load(inputs, (rows < m) & (depth < k - done), 0.0), sums)
        inputs += 128
        weights += 16
        scales += n
    tl.store(c + rows * n + columns, sums.to(tl.float16), (rows < m) & (columns < n))


@triton.jit
def attention_backward(q, k, v, do, lse, delta, dk, dv, m, n):
    span = tl.arange(0, 64)
    tile = span[:, None] * 64 + span[None, :]
    mine = tl.program_id(0) * 4096 + tile
    inside = span[:, None] < n - tl.program_id(0) * 64
    keys, values = tl.load(k + mine, inside, 0.0), tl.load(v + mine, inside, 0.0)
    for_keys, for_values = tl.zeros((64, 64), tl.float32), tl.zeros((64, 64), tl.float32)
    for done in range(0, m, 64):
        exists = span < m - done
        queries = tl.load(q + done * 64 + tile, exists[:, None], 0.0)
        given = tl.load(do + done * 64 + tile, exists[:, None], 0.0)
        shift = tl.load(lse + done + span, exists, 0.0)[None, :]
        mean = tl.load(delta + done + span, exists, 0.0)[None, :]
        weights = tl.exp2(tl.dot(keys, tl.trans(queries)) * 0.180336878 - shift)
        slopes = weights * (tl.dot(values, tl.trans(given)) - mean)
        for_values = tl.dot(weights.to(tl.float16), given, for_values)
        for_keys = tl.dot(slopes.to(tl.float16), queries, for_keys)
    tl.store(dk + mine, (for_keys * 0.125).to(tl.float16), inside)
    tl.store(dv + mine, for_values.to(tl.float16), inside)


@triton.jit
def hopper_attention(q, k, v, o, m, n):
    row, head = tl.program_id(0) * 128, tl.program_id(1)
    queries = q.load([head, row, 0]).reshape(128, 128)
    output = tl.zeros((128, 128), tl.float32)
    most = tl.full((128,), float("-inf"), tl.float32)
    total = tl.zeros((128,), tl.float32)
    for done in range(0, n, 64):
        scores = tl.dot(queries, k.load([head, done, 0]).reshape(64, 128).T) * 0.12751743
        scores = tl.where(tl.arange(0, 64)[None, :] < n - done, scores, float("-inf"))
        new_most = tl.maximum(most, tl.max(scores, 1))
        decay = tl.exp2(most - new_most)
        weights = tl.exp2(scores - new_most[:, None])
        total = total * decay + tl.sum(weights, 1)
        values = v.load([head, done, 0]).reshape(64, 128)
        output = tl.dot(weights.to(tl.float16), values, output * decay[:, None])
        most = new_most
    rows = row + tl.arange(0, 128)[:, None]
    places = o + head.to(tl.int64) * m * 128 + rows * 128 + tl.arange(0, 128)[None, :]
    tl.store(places, (output * (1 / total)[:, None]).to(tl.float16), rows < m)


QUERIES, KEYS = "tensordesc<fp16[1,128,128]>", "tensordesc<fp16[1,64,128]>"
MAP = "tensordesc<fp16[128,64]>"
GEMM = ["*fp16", "*fp16", "*fp32", "i32", "i32", "i32"]
# The function, the types of its parameters, its constants, warps and stages.
TWINS = {
    "transpose": (transpose, ["*fp32", "*fp32", "i32", "i32"], {}, 8, 1),
    "gemm": (multiply, GEMM, {"tile": 64, "step": 32}, 4, 3),
    "pipelined-gemm": (multiply, GEMM, {"tile": 128, "step": 64}, 4, 3),
    "hopper-gemm": (hopper_gemm, [MAP, MAP, *GEMM[2:]], {}, 8, 4),
    "attention": (attention, ["*fp16"] * 4 + ["i32"], {}, 4, 2),
    "int4-gemm": (int4_gemm, ["*fp16", "*i32", "*fp16", "*fp16", *GEMM[3:]], {}, 4, 2),
    "attention-backward": (
        attention_backward,
        ["*fp16"] * 4 + ["*fp32"] * 2 + ["*fp16"] * 2 + ["i32"] * 2,
        {},
        4,
        1,
    ),
    "hopper-attention": (hopper_attention, [QUERIES, KEYS, KEYS, "*fp16", "i32", "i32"], {}, 8, 2),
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
maps = [json.loads(kind[kind.index("[") : -1]) for kind in types if kind.startswith("tensordesc")]
for wanted, tile in zip(kernel.metadata.tensordesc_meta or [], maps, strict=True):
    assert (wanted["swizzle"], wanted["block_size"]) == (3, [*tile[:-1], 64]), wanted
launch = {"name": kernel.name, "threads": 32 * warps, "shared_bytes": kernel.metadata.shared}
launch["map_rank"] = len(maps[0]) if maps else 0
print(json.dumps({"ptx": kernel.asm["ptx"], **launch, "cubin": kernel.asm["cubin"].hex()}))
