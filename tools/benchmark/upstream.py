"""Kernels that never mention a layout: stock MLIR, its best passes, ours, and by hand."""

import itertools
import math
import random
import re
from pathlib import Path

from extract_object import extract

from benchmark.toolchain import (
    INPUTS,
    ROOT,
    WORK,
    compile_ours,
    layout_command,
    print_table,
    read_cubin,
    run,
    stock_opt,
)

# The offset that thread i reads; it writes at i.
BY_HAND = {
    "im2col": "(64,3,3,28,28,4):(1,64,1920,64,1920,57600)",
    "nchw-to-nhwc": "(96,56,56,8):(3136,1,56,301056)",
    "pack-tiles": "(32,16,96,48):(1,3072,32,49152)",
    "patchify-affine": "(16,16,3,14,14,8):(1,224,50176,16,3584,150528)",
    "pixel-shuffle": "(4,80,4,60,3,2):(4800,1,19200,80,76800,230400)",
    "repeat-heads-arith": "(128,640,5,8,2):(1,128,0,81920,655360)",
    "split-heads": "(64,384,12,4):(1,768,64,294912)",
}
LOWER_INDICES = ["--affine-expand-index-ops", "--expand-strided-metadata", "--lower-affine"]
RANGES = [
    "--canonicalize",
    "--cse",
    "--int-range-optimizations",
    "--arith-unsigned-when-equivalent",
]
NARROW = ["--arith-int-range-narrowing=int-bitwidths-supported=32", "--canonicalize"]
RANDOM_KERNELS = 20


def stock_pipeline(chip: str, bare: bool) -> str:
    options = f"cubin-features=+ptx80 cubin-format=bin kernel-bare-ptr-calling-convention={bare:d}"
    return f"--gpu-lower-to-nvvm-pipeline=cubin-chip={chip} {options}"


def count_upstream(source: str, chip: str, *passes: str) -> int:
    path = WORK / f"upstream.{chip}.cubin"
    path.write_bytes(extract(run(stock_opt(), *passes, stdin=source.encode())) or b"")
    return len(read_cubin(path)["k"].instructions)


def count_stock(source: str, chip: str) -> tuple[int, int]:
    """As it is, and the best of all combinations of upstream's options."""
    bare = "?" not in source
    counts = [count_upstream(source, chip, *LOWER_INDICES, stock_pipeline(chip, bare))]
    # That pipeline fails with a 32-bit index, so its steps are spelt out.
    for aliases, ranges, width in itertools.product(
        [[], ["--fold-memref-alias-ops"]] if "_shape" in source else [[]],
        [LOWER_INDICES + RANGES + NARROW, RANGES + LOWER_INDICES + RANGES],
        [64, 32],
    ):
        steps = [
            "--convert-scf-to-cf",
            f"--nvvm-attach-target=chip={chip} features=+ptx80",
            f"--convert-gpu-to-nvvm=index-bitwidth={width} use-bare-ptr-memref-call-conv={bare:d}",
            "--reconcile-unrealized-casts",
            "--gpu-module-to-binary=format=bin",
        ]
        counts.append(count_upstream(source, chip, *aliases, *ranges, *steps))
    return counts[0], min(counts)


def count_ours(source: str, chip: str, kernel: str = "k") -> int:
    options = "" if "?" in source else "bare-pointers"
    return len(compile_ours("raised", source, chip, options)[kernel].instructions)


def write_kernel(source_type: str, threads: int, body: list[str]) -> str:
    """`body` loads %v for thread %i."""
    target_type = f"memref<{threads}xf32>"
    sizes = "known_block_size = array<i32: 256, 1, 1>"
    sizes += f", known_grid_size = array<i32: {threads // 256}, 1, 1>"
    return "\n".join(
        [
            "module attributes {gpu.container_module} { gpu.module @kernels {",
            f"gpu.func @k(%in: {source_type}, %out: {target_type}) kernel",
            f"attributes {{{sizes}}} {{",
            "%thread = gpu.thread_id x",
            "%block = gpu.block_id x",
            "%c256 = arith.constant 256 : index",
            "%first = arith.muli %block, %c256 : index",
            "%i = arith.addi %first, %thread : index",
            *body,
            f"memref.store %v, %out[%i] : {target_type}",
            "gpu.return } } }",
        ]
    )


def write_by_hand(layout: str) -> str:
    shape, stride = ([int(x) for x in re.findall(r"\d+", half)] for half in layout.split(":"))
    size = 1 + sum((extent - 1) * step for extent, step in zip(shape, stride, strict=True))
    body = [
        f"%a = layout.constant #layout.layout<{layout}>",
        f"%v = layout.load %in, %a[%i] : memref<{size}xf32>",
    ]
    return write_kernel(f"memref<{size}xf32>", math.prod(shape), body)


