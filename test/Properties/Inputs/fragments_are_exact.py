"""fragments_are_exact.py COUNT SEED: fragments move what their layouts say, and nothing else."""

import math
import random
import re
import sys

from kernels import launch, run_cases
from programs import Function

THREADS = 64
FILL = 99


def nest(values):
    return "(" + ",".join(map(str, values)) + ")"


def draw_layout(rng, extents):
    """Over (thread, open modes): runs, gaps, reversals and swizzles. Returns its text and size."""
    strides, step, origin = [0] * len(extents), rng.choice([1, 1, 1, 1, 2]), 0
    order = rng.sample(range(len(extents)), len(extents))
    for k in sorted(order, key=lambda k: k == 0) if rng.random() < 0.8 else order:
        strides[k] = step
        if k > 0 and rng.random() < 0.15:
            strides[k], origin = -step, origin + step * (extents[k] - 1)
        step = step * extents[k] + rng.choice([0, 0, 0, 1, 4, 8])
    origin += rng.choice([0, 0, 0, 1, 2, 8])
    swizzle = rng.choice(["", "", f"S<2,{rng.randint(0, 3)},3> o "])
    return swizzle, origin, strides, (step + origin) // 256 * 256 + 256


class Case:
    def __init__(self, rng):
        self.rng, self.lines, self.hidden = rng, [], []

    def leaf(self, value):
        """Sometimes only known at run time, with some of its facts."""
        if self.rng.random() < 0.75:
            return str(value)
        name = f"%leaf{len(self.hidden)}"
        multiple = math.gcd(value, self.rng.choice([1, 2, 8, 8]))
        self.lines.append(
            f"{name} = layout.assume %hidden{len(self.hidden)} divisible_by {multiple} max 99999"
        )
        self.hidden.append(abs(value))
        return "-" * (value < 0) + name

    def layout(self, name, extents):
        swizzle, origin, strides, size = draw_layout(self.rng, extents)
        leaves = nest(self.leaf(s) if abs(s) > 1 else s for s in strides)
        self.lines.append(f"{name} = layout.make {swizzle}{origin} + {nest(extents)}:{leaves}")
        return Function(f"{swizzle}{origin} + {nest(extents)}:{nest(strides)}"), size

    def bounds(self, extents, open_modes):
        """The clause, and whether each index is inside."""
        rng = self.rng
        steps = [
            (rng.choice([1, 1, 1, 2, 4, 8, -1]) * (k > 0 or rng.choice([1, 4])), rng.randrange(2))
            for k in range(len(extents))
        ]
        origin = [rng.choice([0, 0, 0, 4, -1, -4]) for _ in range(2)]
        strides = nest(f"{step}@{axis}" for step, axis in steps)
        text = f"{nest(origin)} + {nest(extents)}:{strides}"
        self.lines.append(f"%places = layout.constant #layout.layout<{text}>")
        places = Function(text)
        shape = [max(places(rng.randrange(places.size), axis), 0) + 8 for axis in range(2)]
        shape = [size // 4 * 4 if rng.random() < 0.5 else size - 5 for size in shape]
        clause = f"%places[%t, {open_modes}] < {nest(map(self.leaf, shape))}"
        return clause, lambda k: all(0 <= places(k, axis) < shape[axis] for axis in range(2))


def make_move(rng):
    case = Case(rng)
    kind = rng.choice(["i8", "i16", "i16", "i32", "i32", "i64"])
    extents = [THREADS, *(rng.choice([1, 2, 2, 3, 4, 4, 6, 8]) for _ in range(rng.randint(1, 3)))]
    del extents[2 + (math.prod(extents[1:3]) <= 24) + (math.prod(extents[1:]) <= 32) :]
    blanks = ", ".join("_" * (len(extents) - 1))
    source, source_size = case.layout("%from", extents)
    target, target_size = case.layout("%to", extents)
    clause, is_inside = case.bounds(extents, blanks) if rng.random() < 0.6 else ("", lambda _: True)
    inside = f"inside {clause}" if clause else ""
    a, b = f"memref<{source_size}x{kind}>", f"memref<{target_size}x{kind}>"
    vector = "x".join(map(str, extents[:0:-1]))
    read, write = f"%source, %from[%t, {blanks}]", f"%target, %to[%t, {blanks}]"
    how = rng.choice(["load", "store", "select", "copy", "async", "async"])
    fill = rng.choice([None, 0])
    zero_fill = "zero_fill" if clause and fill == 0 else ""
    if how == "copy":
        body = f"layout.copy {read} to {write} {inside} {zero_fill} : {a}, {b}"
    elif how == "async" and target_size * int(kind[1:]) <= 8 * 40000:
        shared = f"memref<{target_size}x{kind}, 3>"
        body = f"""%staged = memref.alloc() : {shared}
          layout.copy {read} to %staged, %to[%t, {blanks}] async {inside} {zero_fill}
              : {a}, {shared}
          nvvm.cp.async.commit.group
          nvvm.cp.async.wait.group 0
          layout.copy %staged, %to[%t, {blanks}] to {write} {"" if zero_fill else inside}
              : {shared}, {b}"""
    else:
        fill, value = None if how == "store" else FILL, "%x"
        masked = f"{inside} fill %fill" if clause and how in ("load", "async") else ""
        body = f"""%fill = arith.constant {FILL} : {kind}
          %x = layout.load_fragment {read} {masked} : {a}, vector<{vector}x{kind}>"""
        if clause and how == "select":
            value = "%y"
            body += f"""
              %mask = layout.mask {clause} : vector<{vector}xi1>
              %fills = vector.broadcast %fill : {kind} to vector<{vector}x{kind}>
              %y = arith.select %mask, %x, %fills : vector<{vector}xi1>, vector<{vector}x{kind}>"""
        masked = inside if how == "store" else ""
        body += f"\nlayout.store_fragment {value}, {write} {masked} : {b}, vector<{vector}x{kind}>"

    given = [rng.randrange(1, 90) for _ in range(source_size)]
    wanted = [-1] * target_size
    for k in range(source.size):
        if is_inside(k) or fill is not None:
            wanted[target(k)] = given[source(k)] if is_inside(k) else fill
    buffers = {"source": (kind, given), "target": (kind, [-1] * target_size)}
    return launch("\n".join([*case.lines, body]), THREADS, buffers, case.hidden), wanted


def make_collective(rng):
    """Rows of 16 bytes in any order, loaded by ldmatrix or stored by stmatrix."""
    kind = rng.choice(["i8", "i16", "i16", "i16", "i32"])
    run = 32 // int(kind[1:])
    extents = [4, 8, 2, run, rng.choice([1, 2, 3, 4]), rng.choice([1, 2, 3])]
    is_transposed = kind == "i16" and rng.random() < 0.5
    strides = [0, 1, 0, 0, 0, 0] if is_transposed else [run, 0, 0, 1, 0, 0]
    step, others = 4 * run, [0, 2, 3, 4, 5] if is_transposed else [1, 2, 4, 5]
    for k in rng.sample(others, len(others)):
        strides[k] = step
        step = step * extents[k] + rng.choice([0, 0, 4 * run])
    swizzle = rng.choice(["", f"S<3,{run.bit_length() + 1},3> o "])
    size, count = step // 1024 * 1024 + 1024, math.prod(extents[3:])
    case = Case(rng)

    def spell(leaves):
        shape = f"({nest(extents[:3])},{nest(extents[3:])})"
        return f"{swizzle}{shape}:({nest(leaves[:3])},{nest(leaves[3:])})"

    leaves = [
        case.leaf(s) if s > 8 * run and run > 1 and k > 3 else s for k, s in enumerate(strides)
    ]
    lines = [re.sub(r"divisible_by \d+", f"divisible_by {4 * run}", line) for line in case.lines]
    layout = Function(spell(strides))
    plain, shared = f"memref<{THREADS * count}x{kind}>", f"memref<{size}x{kind}, 3>"
    stores = rng.random() < 0.4
    lines.append(f"""%rows = layout.make {spell(leaves)}
      %plain = layout.column_major ({THREADS}, {count})
      %staged = memref.alloc() : {shared}
      %x = layout.load_fragment %source, %plain[%t, _] : {plain}, vector<{count}x{kind}>
      layout.store_fragment %x, %staged, %rows[%t, _] {"collective" * stores}
          : {shared}, vector<{count}x{kind}>
      gpu.barrier
      %y = layout.load_fragment %staged, %rows[%t, _] {"collective" * (not stores)}
          : {shared}, vector<{count}x{kind}>
      layout.store_fragment %y, %target, %plain[%t, _] : {plain}, vector<{count}x{kind}>""")
    given = [rng.randrange(120) for _ in range(layout.size)]
    buffers = {"source": (kind, given), "target": (kind, [-1] * len(given))}
    return launch("\n".join(lines), THREADS, buffers, case.hidden), given


rng = random.Random(int(sys.argv[2]))
cases = [rng.choice([make_move, make_move, make_collective])(rng) for _ in range(int(sys.argv[1]))]
ran = run_cases(cases, "--chip=sm_90", refusal="cp.async moves at least 4 aligned bytes")
assert ran > 0.7 * len(cases), ran
run_cases(cases[::4], "--chip=sm_90 --debug-checks --swizzle", refusal="cp.async moves at least")
