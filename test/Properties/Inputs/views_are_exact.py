"""views_are_exact.py COUNT SEED: random accesses through layout.view and memref layouts."""

import math
import random
import re
import sys

from memory_programs import (
    MemRef,
    Program,
    build_module,
    compare,
    compare_after,
    digits,
    dot,
    join,
    row_major,
)
from programs import run


def make_layout(rng, rank):
    """Its modes, as lists of [extent, stride], its base offset, and its swizzle."""
    modes = [
        [[rng.choice([1, 2, 2, 3, 4, 4, 8]), 0] for _ in range(rng.randint(1, 2))]
        for _ in range(rank)
    ]
    entries = [entry for mode in modes for entry in mode]
    rng.shuffle(entries)
    if rng.random() < 0.7:
        entries.sort(key=lambda entry: entry is not modes[-1][0])
    offset, span = rng.choice([0, 0, 0, 3, 8]), 1
    for entry in entries:
        entry[1] = span * rng.choice([1] * 14 + [0, -1])
        offset += max(0, -entry[1] * (entry[0] - 1))
        span = span * entry[0] + rng.choice([0] * 6 + [1, 4])
    bits = rng.randint(1, 2)
    return (
        modes,
        offset,
        (bits, rng.randint(0, 3), bits + rng.randint(0, 1)) if rng.random() < 0.5 else None,
    )


def evaluate(layout, indices):
    modes, offset, swizzle = layout
    for mode, index in zip(modes, indices, strict=True):
        extents, strides = zip(*reversed(mode), strict=True)
        offset += dot(digits(index, extents), strides)
    bits, base, shift = swizzle or (0, 0, 0)
    return offset ^ (offset >> shift & (2**bits - 1) << base)


def spell(layout, leaf=str):
    modes, offset, swizzle = layout
    shape, stride = (
        join(f"({join(leaf(entry[k]) for entry in mode)})" for mode in modes) for k in (0, 1)
    )
    return (f"S<{join(swizzle)}> o " if swizzle else "") + f"{leaf(offset)} + ({shape}):({stride})"


def add_view(program, buffer, buffer_type, layout, locate):
    rng = program.rng
    shape = [math.prod(extent for extent, _ in mode) for mode in layout[0]]
    if rng.random() < 0.6:
        value = program.op(f"layout.constant #layout.layout<{spell(layout)}>")
    else:
        text = spell(
            layout, lambda x: program.unknown(x) if x >= 0 and rng.random() < 0.3 else str(x)
        )
        value = program.op(f"layout.make {text}")
    memref = MemRef("", shape, row_major(shape), 0, None, layout="")
    memref.locate = lambda offset: locate(evaluate(layout, digits(offset, shape)))
    memref.hidden = frozenset(["sizes"] if rng.random() < 0.3 else [])
    memref.name = program.op(f"layout.view {buffer}, {value} : {buffer_type} to {memref.type}")
    return memref


def make_case(rng, name):
    program = Program(rng)
    while True:
        layout = make_layout(rng, rng.randint(1, 3))
        shape = [math.prod(extent for extent, _ in mode) for mode in layout[0]]
        if math.prod(shape) <= 512:
            break
    places = [evaluate(layout, digits(k, shape)) for k in range(math.prod(shape))]
    size, may_write = max(places) + 1, len(set(places)) == len(places)
    if rng.random() < 0.2:
        attribute = f"#layout.layout<{spell(layout)}>"
        memref = MemRef("%buffer", shape, row_major(shape), 0, places.__getitem__, layout=attribute)
        return program.finish(name, memref, size, memref.type, may_write)
    memref = add_view(program, "%buffer", f"memref<{size}xi32>", layout, lambda offset: offset)
    if rng.random() < 0.15:
        columns = [
            [[extent, stride]] for extent, stride in zip(shape, row_major(shape), strict=True)
        ]
        memref = add_view(
            program, memref.name, memref.type, (columns[::-1], 0, None), memref.locate
        )
    return program.finish(name, memref, size, f"memref<{size}xi32>", may_write)


count, seed = map(int, sys.argv[1:])
rng = random.Random(seed)
cases = [make_case(rng, f"case{k}") for k in range(count)]
module = build_module(cases)
assert (
    len(re.findall(r"vector\.(load|store)", run("layout-opt --convert-layout-to-arith", module)))
    > count / 20
)
compare(cases, run("layout-run -O0 --debug-checks", module))
compare_after("--layout-fold --canonicalize", cases)
compare_after("--expand-strided-metadata --cse", cases)
