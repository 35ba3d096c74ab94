"""bulk_copies.py SEED: a copy through a tensor map moves each element where the layouts say.

Threads read or write the tile in shared memory one element at a time."""

import itertools
import math
import random
import sys

from kernels import launch, run_cases

ELEMENTS = {"i8": 1, "f8E5M2": 1, "i16": 2, "bf16": 2, "f32": 4, "i32": 4, "f64": 8}
BARRIER = "!nvgpu.mbarrier.group<memorySpace = #gpu.address_space<workgroup>, num_barriers = 2>"


def spell(items):
    return f"({','.join(map(str, items))})"


def draw_tile(rng, size):
    """Its sizes, its modes by rising stride, its text, and the elements of a stage."""
    rank = rng.choice([1, 2, 2, 2, 3, 4, 5])
    order, swizzle = rng.sample(range(rank), rank), rng.choice([0, 32, 64, 128])
    row = (swizzle or rng.choice([16, 48, 128])) // size
    sizes, strides, step = [1] * rank, [0] * rank, row
    for k in order[1:]:
        sizes[k] = rng.choice([8, 16, 3, 1] if rank < 3 else [1, 2, 3])
        if rank == 2 and row * size <= 32 and rng.random() < 0.3:
            sizes[k] = 320
        strides[k], step = step, step * sizes[k]
    # Further rows begin where the swizzle repeats, or later.
    rows, step = rng.choice([1, 1, 2, 3]), math.ceil(step * size / 1024) * 1024 // size
    shape = list(sizes)
    shape[order[0]], strides[order[0]] = spell([row, rows]), spell([1, step])
    sizes[order[0]] = row * rows
    prefix = f"S<{swizzle.bit_length() - 5},{(16 // size).bit_length() - 1},3> o " * bool(swizzle)
    return sizes, order, (prefix, spell(shape), spell(strides)), step * rows


def make_case(rng):
    kind, size = rng.choice(list(ELEMENTS.items()))
    sizes, order, (swizzle, shape, stride), room = draw_tile(rng, size)
    loads, unit = rng.random() < 0.6, 16 // size
    extents = [rng.randint(max(own // 2, 1), own + 2) for own in sizes]
    strides, step = [1] * len(sizes), math.ceil(extents[order[0]] / unit) * unit
    for k in rng.sample(order[1:], len(order) - 1):
        strides[k] = step + unit * rng.randint(0, 1)
        step = strides[k] * extents[k]
    start = unit * rng.randint(0, 2)
    corner = [rng.randint(-loads, 1) * (unit if k == order[0] else 1) for k in range(len(sizes))]

    # A store writes whole chunks of 16 bytes.
    ends = [
        -(-x // unit) * unit if k == order[0] and not loads else x for k, x in enumerate(extents)
    ]
    places = []
    for point in itertools.product(*map(range, reversed(sizes))):
        point = [x + y for x, y in zip(reversed(point), corner, strict=True)]
        exists = all(0 <= x < extent for x, extent in zip(point, ends, strict=True))
        places.append(
            start + sum(map(math.prod, zip(point, strides, strict=True))) if exists else None
        )
    values = range(1, 8) if kind == "f8E5M2" else range(1, 120)
    source = [rng.choice(values) for _ in range(start + step if loads else len(places))]
    wanted = [-1] * (start + step)
    if loads:
        wanted = [0 if place is None else source[place] for place in places]
    for k, place in enumerate([] if loads else places):
        if place is not None:
            wanted[place] = source[k]

    hidden = []

    def hide(value, sign=""):
        if rng.random() < 0.5:
            return str(value)
        hidden.append(value)
        return f"{sign}%hidden{len(hidden) - 1}"

    tensor, plain = ("source", "target") if loads else ("target", "source")
    map_type = f"!layout.tensor_map<{kind}, #layout.layout<{swizzle}{shape}:{stride}>>"
    whole = f"{hide(start)} + {spell(map(hide, extents))}:{spell(map(hide, strides))}"
    host = f"""%tensor = layout.make {whole}
      %map = layout.tensor_map %{tensor}, %tensor : memref<{start + step}x{kind}> -> {map_type}"""
    shared, listed = f"memref<{2 * room}x{kind}, 3>", f"memref<{len(places)}x{kind}>"
    origin = spell(hide(x, "signed " * loads) for x in corner)
    axes = spell(f"1 axis {k}" for k in range(len(sizes)))
    in_shared, in_tensor = f"%shared, %stages[_, {hide(1)}]", "%map, %places[_]"
    each = "scf.for %p = %t to %end step %threads"
    steps = [
        f"""%barrier = nvgpu.mbarrier.create -> {BARRIER}
        %phase = arith.constant false
        scf.if %is_first {{
          nvgpu.mbarrier.init %barrier[%one], %one : {BARRIER}
          %bytes = layout.copy {in_tensor} to {in_shared} async barrier %barrier[%one]
              : {map_type}, {shared}, {BARRIER}
          nvgpu.mbarrier.arrive.expect_tx %barrier[%one], %bytes : {BARRIER}
        }}
        gpu.barrier
        nvgpu.mbarrier.try_wait.parity %barrier[%one], %phase, %end : {BARRIER}
        {each} {{
          %x = layout.load %shared, %stages[%p, 1] : {shared}
          memref.store %x, %{plain}[%p] : {listed}
        }}""",
        f"""{each} {{
          %x = memref.load %{plain}[%p] : {listed}
          layout.store %x, %shared, %stages[%p, 1] : {shared}
        }}
        nvvm.fence.proxy {{kind = #nvvm.proxy_kind<async.shared>, space = #nvvm.shared_space<cta>}}
        gpu.barrier
        scf.if %is_first {{
          layout.copy {in_shared} to {in_tensor} async : {shared}, {map_type}
          nvvm.cp.async.bulk.commit.group
          nvvm.cp.async.bulk.wait_group 0
        }}""",
    ]
    body = f"""%shared = memref.alloc() : {shared}
      %end = arith.constant {len(places)} : index
      %is_first = arith.cmpi eq, %t, %one : index
      %stages = layout.make {swizzle}({shape},2):({stride},{room})
      %places = layout.make {origin} + ({spell(sizes)}):({axes})
      {steps[not loads]}"""
    buffers = {"source": (kind, source), "target": (kind, [-1] * len(wanted))}
    return launch(body, 32, buffers, hidden, host), wanted


rng = random.Random(int(sys.argv[1]))
run_cases([make_case(rng) for _ in range(60)], "--chip=sm_90a --debug-checks")
