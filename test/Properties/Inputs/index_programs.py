"""Random programs that never mention a layout, and the sums that they must print.

The generator knows each integer in each trip of the loops around it. So it can write what is only
right for these inputs: an overflow flag, an index with no bound, or anything at all in a branch
that does not run. Each element of the buffer holds its own position.
"""

import operator
from contextlib import contextmanager
from dataclasses import dataclass, field

WIDTHS = {"index": 64, "i64": 64, "i32": 32, "i16": 16}
ELEMENTS = 384
ARGUMENTS = ["index", "index", "index", "i32", "i32"]
EXACT = {"addi": operator.add, "subi": operator.sub, "muli": operator.mul, "shli": operator.lshift}


def signed(x, kind):
    half = 1 << WIDTHS[kind] - 1
    return (x + half) % (2 * half) - half


def unsigned(x, kind):
    return x % (1 << WIDTHS[kind])


def compute(op, a, b, kind):
    toward_zero = lambda: abs(a) // abs(b) * (1 if (a < 0) == (b < 0) else -1)  # noqa: E731
    rules = {
        "divsi": toward_zero,
        "remsi": lambda: a - b * toward_zero(),
        "floordivsi": lambda: a // b,
        "divui": lambda: unsigned(a, kind) // b,
        "remui": lambda: unsigned(a, kind) % b,
        "shrsi": lambda: a >> b,
        "shrui": lambda: unsigned(a, kind) >> b,
        "andi": lambda: a & b,
        "minsi": lambda: min(a, b),
    }
    return signed(EXACT[op](a, b) if op in EXACT else rules[op](), kind)


def join(items):
    return ", ".join(map(str, items))


@dataclass(eq=False)
class Integer:
    name: str
    kind: str
    # From the trips of the loops around it to its value.
    at: object
    # The op and operands that made it, so that it can be spelled again.
    made: tuple = ()


@dataclass
class View:
    name: str
    type: str
    shape: list
    strides: list
    offset: object = field(default=lambda trip: 0)
    is_static: bool = True


def strided(shape, strides, offset="?"):
    sizes = "".join(f"{n}x" for n in shape)
    return f"memref<{sizes}i32, strided<[{join(strides)}], offset: {offset}>>"


BUFFERS = [
    View("%flat", f"memref<{ELEMENTS}xi32>", [ELEMENTS], [1]),
    View("%cube", "memref<4x12x8xi32>", [4, 12, 8], [96, 8, 1]),
    View("%odd", "memref<7x5xi32>", [7, 5], [5, 1]),
    # As bufferization leaves a slice that is passed to a function.
    View("%padded", "memref<?x?xi32>", [6, 5], [9, 1], is_static=False),
    View("%any", strided("????", "????"), [2, 8, 4, 3], [1, 24, 6, 2], lambda trip: 7, False),
]


