"""What a function of `arith`, `scf.if` and `memref` does, as formulas.

It is written from upstream's definitions of the ops, and reads their printed form. So it shares
nothing with the analyses that it checks.
"""

import re
from dataclasses import dataclass, replace

import z3

TRUE, FALSE = z3.BoolVal(True), z3.BoolVal(False)
NAME = r"%[\w.$#-]+"


@dataclass
class Integer:
    value: object
    is_poison: z3.BoolRef = FALSE


@dataclass
class MemRef:
    offset: object
    sizes: list
    strides: list
    is_poison: z3.BoolRef = FALSE


@dataclass
class Event:
    """An address that is loaded from, or a value that is added to memory or returned."""

    happens: z3.BoolRef
    value: object
    # That the value is no poison, that an index is in its memref, and that no division before
    # it has trapped.
    is_defined: z3.BoolRef
    # The last of these alone. After a trap, it means nothing whether the event happens.
    has_not_trapped: z3.BoolRef


def width_of(kind):
    return 64 if kind in ("index", "f64") else int(kind[1:])


def read_type(kind):
    """The offset, sizes and strides of a memref type, with None for what is dynamic."""
    parse = lambda items: [None if x.strip() == "?" else int(x) for x in items if x]  # noqa: E731
    sizes = parse(re.match(r"memref<((?:[\d?]+x)*)", kind)[1].split("x"))
    if layout := re.search(r"strided<\[(.*?)\](?:, offset: ([\d?-]+))?>", kind):
        return parse([layout[2] or "0"])[0], sizes, parse(layout[1].split(","))
    strides = [1]
    for size in reversed(sizes[1:]):
        strides.insert(0, strides[0] and size and strides[0] * size)
    return 0, sizes, strides[: len(sizes)]


