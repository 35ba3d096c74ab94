"""static_layouts.py COUNT SEED: the code for a large layout gives its offset at every index."""

import math
import random
import sys

import z3
from encoder import Function, Integer
from prover import Tally, prove, run_passes
from theories import Bits, Numbers


def make_layout(rng):
    """Its extents, its strides, its base offset, and its swizzle or None."""
    in_bits = rng.random() < 0.4
    pool = [2, 4, 8, 16, 64, 256, 1024] + [3, 5, 7, 12, 14, 56, 96, 384, 1000] * 2 * (not in_bits)
    extents, bits = [], rng.choice([24, 28, 31, 40, 56])
    while not 2 ** (bits - 3) <= math.prod(extents) <= 2**bits:
        extents = rng.choices(pool, k=rng.randint(2, 5))
        extents.append(max(2**bits // math.prod(extents) // rng.choice([1, 2, 4]), 2))
    strides, span = [0] * len(extents), 1
    for k in rng.sample(range(len(extents)), len(extents)):
        strides[k] = span * rng.choice([1] * 12 + [0, -1 + 2 * in_bits])
        span = span * extents[k] + rng.choice([0, 0, 0, 8]) * (not in_bits)
    swizzle = (3, rng.randint(0, 4), rng.randint(3, 5)) if in_bits and rng.random() < 0.5 else None
    return extents, strides, rng.choice([0, 0, 64, 1000]), swizzle


def spell(number, layout):
    extents, strides, offset, swizzle = layout
    text = f"{offset} + {tuple(extents)}:{tuple(strides)}"
    text = f"S<{','.join(map(str, swizzle))}> o {text}" if swizzle else text
    return f"""func.func @f{number}(%i: index) -> index {{
      %a = layout.constant #layout.layout<{text}>
      %offset = layout.apply %a[%i]
      return %offset : index
    }}"""


def define(theory, layout):
    """Any index, as its digits. Its offset is those times the strides, and then the swizzle."""
    extents, strides, offset, swizzle = layout
    number = lambda x: theory.constant(x, 64)  # noqa: E731
    index, total = number(0), number(offset)
    for extent, stride in reversed(list(zip(extents, strides, strict=True))):
        digit = theory.fresh(0, extent - 1, 64)
        index = theory.arithmetic("add", theory.arithmetic("mul", index, number(extent)), digit)
        total = theory.arithmetic("add", total, theory.arithmetic("mul", digit, number(stride)))
        theory.hints.append(index)
    if not swizzle:
        return index, total
    bits, base, shift = swizzle
    moved = theory.shift_right(total, number(shift), False)
    return index, theory.bitwise(
        "xor", total, theory.bitwise("and", moved, number(2**bits - 1 << base))
    )


count, seed = map(int, sys.argv[1:])
rng, tally = random.Random(seed), Tally()
layouts = [make_layout(rng) for _ in range(count)]
sources = [spell(*each) for each in enumerate(layouts)]
functions = run_passes("\n".join(sources), "--convert-layout-to-arith")
for layout, source, function in zip(layouts, sources, functions, strict=True):
    size = math.prod(layout[0])

    def state(theory, layout=layout, function=function):
        index, offset = define(theory, layout)
        (result,) = Function(theory, function, [Integer(index)]).events
        is_right = theory.equal(result.value, offset)
        return [([], z3.And(result.is_defined, is_right))]

    in_bits = all(extent & extent - 1 == 0 for extent in layout[0])
    verdicts = prove(state, (Bits, Numbers) if in_bits else (Numbers, Bits))
    tally.add(f"indices of {32 if size <= 2**32 else 64} bits", verdicts, f"{source}\n{function}")
sys.exit(tally.finish(least_proved=0.7))