class Program:
    def __init__(self, rng, has_loops=True, has_hard_subviews=False):
        self.rng, self.has_loops, self.has_hard_subviews = rng, has_loops, has_hard_subviews
        self.lines, self.count, self.sum = [], 0, 0
        self.trips, self.counters, self.affine = [()], [], []
        self.views, self.history, self.in_kernel = list(BUFFERS), [], False
        self.inputs = [
            rng.choice([*range(1, 13), 0, -3, 100, 70000, 300000, 2**31 - 1]) for _ in ARGUMENTS
        ]
        self.values = [
            Integer(f"%a{k}", kind, lambda trip, x=x: x)
            for k, (kind, x) in enumerate(zip(ARGUMENTS, self.inputs, strict=True))
        ]

    def name(self):
        self.count += 1
        return f"%v{self.count}"

    def op(self, text):
        self.lines.append(f"{(name := self.name())} = {text}")
        return name

    def define(self, text, kind, rule, made=()):
        depth = len(self.counters)
        table = {trip: rule(trip) for trip in self.trips}
        return Integer(self.op(text), kind, lambda trip: table[trip[:depth]], made)

    def always(self, holds):
        return all(map(holds, self.trips))

    def constant(self, x, kind="index"):
        x = signed(x, kind)
        return Integer(self.op(f"arith.constant {x} : {kind}"), kind, lambda trip: x, ("is", x))

    def cast(self, a, kind):
        if a.kind == kind:
            return a
        extends = self.rng.choice([signed, unsigned])
        if "index" in (a.kind, kind):
            op = "index_cast" + "ui" * (extends is unsigned)
        else:
            op = "trunci" if WIDTHS[kind] < WIDTHS[a.kind] else f"ext{extends.__name__[0]}i"
        text = f"arith.{op} {a.name} : {a.kind} to {kind}"
        return self.define(text, kind, lambda t: signed(extends(a.at(t), a.kind), kind), ("as", a))

    def binary(self, op, a, b):
        kind, flags = a.kind, []
        b = self.constant(b, kind) if isinstance(b, int) else self.cast(b, kind)
        if ("div" in op or "rem" in op) and not self.always(lambda t: b.at(t) > 0):
            b = self.constant(3, kind)
        for flag, read in (("nsw", signed), ("nuw", unsigned)) if op in EXACT else ():

            def fits(t, read=read):
                exact = EXACT[op](read(a.at(t), kind), read(b.at(t), kind))
                return exact == read(exact, kind)

            if self.rng.random() < (0.6 if flag == "nsw" else 0.2) and self.always(fits):
                flags.append(flag)
        text = f"arith.{op} {a.name}, {b.name}{f' overflow<{join(flags)}>' * bool(flags)} : {kind}"
        return self.define(text, kind, lambda t: compute(op, a.at(t), b.at(t), kind), (op, a, b))

    def pick(self):
        return self.rng.choice(self.values[-4:] if self.rng.random() < 0.6 else self.values)

    def respell(self, old, kind, depth=3):
        """The same expression with other flags, and perhaps in another width."""
        op, *operands = old.made or [None]
        if op == "is":
            return self.constant(operands[0], kind)
        if op is None or (depth <= 0 and old in self.values):
            return self.cast(old if old in self.values else self.pick(), kind)
        if op == "as":
            return self.cast(self.respell(operands[0], operands[0].kind, depth - 1), kind)
        a, b = (self.respell(x, kind, depth - 1) for x in operands)
        return self.binary(op, a, 1 if "sh" in op and not self.is_small_shift(b) else b)

    def is_small_shift(self, b):
        return b.made[:1] == ("is",) and 0 <= b.made[1] < 15

    def expression(self, operands, depth):
        """The text of an affine expression, and its rule."""
        if depth == 0:
            name, value = self.rng.choice(operands)
            return name, value.at
        (text, rule), k = self.expression(operands, depth - 1), self.rng.randint(2, 8)
        other, value = self.rng.choice(operands)
        return self.rng.choice(
            [
                (f"({text} + {other})", lambda t: rule(t) + value.at(t)),
                (f"({text} * {k} + {other})", lambda t: rule(t) * k + value.at(t)),
                (f"({text} + {k - 4})", lambda t: rule(t) + k - 4),
                (f"({text} floordiv {k})", lambda t: rule(t) // k),
                (f"({text} floordiv {k} * 4)", lambda t: rule(t) // k * 4),
                (f"({text} ceildiv {k})", lambda t: -(-rule(t) // k)),
                (f"({text} mod {k})", lambda t: rule(t) % k),
            ]
        )

    def small(self):
        a = self.cast(self.pick(), "index")
        return a if self.always(lambda t: abs(a.at(t)) < 2**32) else self.binary("andi", a, 1023)

    def delinearize(self):
        a = self.small()
        if not self.always(lambda t: a.at(t) >= 0):
            a = self.binary("andi", a, 4095)
        basis = [self.constant(self.rng.choice([2, 3, 4, 6, 8])) for _ in range(2)]
        if self.rng.random() < 0.3:
            basis[0] = self.binary("addi", self.binary("andi", self.small(), 7), 1)
        name, (m, n) = self.name(), basis
        self.lines.append(
            f"{name}:3 = affine.delinearize_index {a.name} into ({m.name}, {n.name})"
            " : index, index, index"
        )
        rules = [
            lambda t: a.at(t) // (m.at(t) * n.at(t)),
            lambda t: a.at(t) // n.at(t) % m.at(t),
            lambda t: a.at(t) % n.at(t),
        ]
        self.values += [Integer(f"{name}#{k}", "index", rule) for k, rule in enumerate(rules)]
        return self.pick()

    def integer(self):
        rng, a, choice = self.rng, self.pick(), self.rng.randrange(14)
        if choice < 2:
            new = self.binary("andi", a, rng.choice([7, 15, 63, 56, 255, 2**12 - 1, 2**20 - 1]))
        elif choice < 5:
            other = rng.choice([self.pick(), a, rng.randint(-4, 12)])
            new = self.binary(rng.choice(["addi", "addi", "subi", "muli", "minsi"]), a, other)
        elif choice < 8:
            op = rng.choice(["divsi", "divui", "remsi", "remui", "floordivsi"])
            new = self.binary(op, a, self.pick() if rng.random() < 0.25 else rng.randint(2, 12))
        elif choice == 8:
            new = self.binary(rng.choice(["shli", "shrsi", "shrui"]), a, rng.randint(1, 4))
        elif choice == 9:
            new = self.cast(a, rng.choice(list(WIDTHS)))
        elif choice == 10:
            x, y = self.small(), self.small()
            text, rule = self.expression([("x", x), ("y", y)], rng.randint(1, 3))
            text = f"affine.apply affine_map<(x, y) -> ({text})>({x.name}, {y.name})"
            new = self.define(text, "index", rule)
        elif choice == 11:
            new = self.delinearize()
        else:
            new = self.respell(rng.choice(self.history or [a]), rng.choice(["index", "i32"]))
        self.values.append(new)
        self.history.append(new)
        return new

    def absorb(self, value):
        """Adds it to the sum, with a weight that tells the place and the trip."""
        term = self.binary("muli", self.cast(value, "i64"), 2 * self.count + 1)
        for counter in self.counters:
            term = self.binary("muli", term, self.binary("addi", self.cast(counter, "i64"), 1000))
        self.op(f"memref.atomic_rmw addi {term.name}, %sum[] : (i64, memref<i64>) -> i64")
        self.sum += sum(map(term.at, self.trips))

    def unused_poison(self):
        """A product that may overflow its flag, of which only a choice is used."""
        a = self.binary("andi", self.cast(self.pick(), "i32"), 2**20 - 1)
        square = self.op(f"arith.muli {a.name}, {a.name} overflow<nsw> : i32")
        part = self.op(f"arith.shrsi {square}, {self.constant(3, 'i32').name} : i32")
        fits = self.op(f"arith.cmpi slt, {a.name}, {self.constant(1000, 'i32').name} : i32")
        text = f"arith.select {fits}, {part}, {a.name} : i32"
        self.absorb(self.define(text, "i32", lambda t: x * x >> 3 if (x := a.at(t)) < 1000 else x))

    @contextmanager
    def block(self, opening, trips, counter=None, is_affine=False, closing="}"):
        saved = self.trips, self.counters, self.affine, self.values[:], self.views[:]
        self.lines.append(opening)
        self.trips = trips
        if counter:
            self.counters = [*self.counters, counter]
            self.affine = self.affine + [counter] * is_affine
            self.values += [counter] * 2
        yield
        self.lines.append(closing)
        self.trips, self.counters, self.affine, self.values, self.views = saved

    def guard(self, predicate, a, bound):
        test = self.op(
            f"arith.cmpi {predicate}, {a.name}, {self.constant(bound, a.kind).name} : {a.kind}"
        )
        read = unsigned if predicate[0] == "u" else signed
        holds = operator.lt if "lt" in predicate else operator.ge
        trips = [t for t in self.trips if holds(read(a.at(t), a.kind), bound)]
        return self.block(f"scf.if {test} {{", trips)

    def index(self, size):
        """From 0 to `size` - 1, by luck or by a remainder."""
        a = self.integer() if self.rng.random() < 0.7 else self.pick()
        if not self.always(lambda t: 0 <= a.at(t) < size):
            is_count = self.always(lambda t: a.at(t) >= 0)
            a = self.binary(self.rng.choice(["remui", "remsi"][: 1 + is_count]), a, size)
            self.history.append(a)
        return self.cast(a, "index")

    def add_view(self):
        rng, old = self.rng, self.rng.choice(self.views)
        sizes = [rng.choice([1, n, rng.randint(1, n)]) for n in old.shape]
        starts = [self.index(n - size + 1) for n, size in zip(old.shape, sizes, strict=True)]
        kept = [k for k, size in enumerate(sizes) if size > 1 or rng.random() < 0.5]
        # MLIR 22 takes the first unit dimensions for the dropped ones if strides are dynamic.
        if not self.has_hard_subviews or old is not BUFFERS[-1]:
            kept = [k for k, size in enumerate(sizes) if size > 1] if rng.random() < 0.6 else None
        kept = kept or range(len(sizes))
        shape, strides = ([items[k] for k in kept] for items in (sizes, old.strides))
        shown = strides if old.is_static else ["?"] * len(shape)
        if (
            not old.is_static
            and kept[-1] == len(sizes) - 1
            and ("strided" not in old.type or "1]" in old.type)
        ):
            shown[-1] = 1
        new = View("", strided(shape, shown), shape, strides, is_static=old.is_static)
        new.offset = lambda t: self.locate(old, starts, t)
        new.name = self.op(
            f"memref.subview {old.name}[{join(x.name for x in starts)}] [{join(sizes)}] "
            f"[{join([1] * len(sizes))}] : {old.type} to {new.type}"
        )
        self.views += [new] * 3

    @staticmethod
    def locate(view, indices, trip):
        steps = zip(indices, view.strides, strict=True)
        return view.offset(trip) + sum(x.at(trip) * stride for x, stride in steps)

    def load(self, view, indices, dialect="memref"):
        text = f"{dialect}.load {view.name}[{join(x.name for x in indices)}] : {view.type}"
        element = self.define(text, "i32", lambda t: self.locate(view, indices, t))
        self.absorb(element)
        self.values.append(element)

    def access(self):
        rng, view = self.rng, self.rng.choice(self.views)
        if self.affine and rng.random() < 0.6:
            indices = []
            for size in view.shape:
                text, rule = self.expression([(x.name, x) for x in self.affine], rng.randint(0, 3))
                if not self.always(lambda t, rule=rule, size=size: 0 <= rule(t) < size):
                    text, rule = f"{text} mod {size}", lambda t, rule=rule, n=size: rule(t) % n
                indices.append(Integer(text, "index", rule))
            return self.load(view, indices, "affine")
        indices = [self.index(size) for size in view.shape]
        if rng.random() < 0.7:
            return self.load(view, indices)
        k = rng.randrange(len(indices))
        indices[k] = self.cast(self.integer(), "index")
        with self.guard("ult", indices[k], view.shape[k]):
            self.load(view, indices)

    def loop(self):
        rng, name, depth = self.rng, self.name(), len(self.counters)
        first, step, count = rng.randint(-2, 3), rng.choice([1, 1, 2, 3]), rng.randint(1, 7)
        kind = rng.choice(["affine", "affine", "scf", "scf", "launch"])
        closing = "}"
        if kind == "launch" and not self.counters:
            first, step, one, threads = 0, 1, self.constant(1).name, self.constant(count).name
            opening = (
                f"gpu.launch blocks(%bx, %by, %bz) in (%gx = {one}, %gy = {one}, %gz = {one}) "
                f"threads({name}, %ty, %tz) in (%sx = {threads}, %sy = {one}, %sz = {one}) {{"
            )
            closing = "gpu.terminator\n}"
        elif kind == "affine":
            opening = f"affine.for {name} = {first} to {first + step * count} step {step} {{"
        else:
            end = self.constant(first + step * count)
            if rng.random() < 0.4:
                end = self.binary("minsi", self.cast(self.pick(), "index"), end)
            opening = f"scf.for {name} = {self.constant(first).name} to {end.name} "
            opening += f"step {self.constant(step).name} {{"
        trips = [
            (*t, k)
            for t in self.trips
            for k in range(first, end.at(t) if "scf" in opening else first + step * count, step)
        ]
        counter = Integer(name, "index", lambda trip: trip[depth])
        return self.block(opening, trips, counter, kind == "affine", closing)

    def affine_guard(self):
        a, least = self.rng.choice(self.affine), self.rng.randint(0, 2)
        opening = f"affine.if affine_set<(x) : (x >= {least})>({a.name}) {{"
        return self.block(opening, [t for t in self.trips if a.at(t) >= least])

    def body(self, depth):
        rng = self.rng
        for _ in range(rng.randint(2, 4)):
            choice = rng.randrange(12 if depth else 7)
            if choice < 3:
                self.access()
            elif choice < 5:
                self.absorb(self.integer())
            elif choice == 5:
                self.add_view()
            elif choice == 6:
                rng.choice([self.unused_poison, self.integer])()
            else:
                if choice < 10 and self.has_loops:
                    block = self.loop()
                elif self.affine and rng.random() < 0.5:
                    block = self.affine_guard()
                else:
                    predicate = rng.choice(["slt", "ult", "sge"])
                    block = self.guard(predicate, self.pick(), rng.choice([0, 4, 16, 1000]))
                with block:
                    self.body(depth - 1)
                    self.access()

    def function(self, name, depth):
        self.body(depth)
        self.access()
        parameters = [f"{view.name}: {view.type}" for view in BUFFERS]
        parameters += [f"%a{k}: {kind}" for k, kind in enumerate(ARGUMENTS)]
        opening = f"func.func @{name}(%sum: memref<i64>, {join(parameters)}) {{"
        return "\n".join([opening, *self.lines, "return", "}"])

    def call(self, name):
        operands = ["%sum", *(view.name for view in BUFFERS)]
        operands += [f"%{name}_{k}" for k in range(len(ARGUMENTS))]
        types = ["memref<i64>", *(view.type for view in BUFFERS), *ARGUMENTS]
        constants = zip(self.inputs, ARGUMENTS, strict=True)
        return [
            *(
                f"%{name}_{k} = arith.constant {x} : {kind}"
                for k, (x, kind) in enumerate(constants)
            ),
            "memref.store %zero, %sum[] : memref<i64>",
            f"func.call @{name}({join(operands)}) : ({join(types)}) -> ()",
            f"%{name} = memref.load %sum[] : memref<i64>",
            f"vector.print %{name} : i64",
        ]


def make_module(rng, count, **options):
    """Its text, and the sum that it prints for each function."""
    lines = [
        "%zero = arith.constant 0 : i64",
        "%sum = memref.alloc() : memref<i64>",
        f"%flat = memref.alloc() : {BUFFERS[0].type}",
        f"affine.for %k = 0 to {ELEMENTS} {{",
        "%position = arith.index_cast %k : index to i32",
        f"memref.store %position, %flat[%k] : {BUFFERS[0].type}",
        "}",
    ]
    for view in BUFFERS[1:]:
        exact = strided(view.shape, view.strides, view.offset(()))
        lines += [
            f"{view.name}0 = memref.reinterpret_cast %flat to offset: [{view.offset(())}], "
            f"sizes: {view.shape}, strides: {view.strides} : {BUFFERS[0].type} to {exact}",
            f"{view.name} = memref.cast {view.name}0 : {exact} to {view.type}",
        ]
    functions, sums = [], []
    for k in range(count):
        program = Program(rng, **options)
        functions.append(program.function(f"f{k}", depth=3))
        lines += program.call(f"f{k}")
        sums.append(signed(program.sum, "i64"))
    return "\n".join([*functions, "func.func @main() {", *lines, "return", "}"]), sums
