"""dynamic_twins.py PROGRAMS SEED: a dynamic program has its twin's function, or fails a check."""

import itertools
import random
import re
import sys

from programs import (
    AXES,
    DIVIDES,
    NOTES,
    Body,
    Call,
    Function,
    Layout,
    Leaf,
    calculate,
    call,
    direct,
    execute,
    leaves,
    lower,
    random_expression,
    spell,
)

SAMPLES, PRIME = 24, 1000003

# Prints the size, and the offsets at the last index and at some others.
PRINT = f"""
%size = layout.size LAYOUT
%fine = func.call @take() : () -> i1
%c0 = arith.constant 0 : index
%has_elements = arith.cmpi ne, %size, %c0 : index
%prints = arith.andi %fine, %has_elements : i1
scf.if %prints {{
  %c1 = arith.constant 1 : index
  %samples = arith.constant {SAMPLES} : index
  %prime = arith.constant {PRIME} : index
  %last = arith.subi %size, %c1 : index
  vector.print %size : index
  scf.for %k = %c0 to %samples step %c1 {{
    %far = arith.muli %k, %prime : index
    %back = arith.remui %far, %size : index
    %index = arith.subi %last, %back : index
    %offset = layout.apply LAYOUT[%index]
    vector.print %offset : index
  }}
}}
return
"""


PRINT_AXES = PRINT.replace(
    "%offset = layout.apply", "%offset, %other = layout.apply_coord"
).replace("%offset : index", "%offset : index\nvector.print %other : index")


def make_function(name, node, dynamic, axes, facts=()):
    body = Body({leaf: f"%x{k}" for k, leaf in enumerate(dynamic)})
    for leaf, stated in facts:
        body.dynamic[leaf] = body.op(f"layout.assume {body.dynamic[leaf]} {stated}")
    layout = body.emit(node)
    arguments = ", ".join(f"%x{k}: index" for k in range(len(dynamic)))
    lines = "\n".join(body.lines) + (PRINT_AXES if axes else PRINT).replace("LAYOUT", layout)
    return f"func.func @{name}({arguments}) {{\n{lines}}}\nfunc.func private @take() -> i1"


def extents(node):
    if isinstance(node, Layout):
        return [leaf.value for leaf in leaves(node.shape)]
    parts = node.arguments if isinstance(node, Call) else node
    return [x for part in parts for x in extents(part)] if isinstance(parts, list) else []


def mutate(rng, value):
    if value < 0:
        return rng.choice([1, -1, -1]) * mutate(rng, -value)
    if rng.random() < 0.6:
        return value
    return rng.choice([0, 1, 1, 1, 2, 3, value + 1, value * 2, value * 3, 2**32 + value, 2**62])


