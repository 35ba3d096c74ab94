"""lanes_meet.py COUNT SEED: broadcasts in random divergent code, and in functions that it calls.

Each gives the value of the first lane that the program brings there. One lane is slow at each turn,
so that the lanes do not happen to stay together.
"""

import random
import sys

from invariants import pipe

THREADS = 40
count, rng = int(sys.argv[1]), random.Random(int(sys.argv[2]))
names = (f"%v{k}" for k in range(10**6))


def make_block(depth, may_call):
    """Its lines, and a function that runs it for some lanes of one warp and adds to their sums."""
    statements = [make_statement(depth, may_call) for _ in range(rng.randint(1, 2))]

    def run(lanes, sums):
        for _, run_one in statements if lanes else []:
            run_one(lanes, sums)

    return [line for lines, _ in statements for line in lines], run


def make_statement(depth, may_call):
    kind, name = rng.randrange(5) if depth else 0, next(names)
    shift, modulus = rng.randint(0, 7), rng.randint(2, 4)

    def pick(lane):
        return (lane + shift) // 3 % modulus

    lines = [
        f"{name} = affine.apply affine_map<(t) -> ((t + {shift}) floordiv 3 mod {modulus})>(%t)",
        f"func.call @dawdle(%t, {name}, %log) : (index, index, !sums) -> ()",
    ]
    if kind == 0:
        weight = rng.randint(1, 99)
        lines += [
            f"{name}a = gpu.subgroup_broadcast %t, first_active_lane : index",
            f"{name}b = affine.apply affine_map<(x) -> (x * {weight} + 1)>({name}a)",
            f"{name}c = arith.index_cast {name}b : index to i32",
            f"{name}d = memref.atomic_rmw addi {name}c, %sums[%t] : (i32, !sums) -> i32",
        ]

        def run(lanes, sums):
            for lane in lanes:
                sums[lane] += lanes[0] * weight + 1

        return lines, run
    if kind == 1 and may_call:
        return [*lines, "func.call @helper(%t, %sums, %log) : (index, !sums, !sums) -> ()"], helper
    (first, run_first), (second, run_second) = (make_block(depth - 1, may_call) for _ in "ab")
    if kind == 2:
        lines += [f"affine.for {name}k = 0 to 1 {{", f"scf.for {name}j = %c0 to {name} step %c1 {{"]

        def run(lanes, sums):
            for trip in range(modulus):
                run_first([lane for lane in lanes if trip < pick(lane)], sums)

        return [*lines, *first, "}", "}"], run
    if kind == 3:
        lines += [f"scf.index_switch {name}", "case 1 {", *first, "scf.yield", "}", "default {"]
    else:
        lines += [f"{name}c = arith.cmpi eq, {name}, %c1 : index", f"scf.if {name}c {{", *first]
        lines.append("} else {")

    def run(lanes, sums):
        run_first([lane for lane in lanes if pick(lane) == 1], sums)
        run_second([lane for lane in lanes if pick(lane) != 1], sums)

    return [*lines, *second, "}"], run


for _ in range(count):
    helper_lines, helper = make_block(2, may_call=False)
    lines, run = make_block(3, may_call=True)
    wanted = [0] * THREADS
    for warp in range(0, THREADS, 32):
        run(list(range(warp, min(warp + 32, THREADS))), wanted)
    constants = "%c0 = arith.constant 0 : index\n%c1 = arith.constant 1 : index"
    helper_text, text = "\n".join(helper_lines), "\n".join(lines)
    module = f"""!sums = memref<{THREADS}xi32>
    func.func @dawdle(%t: index, %turn: index, %log: !sums) {{
      {constants}
      %one = arith.constant 1 : i32
      %long = arith.constant 3000 : index
      %is_slow = arith.cmpi eq, %t, %turn : index
      %trips = arith.select %is_slow, %long, %c0 : index
      scf.for %k = %c0 to %trips step %c1 {{
        %old = memref.atomic_rmw addi %one, %log[%t] : (i32, !sums) -> i32
      }}
      return
    }}
    func.func private @helper(%t: index, %sums: !sums, %log: !sums) {{
      {constants}
      {helper_text}
      return
    }}
    func.func @main() {{
      {constants}
      %threads = arith.constant {THREADS} : index
      %sums = memref.alloc() : !sums
      %log = memref.alloc() : !sums
      %zeros = arith.constant dense<0> : vector<{THREADS}xi32>
      vector.store %zeros, %sums[%c0] : !sums, vector<{THREADS}xi32>
      gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
          threads(%t, %ty, %tz) in (%sx = %threads, %sy = %c1, %sz = %c1) {{
        {text}
        gpu.terminator
      }}
      %all = vector.load %sums[%c0] : !sums, vector<{THREADS}xi32>
      vector.print %all : vector<{THREADS}xi32>
      return
    }}"""
    passes = rng.choice(["", "--lower-affine --convert-scf-to-cf", "--canonicalize"])
    outline = "layout-opt --gpu-launch-sink-index-computations --gpu-kernel-outlining"
    found = pipe(module, f"{outline} --symbol-dce {passes}", "layout-run")
    assert found == f"( {', '.join(map(str, wanted))} )\n", f"{module}\n{passes}\n{found}{wanted}"
