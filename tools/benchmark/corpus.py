"""Builds the kernels of test/data/compilers, with stock MLIR and with ours."""

import re
from pathlib import Path

from extract_object import extract

from benchmark.paths import take_narrow_path
from benchmark.toolchain import LAYOUT_OPT, ROOT, WORK, Kernel, read_cubin, run, stock_opt

CORPUS = ROOT / "test" / "data" / "compilers"
# What stock MLIR needs before its own pipeline takes these kernels.
PREPARE = [
    "--lower-vector-multi-reduction",
    "--lower-vector-mask",
    "--gpu-launch-sink-index-computations",
    "--gpu-kernel-outlining",
    "--convert-vector-to-scf=full-unroll",
]
LOWER_INDICES = ["--affine-expand-index-ops", "--expand-strided-metadata", "--lower-affine"]
RANGES = [
    "--canonicalize",
    "--cse",
    "--int-range-optimizations",
    "--arith-unsigned-when-equivalent",
]


def is_dynamic(name: str) -> bool:
    return "-dyn" in name


def read_source(path: Path) -> str:
    """The kernel alone, without the bounds that only we could read."""
    text = path.read_text()
    if "// HOST" in text:
        text = text.split("// HOST")[0] + "}"
    for result, operand in re.findall(r"(%\w+) = layout.assume (%\w+)", text):
        text = re.sub(rf"{result} = layout.assume.*", "", text)
        text = re.sub(rf"{result}\b", operand, text)
    return text


def takes_pointers(source: str) -> bool:
    return not re.search(r"func @k\([^\n]*\?", source)


def adapt_for_stock(source: str) -> str:
    """It would take a workgroup allocation from the heap, and stumbles over named spaces."""
    source = source.replace("#gpu.address_space<global>", "1")
    source = source.replace("#gpu.address_space<workgroup>", "3")
    found = re.findall(r"(%\w+) = memref.alloc\(\).* : (memref<.*, 3>)", source)
    if not found:
        return source
    for value, _ in found:
        source = re.sub(rf"memref.dealloc {value} .*|{value} = memref.alloc.*", "", source)
    aligned = "" if "gpu.launch" in source else " {llvm.align = 16 : i64}"
    buffers = ", ".join(f"{value} : {kind}{aligned}" for value, kind in found)
    head = r"gpu.launch .*\)(?= \{)|gpu.func .*\)(?= kernel)"
    return re.sub(head, rf"\g<0> workgroup({buffers})", source)


def stock_command(source: str, chip: str, form: str) -> list[str | Path]:
    options = f"cubin-chip={chip} cubin-features=+ptx80 cubin-format={form}"
    options += f" kernel-bare-ptr-calling-convention={takes_pointers(source):d}"
    steps = [*PREPARE, *LOWER_INDICES, "--convert-vector-to-llvm"]
    return [stock_opt(), *steps, f"--gpu-lower-to-nvvm-pipeline={options}"]


def narrow_index_command(source: str, chip: str) -> list[str | Path]:
    """That pipeline fails with a 32-bit index, so its steps are spelt out."""
    bare = f"use-bare-ptr-memref-call-conv={takes_pointers(source):d}"
    return [
        stock_opt(),
        *PREPARE,
        *RANGES,
        *LOWER_INDICES,
        *RANGES,
        "--convert-nvgpu-to-nvvm",
        "--convert-scf-to-cf",
        f"--nvvm-attach-target=chip={chip} features=+ptx80",
        f"--convert-gpu-to-nvvm=index-bitwidth=32 {bare}",
        "--reconcile-unrealized-casts",
        "--gpu-module-to-binary=format=bin",
    ]


def our_command(source: str, chip: str, options: str) -> list[str | Path]:
    options += f" chip={chip} bare-pointers={takes_pointers(source):d}"
    return [LAYOUT_OPT, f"--layout-to-nvvm-pipeline={options}"]


def read_kernels(name: str, output: bytes) -> dict[str, Kernel]:
    """Of all binaries in `output`."""
    kernels: dict[str, Kernel] = {}
    for k, part in enumerate(output.split(b"gpu.binary")[1:]):
        path = WORK / f"{name}.{k}.cubin"
        path.write_bytes(extract(part) or b"")
        kernels |= {f"{k} {own}": kernel for own, kernel in read_cubin(path).items()}
    return kernels


def find_small_path(source: str, kernels: dict[str, Kernel]) -> Kernel:
    """What small tensors run. If the host chooses, their kernel is the last."""
    first = list(kernels.values())[-1]
    if len(kernels) > 1 or "?" not in source:
        return first
    versions = run(LAYOUT_OPT, "--layout-narrow-kernels", stdin=source.encode())
    return take_narrow_path(first) if b"layout.assume" in versions else first