def compare(title, rng, programs, axes=0):
    """Counts the runs by outcome: a check rejects, and the compiler refuses."""
    dynamic_functions, runs, twins, has_empty = [], [], [], []
    for number, (node, dynamic) in enumerate(programs):
        original = [leaf.value for leaf in dynamic]
        choices = [original] + [[mutate(rng, value) for value in original] for _ in range(3)]
        # True facts let the code be narrower, and must change nothing else.
        facts = [
            (leaf, f"min {min(values)} max {max(values)}")
            for leaf, *values in zip(dynamic, *choices, strict=True)
            if rng.random() < 0.4 and 0 <= min(values) < max(values) < 2**62
        ]
        dynamic_functions.append(make_function(f"dynamic{number}", node, dynamic, axes, facts))
        for values in choices:
            for leaf, value in zip(dynamic, values, strict=True):
                leaf.value = value
            runs.append((number, values, spell(node)))
            has_empty.append(0 in extents(node))
            twins.append(make_function(f"twin{len(twins)}", node, [], axes))

    # A coordinate outside its shape is poison, so only a program with one gets debug checks.
    lowered = [None] * len(programs)
    for folds, debugs in itertools.product([False, True], repeat=2):
        chosen = [
            k
            for k, text in enumerate(dynamic_functions)
            if k % 2 == folds and bool(re.search(r"layout\.(slice|local_)", text)) == debugs
        ]
        option = "=debug-checks" * debugs
        passes = f"--layout-fold{option} " * folds + f"--convert-layout-to-arith{option}"
        texts = lower(passes, [dynamic_functions[k] for k in chosen]) if chosen else []
        for k, text in zip(chosen, texts, strict=True):
            lowered[k] = text
    lowered_twins = lower("--convert-layout-to-arith", twins)
    values_of_twins = calculate([expression for _, _, expression in runs])
    calls = []
    for k, (number, values, _) in enumerate(runs):
        calls.append(call(f"twin{k}", [], k) if lowered_twins[k] else "")
        calls.append(call(f"dynamic{number}", values, k) if lowered[number] else "")
    printed = execute([NOTES, *filter(None, lowered + lowered_twins)], calls)

    counts = dict.fromkeys(["same", "both fail", "rejected", "refused", "past 2^32"], 0)
    for k, (number, values, expression) in enumerate(runs):
        static, dynamic = printed[2 * k : 2 * k + 2]
        context = f"{expression} with {values} in\n{dynamic_functions[number]}"
        # Some functions give offsets, whatever their operand gives.
        if axes and not static and "@" not in (values_of_twins[k] or "@"):
            continue
        assert bool(static) == bool(values_of_twins[k]), context
        if static:
            f = Function(values_of_twins[k])
            wanted = [
                f(f.size - 1 - n * PRIME % f.size, axis)
                for n in range(SAMPLES)
                for axis in range(axes or 1)
            ]
            assert static == [f.size, *wanted], context
        # An empty layout has no twin, but a part of it may have elements; see empty_tensors.py.
        if has_empty[k]:
            continue
        assert dynamic in (static, []), f"{dynamic} is not {static} for {context}"
        kind = "same" if dynamic else "rejected" if lowered[number] else "refused"
        counts[kind if static else "both fail"] += 1
        counts["past 2^32"] += max(dynamic, default=0) >= 2**32
    print(
        f"{title}: {len(runs) - sum(has_empty)} runs, "
        + ", ".join(f"{n} {k}" for k, n in counts.items())
    )
    assert min(counts["same"], counts["both fail"]) > len(runs) // 10 and counts["past 2^32"]
    return counts


def matrix_division(rng):
    tile = [rng.choice([1, 2, 4, 16]) for _ in range(2)]
    rows, columns = (extent * rng.randint(1, 4) for extent in tile)
    stride = rng.choice([(1, rows), (columns, 1), (1, rows + 3), (2**33, 1)])
    matrix = Layout((Leaf(rows), Leaf(columns)), tuple(map(Leaf, stride)))
    tiler = [rng.choice([Leaf(n), Layout(Leaf(n), Leaf(rng.choice([1, 2])))]) for n in tile]
    return Call(rng.choice(DIVIDES), [matrix, tiler], rng.random() < 0.3)


def main():
    count, rng = int(sys.argv[1]), random.Random(int(sys.argv[2]))

    def with_dynamic_leaves(node):
        every = leaves(node)
        return node, rng.sample(every, min(len(every), rng.choice([1, 1, 2, 3, 8])))

    def any_programs(wanted, axes=None):
        checked = [random_expression(rng, rng.randint(1, 3), axes) for _ in range(5 * wanted)]
        defined = calculate([spell(node) for node in checked])
        kept = [n for n, value in zip(checked, defined, strict=True) if value or rng.random() < 0.1]
        return [with_dynamic_leaves(node) for node in kept[:wanted]]

    compare("any program", rng, any_programs(count))
    compare("negative strides", rng, any_programs(count // 2, 0))
    compare("coordinates", rng, any_programs(count // 2, AXES), AXES)
    divisions = [with_dynamic_leaves(matrix_division(rng)) for _ in range(count // 3)]
    counts = compare("a matrix by a tile", rng, divisions)
    assert counts["rejected"] == counts["refused"] == 0
    divisions = [matrix_division(rng) for _ in range(count // 3)]
    for node in divisions:
        direct(rng, node.arguments[0], AXES)
    divisions = list(map(with_dynamic_leaves, divisions))
    counts = compare("its coordinates", rng, divisions, AXES)
    assert counts["rejected"] == counts["refused"] == 0


main()