def write_random(rng: random.Random) -> tuple[str, str]:
    """A permutation of a tensor whose dimensions may be split, and its layout."""
    extents: list[int] = []
    while not 2**16 <= math.prod(extents) <= 2**25 or math.prod(extents) % 256:
        extents = rng.choices(
            [2, 3, 4, 5, 7, 8, 12, 14, 16, 24, 32, 56, 64, 96], k=rng.randint(3, 6)
        )
    ranks = range(len(extents))
    order = rng.sample(ranks, len(extents))
    shape = [extents[k] for k in order]
    strides = [math.prod(extents[k + 1 :]) for k in order]
    basis, types = ", ".join(map(str, shape)), ", ".join(["index"] * len(shape))
    style = rng.choice(["delinearize", "affine", "arith"])
    names = [f"%d#{k}" if style == "delinearize" else f"%d{k}" for k in ranks]
    body = [f"%d:{len(shape)} = affine.delinearize_index %i into ({basis}) : {types}"] * (
        style == "delinearize"
    )
    for k in ranks if style != "delinearize" else []:
        below = math.prod(shape[k + 1 :])
        if style == "affine":
            body.append(
                f"%d{k} = affine.apply affine_map<(i) -> ((i floordiv {below}) mod {shape[k]})>(%i)"
            )
            continue
        body.append(f"%p{k} = arith.constant {below} : index")
        body.append(f"%s{k} = arith.constant {shape[k]} : index")
        body.append(f"%q{k} = arith.divsi %i, %p{k} : index")
        body.append(f"%d{k} = arith.remsi %q{k}, %s{k} : index")

    def spell(sizes: list[int]) -> str:
        return f"memref<{'x'.join(map(str, sizes))}xf32>"

    cut = rng.randrange(len(extents) - 1)
    merged = [*extents[:cut], extents[cut] * extents[cut + 1], *extents[cut + 2 :]]
    groups = [[k] if k < cut else [k + 1] if k > cut else [k, k + 1] for k in range(len(merged))]
    body.append(f"%split = memref.expand_shape %in {groups} output_shape {extents}")
    body.append(f"  : {spell(merged)} into {spell(extents)}")
    indices = ", ".join(names[order.index(k)] for k in ranks)
    body.append(f"%v = memref.load %split[{indices}] : {spell(extents)}")
    return write_kernel(
        spell(merged), math.prod(shape), body
    ), f"{tuple(shape[::-1])}:{tuple(strides[::-1])}"


def add_launch(source: str) -> str:
    """With a launch in the module, the host computes the reciprocals."""
    kind = "memref<?x?x?x?xf32>"
    launch = f"""func.func @launch(%in: {kind}, %out: {kind}, %blocks: index) {{
      %c1 = arith.constant 1 : index
      %c256 = arith.constant 256 : index
      gpu.launch_func @kernels::@k blocks in (%blocks, %c1, %c1) threads in (%c256, %c1, %c1)
          args(%in : {kind}, %out : {kind})
      return
    }}"""
    return source.rstrip().removesuffix("}") + launch + "}"


def read(name: str) -> str:
    return Path(INPUTS, "upstream", f"{name}.mlir").read_text()


def report_from_linalg(chip: str) -> None:
    folder = ROOT / "docs" / "examples" / "from-linalg"
    kernels = run(
        stock_opt(),
        folder / "program.mlir",
        "--pass-pipeline=" + (folder / "to-gpu.txt").read_text(),
    )
    stock = [
        "--gpu-launch-sink-index-computations",
        *LOWER_INDICES,
        stock_pipeline(chip, bare=True),
    ]
    counts: dict[str, list[object]] = {}
    for command in ([stock_opt(), *stock], layout_command(chip, "bare-pointers")):
        for line in run(*command, stdin=kernels).splitlines():
            if b"gpu.binary" in line:
                path = WORK / f"from-linalg.{chip}.cubin"
                path.write_bytes(extract(line) or b"")
                for name, kernel in read_cubin(path).items():
                    counts.setdefault(name, [name.removesuffix("_kernel")]).append(
                        len(kernel.instructions)
                    )
    print_table(
        f"All instructions of the kernels from linalg, {chip}",
        ["kernel", "stock", "ours"],
        counts.values(),
    )


def report(chip: str, seed: int) -> None:
    floor = count_stock(read("identity"), chip)[0]

    def measure(source: str, layout: str) -> list[int]:
        ours = [count_ours(text, chip) for text in (source, write_by_hand(layout))]
        return [count - floor for count in (*count_stock(source, chip), *ours)]

    def total(name: str, counts: list[list[int]]) -> list[object]:
        stock, tuned, ours, by_hand = map(sum, zip(*counts, strict=True))
        worse = sum(row[2] > row[1] for row in counts)
        return [name, stock, tuned, ours, by_hand, ours / by_hand, worse]

    named = {name: measure(read(name), layout) for name, layout in BY_HAND.items()}
    rng = random.Random(seed)
    drawn = [measure(*write_random(rng)) for _ in range(RANDOM_KERNELS)]
    rows = [total(name, [counts]) for name, counts in named.items()]
    rows += [total(f"all {len(named)}", list(named.values())), total(f"{len(drawn)} random", drawn)]
    header = ["kernel", "stock", "tuned", "ours", "by hand", "to by hand", "worse than tuned"]
    print_table(f"Index instructions of upstream kernels, {chip}", header, rows)

    source = read("dynamic-permute")
    stock, tuned = count_stock(source, chip)
    rows = [
        ["stock", stock],
        ["tuned, with a 32-bit index", tuned],
        ["ours, launched from elsewhere", count_ours(source, chip)],
        ["ours, launch in the module", count_ours(add_launch(source), chip, "k_launched")],
    ]
    print_table(f"A permutation of run-time sizes, {chip}", ["", "all instructions"], rows)
    report_from_linalg(chip)
