"""Expressions that can be spelt for layout-calc, or as IR with some leaves dynamic."""

import math
import re
import subprocess
from dataclasses import dataclass

AXES = 2
EXTENTS = [1, 2, 2, 3, 4, 4, 6, 8, 12]
DIVIDES = ["logical_divide", "zipped_divide", "tiled_divide", "flat_divide"]
PRODUCTS = [
    f"{kind}_product" for kind in ["logical", "zipped", "tiled", "flat", "blocked", "raked"]
]


@dataclass(eq=False)
class Leaf:
    value: int


@dataclass
class Step:
    """A stride or offset with a sign, "-" or "signed ", and an axis."""

    leaf: Leaf
    sign: str = ""
    axis: int | None = None


@dataclass
class Layout:
    shape: object
    stride: object
    offset: object = None
    swizzle: str = ""


@dataclass
class Call:
    """An argument is an expression, a Leaf, a tuple, "_", or a list for a by-mode tiler."""

    name: str
    arguments: list
    extend: bool = False


def leaves(node):
    if isinstance(node, Leaf):
        return [node]
    if isinstance(node, Step):
        return [node.leaf]
    if isinstance(node, Layout):
        node = (node.shape, node.stride, node.offset)
    if isinstance(node, Call):
        node = node.arguments
    found = [x for part in node for x in leaves(part)] if isinstance(node, tuple | list) else []
    return list(dict.fromkeys(found))


def spell(node, leaf=lambda leaf: str(leaf.value), at="@"):
    def part(inner):
        return spell(inner, leaf, at)

    if isinstance(node, Leaf):
        return leaf(node)
    if isinstance(node, Step):
        value = leaf(node.leaf)
        sign = node.sign if value.startswith("%") else node.sign.removeprefix("signed ")
        return sign + value + (f"{at}{node.axis}" if node.axis is not None else "")
    if isinstance(node, tuple | list):
        inside = ",".join(map(part, node))
        return f"({inside})" if isinstance(node, tuple) else f"[{inside}]"
    if isinstance(node, Layout):
        prefix = f"{node.swizzle} o " if node.swizzle else ""
        prefix += f"{part(node.offset)} + " if node.offset else ""
        return f"{prefix}{part(node.shape)}:{part(node.stride)}"
    if isinstance(node, Call):
        return node.name + part((*node.arguments, *["extend"] * node.extend))
    return str(node)


class Body:
    """The ops of a function. `dynamic` maps leaves to SSA names."""

    def __init__(self, dynamic=None):
        self.dynamic = dynamic or {}
        self.lines = []

    def op(self, text):
        self.lines.append(f"%v{len(self.lines)} = {text}")
        return f"%v{len(self.lines) - 1}"

    def constant(self, value):
        return self.op(f"arith.constant {value} : index")

    def leaf(self, leaf):
        return self.dynamic.get(leaf, str(leaf.value))

    def tiler(self, node):
        if isinstance(node, list):
            return f"[{', '.join(map(self.tiler, node))}]"
        if isinstance(node, Leaf):
            return self.leaf(node) + " : index" * (node in self.dynamic)
        return node if node == "_" else self.emit(node)

    def coordinate(self, node):
        items = node if isinstance(node, tuple) and len(node) > 1 else [node]
        return spell(list(items), self.leaf)

    def emit(self, node):
        if isinstance(node, Layout):
            if any(leaf in self.dynamic for leaf in leaves(node)):
                return self.op(f"layout.make {spell(node, self.leaf, ' axis ')}")
            return self.op(f"layout.constant #layout.layout<{spell(node)}>")
        if not isinstance(node, Call):
            return spell(node, self.leaf)
        first, *rest = node.arguments
        if node.name in ("slice", "apply"):
            operands = [self.emit(first) + self.coordinate(rest[0])]
        elif node.name in ["compose", "local_tile", *DIVIDES, *PRODUCTS]:
            operands = [self.emit(first), self.tiler(rest[0]), *map(self.coordinate, rest[1:2])]
            operands += map(spell, rest[2:])
        else:
            operands = map(self.emit, node.arguments)
        return self.op(f"layout.{node.name} {', '.join(operands)}" + " extend" * node.extend)


def run(command, text, check=True):
    done = subprocess.run(command.split(), input=text, capture_output=True, text=True)
    assert done.returncode in (0, 1) and not (check and done.returncode), (
        command,
        done.returncode,
        done.stderr[:3000],
    )
    return done.stdout


def calculate(expressions):
    """The value of each, or None."""
    lines = run("layout-calc", "\n".join(expressions), check=False).splitlines()
    assert len(lines) == len(expressions)
    return [None if line.startswith("error:") else line for line in lines]


