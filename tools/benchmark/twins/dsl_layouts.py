# mypy: ignore-errors
# The DSL has no type information, and reads the annotations below as its own.
"""dsl_layouts.py CHIP LAYOUT... writes 0.cubin, 1.cubin, ... with NVIDIA's CuTe DSL."""

import ast
import os
import sys
from pathlib import Path

os.environ.update(CUTE_DSL_ARCH=sys.argv[1], CUTE_DSL_KEEP_CUBIN="1", CUTE_DSL_NO_CACHE="1")

import cutlass  # noqa: E402
from cutlass import cute  # noqa: E402
from cutlass.cute.runtime import make_ptr  # noqa: E402


@cute.kernel
def evaluate(source: cute.Pointer, target: cute.Pointer, text: cutlass.Constexpr) -> None:
    shape, stride = map(ast.literal_eval, text.split(":"))
    thread = cute.arch.thread_idx()[0]
    buffer = cute.make_layout(1024)
    index = cute.make_tensor(source, buffer)[thread]
    cute.make_tensor(target, buffer)[thread] = cute.make_layout(shape, stride=stride)(index)


@cute.jit
def launch(source: cute.Pointer, target: cute.Pointer, text: cutlass.Constexpr) -> None:
    evaluate(source, target, text).launch(grid=[1, 1, 1], block=[1024, 1, 1])


pointer = make_ptr(cutlass.Int32, 0, cute.AddressSpace.gmem)
for number, layout in enumerate(sys.argv[2:]):
    Path(f"{number}.cubin").write_bytes(cute.compile(launch, pointer, pointer, layout).__cubin__)
