"""layout.convert beside Gluon's convert_layout, on the pairs that the tests hold it to."""

import json
import re
import sys

import mlir_layout as ml

from benchmark.toolchain import (
    READERS,
    ROOT,
    TWINS,
    WORK,
    Kernel,
    compile_ours,
    print_table,
    read_cubin,
    run,
)

CHIP = "sm_90"
MOVE = re.compile(r"SHFL|MOVM|LDS|STS")
BARRIER = re.compile(r"BAR\b")
# As in Gluon's twin, the pointers are not known to be aligned, so each element is one access.
KERNEL = """gpu.module @kernels {{
  gpu.func @convert(%source: {buffer}, %target: {buffer}) kernel
      attributes {{known_block_size = array<i32: {threads}, 1, 1>}} {{
    %t = gpu.thread_id x
    %from = layout.constant #layout.layout<{first}>
    %to = layout.constant #layout.layout<{second}>
    %x = layout.load_fragment %source, %from[%t, _] : {buffer}, {given}
    %y = layout.convert %x from %from[%t, _] to %to[%t, _] : {given} to {wanted}
    layout.store_fragment %y, %target, %to[%t, _] : {buffer}, {wanted}
    gpu.return
  }}
}}"""


def list_bits(text: str) -> list[list[int]]:
    """The place that each bit of the thread, and of the value, stands for."""
    modes = [ml.calculate(f"mode({text}, {k})") for k in range(2)]
    return [[mode(1 << k) for k in range(ml.size(mode).bit_length() - 1)] for mode in modes]


def enter_ours(element: str, first: str, second: str) -> tuple[Kernel, int]:
    (threads, given), (_, wanted) = list_bits(first), list_bits(second)
    source = KERNEL.format(
        buffer=f"memref<{2 * max(threads + given)}x{element}>",
        threads=1 << len(threads),
        first=first,
        second=second,
        given=f"vector<{1 << len(given)}x{element}>",
        wanted=f"vector<{1 << len(wanted)}x{element}>",
    )
    kernel = compile_ours("convert", source, CHIP, "bare-pointers")["convert"]
    usage = run(READERS / "cuobjdump", "-res-usage", WORK / f"convert.{CHIP}.cubin").decode()
    # On sm_90 that includes 1 KiB for the system, if there is any.
    return kernel, max(int(re.findall(r"SHARED:(\d+)", usage)[0]) - 1024, 0)


def count(kernel: Kernel, shared_bytes: int) -> list[int]:
    matching = [sum(map(bool, map(kind.match, kernel.instructions))) for kind in (MOVE, BARRIER)]
    return [matching[0], len(kernel.instructions), matching[1], shared_bytes]


def report() -> None:
    lines = (ROOT / "test" / "data" / "conversions.tsv").read_text().splitlines()
    pairs = [line.split("\t")[:4] for line in lines if not line.startswith("#")]
    asked = [
        [int(kind[1:]), list_bits(first), list_bits(second)] for _, kind, first, second in pairs
    ]
    command = ["env", f"TRITON_CACHE_DIR={WORK / 'triton'}", sys.executable]
    twins = json.loads(
        run(*command, TWINS / "gluon_conversions.py", stdin=json.dumps(asked).encode())
    )
    rows: list[tuple[str, list[int], list[int]]] = []
    for (what, element, first, second), twin in zip(pairs, twins, strict=True):
        path = WORK / "gluon-convert.cubin"
        path.write_bytes(bytes.fromhex(twin["cubin"]))
        theirs = count(read_cubin(path)["convert"], twin["bytes"])
        rows.append((f"{what}, {element}", theirs, count(*enter_ours(element, first, second))))
    theirs = [sum(row[1][k] for row in rows) for k in range(4)]
    ours = [sum(row[2][k] for row in rows) for k in range(4)]
    rows.append((f"all {len(pairs)}", theirs, ours))
    print_table(
        f"Conversions, Gluon / ours, {CHIP}",
        ["pair", "shuffles and shared accesses", "all instructions", "barriers", "shared bytes"],
        [[what, *(f"{a} / {b}" for a, b in zip(*sides, strict=True))] for what, *sides in rows],
    )