def transform(passes, functions):
    """Each function after `passes`, or None where they fail."""
    text = run(f"layout-opt --split-input-file {passes}", "\n// -----\n".join(functions), False)
    chunks = [chunk.strip() for chunk in text.split("// -----")]
    assert len(chunks) == len(functions)
    return [chunk.removeprefix("module {").removesuffix("}") or None for chunk in chunks]


def execute(functions, calls, options="-O0"):
    """The integers that each call prints."""
    main = "".join(f'{call}\nvector.print str "|"\n' for call in calls)
    text = "\n".join(functions) + f"\nfunc.func @main() {{\n{main}return\n}}"
    parts = run(f"layout-run {options}", text).split("|")[:-1]
    # An index is printed as unsigned.
    return [[(int(number) + 2**63) % 2**64 - 2**63 for number in part.split()] for part in parts]


def call(name, values, tag):
    names = [f"%a{tag}_{k}" for k in range(len(values))]
    lines = [f"{n} = arith.constant {v} : index\n" for n, v in zip(names, values, strict=True)]
    types = ", ".join(["index"] * len(values))
    return "".join(lines) + f"func.call @{name}({', '.join(names)}) : ({types}) -> ()"


class Function:
    """The definition of a layout's function, from its text."""

    def __init__(self, text):
        swizzle, origin, shape, stride = re.fullmatch(
            r"(?:S<(.*)> o )?(?:(.*) \+ )?(.*):(.*)", text
        ).groups()
        self.swizzle = [int(x) for x in (swizzle or "0,0,0").split(",")]
        self.origin = [int(x) for x in re.findall(r"-?\d+", origin or "")] + [0] * AXES
        self.extents = [int(x) for x in re.findall(r"\d+", shape)]
        steps = re.findall(r"(-?\d+)(?:@(\d+))?", stride)
        self.strides = [int(value) for value, _ in steps]
        self.axes = [int(axis or 0) for _, axis in steps]
        self.size = math.prod(self.extents)

    def __call__(self, index, axis=0):
        offset = self.origin[axis]
        for extent, stride, own in zip(self.extents, self.strides, self.axes, strict=True):
            index, digit = divmod(index, extent)
            offset += digit * stride * (own == axis)
        bits, base, shift = self.swizzle
        source = offset & ((1 << bits) - 1) << (base + max(shift, 0))
        return offset ^ (source >> shift if shift > 0 else source << -shift)


def direct(rng, layout, axes=0):
    """Gives the strides and the base offset signs, and with `axes` makes them coordinates."""

    def step(node, has_axis):
        if isinstance(node, tuple):
            return tuple(step(part, has_axis) for part in node)
        sign = rng.choice(["", "", "-", "-", "signed "] + [""] * 6 * has_axis)
        node.value *= rng.choice([1, -1]) if sign == "signed " else 1
        return Step(node, sign, rng.randrange(axes) if has_axis else None)

    layout.stride = step(layout.stride, axes > 0)
    if axes:
        origin = tuple(Leaf(rng.randrange(9)) for _ in range(axes))
        layout.offset, layout.swizzle = rng.choice([None, step(origin, False)]), ""
    elif rng.random() < 0.7:
        layout.offset = step(Leaf(rng.randrange(99)), False)
    return layout


def random_layout(rng, rank=None, extents=EXTENTS, scale=1):
    """Mostly a permuted compact layout with gaps; sometimes any strides."""
    shape = [rng.choice(extents) for _ in range(rank or rng.randint(1, 4))]
    stride, step = [0] * len(shape), scale
    for k in rng.sample(range(len(shape)), len(shape)):
        step *= rng.choice([1, 1, 1, 1, 2, 3])
        stride[k] = step if rng.random() < 0.88 else rng.randrange(9)
        step *= shape[k]
    sides = [tuple(map(Leaf, side)) for side in (shape, stride)]
    if len(shape) == 1 and rng.random() < 0.7:
        return Layout(*(side[0] for side in sides))
    if len(shape) > 2 and not rank and rng.random() < 0.5:
        return Layout(*((side[:2], *side[2:]) for side in sides))
    return Layout(*sides)


def random_swizzle(rng):
    bits = rng.randint(1, 3)
    return f"S<{bits},{rng.randint(0, 3)},{(bits + rng.randint(0, 2)) * rng.choice([1, 1, -1])}>"


def random_tiler(rng):
    def part():
        if rng.random() < 0.6:
            return Leaf(rng.choice([1, 2, 2, 3, 4]))
        return random_layout(rng, rng.randint(1, 2), [1, 2, 2, 3, 4])

    if rng.random() < 0.5:
        return part()
    return [part() if rng.random() < 0.85 else "_" for _ in range(rng.randint(1, 2))]


