"""subgroup_ops.py SEED: each lane gets what the op's definition says, in short warps too."""

import math
import random
import sys

from harness import execute, launch

rng = random.Random(int(sys.argv[1]))
VALUES = [rng.randint(1, 7) for _ in range(96)]
CASES = []

# From %value, an i32, to %v, and from %r back to %result.
TYPES = {
    "i32": ("%v = arith.addi %value, %zero : i32", "%result = arith.addi %r, %zero : i32"),
    "i8": ("%v = arith.trunci %value : i32 to i8", "%result = arith.extui %r : i8 to i32"),
    "i64": ("%v = arith.extui %value : i32 to i64", "%result = arith.trunci %r : i64 to i32"),
    **{
        real: (
            f"%v = arith.sitofp %value : i32 to {real}",
            f"%result = arith.fptosi %r : {real} to i32",
        )
        for real in ["f16", "f32", "f64"]
    },
    "vector<3xf16>": (
        "%half = arith.sitofp %value : i32 to f16\n"
        "%v = vector.broadcast %half : f16 to vector<3xf16>",
        "%last = vector.extract %r[2] : f16 from vector<3xf16>\n"
        "%result = arith.fptosi %last : f16 to i32",
    ),
}


def case(op, kind, definition, guard=lambda lane: True, condition="%always"):
    """`definition` maps the values of a warp and a lane to a result, or to None for any."""
    before, after = TYPES[kind]
    CASES.append((f"{before}\n{op}\n{after}", definition, guard, condition))


for kind in TYPES:
    greatest = "maxsi" if kind[0] == "i" else "maximumf"
    for name, combine in [("add", sum), (greatest, max)]:
        size, stride = rng.choice([(32, 1), (32, 1), (4, 1), (4, 2), (8, 4)])
        cluster = f"cluster(size = {size}, stride = {stride})" * (size < 32)
        outside = ~((size - 1) * stride)
        case(
            f"%r = gpu.subgroup_reduce {name} %v {cluster} : ({kind}) -> {kind}",
            kind,
            lambda warp, lane, combine=combine, outside=outside: combine(
                x for k, x in enumerate(warp) if k & outside == lane & outside
            ),
        )
    case(
        f"%r, %valid = gpu.shuffle xor %v, %three, %whole : {kind}",
        kind,
        lambda warp, lane: warp[lane ^ 3] if lane ^ 3 < len(warp) else None,
    )
    case(f"%r = gpu.subgroup_broadcast %v, specific_lane %three : {kind}", kind, lambda w, _: w[3])

for mode, source in [("up", lambda lane: lane - 3), ("down", lambda lane: lane + 3)]:
    case(
        f"%moved, %valid = gpu.shuffle {mode} %v, %three, %eight : i32\n"
        "%r = arith.select %valid, %moved, %zero : i32",
        "i32",
        lambda warp, lane, source=source: warp[source(lane)] if 0 <= source(lane) < 8 else 0,
        lambda lane: lane < 8,
        "%is_low",
    )
case(
    "%moved, %valid = gpu.rotate %v, 3, 8 : f16\n%r = arith.select %valid, %moved, %v : f16",
    "f16",
    lambda warp, lane: warp[(lane + 3) % 8] if lane < 8 else warp[lane],
)
case(
    "%r = gpu.subgroup_broadcast %v, first_active_lane : i32",
    "i32",
    lambda warp, _: warp[8] if len(warp) > 8 else None,
    lambda lane: lane >= 8,
    "%is_high",
)

for threads in [(64, 1, 1), (5, 4, 2), (43, 1, 1)]:
    count = math.prod(threads)
    ids = [
        ("gpu.subgroup_id : index", lambda thread: thread // 32),
        ("gpu.num_subgroups : index", lambda _, count=count: -(-count // 32)),
        ("gpu.subgroup_size : index", lambda _: 32),
    ]
    pieces, wanted = [], []
    for text, definition, guard, condition in CASES:
        pieces.append((condition, text))
        wanted.append(
            [
                definition(VALUES[:count][t // 32 * 32 :][:32], t % 32) if guard(t % 32) else -1
                for t in range(count)
            ]
        )
    for op, definition in ids:
        pieces.append(("%always", f"%id = {op}\n%result = arith.index_cast %id : index to i32"))
        wanted.append([definition(t) for t in range(count)])

    # Each round reuses the shared buffer of the one before.
    for kind, reduction, total in [
        ("i32", "add %before {}", sum(VALUES[:count]) * count),
        ("f16", "maximumf %before uniform {}", max(VALUES[:count])),
        (
            "i8",
            "%before {\n^both(%p: i8, %q: i8):\n%s = arith.ori %p, %q : i8\ngpu.yield %s : i8\n}",
            7,
        ),
    ]:
        loop = (
            f"%r = affine.for %round = 0 to 2 iter_args(%before = %v) -> {kind} {{\n"
            f"%all = gpu.all_reduce {reduction} : ({kind}) -> {kind}\n"
            f"affine.yield %all : {kind}\n}}"
        )
        pieces.append(("%always", loop.join(f"\n{step}\n" for step in TYPES[kind])))
        wanted.append([total] * count)

    out = f"memref<{len(pieces)}x{count}xi32>"
    body = "".join(
        f"%row{k} = arith.constant {k} : index\nscf.if {condition} {{\n{text}\n"
        f"memref.store %result, %out[%row{k}, %thread] : {out}\n}}\n"
        for k, (condition, text) in enumerate(pieces)
    )
    kernel = f"""
%thread = affine.linearize_index [%z, %y, %x] by {threads[::-1]} : index
%value = memref.load %values[%thread] : memref<96xi32>
%zero = arith.constant 0 : i32
%three = arith.constant 3 : i32
%eight = arith.constant 8 : i32
%whole = arith.constant 32 : i32
%always = arith.constant true
%id_of_lane = gpu.lane_id
%lane = arith.index_cast %id_of_lane : index to i32
%is_low = arith.cmpi ult, %lane, %eight : i32
%is_high = arith.cmpi uge, %lane, %eight : i32
{body}"""
    lines = execute(f"""
memref.global constant @values : memref<96xi32> = dense<{VALUES}>
func.func @main() {{
%values = memref.get_global @values : memref<96xi32>
%out = memref.alloc() : {out}
%blank = arith.constant -1 : i32
linalg.fill ins(%blank : i32) outs(%out : {out})
{launch(kernel, threads)}
affine.for %k = 0 to {len(pieces)} {{
  %row = affine.vector_load %out[%k, 0] : {out}, vector<{count}xi32>
  vector.print %row : vector<{count}xi32>
}}
return
}}""")
    for line, row, (_, text) in zip(lines, wanted, pieces, strict=True):
        found = [int(x) for x in line.strip("( )").split(",")]
        assert all(y in (x, None) for x, y in zip(found, row, strict=True)), (
            threads,
            text,
            found,
            row,
        )
print(f"{len(pieces)} ops are right in each lane")
