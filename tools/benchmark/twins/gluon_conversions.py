# mypy: ignore-errors
# Triton has no type information, and reads the annotations below as its own.
"""For each [bits, from, to] of the JSON input, a kernel that converts between those layouts.

A layout lists the place that each bit of the thread, and then of the value, stands for."""

import json
import sys

import triton
from triton.backends.compiler import GPUTarget
from triton.experimental import gluon
from triton.experimental.gluon import language as gl
from triton.experimental.gluon._runtime import GluonASTSource


@gluon.jit
def convert(source, target, size: gl.constexpr, first: gl.constexpr, second: gl.constexpr):
    given = gl.load(source + gl.arange(0, size, first))
    gl.store(target + gl.arange(0, size, second), gl.convert_layout(given, second))


def make_layout(threads, values, size):
    lanes, warps, registers = (
        [[place] for place in own] for own in (threads[:5], threads[5:], values)
    )
    return gl.DistributedLinearLayout(registers, lanes, warps, [], [size])


def compile_pair(bits, first, second):
    size = 2 * max(first[0] + first[1])
    constants = {
        "size": size,
        "first": make_layout(*first, size),
        "second": make_layout(*second, size),
    }
    types = [f"*i{bits}"] * 2 + ["constexpr"] * 3
    kernel = triton.compile(
        GluonASTSource(convert, dict(zip(convert.arg_names, types, strict=True)), constants),
        target=GPUTarget("cuda", 90, 32),
        options={"num_warps": 1 << len(first[0][5:])},
    )
    return {"cubin": kernel.asm["cubin"].hex(), "bytes": kernel.metadata.shared}


print(json.dumps([compile_pair(*pair) for pair in json.load(sys.stdin)]))
