"""upstream_differential.py RUNNER_UTILS MODULES SEED: layouts inside random upstream IR.

Each program is written twice. One has layouts, and goes through random upstream passes and then
through layout-run. The other has each offset as plain arithmetic and each launch as loops, and
only meets stock mlir-opt. Neither has undefined behaviour, but only because of its guards.
"""

import random
import subprocess
import sys

runner_utils, count, rng = sys.argv[1], int(sys.argv[2]), random.Random(int(sys.argv[3]))

# The passes that rest on upstream's range analysis are wrong by themselves.
PASSES = [
    *["canonicalize", "cse", "sccp", "inline", "symbol-dce", "control-flow-sink"],
    *["loop-invariant-code-motion", "func.func(affine-loop-invariant-code-motion)"] * 2,
    *[
        "func.func(affine-loop-unroll{unroll-factor=-1})",
        "scf-for-loop-peeling",
        "scf-for-to-while",
    ],
    *["lower-affine", "arith-expand", "lower-affine,convert-scf-to-cf", "layout-fold"],
]
STOCK = ["--lower-affine", "--arith-expand", "--convert-scf-to-cf", "--convert-to-llvm"]


class Program:
    def __init__(self):
        self.ours, self.plain = [], []
        self.names = 0
        self.values, self.callees = [], []
        self.in_kernel = False

    def line(self, ours, plain=None):
        self.ours.append(ours)
        self.plain.append(ours if plain is None else plain)

    def name(self):
        self.names += 1
        return f"%v{self.names}"

    def op(self, ours, plain=None):
        name = self.name()
        self.line(*(text and f"{name} = {text}" for text in (ours, plain)))
        return name

    def constant(self, value):
        return self.op(f"arith.constant {value} : index")

    def binary(self, op, a, b):
        a, b = (self.constant(x) if isinstance(x, int) else x for x in (a, b))
        return self.op(f"{op} {a}, {b}" + " : index" * op.startswith("arith"))

    def compare(self, predicate, a, b):
        return self.binary(f"arith.cmpi {predicate},", a, b)

    def pick(self):
        return rng.choice(self.values[-6:] if rng.random() < 0.7 else self.values)

    def block(self, opening, new_values, fill, closing="}", plain=None):
        saved = self.values[:]
        self.line(opening, plain)
        self.values += new_values
        fill()
        self.line(closing)
        self.values = saved

    def yields(self, keyword="scf.yield {} : index"):
        return lambda: self.line(keyword.format(self.integer()))

    def affine_expression(self, depth):
        if depth == 0:
            return rng.choice(["a", "a", "b"])
        inner, k = self.affine_expression(depth - 1), rng.randint(1, 6)
        return rng.choice(
            [f"({inner} {op} {k})" for op in ["+", "-", "*", "mod", "mod", "floordiv", "ceildiv"]]
            + [f"({inner} + b)", f"({k} - {inner})"]
        )

    def integer(self):
        """Any value: it may be negative or huge."""
        a, b, kind = self.pick(), self.pick(), rng.randrange(12)
        if kind < 2:
            ops = "addi subi muli andi ori xori minsi maxsi minui maxui"
            ops = [f"arith.{op}" for op in ops.split()]
            ops += [
                f"index.{op}"
                for op in ["add", "sub", "mul", "and", "or", "xor", "mins", "maxs", "minu", "maxu"]
            ]
            return self.binary(rng.choice(ops), a, rng.choice([b, rng.randint(-3, 9)]))
        if kind < 4:
            ops = "divsi divui remsi remui ceildivsi ceildivui floordivsi shli shrsi shrui"
            ops = [f"arith.{op}" for op in ops.split()]
            ops += [
                f"index.{op}"
                for op in ["divs", "divu", "rems", "remu", "floordivs", "shl", "shrs", "shru"]
            ]
            return self.binary(rng.choice(ops), a, rng.choice([rng.randint(1, 5), self.extent()]))
        if kind < 7:
            # Affine maps must not overflow.
            a, b = (self.binary("arith.remsi", x, 1000) for x in (a, b))
            op = rng.choice(["apply", "apply", "min", "max"])
            results = [
                self.affine_expression(rng.randint(1, 3)) for _ in range(1 + (op != "apply"))
            ]
            return self.op(f"affine.{op} affine_map<(a, b) -> ({', '.join(results)})>({a}, {b})")
        if kind == 7:
            narrow = rng.choice(["i3", "i8", "i32"])
            cut = self.op(f"arith.index_cast {a} : index to {narrow}")
            cut = self.op(f"arith.{rng.choice(['addi', 'muli'])} {cut}, {cut} : {narrow}")
            return self.op(f"arith.index_cast{rng.choice(['', 'ui'])} {cut} : {narrow} to index")
        condition = self.compare(rng.choice(["slt", "ult", "eq", "sge", "ne"]), a, self.pick())
        if kind == 8 and self.callees:
            return self.op(f"func.call @{rng.choice(self.callees)}({a}, {b}) : {SIGNATURE}")
        result, counter, carried = self.name(), self.name(), self.name()
        if kind == 9 and rng.random() < 0.5:
            opening = f"{result} = scf.if {condition} -> index {{"
            self.block(opening, [], self.yields(), f"}} else {{ scf.yield {b} : index }}")
            return result
        if kind == 10 and rng.random() < 0.5:
            zero, end, one = self.constant(0), self.below(self.pick(), 4), self.constant(1)
            if rng.random() < 0.6:
                opening = (
                    f"scf.for {counter} = {zero} to {end} step {one} iter_args({carried} = {a})"
                )
                self.block(f"{result} = {opening} -> index {{", [counter, carried], self.yields())
            else:
                opening = f"scf.parallel ({counter}) = ({zero}) to ({end}) step ({one}) init ({a})"
                reduce = self.yields(
                    "scf.reduce({} : index) {{\n^add(%p: index, %q: index):\n"
                    "%sum = arith.addi %p, %q : index\nscf.reduce.return %sum : index\n}}"
                )
                self.block(f"{result} = {opening} -> index {{", [counter], reduce)
            return result
        return self.op(f"arith.select {condition}, {a}, {b} : index")

    def below(self, value, bound):
        """From 0 to `bound` - 1, for a positive bound."""
        kind = rng.randrange(5)
        if kind < 2 and isinstance(bound, int):
            small = self.binary("arith.remsi", value, 1000)
            step = rng.randint(0, 3)
            return self.op(f"affine.apply affine_map<(k) -> ((k + {step}) mod {bound})>({small})")
        if kind == 2:
            last = self.binary("arith.subi", bound, 1)
            return self.binary("arith.minsi", self.binary("arith.maxsi", value, 0), last)
        if kind == 3:
            inside = self.compare("ult", value, bound)
            return self.op(f"arith.select {inside}, {value}, {self.constant(0)} : index")
        return self.binary("arith.remui", value, bound)

    def extent(self):
        return self.binary("arith.addi", self.below(self.pick(), rng.randint(1, 8)), 1)

    def print_offset(self, rows, coordinate, tile=None):
        """Of `(rows, columns):(step, 1)`, at a row that is inside."""
        columns = rng.choice([rng.randint(1, 8), self.extent()])
        step = rng.choice([8, 100, 2**33, self.extent()])
        column = self.below(self.integer(), columns)
        layout = self.op(f"layout.make ({rows}, {columns}):({step}, 1)", "")
        if tile:
            layout = self.op(f"layout.logical_divide {layout}, [{tile}]", "")
        if rng.random() < 0.5:
            place = f"{coordinate}, {column}"
        else:
            place = self.binary("arith.addi", coordinate, self.binary("arith.muli", column, rows))
        scaled = self.binary("arith.muli", coordinate, step)
        offset = self.op(
            f"layout.apply {layout}[{place}]", f"arith.addi {scaled}, {column} : index"
        )
        printed = f"vector.print {offset} : index"
        self.line(f'gpu.printf "%lu\\n", {offset} : index' if self.in_kernel else printed, printed)
        self.values.append(offset)

    def statement(self, depth):
        kind, counter = rng.randrange(10) if depth else 0, self.name()
        if kind < 3:
            self.values.append(self.integer())
            rows = rng.choice([rng.randint(1, 6), self.extent()])
            self.print_offset(rows, self.below(self.pick(), rows))
        elif kind == 3:
            # The guard is all that makes the tile divide, and the assumption true.
            rows, tile = self.extent(), rng.choice([2, 3, 4])

            def divide():
                stated = self.op(
                    f"layout.assume {rows} divisible_by {tile}", f"arith.ori {rows}, {rows} : index"
                )
                own = rng.choice([rows, stated])
                self.print_offset(own, self.below(self.pick(), own), tile)

            divides = self.compare("eq", self.binary("arith.remui", rows, tile), 0)
            self.block(f"scf.if {divides} {{", [], divide)
        elif kind == 4:
            rows, row = rng.choice([rng.randint(1, 6), self.extent()]), self.integer()
            opening = f"scf.if {self.compare('ult', row, rows)} {{"
            self.block(opening, [], lambda: self.print_offset(rows, row))
        elif kind < 7:
            # The rows may be none, or fewer.
            rows = self.binary("arith.subi", self.below(self.pick(), 6), 2)
            opening = f"scf.for {counter} = {self.constant(0)} to {rows} step {self.constant(1)} {{"
            if depth == DEPTH and rng.random() < 0.5:
                opening = f"affine.for {counter} = 0 to {rows} {{"
            self.block(opening, [counter], lambda: self.body(depth, rows, counter))
        elif kind < 9 or self.in_kernel or not self.may_launch:
            first, step = rng.randint(-2, 3), rng.randint(1, 3)
            bounds = f"{first} to {first + rng.randint(0, 5)} step {step}"
            self.block(f"affine.for {counter} = {bounds} {{", [counter], lambda: self.body(depth))
        else:
            self.launch(depth)

    def body(self, depth, rows=None, row=None):
        if rows:
            self.print_offset(rows, row)
        for _ in range(rng.randint(1, 2)):
            self.statement(depth - 1)

    def launch(self, depth):
        zero, one, blocks = self.constant(0), self.constant(1), self.constant(rng.randint(1, 2))
        threads = rng.choice([self.constant(rng.randint(1, 5)), self.extent()])
        block, thread = self.name(), self.name()

        def fill():
            self.in_kernel = True
            register = self.op("nvvm.read.ptx.sreg.tid.x : i32", "")
            for ours, plain in [
                ("gpu.thread_id x", thread),
                ("gpu.lane_id", thread),
                ("gpu.block_id x", block),
                ("gpu.block_dim x", threads),
                (f"arith.index_cast {register} : i32 to index", thread),
            ]:
                self.values.append(self.op(ours, f"arith.ori {plain}, {plain} : index"))
            self.body(depth)
            self.in_kernel = False
            self.line("gpu.terminator", "}")

        self.block(
            f"gpu.launch blocks({block}, %by, %bz) in (%gx = {blocks}, %gy = {one}, %gz = {one}) "
            f"threads({thread}, %ty, %tz) in (%sx = {threads}, %sy = {one}, %sz = {one}) {{",
            [block, thread],
            fill,
            plain=f"scf.for {block} = {zero} to {blocks} step {one} {{\n"
            f"scf.for {thread} = {zero} to {threads} step {one} {{",
        )

    def function(self, name, prints):
        def fill():
            self.may_launch = prints
            for _ in range(rng.randint(2, 4) * prints):
                self.statement(DEPTH)
            self.line(f"return {self.integer()} : index")

        visibility = rng.choice(["", "private"])
        opening = f"func.func {visibility} @{name}(%a: index, %b: index) -> index {{"
        self.block(opening, ["%a", "%b"], fill)