def random_step(rng, operand):
    def small():
        return Leaf(rng.randrange(2))

    def size():
        return Leaf(rng.choice([4, 8, 12, 24, 48, 96, 100]))

    def small_size():
        return Leaf(rng.choice([1, 2, 3, 4]))

    def threads():
        return random_layout(rng, 2, [2])

    def by_axis():
        steps = tuple(Step(Leaf(rng.randint(1, 2)), "", rng.randrange(2)) for _ in range(2))
        return Layout((small_size(), small_size()), steps)

    extend = rng.random() < 0.35
    choices = [
        (4, lambda: Call("compose", [operand, random_tiler(rng)], extend)),
        (6, lambda: Call(rng.choice(DIVIDES), [operand, random_tiler(rng)], extend)),
        (3, lambda: Call(rng.choice(PRODUCTS), [operand, random_tiler(rng)], extend)),
        (2, lambda: Call("coalesce", [operand])),
        (2, lambda: Call("complement", [operand, size()][: rng.randint(1, 2)], extend)),
        (1, lambda: Call("tile_to_shape", [operand, (size(), size())], extend)),
        (2, lambda: Call(rng.choice(["right_inverse", "left_inverse"]), [operand])),
        (2, lambda: Call(rng.choice(["mode", "entry"]), [operand, rng.randrange(2)])),
        (2, lambda: Call("slice", [operand, rng.choice([("_", small()), (small(), "_")])])),
        (2, lambda: Call(rng.choice(["flatten", "sort", "squeeze", "filter_zeros"]), [operand])),
        (1, lambda: Call("recast", [operand, *rng.sample([8, 16, 32], 2)])),
        (1, lambda: Call("concat", [operand, random_layout(rng, 1)])),
        (1, lambda: Call("permute", [operand, (1, 0)])),
        (1, lambda: Call("group", [operand, 0, 2])),
        (1, lambda: Call("local_tile", [operand, [Leaf(2), Leaf(2)], (small(), "_")], extend)),
        (1, lambda: Call("local_partition", [operand, threads(), 1], extend)),
        (1, lambda: Call("local_partition", [operand, threads(), 3, ("_", 1)], extend)),
        (1, lambda: Call("local_tile", [operand, [Leaf(2)] * 2, (small(),) * 2, (1, "_")], extend)),
        (1, lambda: Call("tile_to_shape", [operand, (size(), size()), (1, 0)], extend)),
        (1, lambda: Call("left_inverse", [operand], extend=True)),
        (1, lambda: Call("compose", [operand, by_axis()], extend)),
        (1, lambda: Call("coalesce", [operand, (1, 1)])),
        (1, lambda: Call("with_shape", [operand, (Leaf(2), small_size())], extend)),
        (1, lambda: Call(rng.choice(["make_layout_like", "collapse_zeros"]), [operand])),
        (1, lambda: Call(rng.choice(["append", "prepend"]), [operand, random_layout(rng, 1)])),
        (1, lambda: Call("replace", [operand, rng.randrange(2), random_layout(rng, 1)])),
        (
            1,
            lambda: Call(
                *rng.choice([("select", [operand, (1, 0, 1)]), ("take", [operand, 0, 1])])
            ),
        ),
        (1, lambda: Call("dice", [operand, ("_", 1)])),
    ]
    return rng.choices([make for _, make in choices], [weight for weight, _ in choices])[0]()


def random_expression(rng, steps, axes=None):
    """With `axes`, even 0, the first layout is directed."""
    node = random_layout(rng, scale=rng.choice([1, 1, 1, 1, 1, 2**31]))
    if rng.random() < 0.15:
        node.offset = Leaf(rng.randrange(70))
    if rng.random() < 0.1:
        node.swizzle = random_swizzle(rng)
    if axes is not None:
        direct(rng, node, axes)
    for _ in range(steps):
        node = random_step(rng, node)
    return node


# A failed check is noted instead of ending the run, so that one run has all programs.
NOTES = """
memref.global "private" @fine : memref<i1> = dense<true>
func.func @note(%holds: i1) {
  %flag = memref.get_global @fine : memref<i1>
  %before = memref.load %flag[] : memref<i1>
  %after = arith.andi %before, %holds : i1
  memref.store %after, %flag[] : memref<i1>
  return
}
func.func @take() -> i1 {
  %flag = memref.get_global @fine : memref<i1>
  %fine = memref.load %flag[] : memref<i1>
  %true = arith.constant true
  memref.store %true, %flag[] : memref<i1>
  return %fine : i1
}"""


def lower(passes, functions):
    """As `transform`, with each check turned into a call of @note."""

    def with_notes(text):
        text = text.replace("func.func private @take() -> i1", "")
        return re.sub(r"cf\.assert (%\w+), .*", r"func.call @note(\1) : (i1) -> ()", text)

    return [text and with_notes(text) for text in transform(passes, functions)]
