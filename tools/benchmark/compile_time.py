"""Whole processes, timed in turn so that both sides meet the same machine."""

import os
import random
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path

from benchmark.kernels import EXAMPLES, example_source
from benchmark.toolchain import (
    LAYOUT_OPT,
    TWINS,
    WORK,
    layout_command,
    nvcc_command,
    print_table,
    stock_opt,
)

Command = Sequence[str | Path]


def measure(commands: Sequence[Command], rounds: int) -> list[tuple[float, float]]:
    """The least seconds, and the peak megabytes, of each command."""
    best = [(float("inf"), 0.0)] * len(commands)
    for _ in range(rounds):
        for k, command in enumerate(commands):
            start = time.perf_counter()
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
            if status:
                raise SystemExit(f"error: {command[0]} failed")
            best[k] = min(best[k], (time.perf_counter() - start, usage.ru_maxrss / 1024))
    return best


def write_program(name: str, count: int) -> Path:
    """`count` ops on two constants each, all different, and all of them returned."""
    rng = random.Random(1)
    lines = []
    for k in range(count):
        if name == "additions":
            lines.append(f"%a{k} = arith.constant {rng.getrandbits(30)} : index")
            lines.append(f"%b{k} = arith.constant {rng.getrandbits(30)} : index")
            lines.append(f"%c{k} = arith.addi %a{k}, %b{k} : index")
            continue
        rows, columns = 2 ** rng.randint(3, 8), 2 ** rng.randint(3, 8)
        tile, step = 2 ** rng.randint(1, 3), 2 ** rng.randint(1, 3)
        outer = f"({rows},{columns}):({columns + k},1)"
        lines.append(f"%a{k} = layout.constant #layout.layout<{outer}>")
        lines.append(f"%b{k} = layout.constant #layout.layout<({tile},{step}):({step},1)>")
        lines.append(f"%c{k} = layout.compose %a{k}, %b{k}")
    types = ", ".join(["index" if name == "additions" else "!layout.layout"] * count)
    lines.append(f"return {', '.join(f'%c{k}' for k in range(count))} : {types}")
    path = WORK / f"{name}-{count}.mlir"
    path.write_text("\n".join([f"func.func @f() -> ({types}) {{", *lines, "}"]))
    return path


def write_applies(count: int) -> Path:
    lines = ["func.func @f(%x0: index) -> index {"]
    for k in range(count):
        lines.append(f"%a{k} = layout.constant #layout.layout<(12,{k + 2}):({k + 3},1)>")
        lines.append(f"%y{k} = layout.apply %a{k}[%x{k}]")
        lines.append(f"%x{k + 1} = arith.xori %y{k}, %x0 : index")
    path = WORK / f"applies-{count}.mlir"
    path.write_text("\n".join([*lines, f"return %x{count} : index", "}"]))
    return path


def report_cubins() -> None:
    rows = []
    for example in EXAMPLES:
        path = WORK / f"{example}.mlir"
        path.write_text(example_source(example))
        only = f"-DONLY_{example.replace('-', '_').upper()}"
        peer = nvcc_command(TWINS / "kernels.cu", WORK / "timed.cubin", "sm_80", "-DTUNED=1", only)
        (theirs, _), (ours, _) = measure([peer, [*layout_command("sm_80"), path]], rounds=3)
        rows.append([example, theirs, ours, theirs / ours])
    print_table("Source to cubin", ["kernel", "nvcc, s", "ours, s", "times faster"], rows)


def write_guarded_pairs(count: int) -> Path:
    lines = [
        "gpu.module @kernels {",
        "gpu.func @pairs(%from: memref<?xf32>, %to: memref<?xf32>, %n: index) kernel {",
        "%thread = gpu.thread_id x",
        f"%a = layout.row_major (1024, {count})",
    ]
    for k in range(count):
        lines.append(f"%k{k} = arith.constant {k} : index")
        lines.append(f"%p{k} = arith.cmpi ult, %k{k}, %n : index")
        lines.append(f"%v{k} = layout.load %from, %a[%thread, {k}] if %p{k} : memref<?xf32>")
        lines.append(f"layout.store %v{k}, %to, %a[%thread, {k}] if %p{k} : memref<?xf32>")
    path = WORK / f"pairs-{count}.mlir"
    path.write_text("\n".join([*lines, "gpu.return", "}", "}"]))
    return path


def report_scaling() -> None:
    counts = [1_000, 10_000, 20_000]
    command: Command = [LAYOUT_OPT, "--layout-to-nvvm-pipeline=format=nvvm"]
    results = measure([[*command, write_guarded_pairs(count)] for count in counts], rounds=2)
    first = results[0][0] / counts[0]
    rows = [
        [count, seconds, seconds / count / first, round(megabytes)]
        for count, (seconds, megabytes) in zip(counts, results, strict=True)
    ]
    header = ["pairs", "s", "time per pair, to the first", "MB"]
    print_table("Guarded loads and stores to NVVM", header, rows)


def write_accesses(count: int) -> Path:
    """Each index comes from the one before, and each view from one buffer."""
    whole, part = "memref<64x96x80xf32>", "memref<96x80xf32, strided<[80, 1], offset: ?>>"
    lines = [f"func.func @f(%buffer: {whole}, %x: f32) {{", "affine.for %i0 = 0 to 491520 {"]
    for k in range(count):
        lines.append(
            f"%d{k}:3 = affine.delinearize_index %i{k} into (80, 64, 96) : index, index, index"
        )
        lines.append(
            f"%v{k} = memref.subview %buffer[%d{k}#1, 0, 0] [1, 96, 80] [1, 1, 1] "
            f": {whole} to {part}"
        )
        lines.append(f"memref.store %x, %v{k}[%d{k}#2, %d{k}#0] : {part}")
        lines.append(
            f"%i{k + 1} = affine.apply affine_map<(i) -> ((i + {k + 1}) mod 491520)>(%i{k})"
        )
    path = WORK / f"accesses-{count}.mlir"
    path.write_text("\n".join([*lines, "}", "return", "}"]))
    return path


def report_raising() -> None:
    counts = [1_000, 10_000, 40_000]
    results = measure(
        [[LAYOUT_OPT, "--layout-raise", write_accesses(count)] for count in counts], rounds=2
    )
    first = results[0][0] / counts[0]
    rows = [
        [count, seconds, seconds / count / first]
        for count, (seconds, _) in zip(counts, results, strict=True)
    ]
    print_table("--layout-raise", ["accesses", "s", "time per access, to the first"], rows)


def report() -> None:
    report_cubins()
    report_scaling()
    report_raising()
    stock = stock_opt()
    rows: list[list[object]] = []
    for count in (10_000, 100_000):
        compositions = write_program("compositions", count)
        commands: dict[str, Command] = {
            "mlir-opt --canonicalize, additions": [
                stock,
                "--canonicalize",
                write_program("additions", count),
            ],
            "--canonicalize, compositions": [LAYOUT_OPT, "--canonicalize", compositions],
            "--layout-fold, compositions": [LAYOUT_OPT, "--layout-fold", compositions],
            "--convert-layout-to-arith, applies": [
                LAYOUT_OPT,
                "--convert-layout-to-arith",
                write_applies(count),
            ],
        }
        results = measure(list(commands.values()), rounds=15 if count == 10_000 else 2)
        for name, (seconds, megabytes) in zip(commands, results, strict=True):
            rows.append([name, count, seconds, seconds / results[0][0], round(megabytes)])
    print_table("Folding and lowering", ["run", "ops", "s", "to additions", "MB"], rows)
