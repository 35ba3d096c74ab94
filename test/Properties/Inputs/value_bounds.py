"""value_bounds.py COUNT SEED: upstream gets exactly the least and the greatest of each result."""

import itertools
import random
import re
import subprocess
import sys

count, seed = map(int, sys.argv[1:])
rng = random.Random(seed)


def write(numbers):
    return f"({','.join(map(str, numbers))})"


def draw():
    """A layout, an op on it, and all the values of its first result."""
    extents = [rng.randint(1, 5) for _ in range(2)]
    strides = [rng.choice([-7, -1, 1, 2, 9]) for _ in extents]
    start, op = rng.randint(-9, 9), rng.choice(["apply", "apply_coord", "index_to_coord"])
    points = list(itertools.product(*map(range, extents)))
    if op == "apply_coord":
        layout = f"({start},0) + {write(extents)}:({strides[0]}@1,{strides[1]}@0)"
        return layout, "%x, %y = layout.apply_coord", [start + j * strides[1] for _, j in points]
    layout = f"{start} + {write(extents)}:{write(strides)}"
    if op == "apply":
        return (
            layout,
            "%x = layout.apply",
            [start + i * strides[0] + j * strides[1] for i, j in points],
        )
    return layout, "%x, %y = layout.index_to_coord", [i for i, _ in points]


functions = []
for number in range(count):
    layout, op, values = draw()
    least, greatest = min(values), max(values)
    # Some value passes the first two limits, and none the others.
    limits = [("min", greatest - 1), ("max", least + 1), ("min", greatest + 1), ("max", least - 1)]
    lines = [
        f"%r{k} = affine.{pick} affine_map<()[x] -> (x, {limit})>()[%x]"
        for k, (pick, limit) in enumerate(limits)
    ]
    functions.append(
        f"func.func @f{number}(%i: index) -> (index, index, index, index) {{\n"
        f"%a = layout.constant #layout.layout<{layout}>\n{op} %a[%i]\n"
        + "\n".join(lines)
        + "\nreturn %r0, %r1, %r2, %r3 : index, index, index, index\n}"
    )
command = ["layout-opt", "--pass-pipeline=builtin.module(func.func(affine-simplify-min-max))"]
text = subprocess.check_output(command, input="\n".join(functions), text=True)
for function, returned in zip(functions, re.findall(r"return (.*) :", text), strict=True):
    is_kept = [name.startswith(("%offset", "%apply", "%index")) for name in returned.split(", ")]
    assert is_kept == [False, False, True, True], f"{function}\nreturns {returned}"
