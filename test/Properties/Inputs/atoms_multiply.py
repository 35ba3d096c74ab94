"""atoms_multiply.py SEED: with each atom's layouts, layout-run's tensor cores give the product."""

import random
import re
import sys

from kernels import launch, run_cases

FACTORS = {"tf32": "f32", "s8": "i8", "u8": "i8", "e4m3": "f8E4M3FN", "e5m2": "f8E5M2"}
FACTORS |= {"s4": "i4", "u4": "i4"}
SUMS = {
    "m16n8k16_f16": ["f32", "f16"],
    "m16n8k8_f16": ["f32", "f16"],
    "m16n8k16_bf16": ["f32"],
    "m16n8k8_bf16": ["f32"],
    "m16n8k8_tf32": ["f32"],
    "m16n8k32_s8": ["i32"],
    "m16n8k32_u8": ["i32"],
    "m16n8k64_s4": ["i32"],
    "m16n8k64_u4": ["i32"],
    "m16n8k32_e4m3": ["f32", "f16"],
    "m16n8k32_e5m2": ["f32", "f16"],
    "m8n8k4_f64": ["f64"],
}


def make_case(rng, atom, sum_kind):
    *sizes, element = re.fullmatch(r"m(\d+)n(\d+)k(\d+)_(.*)", atom).groups()
    one = list(map(int, sizes))
    kind = FACTORS.get(element, element)
    warps, counts = rng.choice([("(2,2):(1,2)", (2, 2)), ("(2,3):(3,1)", (2, 3)), ("1:0", (1, 1))])
    repeats = [rng.randint(1, 3) for _ in range(3)]
    m, n, k = (a * b * c for a, b, c in zip(one, [*counts, 1], repeats, strict=True))
    choices = {"u8": [0, 1, 2, 200], "u4": [0, 1, 2, 13]}.get(element, [-2, -1, 0, 1, 2])
    a, b, c = ([rng.choice(choices) for _ in range(size)] for size in (m * k, n * k, m * n))
    wanted = [
        c[i * n + j] + sum(a[i * k + q] * b[j * k + q] for q in range(k))
        for i in range(m)
        for j in range(n)
    ]
    lines, types = [], []
    for name, buffer, own, (down, across) in [
        ("a", "left", kind, (0, 2)),
        ("b", "right", kind, (1, 2)),
        ("c", "target", sum_kind, (0, 1)),
    ]:
        rows, columns = (m, n, k)[down], (m, n, k)[across]
        values = one[down] * one[across] // 32
        types.append(f"vector<{repeats[across]}x{repeats[down]}x{values}x{own}>")
        memref = f"{rows * columns // 2}xi8" if own == "i4" else f"{rows * columns}x{own}"
        access = f"%{buffer}, %{name}_mine[%t, _, _, _] : memref<{memref}>, {types[-1]}"
        lines.append(f"""%{name}_tile = layout.row_major ({rows}, {columns})
          %{name}_owners = layout.mma_{name} {atom}, {warps}, ({rows}, {columns})
          %{name}_mine = layout.compose %{name}_tile, %{name}_owners
          %{name} = layout.load_fragment {access}""")
    lines.append(f"%d = layout.mma {atom} %a, %b, %c : {', '.join(types)}")
    lines.append(f"layout.store_fragment %d, {access}")
    if kind == "i4":
        kind = "i8"
        a, b = (
            [x & 15 | (y & 15) << 4 for x, y in zip(own[::2], own[1::2], strict=True)]
            for own in (a, b)
        )
    buffers = {"left": (kind, a), "right": (kind, b), "target": (sum_kind, c)}
    return launch("\n".join(lines), 32 * counts[0] * counts[1], buffers), wanted


rng = random.Random(int(sys.argv[1]))
run_cases(
    [make_case(rng, atom, own) for atom, sums in SUMS.items() for own in sums], "--chip=sm_89"
)
