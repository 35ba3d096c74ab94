"""lowering_is_exact.py CASES SEED: runs the lowered arithmetic against the definition."""

import itertools
import math
import random
import sys

from programs import (
    Body,
    Function,
    Layout,
    Leaf,
    calculate,
    call,
    direct,
    execute,
    leaves,
    random_layout,
    random_swizzle,
    spell,
)

count, rng = int(sys.argv[1]), random.Random(int(sys.argv[2]))
functions, calls, wanted, titles = [], [], [], []


def add(body, arguments, runs):
    name = f"f{len(functions)}"
    signature = ", ".join(f"{argument}: index" for argument in arguments)
    functions.append(f"func.func @{name}({signature}) {{\n" + "\n".join(body.lines) + "\nreturn\n}")
    for values, offsets in runs:
        calls.append(call(name, values, len(calls)))
        wanted.append(offsets)
        titles.append(f"{values} in {functions[-1]}")


def decorate(layout):
    if rng.random() < 0.3:
        layout.offset = Leaf(rng.choice([1, 8, 64, 512, rng.randrange(999)]))
    if rng.random() < 0.5:
        layout.swizzle = random_swizzle(rng)
    return direct(rng, layout) if rng.random() < 0.3 else layout


def make_dynamic(body, layout, share):
    """Some leaves become arguments, and some of those have a stated bound."""
    dynamic = [leaf for leaf in leaves(layout) if rng.random() < share]
    for k, leaf in enumerate(dynamic):
        bound = rng.choice([None, leaf.value + 1, 2 * leaf.value + 1])
        body.dynamic[leaf] = (
            body.op(f"layout.assume %x{k} max {bound}")
            if bound and 0 <= leaf.value < bound < 2**62
            else f"%x{k}"
        )
    return [f"%x{k}" for k in range(len(dynamic))], [leaf.value for leaf in dynamic]


def every_index():
    """The index is a sum of loop counters, or of layouts of them, and a constant."""
    extents = rng.choice([[2, 2, 4, 8], [1, 2, 3, 4, 5, 6]])
    layout = decorate(random_layout(rng, rng.randint(1, 5), extents))
    f, body = Function(spell(layout)), Body()
    arguments, values = make_dynamic(body, layout, rng.choice([0, 0, 0, 0.3]))
    applied, zero, one = body.emit(layout), body.constant(0), body.constant(1)
    room, parts = f.size - 1, []
    constant = rng.choice([0, 0, rng.randint(0, room), 2 ** rng.randrange(room.bit_length() + 1)])
    constant *= constant <= room
    index, room, step = body.constant(constant), room - constant, 1
    for depth in range(rng.randint(1, 3)):
        inner = random_layout(rng, rng.randint(1, 2), extents, step)
        g = Function(spell(inner))
        if g(g.size - 1) > room:
            g = Function(f"{min(room, 40) + 1}:1")
        room -= g(g.size - 1)
        step = rng.choice([1, step * g.size, step * g.size])
        parts.append([g(k) for k in range(g.size)])
        if len(g.extents) > 1:
            # An inner leaf that is dynamic hides the index's structure.
            if rng.random() < 0.3:
                leaf = rng.choice(leaves(inner))
                arguments.append(body.dynamic.setdefault(leaf, f"%y{depth}"))
                values.append(leaf.value)
            inner = body.emit(inner)
        body.lines.append(f"scf.for %i{depth} = {zero} to {body.constant(g.size)} step {one} {{")
        part = body.op(
            f"layout.apply {inner}[%i{depth}]"
            if len(g.extents) > 1
            else f"arith.muli %i{depth}, {body.constant(g.strides[0])} : index"
        )
        index = body.op(f"arith.addi {index}, {part} : index")
    body.lines.append(f"vector.print {body.op(f'layout.apply {applied}[{index}]')} : index")
    body.lines.append("}" * len(parts))
    if math.prod(map(len, parts)) < 3000:
        offsets = [f(constant + sum(point)) for point in itertools.product(*parts)]
        add(body, arguments, [(values, offsets)])


