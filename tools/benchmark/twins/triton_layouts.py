# mypy: ignore-errors
# Triton has no type information.
"""triton_layouts.py SEED: random shapes and attributes, and their values at 1, 2, 4 and so on."""

import math
import random
import sys

from triton._C.libtriton import gluon_ir, ir
from triton.experimental.gluon import language as gl

rng = random.Random(int(sys.argv[1]))
context = ir.context()
ir.load_dialects(context)
builder = gluon_ir.GluonOpBuilder(context, "sm90")


def powers(count, least, most):
    return [1 << rng.randint(least, most) for _ in range(count)]


def split(bits, rank):
    axes = [rng.randrange(rank) for _ in range(bits)]
    return [1 << axes.count(axis) for axis in range(rank)]


def draw_distributed(rank):
    kind = rng.choice(["blocked", "slice"][: 1 + (rank < 3)] + ["mma", "dot"] * (rank > 1))
    if kind == "slice":
        dim, (parent, text) = rng.randint(0, rank), draw_distributed(rank + 1)
        return gl.SliceLayout(dim, parent), f"#ttg.slice<{{dim = {dim}, parent = {text}}}>"
    warps = split(rng.randint(0, 3), rank)
    if kind == "blocked":
        own, lanes, order = powers(rank, 0, 3), split(5, rank), rng.sample(range(rank), rank)
        fields = f"sizePerThread = {own}, threadsPerWarp = {lanes}, warpsPerCTA = {warps}"
        return gl.BlockedLayout(
            own, lanes, warps, order
        ), f"#ttg.blocked<{{{fields}, order = {order}}}>"
    version = rng.choice([2, 3]) if rank == 2 else 2
    warps[0] *= 4 if version == 3 else 1
    shape = [16, *powers(1, 3, 8), 16] if version == 3 else [1, 16, 8][-rank:]
    layout = gl.NVMMADistributedLayout([version, 0], warps, shape)
    fields = f"versionMajor = {version}, versionMinor = 0, warpsPerCTA = {warps}"
    text = f"#ttg.nvidia_mma<{{{fields}, instrShape = {shape}}}>"
    if kind == "mma":
        return layout, text
    operand, (width,) = rng.randint(0, 3 - version), powers(1, 0, 3)
    text = f"#ttg.dot_op<{{opIdx = {operand}, parent = {text}, kWidth = {width}}}>"
    return gl.DotOperandLayout(operand, layout, width), text


def draw_shared(shape):
    rank = len(shape)
    if rank == 1 or rng.random() < 0.5:
        (vec, rows, phases), order = powers(3, 0, 4), rng.sample(range(rank), rank)
        fields = f"vec = {vec}, perPhase = {rows}, maxPhase = {phases}, order = {order}"
        return gl.SwizzledSharedLayout(
            vec, rows, phases, order
        ), f"#ttg.swizzled_shared<{{{fields}}}>"
    swizzle, (bits,), turned = rng.choice([0, 32, 64, 128]), powers(1, 3, 5), rng.random() < 0.4
    turned = turned and rank == 2
    shape[:] = [max(size, 8) for size in shape]
    shape[-1 + turned] = max(shape[-1 + turned], 8 * max(swizzle, 16) // bits)
    fields = f"swizzlingByteWidth = {swizzle}, transposed = {str(turned).lower()}"
    text = f"#ttg.nvmma_shared<{{{fields}, elementBitWidth = {bits}}}>"
    return gl.NVMMASharedLayout(swizzle, bits, rank, turned), text


def invert(places):
    pairs = [(place, 1 << k) for k, place in enumerate(places)]
    for bit in range(len(pairs)):
        pivot = next(k for k in range(bit, len(pairs)) if pairs[k][0] >> bit & 1)
        pairs[bit], pairs[pivot] = pairs[pivot], pairs[bit]
        place, offset = pairs[bit]
        pairs = [
            (a ^ place, b ^ offset) if k != bit and a >> bit & 1 else (a, b)
            for k, (a, b) in enumerate(pairs)
        ]
    return [offset for _, offset in pairs]


for _ in range(1000):
    shape = powers(rng.choice([1, 2, 2, 2, 3]), 0, 9)
    is_shared = rng.random() < 0.4 and math.prod(shape) > 1
    layout, text = draw_shared(shape) if is_shared else draw_distributed(len(shape))
    linear = builder.to_linear_layout(layout._to_ir(builder), shape)
    bases = (
        linear.offset_bases
        if is_shared
        else linear.lane_bases + linear.warp_bases + linear.reg_bases
    )
    places = [sum(x * math.prod(shape[:k]) for k, x in enumerate(basis)) for basis in bases]
    images = invert(places) if is_shared else places
    print(f"({','.join(map(str, shape))})", text, " ".join(map(str, images)), sep="\t")
# Otherwise its bindings list these as leaks.
del builder, context
