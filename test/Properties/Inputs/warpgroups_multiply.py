"""warpgroups_multiply.py SEED: through our descriptors, layout-run's wgmma gives the product.

Threads store the factors one element at a time, so only the layout says where each is."""

import random
import sys

from kernels import launch, run_cases

ELEMENTS = {
    "f16": ("f16", 2, ["f32", "f16"]),
    "bf16": ("bf16", 2, ["f32"]),
    "tf32": ("f32", 4, ["f32"]),
    "e4m3": ("f8E4M3FN", 1, ["f32", "f16"]),
    "e5m2": ("f8E5M2", 1, ["f32", "f16"]),
    "s8": ("i8", 1, ["i32"]),
    "u8": ("i8", 1, ["i32"]),
}


def stage_factor(rng, name, kind, size, lines, k):
    """Code that puts the buffer `name` into stage 1 of 2, and the type of that memory."""
    major = rng.choice(["k_major", "mn_major"]) if size == 2 else "k_major"
    row = (k if major == "k_major" else lines) * size
    swizzle = rng.choice([0] + [width for width in (32, 64, 128) if row % width == 0] * 2)
    shared = f"memref<{2 * lines * k}x{kind}, 3>"
    code = f"""%{name}_shared = memref.alloc() : {shared}
      %{name}_stages = layout.shared_layout {kind}, {major}, ({lines}, {k}, 2) swizzle {swizzle}
      %{name}_tiles = layout.group %{name}_stages, 0, 2
      %{name}_end = arith.constant {lines * k} : index
      scf.for %p = %t to %{name}_end step %threads {{
        %x = memref.load %{name}[%p] : memref<{lines * k}x{kind}>
        layout.store %x, %{name}_shared, %{name}_tiles[%p, 1] : {shared}
      }}"""
    return code, shared


def make_case(rng, element, sum_kind):
    kind, size, _ = ELEMENTS[element]
    one = (64, rng.choice([8, 16, 24, 32, 64, 128]), 32 // size)
    atom = f"m64n{one[1]}k{one[2]}_{element}"
    groups, counts = rng.choice([("1:0", (1, 1)), ("2:1", (2, 1)), ("(1,2):(0,1)", (1, 2))])
    repeats = [rng.choice([1, 1, 2]), rng.choice([1, 2]) if one[1] < 64 else 1]
    repeats.append(rng.choice([1, 2, 4, 8] if one[1] < 64 else [1, 4]))
    m, n, k = (a * b * c for a, b, c in zip(one, [*counts, 1], repeats, strict=True))
    if one[1] == 24:
        # No block of a wider swizzle ends inside the tile then.
        groups, counts, n, repeats[1] = "1:0", (1, 1), 24, 1
        m = 64 * repeats[0]
    threads = 128 * counts[0] * counts[1]
    choices = [0, 1, 2, 200] if element == "u8" else [-2, -1, 0, 1, 2]
    a, b, c = ([rng.choice(choices) for _ in range(size)] for size in (m * k, n * k, m * n))
    wanted = [
        c[i + m * j] + sum(x * y for x, y in zip(a[i::m], b[j::n], strict=True))
        for j in range(n)
        for i in range(m)
    ]

    in_registers, by_steps = rng.random() < 0.35, rng.random() < 0.35
    step = "%step" if by_steps else "_"
    sums = f"vector<{repeats[1]}x{repeats[0]}x{one[1] // 2}x{sum_kind}>"
    access = f"%target, %c_owners[%t, _, _, _] : memref<{m * n}x{sum_kind}>, {sums}"
    lines, inner, factors, types = [], [], [], []
    for name, buffer, count in [("a", "left", m), ("b", "right", n)]:
        lines.append(f"%{name}_owners = layout.mma_{name} {atom}, {groups}, ({count}, {k})")
        if name == "a" and in_registers:
            types.append(
                f"vector<{1 if by_steps else repeats[2]}x{repeats[0]}x{16 // size}x{kind}>"
            )
            inner.append(f"""%a = layout.load_fragment %left, %a_owners[%t, _, _, {step}]
              : memref<{m * k}x{kind}>, {types[0]}""")
            factors.append("%a")
            continue
        code, shared = stage_factor(rng, buffer, kind, size, count, k)
        lines += [code, f"%{name}_mine = layout.compose %{buffer}_tiles, [%{name}_owners, _]"]
        stage = rng.choice(["1", "%hidden0"])
        factors.append(f"%{buffer}_shared by %{name}_mine[(%t, _, _, {step}), {stage}]")
        types.append(shared)
    newline = "\n"
    product = f"layout.mma {atom} {', '.join(factors)}, %sums"
    signature = f"{', '.join(types)}, {sums}"
    finish = f"%d = layout.wait %last : {sums}"
    if rng.random() < 0.4:
        inner.append(f"%more = {product} : {signature}")
    elif in_registers:
        inner += [f"%begun = {product} async : {signature}", f"%more = layout.wait %begun : {sums}"]
    else:
        inner += [f"%more = {product} async : {signature}", "nvvm.wgmma.wait.group.sync.aligned 1"]
    body = f"""{newline.join(lines)}
      nvvm.fence.proxy {{kind = #nvvm.proxy_kind<async.shared>, space = #nvvm.shared_space<cta>}}
      gpu.barrier
      %c_owners = layout.mma_c {atom}, {groups}, ({m}, {n})
      %c = layout.load_fragment {access}
      %last = affine.for %step = 0 to {repeats[2] if by_steps else 1}
          iter_args(%sums = %c) -> {sums} {{
        {newline.join(inner)}
        affine.yield %more : {sums}
      }}
      {finish}
      layout.store_fragment %d, {access}"""
    buffers = {"left": (kind, a), "right": (kind, b), "target": (sum_kind, c)}
    return launch(body, threads, buffers, hidden=[1]), wanted


rng = random.Random(int(sys.argv[1]))
kinds = [(element, own) for element, (*_, sums) in ELEMENTS.items() for own in sums]
for _ in range(3):
    for pair in (kinds[:2] * 2, kinds[2:]):
        cases = [make_case(rng, element, own) for element, own in pair]
        run_cases(cases, "--chip=sm_90a --debug-checks")
