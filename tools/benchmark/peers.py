"""Runs the kernels of other compilers in layout-run, under the checks of our examples."""

import json
import re
import subprocess
import sys
from dataclasses import dataclass

from benchmark.kernels import example_source
from benchmark.toolchain import (
    INPUTS,
    LAYOUT_OPT,
    TWINS,
    WORK,
    compile_cute_to_ptx,
    print_table,
    run,
)

CUTE_TWINS = ["copy", "swizzled-transpose", "ragged-copy", "gemm", "gather"]
TRITON_TWINS = ["transpose", "gemm"]


@dataclass
class Twin:
    """It takes a pointer for each memref of the example, and an int for each index."""

    ptx: str
    name: str
    # These two are as in the example, unless they are given.
    threads: int | None = None
    shared_bytes: int | None = None
    # Null pointers, after the other arguments.
    scratch: int = 0
    # If not 0, it takes a tensor map by value, with so many sizes and strides that it ignores.
    map_rank: int = 0
    cubin: str = ""


def compile_triton(name: str, chip: str) -> Twin:
    cache = f"TRITON_CACHE_DIR={WORK / 'triton'}"
    return Twin(
        **json.loads(run("env", cache, sys.executable, TWINS / "triton_kernels.py", name, chip)),
        scratch=2,
    )


def replace_kernel(source: str, twin: Twin) -> str:
    """The example, launching the twin in place of its own kernel."""
    escaped = "".join(f"\\{byte:02X}" for byte in twin.ptx.encode())
    binary = f'  gpu.binary @kernels [#gpu.object<#nvvm.target, assembly = "{escaped}">]\n'
    source = re.sub(r"(?ms)^  gpu\.module @kernels \{$.*?^  \}\n", lambda _: binary, source)
    launch = re.search(r"(?s)gpu\.launch_func @kernels::@\w+(.*?)args\((.*?)\)", source)
    assert launch
    sizes, lines, arguments = launch[1], [], []
    for k, (value, kind) in enumerate(re.findall(r"(%\w+) : ([!\w]+)", launch[2])):
        if kind.endswith("map") and twin.map_rank:
            lines.append(
                f"%twin_at{k} = builtin.unrealized_conversion_cast {value} : {kind} to !llvm.ptr"
            )
            lines.append(f"%twin{k} = llvm.load %twin_at{k} : !llvm.ptr -> vector<16xi64>")
            arguments.append(f"%twin{k} : vector<16xi64>")
            arguments += ["%twin_zero : i32"] * twin.map_rank + [
                "%twin_null : index"
            ] * twin.map_rank
        elif kind.startswith("!") and not kind.endswith("map"):
            lines.append(
                f"%twin{k} = memref.extract_aligned_pointer_as_index {value} : {kind} -> index"
            )
            arguments.append(f"%twin{k} : index")
        elif kind == "index":
            lines.append(f"%twin{k} = arith.index_cast {value} : index to i32")
            arguments.append(f"%twin{k} : i32")
        else:
            arguments.append(f"{value} : {kind}")
    lines.append("%twin_null = arith.constant 0 : index")
    lines.append("%twin_zero = arith.constant 0 : i32")
    arguments += ["%twin_null : index"] * twin.scratch
    if twin.threads:
        lines.append(f"%twin_threads = arith.constant {twin.threads} : index")
        sizes = re.sub(r"threads in \(%\w+", "threads in (%twin_threads", sizes)
    if twin.shared_bytes is not None:
        lines.append(f"%twin_bytes = arith.constant {twin.shared_bytes} : i32")
        sizes = (
            re.sub(r"dynamic_shared_memory_size %\w+", "", sizes)
            + "dynamic_shared_memory_size %twin_bytes "
        )
    lines.append(f"gpu.launch_func @kernels::@{twin.name}{sizes}args({', '.join(arguments)})")
    return source.replace(launch[0], "\n".join(lines))


def execute(source: str, *flags: str) -> tuple[bool, str]:
    """Whether the program finds its results right, and what it prints."""
    command = [str(LAYOUT_OPT.with_name("layout-run")), "--sanitize", *flags]
    done = subprocess.run(command, input=source, capture_output=True, text=True)
    sys.stderr.write("".join(re.findall(r"(?m)^warning: .*\n", done.stderr)))
    return done.returncode == 0, done.stdout + done.stderr


def report() -> None:
    twins = []
    for tuned, peer in enumerate(["CuTe", "CuTe, tuned, unsigned", "CuTe, tuned, signed"]):
        ptx = compile_cute_to_ptx(
            "twins", (TWINS / "kernels.cu").read_text(), "sm_80", f"-DTUNED={tuned}"
        )
        twins += [(name, peer, Twin(ptx, f"twin_{name.replace('-', '_')}")) for name in CUTE_TWINS]
    twins += [(name, "Triton", compile_triton(name, "sm_80")) for name in TRITON_TWINS]
    rows = []
    for name, peer, twin in twins:
        source = (INPUTS / "gather.mlir").read_text() if name == "gather" else example_source(name)
        is_right, output = execute(replace_kernel(source, twin))
        rows.append([name, peer, "right" if is_right else output.strip().splitlines()[-1][:300]])
    print_table(
        "Other compilers' kernels in layout-run --sanitize", ["kernel", "compiler", "result"], rows
    )
    if any(row[-1] != "right" for row in rows):
        sys.exit("error: a twin or the model of PTX is wrong")
