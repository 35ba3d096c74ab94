"""raised_addresses.py COUNT SEED: a raised program does what the original does, on all inputs.

If the original is defined up to an event, so is the raised program, and it has the same address or
value there. That includes that each index lies in its flat buffer. Raising may also count on a
later access being inside its memref, so a claim that fails is tried with the whole run defined.
"""

import functools
import random
import sys
from pathlib import Path

import z3
from encoder import Function, Integer, MemRef, read_type, width_of
from prover import Tally, prove, run_passes

sys.path.append(str(Path(__file__).parents[2] / "Properties" / "Inputs"))
from index_programs import ARGUMENTS, BUFFERS, Program  # noqa: E402

STOCK = "--affine-expand-index-ops --lower-affine --arith-expand"
# So that the end of a buffer fits an index.
LARGEST_FIELD = 2**30


def make_memref(theory, kind):
    def field(fixed):
        return theory.fresh(0, LARGEST_FIELD, 64) if fixed is None else theory.constant(fixed, 64)

    offset, sizes, strides = read_type(kind)
    return MemRef(field(offset), list(map(field, sizes)), list(map(field, strides)))


def state(original, raised, looks_ahead, theory):
    def anything(width):
        return theory.fresh(-(2 ** (width - 1)), 2 ** (width - 1) - 1, width)

    arguments = [make_memref(theory, kind) for kind in ["memref<i64>", *(x.type for x in BUFFERS)]]
    arguments += [Integer(anything(width_of(kind))) for kind in ARGUMENTS]
    load = functools.cache(lambda number: anything(32))
    before, after = (Function(theory, text, arguments, load).events for text in (original, raised))
    claims = []
    defined = [
        z3.And(old.has_not_trapped, z3.Implies(old.happens, old.is_defined)) for old in before
    ]
    for k, (old, new) in enumerate(zip(before, after, strict=True)):
        premises = defined if looks_ahead else defined[: k + 1]
        is_same = z3.And(new.is_defined, theory.equal(old.value, new.value))
        claims.append(
            (premises, z3.And(old.happens == new.happens, z3.Implies(old.happens, is_same)))
        )
    return claims


count, seed = map(int, sys.argv[1:])
rng, tally = random.Random(seed), Tally()
text = "\n".join(Program(rng, has_loops=False).function(f"f{k}", depth=1) for k in range(count))
originals = run_passes(text, STOCK)
lowered = run_passes(text, f"--layout-raise --convert-layout-to-arith {STOCK}")
for original, raised in zip(originals, lowered, strict=True):
    if raised != original:
        verdicts = prove(functools.partial(state, original, raised, False))
        if "false" in verdicts:
            again = prove(functools.partial(state, original, raised, True))
            verdicts = [b if a == "false" else a for a, b in zip(verdicts, again, strict=True)]
        tally.add("addresses and values", verdicts, f"{original}\n{raised}\n{verdicts}")
sys.exit(tally.finish(least_proved=0.7))
