"""narrowing_is_exact.py COUNT SEED: kernels give what Python works out, at any size.

Each has random arithmetic on its ids and arguments, in loops and behind guards. It is launched
with arguments on both sides of 2^30, 2^31 and 2^32, so both of its versions run.
"""

import operator
import random
import sys

from invariants import pipe, report, shuffle

BLOCKS, THREADS, LAUNCHES = 3, 4, 6
PASSES = [
    "canonicalize",
    "cse",
    "lower-affine",
    "lower-affine,scf-for-to-while",
    "lower-affine,convert-scf-to-cf",
]
EDGES = [2**k + step for k in (15, 16, 30, 31, 32) for step in (-2, -1, 0, 1)]


class Undefined(Exception):
    pass


def signed(x, bits=64):
    return (x + 2 ** (bits - 1)) % 2**bits - 2 ** (bits - 1)


def unsigned(x):
    return x % 2**64


def truncate(a, b):
    return abs(a) // b * (1 if a >= 0 else -1)


RING = {"addi": operator.add, "subi": operator.sub, "muli": operator.mul, "andi": operator.and_}
RING |= {"ori": operator.or_, "xori": operator.xor, "minsi": min, "maxsi": max}
RING |= {
    "minui": lambda a, b: min(a, b, key=unsigned),
    "maxui": lambda a, b: max(a, b, key=unsigned),
}
DIVISIONS = {
    "divsi": truncate,
    "remsi": lambda a, b: a - truncate(a, b) * b,
    "divui": lambda a, b: unsigned(a) // b,
    "remui": lambda a, b: unsigned(a) % b,
    "floordivsi": operator.floordiv,
    "ceildivsi": lambda a, b: -(-a // b),
}
AFFINE = {"floordiv": operator.floordiv, "mod": operator.mod, "ceildiv": DIVISIONS["ceildivsi"]}
TESTS = {"slt": operator.lt, "sge": operator.ge, "sgt": operator.gt, "ne": operator.ne}
TESTS |= {
    "ult": lambda a, b: unsigned(a) < unsigned(b),
    "ule": lambda a, b: unsigned(a) <= unsigned(b),
}


class Writer:
    """Each step adds text, and returns a function that does the same to a dictionary of values."""

    def __init__(self, rng):
        self.rng, self.lines, self.count = rng, [], 0

    def name(self):
        self.count += 1
        return f"%v{self.count}"

    def define(self, text, compute, steps):
        name = self.name()
        self.lines.append(f"{name} = {text}")
        steps.append(lambda values: values.update({name: signed(compute(values))}))
        return name

    def constant(self, number, steps):
        return self.define(f"arith.constant {number} : index", lambda _: number, steps)

    def binary(self, op, a, b, steps):
        def compute(values):
            if op in DIVISIONS and values[b] <= 0:
                raise Undefined
            return (RING | DIVISIONS)[op](values[a], values[b])

        return self.define(f"arith.{op} {a}, {b} : index", compute, steps)

    def operand(self, pool, steps):
        if self.rng.random() < 0.3:
            return self.constant(self.rng.choice([1, 2, 3, 4, 7, 32, 96, 1000, -1, -32]), steps)
        return self.rng.choice(pool[-4:] if self.rng.random() < 0.6 else pool)

    def divisor(self, steps):
        if self.rng.random() < 0.5:
            return self.rng.choice(["%m", "%n"])
        return self.constant(self.rng.choice([2, 3, 8, 12, 32, 100]), steps)

    def affine(self, pool, steps):
        a, b = self.rng.choice(pool), self.rng.choice(pool)
        op, scale, by = (
            self.rng.choice(list(AFFINE)),
            self.rng.choice([1, 4, 32, -32]),
            self.rng.choice([3, 32]),
        )

        def compute(values):
            if max(abs(values[a] * scale), abs(values[b])) >= 2**61:
                raise Undefined
            return AFFINE[op](values[a] * scale + values[b], by)

        text = f"affine_map<(a, b) -> ((a * {scale} + b) {op} {by})>({a}, {b})"
        return self.define(f"affine.apply {text}", compute, steps)

    def recast(self, pool, steps):
        # By way of i64, since upstream folds index to i32 to index as if it lost nothing.
        a, narrow, extension = self.rng.choice(pool), self.name(), self.rng.choice(["si", "ui"])
        self.lines += [
            f"{narrow}_a = arith.index_cast {a} : index to i64",
            f"{narrow}_b = arith.trunci {narrow}_a : i64 to i32",
            f"{narrow}_c = arith.ext{extension} {narrow}_b : i32 to i64",
        ]
        return self.define(
            f"arith.index_cast {narrow}_c : i64 to index",
            lambda values: values[a] % 2**32 if extension == "ui" else signed(values[a], 32),
            steps,
        )

    def load(self, pool, steps):
        """Of a table whose elements are their offsets."""
        index = self.binary("remui", self.rng.choice(pool), self.constant(6 * 8 * 12, steps), steps)
        digits, order = self.name(), self.rng.sample(range(3), 3)
        sizes = [(6, 8, 12)[k] for k in order]
        self.lines.append(
            f"{digits}:3 = affine.delinearize_index {index} into {tuple(sizes)} "
            ": index, index, index"
        )

        def compute(values):
            own = [
                values[index] // (sizes[1] * sizes[2]),
                values[index] // sizes[2] % sizes[1],
                values[index] % sizes[2],
            ]
            return sum(digit * (96, 12, 1)[k] for digit, k in zip(own, order, strict=True))

        places = ", ".join(f"{digits}#{order.index(k)}" for k in range(3))
        return self.define(f"memref.load %table[{places}] : memref<6x8x12xindex>", compute, steps)

    def branch(self, pool, steps, depth):
        test, condition, result = self.rng.choice(list(TESTS)), self.name(), self.name()
        a, b = self.rng.choice(pool), self.operand(pool, steps)
        self.lines += [
            f"{condition} = arith.cmpi {test}, {a}, {b} : index",
            f"{result} = scf.if {condition} -> index {{",
        ]
        arms = []
        for end in ("} else {", "}"):
            arms.append(self.block([*pool, a], depth + 1))
            self.lines += [f"scf.yield {arms[-1][1]} : index", end]

        def run(values):
            inner, last = arms[not TESTS[test](values[a], values[b])]
            values[result] = execute(inner, values)[last]

        steps.append(run)
        return result

    def loop(self, pool, steps, depth):
        first = self.operand(pool, steps)
        step = self.rng.choice(
            ["%m", "%grid", self.constant(self.rng.choice([1, 4, 2**29]), steps)]
        )
        trips = self.constant(self.rng.choice([0, 1, 3, 24 >> depth]), steps)
        end = self.binary("addi", first, self.binary("muli", step, trips, steps), steps)
        if self.rng.random() < 0.4:
            end = self.binary("minsi", end, "%n", steps)
        result, counter, carried, initial = self.name(), self.name(), self.name(), pool[-1]
        self.lines.append(
            f"{result} = scf.for {counter} = {first} to {end} step {step} "
            f"iter_args({carried} = {initial}) -> index {{"
        )
        inner, last = self.block([*pool, counter], depth + 1)
        last = self.binary("addi", carried, last, inner)
        self.lines += [f"scf.yield {last} : index", "}"]

        def run(values):
            counts = range(values[first], values[end], values[step])
            if counts[50:] or max(abs(values[first]), abs(values[end])) > 2**62:
                raise Undefined
            values[carried] = values[initial]
            for values[counter] in counts:
                values[carried] = execute(inner, values)[last]
            values[result] = values[carried]

        steps.append(run)
        return result

    def block(self, pool, depth=0):
        """Its steps, and a value that all of them bear on."""
        pool, steps, total = list(pool), [], None
        for _ in range(self.rng.randint(2, 4) if depth else 10):
            kind = self.rng.choice(
                ["ring"] * 4
                + ["divide"] * 2
                + ["affine", "recast", "load"]
                + ["branch", "loop"] * (depth < 2)
            )
            if kind == "ring":
                op = self.rng.choice(["addi", "muli", self.rng.choice(list(RING))])
                own = self.binary(op, self.rng.choice(pool), self.operand(pool, steps), steps)
            elif kind == "divide":
                own = self.binary(
                    self.rng.choice(list(DIVISIONS)),
                    self.rng.choice(pool),
                    self.divisor(steps),
                    steps,
                )
            else:
                own = getattr(self, kind)(pool, steps, *[depth] * (kind in ("branch", "loop")))
            pool.append(own)
            total = self.binary("xori", total, own, steps) if total else own
        return steps, total


def execute(steps, values):
    for step in steps:
        step(values)
    return values


def draw_launches(rng, steps, result):
    """The arguments of each defined launch, and what its threads give."""
    for attempt in range(4 * LAUNCHES):
        small = [rng.randint(1, 200), rng.randint(1, 2**14)]
        m, n = (rng.choice(small + EDGES * (attempt % 2)) for _ in range(2))
        base = rng.choice([0, *small] + [-5, -(2**31), *EDGES] * (attempt % 3 == 2))
        try:
            fixed = {"%m": m, "%n": n, "%base": base, "%grid": BLOCKS}
            yield (
                (m, n, base),
                [
                    execute(steps, fixed | {"%block": block, "%thread": thread})[result]
                    for block in range(BLOCKS)
                    for thread in range(THREADS)
                ],
            )
        except Undefined:
            continue


def write_module(rng):
    writer = Writer(rng)
    steps, result = writer.block(["%base", "%m", "%n", "%block", "%thread"])
    launches = list(draw_launches(rng, steps, result))[:LAUNCHES]
    out = f"memref<{BLOCKS}x{THREADS}xindex>"
    parameters = f"%out: {out}, %table: memref<6x8x12xindex>, %m: index, %n: index, %base: index"
    body = [
        "%block = gpu.block_id x",
        "%thread = gpu.thread_id x",
        "%grid = gpu.grid_dim x",
        *writer.lines,
    ]
    body = "\n".join([*body, f"memref.store {result}, %out[%block, %thread] : {out}"])
    sizes = f"""%c1 = arith.constant 1 : index
        %blocks = arith.constant {BLOCKS} : index
        %threads = arith.constant {THREADS} : index"""
    # With a token, the kernel itself has to choose.
    form, kernels = rng.choice(["launch", "function", "token"]), ""
    if form == "launch":
        launch = f"""gpu.launch blocks(%bx, %by, %bz) in (%gx = %blocks, %gy = %c1, %gz = %c1)
            threads(%tx, %ty, %tz) in (%sx = %threads, %sy = %c1, %sz = %c1) {{
            {body} gpu.terminator }}"""
    else:
        known = rng.choice(["", f"attributes {{known_block_size = array<i32: {THREADS}, 1, 1>}}"])
        kernels = (
            f"gpu.module @m {{ gpu.func @k({parameters}) kernel {known} {{ {body} gpu.return }} }}"
        )
        launch = f"""@m::@k blocks in (%blocks, %c1, %c1) threads in (%threads, %c1, %c1)
            args({parameters})"""
        launch = (
            f"gpu.launch_func {launch}"
            if form == "function"
            else f"%t = gpu.wait async %u = gpu.launch_func async [%t] {launch} gpu.wait [%u]"
        )
    calls = "\n".join(
        "".join(f"%a{k}_{j} = arith.constant {x} : index\n" for j, x in enumerate(arguments))
        + f"call @run(%out, %table, %a{k}_0, %a{k}_1, %a{k}_2) "
        + f": ({out}, memref<6x8x12xindex>, index, index, index) -> ()"
        for k, (arguments, _) in enumerate(launches)
    )
    text = f"""module attributes {{gpu.container_module}} {{ {kernels}
      func.func @run({parameters}) {{ {sizes} {launch}
        affine.for %i = 0 to {BLOCKS} {{ affine.for %j = 0 to {THREADS} {{
          %x = affine.load %out[%i, %j] : {out}
          vector.print %x : index
        }} }}
        return
      }}
      func.func @main() {{
        %out = memref.alloc() : {out}
        %table = memref.alloc() : memref<6x8x12xindex>
        affine.for %i = 0 to 576 {{
          affine.store %i, %table[%i floordiv 96, %i floordiv 12 mod 8, %i mod 12]
              : memref<6x8x12xindex>
        }}
        {calls}
        return
      }} }}"""
    return text, "".join(f"{unsigned(x)}\n" for _, results in launches for x in results)


count, seed = int(sys.argv[1]), int(sys.argv[2])
faults, versions = [], 0
for number in range(count):
    rng = random.Random(f"{seed} {number}")
    text, wanted = write_module(rng)
    text, passes = shuffle(rng, text, PASSES)
    versions += "layout.assume" in pipe(text, "layout-opt --layout-narrow-kernels")
    for option in ["", rng.choice(["--debug-checks", "--verify-raise", "--narrow-versions=false"])]:
        if (found := pipe(text, f"layout-run -O0 {option}")) != wanted:
            faults.append((f"{number} after [{passes}]", f"right with [{option}]", found))
assert versions > count // 2, f"only {versions} kernels have two versions"
sys.exit(report(faults, count, "kernels"))
