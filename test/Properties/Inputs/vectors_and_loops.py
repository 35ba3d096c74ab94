"""vectors_and_loops.py COUNT SEED: gathers, split loops and mapped memrefs read what they should.

All read a table whose elements are their own offsets, so Python knows each result.
"""

import itertools
import random
import sys

from invariants import pipe, report, shuffle

SIZE = 1024
TABLE = f"memref<{SIZE}xindex>"
HEAD = "%zero = arith.constant 0 : index\n%prime = arith.constant 31 : index"
MIX = "%scaled = arith.muli %old, %prime : index\n%new = arith.addi %scaled, %x : index"


def mix(values):
    total = 0
    for value in values:
        total = (total * 31 + value) % 2**64
    return total


def write_gather(rng):
    """Lanes `((t * scale + step * lane + shift) op divisor) * factor`, read or written."""
    count, lane = rng.choice([1, 2, 4, 8]), rng.choice(["index", "i32"])
    scale, step, shift = (
        rng.choice([1, 4, 8, 12]),
        rng.choice([1, 1, 1, 0, 2, 3]),
        rng.choice([0, 0, 1, 8]),
    )
    op, divisor, factor = (
        rng.choice(["remsi", "remui", "divsi", "addi"]),
        rng.choice([4, 6, 8, 32]),
        rng.choice([1, 1, 2]),
    )
    active, scatters = rng.choice([count, count, count // 2]), rng.random() < 0.4
    lanes, data, mask = f"vector<{count}x{lane}>", f"vector<{count}xindex>", f"vector<{count}xi1>"
    start = (
        "arith.index_cast %start : index to i32"
        if lane == "i32"
        else "arith.addi %start, %zero : index"
    )
    place = f"%rows[%row, %zero] [%at], %mask, %fill : memref<4x256xindex>, {lanes}, {mask}, {data}"
    move = f"%all = vector.gather {place} into {data}"
    if scatters:
        move = f"vector.scatter {place}\n%all = vector.load %table[%behind] : {TABLE}, {data}"
    lines = f"""%rows = memref.expand_shape %table [[0, 1]] output_shape [4, 256]
        : {TABLE} into memref<4x256xindex>
      %row = arith.constant 1 : index
      %mask = vector.constant_mask [{active}] : {mask}
      %fill = arith.constant dense<{list(range(5000, 5000 + count))}> : {data}
      %steps = arith.constant dense<{[step * k + shift for k in range(count)]}> : {lanes}
      %divisor = arith.constant dense<{divisor}> : {lanes}
      %factor = arith.constant dense<{factor}> : {lanes}
      %hash = affine.for %t = 0 to 9 iter_args(%old = %zero) -> index {{
        %start = affine.apply affine_map<(t) -> (t * {scale})>(%t)
        %behind = affine.apply affine_map<(t) -> (256 + t)>(%t)
        %first = {start}
        %splat = vector.broadcast %first : {lane} to {lanes}
        %sum = arith.addi %splat, %steps : {lanes}
        %digit = arith.{op} %sum, %divisor : {lanes}
        %at = arith.muli %digit, %factor : {lanes}
        {move}
        %weights = arith.constant dense<{[7**k for k in range(count)]}> : {data}
        %weighted = arith.muli %all, %weights : {data}
        %x = vector.reduction <add>, %weighted : {data} into index
        {MIX}
        affine.yield %new : index
      }}"""
    table, results = list(range(SIZE)), []
    for t in range(9):
        sums = [t * scale + step * k + shift for k in range(count)]
        digits = [
            x + divisor if op == "addi" else x // divisor if op == "divsi" else x % divisor
            for x in sums
        ]
        row = [table[256 + x * factor] if k < active else 5000 + k for k, x in enumerate(digits)]
        if scatters:
            for k, x in enumerate(digits[:active]):
                table[256 + x * factor] = 5000 + k
            row = table[256 + t :][:count]
        results.append(sum(x * 7**k for k, x in enumerate(row)))
    return lines, mix(results)


def write_loop(rng):
    """A counter, perhaps scaled and shifted, whose digits index a transposed view."""
    a, b, c = rng.choices([2, 3, 4, 6, 8], k=3)
    scale, step = rng.choice([1, 1, 2]), rng.choice([1, 1, 2])
    shift, first = rng.choice([0, 0, 1, 3]), rng.choice([0, 0, 0, c, 1])
    end = (a * b * c * 2 - shift) // scale - rng.choice([0, 0, 0, 1, c])
    sizes = ["%a", "%b", "%c"] if rng.random() < 0.4 else [2 * a, b, c]
    kind = f"memref<{c}x{b}x{2 * a}xindex>"
    loop = rng.choice(["affine", "scf", "scf"])
    bounds = f"{first} to {end} step {step}" if loop == "affine" else "%first to %end step %step"
    index = "%k" if (scale, shift) == (1, 0) else "%i"
    lines = f"""%view = memref.reinterpret_cast %table to offset: [0], sizes: [{c}, {b}, {2 * a}],
          strides: [{2 * a * b}, {2 * a}, 1] : {TABLE} to {kind}
      %a = affine.load %table[{2 * a}] : {TABLE}
      %b = affine.load %table[{b}] : {TABLE}
      %c = affine.load %table[{c}] : {TABLE}
      %first = arith.constant {first} : index
      %end = arith.constant {end} : index
      %step = arith.constant {step} : index
      %hash = {loop}.for %k = {bounds} iter_args(%old = %zero) -> index {{
        %i = affine.apply affine_map<(k) -> (k * {scale} + {shift})>(%k)
        %d:3 = affine.delinearize_index {index} into ({", ".join(map(str, sizes))})
            : index, index, index
        %y = memref.load %view[%d#2, %d#1, %d#0] : {kind}
        %x = arith.addi %y, %k : index
        {MIX}
        {loop}.yield %new : index
      }}"""
    indices = [(k, k * scale + shift) for k in range(first, end, step)]
    return lines, mix(k + i % c * 2 * a * b + i // c % b * 2 * a + i // (b * c) for k, i in indices)


def write_mapped(rng):
    """Writes each element's number through the map, and reads the buffer in order."""
    tiles, counts = rng.choices([1, 2, 3, 4], k=2), rng.choices([2, 3], k=2)
    shape = [
        tile * count - (tile > 1 and rng.random() < 0.3)
        for tile, count in zip(tiles, counts, strict=True)
    ]
    parts = rng.sample([(k, op) for k in range(2) for op in ("floordiv", "mod")], 4)
    results = ", ".join(f"d{k} {op} {tiles[k]}" for k, op in parts)
    kind = f"memref<{shape[0]}x{shape[1]}xindex, affine_map<(d0, d1) -> ({results})>>"
    buffer = {}
    for point in itertools.product(*map(range, shape)):
        offset = 0
        for k, op in parts:
            extent, digit = (
                (tiles[k], point[k] % tiles[k])
                if op == "mod"
                else (counts[k], point[k] // tiles[k])
            )
            offset = offset * extent + digit
        buffer[offset] = 100 * point[0] + point[1]
    size = max(buffer) + 1
    lines = f"""%mapped = memref.alloc() : {kind}
      %flat = memref.reinterpret_cast %mapped to offset: [0], sizes: [{size}], strides: [1]
          : {kind} to memref<{size}xindex>
      affine.for %i = 0 to {size} {{ affine.store %zero, %flat[%i] : memref<{size}xindex> }}
      affine.for %i = 0 to {shape[0]} {{ affine.for %j = 0 to {shape[1]} {{
        %number = affine.apply affine_map<(i, j) -> (100 * i + j)>(%i, %j)
        affine.store %number, %mapped[%i, %j] : {kind}
      }} }}
      %hash = affine.for %i = 0 to {size} iter_args(%old = %zero) -> index {{
        %x = affine.load %flat[%i] : memref<{size}xindex>
        {MIX}
        affine.yield %new : index
      }}"""
    return lines, mix(buffer.get(k, 0) for k in range(size))


def write_module(cases):
    functions = "".join(
        f"func.func @f{k}(%table: {TABLE}) {{ {HEAD}\n{lines}\n"
        "vector.print %hash : index\nreturn }\n"
        for k, (lines, _) in enumerate(cases)
    )
    fill = f"affine.for %i = 0 to {SIZE} {{ affine.store %i, %table[%i] : {TABLE} }}"
    calls = "".join(f"{fill}\ncall @f{k}(%table) : ({TABLE}) -> ()\n" for k in range(len(cases)))
    return f"{functions}func.func @main() {{ %table = memref.alloc() : {TABLE}\n{calls}return }}"


def count_loops(text):
    return text.count(".for ") + text.count("cf.cond_br")


count, seed = int(sys.argv[1]), int(sys.argv[2])
faults, changed = [], set()
for number, write in itertools.product(range(count), [write_gather, write_loop, write_mapped]):
    rng = random.Random(f"{seed} {number} {write.__name__}")
    cases = [write(rng) for _ in range(12)]
    text, passes = shuffle(
        rng, write_module(cases), ["cse", "lower-affine", "lower-affine,convert-scf-to-cf"]
    )
    wanted, raised = (
        "".join(f"{result}\n" for _, result in cases),
        pipe(text, "layout-opt --layout-raise"),
    )
    name = f"{write.__name__} {number} after [{passes}]"
    for invariant, found, right in [
        ("right", pipe(text, "layout-run -O0"), wanted),
        ("right once raised", pipe(raised, "layout-run -O0 --raise=false --debug-checks"), wanted),
        ("raising twice", pipe(raised, "layout-opt --layout-raise"), raised),
    ]:
        if found != right:
            faults.append((name, invariant, found))
    if raised.count("vector.gather") < text.count("vector.gather") or count_loops(
        raised
    ) > count_loops(text):
        changed.add(write)
assert changed >= {write_gather, write_loop}, "raising has left all gathers or all loops"
sys.exit(report(faults, 3 * count, "modules"))
