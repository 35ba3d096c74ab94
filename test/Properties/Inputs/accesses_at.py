"""accesses_at.py COUNT SEED: `at`, row tables, atomics and packed elements, as defined."""

import random
import sys

from kernels import launch, run_cases

THREADS, ROWS, COLUMNS = 32, 16, 32


def make_access(rng):
    """One tile of a ragged matrix, whose sizes are only known at run time."""
    how = rng.choice(["load", "store", "add", "copy", "table", "table"])
    kinds = ["f16", "bf16", "f32", "f64", "i32", "i64"] if how == "add" else ["i8", "f16", "f32"]
    kind, run = rng.choice(kinds), rng.choice([1, 2, 4, 8])
    multiple = rng.choice([1, run, 8])
    m, n = rng.randint(1, 2 * ROWS), rng.randint(1, 2 * COLUMNS // multiple) * multiple
    down, across = rng.randrange(-(-m // ROWS)), rng.randrange(-(-n // COLUMNS))
    # A stride 0 repeats an element.
    steps = rng.choice([(n, 1), (n, 1), (1, m), *[(1, 0), (0, 1)] * (how in ("load", "add"))])
    steps = (n, 1) if how == "table" else steps
    strides = ", ".join(
        {1: "1", 0: "0"}.get(step, name) for step, name in zip(steps, ["%n", "%m"], strict=True)
    )
    page = rng.choice([1, 3, 4, 16])
    table = rng.sample(range(-(-m // page) + 1), -(-m // page) + 1)
    size = len(table) * page * n
    data = [rng.randint(1, 3) for _ in range(size)]
    tile = [rng.randint(1, 3) for _ in range(ROWS * COLUMNS)]
    gathered, scattered = [0] * len(tile), [0] * size
    for i in range(min(ROWS, m - down * ROWS)):
        for j in range(min(COLUMNS, n - across * COLUMNS)):
            row, column = down * ROWS + i, across * COLUMNS + j
            row = table[row // page] * page + row % page if how == "table" else row
            offset = row * steps[0] + column * steps[1]
            gathered[i * COLUMNS + j] = data[offset]
            scattered[offset] += data[offset] if how == "copy" else tile[i * COLUMNS + j]

    large, small = f"memref<{size}x{kind}>", f"memref<{len(tile)}x{kind}>"
    vector = f"vector<{len(tile) // THREADS}x{kind}>"
    at, own = "%matrix at %coords[%t, _, _, _]", "%mine[%t, _, _, _]"
    rows = f"rows(%table : memref<{len(table)}xi32>, page {page})"
    write = f"""%x = layout.load_fragment %source, {own} : {small}, {vector}
      layout.store_fragment %x, %target, {at} {"atomic add" * (how == "add")} : {large}, {vector}"""
    read = f"""%x = layout.load_fragment %source, {at} : {large}, {vector}
      layout.store_fragment %x, %target, {own} : {small}, {vector}"""
    lookup = f"layout.copy %source, {at} {rows} to %target, {own} zero_fill : {large}, {small}"
    if kind == "f32" and rng.random() < 0.7:
        shared = f"memref<{len(tile)}x{kind}, 3>"
        lookup = f"""%staged = memref.alloc() : {shared}
          layout.copy %source, {at} {rows} to %staged, {own} async zero_fill : {large}, {shared}
          nvvm.cp.async.commit.group
          nvvm.cp.async.wait.group 0
          layout.copy %staged, {own} to %target, {own} : {shared}, {small}"""
    code, given, wanted = {
        "load": (read, data, gathered),
        "store": (write, tile, scattered),
        "add": (write, tile, scattered),
        "copy": (f"layout.copy %source, {at} to %target, {at} : {large}, {large}", data, scattered),
        "table": (lookup, data, gathered),
    }[how]
    body = f"""%m = layout.assume %hidden0 min 1 max 999
      %n = layout.assume %hidden1 divisible_by {multiple} min 1 max 999
      %matrix = layout.make (%m, %n):({strides})
      %tv = layout.copy_layout (8,4):(4,1), (1,{run}):(0,1), ({ROWS}, {COLUMNS})
      %all = layout.identity_layout (%m, {rng.choice(["%n", "_"])})
      %in_tile = layout.local_tile %all, [{ROWS}, {COLUMNS}], [%hidden2, %hidden3] extend
      %coords = layout.compose %in_tile, %tv
      %tile = layout.row_major ({ROWS}, {COLUMNS})
      %mine = layout.compose %tile, %tv
      {code}"""
    before = [0 if wanted is scattered else 9] * len(wanted)
    buffers = {"source": (kind, given), "target": (kind, before), "table": ("i32", table)}
    return launch(body, THREADS, buffers, hidden=[m, n, down, across]), wanted


def make_unpacking(rng):
    """Narrow integers are loaded, maybe shuffled and joined, and converted."""
    bits, word = rng.choice([2, 4, 4, 4, 8]), rng.choice([8, 16, 32])
    word, count = 8 if bits == 8 else word, rng.choice([16, 32])
    data = [rng.getrandbits(bits) for _ in range(THREADS * count)]

    def join(fields, each, many):
        groups = (fields[k : k + many] for k in range(0, len(fields), many))
        return [sum(x << each * k for k, x in enumerate(group)) for group in groups]

    words = join(data, bits, word // bits)
    order = rng.choice([list(range(count)), rng.sample(range(count), count)])
    width = rng.choice([bits, bits, min(2 * bits, 8)])
    fields = [data[t * count + k] for t in range(THREADS) for k in order]
    fields = join(fields, bits, width // bits)
    sign, kind = rng.choice("su"), rng.choice(["f16", "bf16", "f32"])
    wanted = [x - (x >> width - 1 << width) * (sign == "s") for x in fields]
    left = len(fields) // THREADS
    narrow, wide, real = (
        f"vector<{count}xi{bits}>",
        f"vector<{left}xi{width}>",
        f"vector<{left}x{kind}>",
    )
    body = f"""%in = layout.row_major ({THREADS}, {count})
      %out = layout.row_major ({THREADS}, {left})
      %x = layout.load_fragment %source, %in[%t, _] : memref<{len(words)}xi{word}>, {narrow}
      %moved = vector.shuffle %x, %x {order} : {narrow}, {narrow}
      %joined = vector.bitcast %moved : {narrow} to {wide}
      %y = arith.{sign}itofp %joined : {wide} to {real}
      layout.store_fragment %y, %target, %out[%t, _] : memref<{len(wanted)}x{kind}>, {real}"""
    buffers = {"source": (f"i{word}", words), "target": (kind, [0] * len(wanted))}
    return launch(body, THREADS, buffers), wanted


count, seed = map(int, sys.argv[1:])
rng = random.Random(seed)
for chip in "sm_80", "sm_90":
    makers = [make_access, make_access, make_unpacking]
    run_cases([makers[k % 3](rng) for k in range(count // 2)], f"--chip={chip}")
