"""raising_is_exact.py COUNT SEED: random accesses, executed before and after --layout-raise."""

import math
import random
import sys

from memory_programs import (
    EVERYTHING,
    SIZES,
    MemRef,
    Program,
    build_module,
    compare,
    compare_after,
    row_major,
)
from programs import run


def make_case(rng, name):
    program = Program(rng)
    shape = [rng.choice(SIZES) for _ in range(rng.randint(1, 3))]
    memref = MemRef("%buffer", shape, row_major(shape), 0, lambda offset: offset, layout="")
    buffer_type = memref.type
    if rng.random() < 0.35:
        memref = program.cast(memref, EVERYTHING)
    if memref.hidden and rng.random() < 0.5:
        # Nothing is known of what a call gives.
        opaque = f"@same{len(shape)}({memref.name}) : ({memref.type}) -> {memref.type}"
        memref.name = program.op(f"func.call {opaque}")
    return program.finish(name, memref, math.prod(shape), buffer_type, may_write=True)


def identity(rank):
    kind = MemRef("", [1] * rank, [1] * rank, 0, None, EVERYTHING).type
    return f"\nfunc.func @same{rank}(%x: {kind}) -> {kind} {{ return %x : {kind} }}"


count, seed = map(int, sys.argv[1:])
rng = random.Random(seed)
cases = [make_case(rng, f"case{k}") for k in range(count)]
identities = "".join(map(identity, [1, 2, 3]))
module = build_module(cases) + identities
compare(cases, run("layout-run -O0 --raise=false", module))

raised = run("layout-opt --layout-raise", module)
assert raised.count("layout.apply") > count / 2
assert "cf.assert" not in run("layout-opt --convert-layout-to-arith", raised)
compare(cases, run("layout-run -O0 --raise=false --debug-checks", raised))
# Upstream's passes spell the same accesses in other ways.
compare_after("--lower-affine --cse --canonicalize", cases, identities)