SIGNATURE, DEPTH = "(index, index) -> index", 2


def make_program():
    program = Program()
    for k in range(2):
        program.function(f"helper{k}", prints=False)
        program.callees.append(f"helper{k}")
    for k in range(4):
        program.function(f"f{k}", prints=True)
    program.line("func.func @main() {")
    for k in range(4):
        for _ in range(rng.choice([1, 1, 3])):
            a, b = (program.constant(rng.choice([*range(-3, 12), 2**40 + 1])) for _ in range(2))
            program.op(f"func.call @f{k}({a}, {b}) : {SIGNATURE}")
    program.line("return\n}")
    return "\n".join(program.ours), "\n".join(program.plain)


def pipe(text, *commands):
    for command in commands:
        done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=60)
        if done.returncode:
            return f"{command} failed: {done.stdout[-200:]}{done.stderr[:1500]}"
        text = done.stdout
    return text


offsets, faults = 0, []
for number in range(count):
    ours, plain = make_program()
    runner = ["mlir-runner", "--entry-point-result=void", f"--shared-libs={runner_utils}"]
    wanted = pipe(plain, ["mlir-opt", *STOCK, "--reconcile-unrealized-casts"], runner)
    assert "failed" not in wanted, wanted
    offsets += len(wanted.split())
    for passes in [[], rng.choices(PASSES, k=rng.randint(1, 4))]:
        # Outlining goes first, since it would make a hoisted layout a kernel's argument.
        passes = ["gpu-kernel-outlining"] * (rng.random() < 0.2) + passes
        flags = [f"--pass-pipeline=builtin.module({','.join(passes)})"]
        options = rng.choice([["-O0"], ["-O2"], ["--debug-checks"]])
        found = pipe(ours, ["layout-opt", *flags], ["layout-run", *options])
        # The affine dialect's LICM may hoist a region above a value that it uses.
        if "does not dominate" in found and "func.func(affine-loop-inv" in flags[0]:
            continue
        if found != wanted:
            faults.append(ours)
            print(
                f"module {number}, {flags + options}: {found if 'failed' in found else 'differs'}"
            )
print(f"{offsets} offsets in {count} modules, {len(faults)} runs at fault")
assert not faults, faults[0]
assert offsets > 20 * count
