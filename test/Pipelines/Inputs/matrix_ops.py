"""matrix_ops.py: upstream's tensor core ops give what Python works out. Prints the program."""

import operator
import random
import subprocess

rng = random.Random(1)
FLOATS = {
    "addf": operator.add,
    "subf": operator.sub,
    "mulf": operator.mul,
    "divf": operator.truediv,
}
FLOATS |= {"maxf": max, "minf": min, "negatef": lambda a, _: -a}
INTEGERS = {
    "addi": operator.add,
    "subi": operator.sub,
    "muli": operator.mul,
    "negates": lambda a, _: -a,
}
INTEGERS |= {"divs": lambda a, b: int(a / b), "divu": lambda a, b: a % 2**32 // b}
functions, calls, wanted = [], [], []


def add_case(inputs, result, body, values):
    """`inputs` are the types and values of %in0 and so on, and `body` writes %out."""
    name, lines = f"@case{len(functions)}", []
    for k, (element, numbers) in enumerate(inputs):
        kind = f"memref<{len(numbers)}x{element.removeprefix('s')}>"
        numbers = ", ".join(f"{x:.9e}" if "f" in element else str(x) for x in numbers)
        functions.append(
            f'memref.global "private" {name}_{k} : {kind} = dense<[{numbers}]> {{alignment = 64}}'
        )
        lines.append(f"%in{k} = memref.get_global {name}_{k} : {kind}")
    out = f"memref<{len(values)}x{result}>"
    shown = (
        "%y = arith.extf %x : f16 to f32 vector.print %y : f32"
        if result == "f16"
        else f"vector.print %x : {result}"
    )
    functions.append(f"""func.func {name}() {{ {" ".join(lines)}
      %c0 = arith.constant 0 : index
      %c1 = arith.constant 1 : index
      %c32 = arith.constant 32 : index
      %out = memref.alloc() {{alignment = 64}} : {out}
      gpu.launch blocks(%bx, %by, %bz) in (%gx = %c1, %gy = %c1, %gz = %c1)
          threads(%lane, %ty, %tz) in (%sx = %c32, %sy = %c1, %sz = %c1) {{ {body} gpu.terminator }}
      affine.for %i = 0 to {len(values)} {{
        %x = affine.load %out[%i] : {out}
        {shown}
      }}
      return }}""")
    calls.append(f"call {name}() : () -> ()")
    wanted.extend((body, x) for x in values)


def matrix(element, rows, columns, role="COp"):
    return f'!gpu.mma_matrix<{rows}x{columns}x{element}, "{role}">'


def load(k, element, rows, columns, role="COp"):
    kind = f"memref<{rows * columns}x{element.removeprefix('s')}>"
    place = f"%in{k}[%c0] {{leadDimension = {columns} : index}} : {kind}"
    return (
        f"%m{k} = gpu.subgroup_mma_load_matrix {place} -> {matrix(element, rows, columns, role)}\n"
    )


def store(element, rows, columns):
    types = f"{matrix(element, rows, columns)}, memref<{rows * columns}x{element}>"
    place = f"%out[%c0] {{leadDimension = {columns} : index}}"
    return f"gpu.subgroup_mma_store_matrix %r, {place} : {types}\n"


def draw(count, choices=range(-9, 10)):
    return rng.choices(choices, k=count)


def multiply(a, b, c, n, k):
    return [
        x + sum(a[i // n * k + j] * b[j * n + i % n] for j in range(k)) for i, x in enumerate(c)
    ]


def add_elementwise(op, compute, element, size):
    a, b, kind = draw(size**2), draw(size**2, [1, 2, 4, 8]), matrix(element, size, size)
    operands = f"%m0 : ({kind})" if op.startswith("neg") else f"%m0, %m1 : ({kind}, {kind})"
    body = load(0, element, size, size) + load(1, element, size, size)
    body += f"%r = gpu.subgroup_mma_elementwise {op} {operands} -> {kind}\n" + store(
        element, size, size
    )
    values = list(map(compute, a, b))
    add_case(
        [(element, a), (element, b)],
        element,
        body,
        values if "f" in element else [(x + 2**31) % 2**32 - 2**31 for x in values],
    )


def add_extension(rows, columns):
    a = [*draw(255), 2**-24]
    body = load(0, "f16", rows, columns)
    types = f"({matrix('f16', rows, columns)}) -> {matrix('f32', rows, columns)}"
    body += f"%r = gpu.subgroup_mma_elementwise extf %m0 : {types}\n"
    add_case([("f16", a)], "f32", body + store("f32", rows, columns), a)


def add_factor(element, total, op, m, n, k):
    """A factor can only be seen in a product."""
    a, b, c = draw(m * k), draw(k * n), draw(m * n)
    left, right, sums = (
        matrix(element, m, k, "AOp"),
        matrix(element, k, n, "BOp"),
        matrix(total, m, n),
    )
    body = load(0, element, m, k, "AOp") + load(1, element, k, n, "BOp") + load(2, total, m, n)
    body += f"%a = gpu.subgroup_mma_elementwise {op} %m0 : ({left}) -> {left}\n"
    body += f"%r = gpu.subgroup_mma_compute %a, %m1, %m2 : {left}, {right} -> {sums}\n"
    inputs = [(element, a), (element, b), (total, c)]
    add_case(inputs, total, body + store(total, m, n), multiply([-x for x in a], b, c, n, k))


def add_product(element, total, k):
    """Each lane gets its registers from the figures of the PTX ISA."""
    a, b, c, run = draw(16 * k), draw(k * 8), draw(128), 2 if element == "bf16" else 1

    def spread(rows, columns, own):
        """The row and the column of each element of each lane."""
        return [
            (tile % (rows // 8) * 8 + lane // 4, (tile // (rows // 8) * 4 + lane % 4) * own + j)
            for lane in range(32)
            for tile in range(rows * columns // 32 // own)
            for j in range(own)
        ]

    inputs = [
        (element, [a[i * k + j] for i, j in spread(16, k, run)]),
        (element, [b[j * 8 + i] for i, j in spread(8, k, run)]),
        (total, [c[i * 8 + j] for i, j in spread(16, 8, 2)]),
    ]
    body, types = "", []
    for number, ((kind, values), width) in enumerate(zip(inputs, [run, run, 2], strict=True)):
        own = len(values) // 32
        types.append(f"vector<{own // width}x{width}x{kind}>")
        body += f"""%at{number} = affine.apply affine_map<()[l] -> (l * {own})>()[%lane]
          %v{number} = vector.load %in{number}[%at{number}]
              : memref<{len(values)}x{kind}>, vector<{own}x{kind}>
          %m{number} = vector.shape_cast %v{number} : vector<{own}x{kind}> to {types[-1]}\n"""
    body += f"""%d = nvgpu.mma.sync(%m0, %m1, %m2) {{mmaShape = [16, 8, {k}]}}
          : ({", ".join(types)}) -> {types[2]}
      %r = vector.shape_cast %d : {types[2]} to vector<4x{total}>
      vector.store %r, %out[%at2] : memref<128x{total}>, vector<4x{total}>\n"""
    product = multiply(a, b, c, 8, k)
    add_case(inputs, total, body, [product[i * 8 + j] for i, j in spread(16, 8, 2)])


for element, size, table in [
    ("f16", 16, FLOATS),
    ("f32", 16, FLOATS),
    ("f64", 8, FLOATS),
    ("i32", 16, INTEGERS),
]:
    for op, compute in table.items():
        add_elementwise(op, compute, element, size)
for shape in [(16, 16), (32, 8), (8, 32)]:
    add_extension(*shape)
add_factor("f16", "f32", "negatef", 16, 16, 16)
add_factor("f16", "f16", "negatef", 32, 8, 16)
add_factor("f32", "f32", "negatef", 16, 16, 8)
add_factor("f64", "f64", "negatef", 8, 8, 4)
add_factor("si8", "i32", "negates", 8, 32, 16)
for own in [("bf16", "f32", 8), ("bf16", "f32", 16), ("f64", "f64", 4), ("f64", "f64", 8)]:
    add_product(*own)

program = "\n".join([*functions, "func.func @main() {", *calls, "return }"])
command = ["layout-run", "-O0", "--chip=sm_90", "--sanitize"]
lines = subprocess.run(
    command, input=program, stdout=subprocess.PIPE, text=True, check=True
).stdout.split()
for line, (body, value) in zip(lines, wanted, strict=True):
    assert abs(float(line) - value) <= 1e-5 * abs(value), f"{line} for {value} in\n{body}"
print(program)
