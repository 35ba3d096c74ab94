"""Conversions of small floats are exact, or round to the nearest even value.

Every code is widened. What is narrowed is every value, every tie, and the neighbours of the ties.
"""

import bisect
import math
import re
import struct

from harness import execute, launch

# The bias, and what the type does with its last codes.
TYPES = {
    "f8E4M3FN": (7, "nan"),
    "f8E5M2": (15, "ieee"),
    "f8E4M3": (7, "ieee"),
    "f8E3M4": (3, "ieee"),
    "f8E4M3FNUZ": (8, "one zero"),
    "f8E5M2FNUZ": (16, "one zero"),
    "f8E4M3B11FNUZ": (11, "one zero"),
    "f8E8M0FNU": (127, "exponent"),
    "f6E2M3FN": (1, "finite"),
    "f6E3M2FN": (3, "finite"),
    "f4E2M1FN": (1, "finite"),
}
WIDE = {"f16": "eH", "f32": "fI", "f64": "dQ"}


def width(kind):
    return int(re.search(r"\d+", kind)[0])


def encode(value, kind):
    return struct.unpack(WIDE[kind][1], struct.pack(WIDE[kind][0], value))[0]


def magnitude(code, kind):
    """As if no code were special."""
    bias, style = TYPES[kind]
    steps = 2 ** int(re.search(r"M(\d)", kind)[1])
    exponent, fraction = divmod(code, steps)
    is_normal = exponent > 0 or style == "exponent"
    return (is_normal + fraction / steps) * 2.0 ** (exponent + (not is_normal) - bias)


def count_finite(kind):
    codes, fraction = 2 ** (width(kind) - 1), 2 ** int(re.search(r"M(\d)", kind)[1])
    return {"nan": codes - 1, "ieee": codes - fraction, "exponent": 255}.get(TYPES[kind][1], codes)


def decode(code, kind):
    if kind in WIDE:
        return struct.unpack(WIDE[kind][0], struct.pack(WIDE[kind][1], code))[0]
    style = TYPES[kind][1]
    sign, rest = (0, code) if style == "exponent" else divmod(code, 2 ** (width(kind) - 1))
    if rest < count_finite(kind) and not (style == "one zero" and sign and not rest):
        return (-1.0) ** sign * magnitude(rest, kind)
    return (-1) ** sign * math.inf if style == "ieee" and rest == count_finite(kind) else math.nan


def round_to(value, kind):
    style, count = TYPES[kind][1], count_finite(kind)
    values = [magnitude(code, kind) for code in range(count + 1)]
    if math.isnan(value):
        return value
    code = min(bisect.bisect_left(values, abs(value)), count)
    if code > 0:
        tie = (values[code - 1] + values[code]) / 2
        code -= abs(value) < tie or (abs(value) == tie and code % 2 and style != "exponent")
    result = values[code] if code < count else {"ieee": math.inf, "finite": values[-2]}.get(style)
    if result is None:
        return math.nan
    return 0.0 if style == "one zero" and result == 0 else math.copysign(result, value)


def awkward(kind, wide):
    values = [magnitude(code, kind) for code in range(count_finite(kind) + 1)]
    ties = [(a + b) / 2 for a, b in zip(values, values[1:], strict=False)]
    largest = decode(encode(math.inf, wide) - 1, wide)
    codes = [encode(x, wide) + step for x in ties if x <= largest for step in (-1, 0, 1)]
    codes += [encode(x, wide) for x in [*values, largest] if x <= largest] + [1]
    codes += [encode(x, wide) for x in (math.inf, math.nan)] * (TYPES[kind][1] != "finite")
    signs = [0] if TYPES[kind][1] == "exponent" else [0, 1 << width(wide) - 1]
    return [code | sign for code in codes if code >= 0 for sign in signs]


def convert(codes, source, target, lanes):
    """Converts %in to %out, `lanes` elements at a time."""
    shape, memory = ("vector<3x{}>" if lanes > 1 else "{}"), f"memref<{len(codes)}xi64>"

    def cast(op, name, operand, a, b):
        op = "bitcast" if a == b else op
        return f"%{name} = arith.{op} %{operand} : {shape.format(a)} to {shape.format(b)}\n"

    before, after = f"i{width(source)}", f"i{width(target)}"
    load, store = ("vector_load", "vector_store") if lanes > 1 else ("load", "store")
    types = memory + ", vector<3xi64>" * (lanes > 1)
    return (
        f"affine.for %k = 0 to {len(codes)} step {lanes} {{\n"
        f"%code = affine.{load} %in[%k] : {types}\n"
        + cast("trunci", "bits", "code", "i64", before)
        + cast("bitcast", "real", "bits", before, source)
        + cast("extf" if width(source) < width(target) else "truncf", "new", "real", source, target)
        + cast("bitcast", "new_bits", "new", target, after)
        + cast("extui", "result", "new_bits", after, "i64")
        + f"affine.{store} %result, %out[%k] : {types}\n}}"
    )


def check(kinds, chip, in_kernel):
    functions, calls, wanted = [], [], []
    pairs = [(k, w) for k in kinds for w in WIDE if (k, w) != ("f8E8M0FNU", "f16")]
    for number, (source, target) in enumerate(pairs + [pair[::-1] for pair in pairs]):
        codes = awkward(target, source) if source in WIDE else list(range(2 ** width(source)))
        codes += codes[: -len(codes) % 3]
        for code in codes:
            value = decode(code, source)
            result = value if target in WIDE else round_to(value, target)
            wanted.append((source, value, target, result))
        memory = f"memref<{len(codes)}xi64>"
        loop = convert(codes, source, target, 3 if number % 2 else 1)
        calls.append(f"func.call @convert{number}() : () -> ()")
        functions.append(f"""
memref.global constant @codes{number} : {memory} = dense<{codes}>
func.func @convert{number}() {{
%in = memref.get_global @codes{number} : {memory}
%out = memref.alloca() : {memory}
{launch(loop) if in_kernel else loop}
affine.for %k = 0 to {len(codes)} {{
  %result = affine.load %out[%k] : {memory}
  vector.print %result : i64
}}
return
}}""")
    text = "\n".join([*functions, "func.func @main() {", *calls, "return\n}"])
    for line, (source, value, target, result) in zip(execute(text, chip), wanted, strict=True):
        found = decode(int(line) % 2 ** width(target), target)
        assert repr(found) == repr(result), f"{source} {value} to {target}: {found}, not {result}"
    print(f"{len(wanted)} conversions are right for {chip}")


check(TYPES, "sm_80", in_kernel=False)
for chip in ["sm_80", "sm_89"]:
    check(["f8E4M3FN", "f8E5M2"], chip, in_kernel=True)