class Function:
    def __init__(self, theory, text, arguments, load=None):
        """`load` gives what the load with some number reads."""
        self.theory, self.load = theory, load
        head, *self.lines = text.strip().splitlines()
        self.values = dict(zip(re.findall(NAME, head), arguments, strict=True))
        self.events, self.has_not_trapped = [], TRUE
        self.run(TRUE)

    def index(self, x):
        return self.theory.constant(x, 64)

    def is_set(self, a):
        return z3.simplify(self.theory.equal(a.value, self.theory.constant(1, 1)))

    def trap_if(self, path, condition):
        self.has_not_trapped = z3.And(self.has_not_trapped, z3.Not(z3.And(path, condition)))

    def record(self, path, value, is_undefined):
        is_defined = z3.And(self.has_not_trapped, z3.Not(is_undefined))
        self.events.append(Event(path, value, is_defined, self.has_not_trapped))

    def run(self, path):
        """Runs the rest of a block. Returns what it yields, and whether an else follows."""
        yielded = []
        while not (line := self.lines.pop(0).strip()).startswith("}"):
            names, op, rest = re.fullmatch(r"(?:(%.*?) = )?([\w.]+) ?(.*)", line).groups()
            operands = [self.values[name] for name in re.findall(NAME, rest)]
            if op == "scf.yield":
                yielded = operands
            elif op == "return":
                for operand in operands:
                    self.record(path, operand.value, operand.is_poison)
            elif op == "scf.if":
                self.bind(names, self.branch(path, operands[0]))
            elif op.startswith("memref."):
                self.bind(names, self.access(path, op[7:], operands, rest))
            else:
                self.bind(names, self.compute(path, op.removeprefix("arith."), operands, rest))
        return yielded, "else" in line

    def bind(self, names, results):
        spelled = []
        for name, count in re.findall(f"({NAME})(?::(\\d+))?", names or ""):
            spelled += [f"{name}#{k}" for k in range(int(count))] if count else [name]
        self.values.update(zip(spelled, results, strict=True))

    def choose(self, condition, a, b):
        holds = self.is_set(condition)
        is_poison = z3.Or(condition.is_poison, z3.If(holds, a.is_poison, b.is_poison))
        return Integer(self.theory.select(holds, a.value, b.value), is_poison)

    def branch(self, path, condition):
        self.trap_if(path, condition.is_poison)
        first, has_else = self.run(z3.And(path, self.is_set(condition)))
        second = self.run(z3.And(path, z3.Not(self.is_set(condition))))[0] if has_else else []
        return [self.choose(condition, a, b) for a, b in zip(first, second, strict=True)]

    def compare(self, predicate, a, b):
        if predicate in ("eq", "ne"):
            holds = self.theory.equal(a, b)
        else:
            a, b = (b, a) if predicate[1:] in ("gt", "le") else (a, b)
            holds = self.theory.less(a, b, predicate[0] == "s")
        return z3.simplify(z3.Not(holds)) if predicate[-1] == "e" else holds

    def compute(self, path, op, operands, rest):
        theory, kind = self.theory, rest.split()[-1]
        if op == "constant":
            word = rest.split()[0]
            if word in ("true", "false"):
                return [Integer(theory.constant(int(word == "true"), 1))]
            return [Integer(theory.constant(int(word), width_of(kind)))]
        if op == "select":
            return [self.choose(*operands)]
        values, is_signed = [x.value for x in operands], not op.endswith("ui")
        a, b = values[0], values[-1]
        poison = [x.is_poison for x in operands]
        flags = [flag == "nsw" for flag in re.findall(r"\bn[su]w\b", rest)]
        if op in ("addi", "subi", "muli"):
            results = [theory.arithmetic(op[:3], a, b)]
            poison += [theory.overflows(op[:3], a, b, flag) for flag in flags]
        elif op in ("divsi", "divui", "remsi", "remui"):
            width = theory.width(a)
            traps = [operands[1].is_poison, theory.equal(b, theory.constant(0, width))]
            if is_signed:
                ends = [theory.constant(x, width) for x in (-(2 ** (width - 1)), -1)]
                traps.append(z3.And(*map(theory.equal, values, ends)))
            self.trap_if(path, z3.Or(traps))
            results = [(theory.divide if "div" in op else theory.remainder)(a, b, is_signed)]
        elif op in ("shli", "shrsi", "shrui"):
            poison.append(
                z3.Not(theory.less(b, theory.constant(width_of(kind), width_of(kind)), False))
            )
            results = [
                theory.shift_left(a, b) if op == "shli" else theory.shift_right(a, b, is_signed)
            ]
            poison += [z3.Not(theory.equal(theory.shift_right(results[0], b, f), a)) for f in flags]
        elif op in ("andi", "ori", "xori"):
            results = [theory.bitwise(op[:-1], a, b)]
        elif op in ("minsi", "minui", "maxsi", "maxui"):
            results = [
                theory.select(theory.less(a, b, is_signed), *values[:: 1 if "min" in op else -1])
            ]
        elif op == "cmpi":
            results = [theory.of_truth(self.compare(rest.split(",")[0], a, b))]
        elif op == "mului_extended":
            results = [theory.arithmetic("mul", a, b), theory.multiply_high(a, b)]
        elif op in ("index_cast", "index_castui", "extsi", "extui", "trunci"):
            results = [theory.resize(a, width_of(kind), is_signed)]
        else:
            assert op in ("uitofp", "bitcast"), f"{op} is not encoded"
            results = [theory.double_bits(a) if op == "uitofp" else a]
        return [Integer(result, z3.Or(poison)) for result in results]

    def locate(self, memref, indices):
        offset = memref.offset
        for index, stride in zip(indices, memref.strides, strict=True):
            offset = self.theory.arithmetic(
                "add", offset, self.theory.arithmetic("mul", index, stride)
            )
        return offset

    def access(self, path, op, operands, rest):
        theory, source = self.theory, operands[op == "atomic_rmw"]
        is_poison = z3.Or([x.is_poison for x in operands])
        lists = [
            [
                self.values[x].value if "%" in x else self.index(int(x))
                for x in items.split(", ")
                if x
            ]
            for items in re.findall(r"\[(.*?)\]", rest.split(" : ")[0])
        ]
        if op == "atomic_rmw":
            self.record(path, operands[0].value, is_poison)
            return [None]
        if op == "load":
            pairs = zip(lists[0], source.sizes, strict=True)
            is_inside = z3.And([theory.less(index, size, False) for index, size in pairs])
            self.record(path, self.locate(source, lists[0]), z3.Or(is_poison, z3.Not(is_inside)))
            return [Integer(self.load(len(self.events)))]
        if op == "dim":
            size = source.sizes[0]
            for k, other in enumerate(source.sizes):
                is_it = z3.simplify(theory.equal(operands[1].value, self.index(k)))
                size = theory.select(is_it, other, size)
            return [Integer(size, is_poison)]
        if op == "extract_strided_metadata":
            base = replace(source, offset=self.index(0), sizes=[], strides=[])
            fields = [source.offset, *source.sizes, *source.strides]
            return [base, *(Integer(field, is_poison) for field in fields)]
        if op == "reinterpret_cast":
            return [MemRef(lists[0][0], lists[1], lists[2], is_poison)]

        assert op == "subview", f"memref.{op} is not encoded"
        starts, sizes, steps = lists
        for start, size, whole in zip(starts, sizes, source.sizes, strict=True):
            end = theory.arithmetic("add", start, size)
            is_inside = z3.And(
                theory.less(start, whole, False), z3.Not(theory.less(whole, end, False))
            )
            self.trap_if(path, z3.Not(is_inside))
        view = MemRef(self.locate(source, starts), [], [], is_poison)
        shape = read_type(rest.split(" to ")[-1])[1]
        spelled = re.findall(r"\[(.*?)\]", rest)[1].split(", ")
        for word, size, step, stride in zip(spelled, sizes, steps, source.strides, strict=True):
            if shape and shape[0] == (None if "%" in word else int(word)):
                shape.pop(0)
                view.sizes.append(size)
                view.strides.append(theory.arithmetic("mul", step, stride))
        return [view]
