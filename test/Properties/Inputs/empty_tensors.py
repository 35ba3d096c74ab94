"""empty_tensors.py PROGRAMS SEED: an extent of 0 empties the modes that grow with it, and no other.

Each program runs with an extent of 0, and with two large ones that every tile divides. Where both
of those pass their checks, so must the empty one.
"""

import random
import re
import sys

from programs import (
    DIVIDES,
    NOTES,
    Body,
    Call,
    Layout,
    Leaf,
    calculate,
    call,
    execute,
    lower,
    spell,
)

count, rng = int(sys.argv[1]), random.Random(int(sys.argv[2]))
LARGE = 384


def random_source(shape):
    kind = rng.choice(["row_major", "column_major", "padded"])
    if kind != "padded":
        return Call(kind, [shape])
    strides = [Leaf(1024**k) for k in range(len(shape))]
    return Layout(shape, tuple(rng.sample(strides, len(shape))))


def random_step(node, shape):
    def tile():
        return Leaf(rng.choice([1, 2, 4, 8]))

    by_mode = [tile() if rng.random() < 0.8 else "_" for _ in range(rng.randint(1, 2))]
    extend = rng.random() < 0.4
    return rng.choice(
        [
            Call(rng.choice(DIVIDES), [node, by_mode], extend),
            Call(rng.choice(DIVIDES), [node, by_mode], extend),
            Call(rng.choice(DIVIDES), [node, tile()], extend),
            Call(rng.choice(["coalesce", "flatten", "sort"]), [node]),
            Call("permute", [node, (1, 0)]),
            Call("mode", [node, rng.randrange(2)]),
            Call("recast", [node, *rng.sample([16, 32], 2)]),
            Call("local_tile", [node, [tile(), tile()], ("_", "_")], extend),
            Call("local_partition", [node, Call("row_major", [(2, 4)]), 5], extend),
            Call("compose", [node, Call(rng.choice(["row_major", "column_major"]), [shape])]),
            Call("logical_product", [Layout(tile(), Leaf(1)), node]),
            Call("tile_to_shape", [Layout(tile(), Leaf(1)), shape], extend),
        ]
    )


def make_function(name, node, rank, dynamic, facts, is_constant):
    """Prints the size of each mode, if the checks pass. The first dynamic leaf is under test."""
    body = Body({leaf: f"%x{k}" for k, leaf in enumerate(dynamic)})
    extent = body.constant(0) if is_constant else "%x0"
    body.dynamic[dynamic[0]] = body.op(f"layout.assume {extent} {facts}") if facts else extent
    layout = body.emit(node)
    modes = [body.op(f"layout.mode {layout}, {k}") for k in range(rank)] if rank > 1 else [layout]
    sizes = [body.op(f"layout.size {mode}") for mode in modes]
    body.lines.append(f"scf.if {body.op('func.call @take() : () -> i1')} {{")
    body.lines += [f"vector.print {size} : index" for size in sizes]
    arguments = ", ".join(f"%x{k}: index" for k in range(len(dynamic)))
    lines = "\n".join(body.lines)
    return f"func.func @{name}({arguments}) {{\n{lines}\n}}\nreturn\n}}\n" + TAKE


TAKE = "func.func private @take() -> i1"
programs = []
for _ in range(3 * count):
    shape = tuple(Leaf(LARGE) for _ in range(rng.randint(1, 3)))
    node = random_source(shape)
    for _ in range(rng.randint(1, 2)):
        node = random_step(node, shape)
    programs.append((node, rng.sample(shape, rng.randint(1, len(shape)))))
ranks = calculate([f"rank({spell(node)})" for node, _ in programs])
programs = [(*program, int(rank)) for program, rank in zip(programs, ranks, strict=True) if rank]

functions, calls, titles = [], [], []
for number, (node, dynamic, rank) in enumerate(programs[:count]):
    facts = rng.choice(["", "max 4096", "divisible_by 8"])
    for name in ["dynamic", "static"]:
        functions.append(
            make_function(f"{name}{number}", node, rank, dynamic, facts, name == "static")
        )
    titles.append(functions[-2])
half = len(functions) // 4 * 2
lowered = lower("--convert-layout-to-arith", functions[:half])
lowered += lower("--layout-fold --convert-layout-to-arith", functions[half:])
for number, (_, dynamic, _) in enumerate(programs[:count]):
    for name, extent in [("dynamic", LARGE), ("dynamic", 2 * LARGE), ("dynamic", 0), ("static", 0)]:
        values = [extent] + [LARGE] * (len(dynamic) - 1)
        exists = lowered[2 * number + (name == "static")]
        calls.append(call(f"{name}{number}", values, len(calls)) if exists else "")
printed = execute([NOTES, *filter(None, lowered)], calls)

compared = 0
for number, title in enumerate(titles):
    large, larger, *empties = printed[4 * number : 4 * number + 4]
    if not large or not larger:
        continue
    wanted = [a if a == b else 0 for a, b in zip(large, larger, strict=True)]
    for empty in empties:
        # One tile for several modes flattens them, and then any part may be the empty one.
        if re.search(r"_divide %\w+, \d", title):
            assert empty and (0 in empty or 0 not in wanted), f"{empty} has elements in\n{title}"
        else:
            assert empty == wanted, f"{empty} is not {wanted} in\n{title}"
    compared += 0 in wanted
print(f"{compared} empty layouts have the right sizes")
assert compared > count // 2
