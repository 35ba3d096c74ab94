"""Machine integers for Z3, twice: as numbers, which suits division, and as bits."""

import functools
import operator
from dataclasses import dataclass

import z3

EXACT = {"add": operator.add, "sub": operator.sub, "mul": operator.mul}
BITWISE = {"and": operator.and_, "or": operator.or_, "xor": operator.xor}


class Unsupported(Exception):
    """This theory has no good form for the program."""


@dataclass
class Number:
    """Any number with the right low bits, from `least` to `most`."""

    term: z3.ArithRef
    least: int
    most: int
    width: int

    def __post_init__(self):
        if self.least == self.most:
            self.term = z3.IntVal(self.least)


class Numbers:
    def __init__(self):
        self.axioms = []
        # Simple terms that a quotient may turn out to be. Each match is proved on its own, which
        # is far easier than all at once.
        self.hints = []

    def follow_hints(self, a):
        for hint in self.hints:
            if hint.least == a.least and a.most - 1 <= hint.most <= a.most:
                solver = z3.Solver()
                solver.set("rlimit", 100_000)
                if solver.check(*self.axioms, a.term != hint.term) == z3.unsat:
                    return Number(hint.term, hint.least, hint.most, a.width)
        return a

    def fresh(self, least, most, width):
        term = z3.FreshInt()
        self.axioms += [least <= term, term <= most]
        return Number(term, least, most, width)

    def constant(self, x, width):
        return Number(None, x, x, width)

    def width(self, a):
        return a.width

    def read(self, a, is_signed):
        span = 2**a.width
        low = -span // 2 * is_signed
        turns = (a.least - low) // span
        if turns == (a.most - low) // span:
            shift = turns * span
            return Number(a.term - shift, a.least - shift, a.most - shift, a.width) if turns else a
        return Number((a.term - low) % span + low, low, low + span - 1, a.width)

    def exact(self, op, a, b):
        ends = [EXACT[op](x, y) for x in (a.least, a.most) for y in (b.least, b.most)]
        return Number(EXACT[op](a.term, b.term), min(ends), max(ends), a.width)

    def arithmetic(self, op, a, b):
        a, b = (self.read(x, True) if x.least == x.most else x for x in (a, b))
        return self.exact(op, a, b)

    def overflows(self, op, a, b, is_signed):
        result = self.exact(op, self.read(a, is_signed), self.read(b, is_signed))
        return result.term != self.read(result, is_signed).term

    def floor(self, a, b):
        """For a positive `b`. Z3 does better with a product than with its own quotient."""
        ends = [x // max(y, 1) for x in (a.least, a.most) for y in (b.least, b.most)]
        if b.least == b.most:
            return self.follow_hints(
                Number(a.term / max(b.least, 1), min(ends), max(ends), a.width)
            )
        quotient = Number(QUOTIENT(a.term, b.term), min(ends), max(ends), a.width)
        rest = a.term - quotient.term * b.term
        self.axioms += [quotient.least <= quotient.term, quotient.term <= quotient.most]
        self.axioms.append(z3.Implies(b.term > 0, z3.And(rest >= 0, rest < b.term)))
        return quotient

    def negate(self, a):
        return Number(-a.term, -a.most, -a.least, a.width)

    def divide(self, a, b, is_signed):
        a, b = self.read(a, is_signed), self.read(b, is_signed)
        if b.least < 0:
            size = Number(z3.Abs(b.term), 0, max(-b.least, b.most), 2 * b.width)
            quotient = self.truncate(a, size)
            return self.select(b.term < 0, self.negate(quotient), quotient)
        return self.truncate(a, b)

    def truncate(self, a, b):
        if a.least >= 0:
            return self.floor(a, b)
        return self.select(a.term < 0, self.negate(self.floor(self.negate(a), b)), self.floor(a, b))

    def remainder(self, a, b, is_signed):
        quotient = self.divide(a, b, is_signed)
        a, b = self.read(a, is_signed), self.read(b, is_signed)
        most = max(-b.least, b.most, 1) - 1
        rest = a.term - quotient.term * b.term
        return Number(rest, max(min(a.least, 0), -most), min(max(a.most, 0), most), a.width)

    def power(self, b):
        b = self.read(b, False)
        shifts = range(min(b.least, b.width - 1), min(b.most, b.width - 1) + 1)
        term = functools.reduce(lambda rest, k: z3.If(b.term == k, 2**k, rest), shifts, 1)
        return Number(term, 2 ** shifts[0], 2 ** shifts[-1], b.width)

    def shift_left(self, a, b):
        return self.exact("mul", a, self.power(b))

    def shift_right(self, a, b, is_signed):
        return self.floor(self.read(a, is_signed), self.power(b))

    def bitwise(self, op, a, b):
        a, b = sorted([a, b], key=lambda x: x.least == x.most)
        if a.width == 1:
            x, y = (self.read(x, False).term == 1 for x in (a, b))
            return self.of_truth({"and": z3.And, "or": z3.Or, "xor": z3.Xor}[op](x, y))
        if b.least != b.most:
            raise Unsupported
        a, mask = self.read(a, False), b.least % 2**b.width
        both, rest = z3.IntVal(0), mask
        while rest:
            low = rest & -rest
            high = (rest + low) & -(rest + low)
            both += sum(
                sign * k * self.floor(a, self.constant(k, a.width)).term
                for sign, k in ((1, low), (-1, high))
            )
            rest -= high - low
        both = Number(both, 0, min(a.most, mask), a.width)
        if op == "and":
            return both
        return Number(a.term + mask - both.term * (1 + (op == "xor")), 0, a.most + mask, a.width)

    def multiply_high(self, a, b):
        product = self.exact("mul", self.read(a, False), self.read(b, False))
        return self.floor(product, self.constant(2**a.width, a.width))

    def resize(self, a, width, is_signed):
        a = self.read(a, is_signed) if width > a.width else a
        return Number(a.term, a.least, a.most, width)

    def double_bits(self, a):
        """Of an unsigned 32-bit number as a double, of which only the exponent is known."""
        a = self.read(a, False)
        lengths = range(a.least.bit_length(), a.most.bit_length() + 1)
        exponents = [k and 1022 + k for k in lengths]
        term = z3.IntVal(exponents[0])
        for k, exponent in list(zip(lengths, exponents, strict=True))[1:]:
            term = z3.If(a.term >= 2 ** (k - 1), exponent, term)
        whole = Number(term * 2**52, exponents[0] * 2**52, exponents[-1] * 2**52, 64)
        return self.exact("add", whole, self.fresh(0, 2**52 - 1, 64))

    def less(self, a, b, is_signed):
        a, b = self.read(a, is_signed), self.read(b, is_signed)
        if a.most < b.least or a.least >= b.most:
            return z3.BoolVal(a.most < b.least)
        return a.term < b.term

    def equal(self, a, b):
        return self.read(self.exact("sub", a, b), True).term == 0

    def select(self, condition, a, b):
        if z3.is_true(condition) or z3.is_false(condition):
            return a if z3.is_true(condition) else b
        term = z3.If(condition, a.term, b.term)
        return Number(term, min(a.least, b.least), max(a.most, b.most), a.width)

    def of_truth(self, condition):
        return self.select(condition, self.constant(1, 1), self.constant(0, 1))


QUOTIENT = z3.Function("quotient", z3.IntSort(), z3.IntSort(), z3.IntSort())


class Bits:
    def __init__(self):
        self.axioms, self.hints = [], []

    def fresh(self, least, most, width):
        if least < 0:
            term = z3.FreshConst(z3.BitVecSort(width))
            self.axioms += [least <= term, term <= most]
            return term
        bits = max(most.bit_length(), 1)
        term = z3.ZeroExt(width - bits, z3.FreshConst(z3.BitVecSort(bits)))
        self.axioms += [z3.ULE(least, term), z3.ULE(term, most)]
        return term

    def constant(self, x, width):
        return z3.BitVecVal(x, width)

    def width(self, a):
        return a.size()

    def arithmetic(self, op, a, b):
        return EXACT[op](a, b)

    def overflows(self, op, a, b, is_signed):
        wide = 2 * a.size() if op == "mul" else a.size() + 1
        x, y, result = (self.resize(x, wide, is_signed) for x in (a, b, EXACT[op](a, b)))
        return EXACT[op](x, y) != result

    def divide(self, a, b, is_signed):
        return a / b if is_signed else z3.UDiv(a, b)

    def remainder(self, a, b, is_signed):
        return z3.SRem(a, b) if is_signed else z3.URem(a, b)

    def shift_left(self, a, b):
        return a << b

    def shift_right(self, a, b, is_signed):
        return a >> b if is_signed else z3.LShR(a, b)

    def bitwise(self, op, a, b):
        return BITWISE[op](a, b)

    def multiply_high(self, a, b):
        n = a.size()
        return z3.Extract(2 * n - 1, n, z3.ZeroExt(n, a) * z3.ZeroExt(n, b))

    def resize(self, a, width, is_signed):
        if width <= a.size():
            return z3.Extract(width - 1, 0, a)
        return (z3.SignExt if is_signed else z3.ZeroExt)(width - a.size(), a)

    def double_bits(self, a):
        return z3.fpToIEEEBV(z3.fpUnsignedToFP(z3.RNE(), a, z3.Float64()))

    def less(self, a, b, is_signed):
        return a < b if is_signed else z3.ULT(a, b)

    def equal(self, a, b):
        return a == b

    def select(self, condition, a, b):
        return z3.If(condition, a, b)

    def of_truth(self, condition):
        return self.select(condition, self.constant(1, 1), self.constant(0, 1))