def by_mode():
    """Each mode has its own counter or constant, so a swizzle gets separate terms."""
    layout = decorate(random_layout(rng, rng.randint(2, 4), [2, 2, 3, 4, 8]))
    f, body = Function(spell(layout)), Body()
    applied, zero, one = body.emit(layout), body.constant(0), body.constant(1)
    digits, coordinate, loops = [], [], 0
    for k, extent in enumerate(f.extents):
        if rng.random() < 0.35:
            digits.append([rng.randrange(extent)])
            coordinate.append(str(digits[-1][0]))
        else:
            body.lines.append(f"scf.for %i{k} = {zero} to {body.constant(extent)} step {one} {{")
            digits.append(range(extent))
            coordinate.append(f"%i{k}")
            loops += 1
    offset = body.op(f"layout.apply {applied}[{', '.join(coordinate)}]")
    names = ", ".join(f"%d{k}" for k in range(len(digits)))
    body.lines.append(f"vector.print {offset} : index")
    is_nested = f.origin[0] >= 0 and all(
        stride > sum((e - 1) * s for e, s in zip(f.extents, f.strides, strict=True) if s < stride)
        and f.strides.count(stride) == 1
        for stride in f.strides
    )
    if is_nested:
        body.lines.append(f"{names} = layout.offset_to_coord {applied}[{offset}]")
        body.lines += [f"vector.print %d{k} : index" for k in range(len(digits))]
    body.lines.append("}" * loops)
    printed = []
    for point in itertools.product(*digits):
        printed.append(f(sum(x * math.prod(f.extents[:k]) for k, x in enumerate(point))))
        printed += point * is_nested
    add(body, [], [([], printed)])


def edges():
    """Large layouts, next to the last multiples of each prefix product."""
    rank, bits = rng.randint(1, 4), rng.choice([28, 31, 32, 34, 48, 62])

    def number(most):
        power = 2 ** rng.randint(most // 2, most)
        return rng.choice([power, power + 1, max(power - 1, 1), rng.randint(1, power)])

    shape = tuple(Leaf(number(bits // rank)) for _ in range(rank))
    layout = decorate(Layout(shape, tuple(Leaf(number(rng.choice([1, 8, 30]))) for _ in shape)))
    if not calculate([spell(layout)])[0]:
        return
    f, body = Function(spell(layout)), Body()
    arguments, values = make_dynamic(body, layout, rng.choice([0, 0.5, 1]))
    offset = body.op(f"layout.apply {body.emit(layout)}[%i]")
    body.lines.append(f"vector.print {offset} : index")
    indices = {0, f.size - 1, rng.randrange(f.size)}
    for prefix in itertools.accumulate(f.extents, lambda a, b: a * b):
        last = (f.size - 1) // prefix * prefix
        indices |= {last, max(last - 1, 0), prefix - 1}
    add(body, [*arguments, "%i"], [([*values, i], [f(i)]) for i in sorted(indices)])


def coordinates():
    """Each element of a window, and whether it and its row lie in a run-time shape."""
    layout = direct(rng, random_layout(rng, 2, [1, 2, 3, 4]), 2)
    f, body = Function(spell(layout)), Body()
    arguments, values = make_dynamic(body, layout, rng.choice([0, 0.3]))
    applied, zero, one = body.emit(layout), body.constant(0), body.constant(1)
    for k, extent in enumerate(f.extents):
        body.lines.append(f"scf.for %i{k} = {zero} to {body.constant(extent)} step {one} {{")
    body.lines.append(f"%row, %column = layout.apply_coord {applied}[%i0, %i1]")
    printed = ["%row", "%column"]
    for second in ["%i1", "_"]:
        inside = body.op(f"layout.inside {applied}[%i0, {second}] < (%m, %n)")
        printed.append(body.op(f"arith.index_castui {inside} : i1 to index"))
    body.lines += [f"vector.print {value} : index" for value in printed] + ["}}"]
    rows, columns = f.extents
    runs = []
    for shape in [[rng.choice([0, 3, 9, 20, 2**63 - 1]) for _ in range(2)] for _ in range(3)]:
        answers = []
        for i, j in itertools.product(range(rows), range(columns)):
            holds = [
                all(0 <= f(i + rows * k, axis) < shape[axis] for axis in range(2))
                for k in range(columns)
            ]
            answers += [f(i + rows * j, 0), f(i + rows * j, 1), holds[j], all(holds)]
        runs.append(([*values, *shape], answers))
    add(body, [*arguments, "%m", "%n"], runs)


for _ in range(count):
    coordinates()
    every_index()
    by_mode()
    edges()
# Optimizing would expose a wrong no-overflow flag.
for level in ["-O0", "-O2"]:
    for found, offsets, title in zip(execute(functions, calls, level), wanted, titles, strict=True):
        assert found == offsets, title
print(f"{sum(map(len, wanted))} offsets in {len(functions)} functions are right")
