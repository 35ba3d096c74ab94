"""The instructions for `out[tid] = L(in[tid])`, less those for the identity."""

import importlib.util
import math
import random
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from benchmark.toolchain import (
    INPUTS,
    TWINS,
    WORK,
    Kernel,
    compile_cute,
    compile_ours,
    print_table,
    read_cubin,
)

IDENTITY = "1073741824:1"

OURS = """
gpu.func @k{number}(%in: memref<1024xi32>, %out: memref<1024xi32>) kernel {{
  %thread = gpu.thread_id x
  %loaded = memref.load %in[%thread] : memref<1024xi32>
  %index = arith.index_castui %loaded : i32 to index
  %layout = layout.constant #layout.layout<{layout}>
  %offset = layout.apply %layout[%index]
  %result = arith.index_castui %offset : index to i32
  memref.store %result, %out[%thread] : memref<1024xi32>
  gpu.return
}}"""

CUTE = """
extern "C" __global__ void k{number}(const {type} *in, {type} *out) {{
  auto layout = {prepare}(Layout<{shape}, {stride}>{{}});
  {type} index = in[threadIdx.x];
  {assume}
  out[threadIdx.x] = layout(index);
}}"""
ASSUME = "__builtin_assume(index < unsigned(size(layout)));"
# The first is CuTe as commonly written. The best of the others counts as tuned.
CUTE_STYLES = [
    ("int", "", ""),
    ("unsigned", "coalesce", ASSUME),
    ("unsigned", "", ASSUME),
    ("unsigned", "coalesce", ""),
]


def random_layout(rng: random.Random) -> str:
    """A permuted compact layout, sometimes padded or broadcast; half are all bit fields."""
    sizes = rng.choice([[2, 2, 4, 4, 8, 16, 32], [2, 3, 4, 5, 6, 7, 8, 12, 16, 24, 56, 80]])
    while True:
        shape = [rng.choice(sizes) for _ in range(rng.randint(2, 6))]
        stride, step = [0] * len(shape), 1
        for k in rng.sample(range(len(shape)), len(shape)):
            if rng.random() < 0.9:
                stride[k] = step
                step = step * shape[k] + (rng.choice([1, 4, 8]) if rng.random() < 0.15 else 0)
        if math.prod(shape) <= 2**24 and step < 2**31:
            return f"{tuple(shape)}:{tuple(stride)}".replace(" ", "")


def costs(kernels: dict[str, Kernel]) -> list[int]:
    counts = [len(kernels[f"k{number}"].instructions) for number in range(len(kernels))]
    return [count - counts[0] for count in counts[1:]]


def measure_cute(layouts: list[str], chip: str, style: tuple[str, str, str]) -> list[int]:
    def spell(nested: str) -> str:
        return re.sub(r"\d+", r"Int<\g<0>>", nested).replace("(", "tuple<").replace(")", ">")

    kernels = (
        CUTE.format(
            number=number,
            type=style[0],
            prepare=style[1],
            assume=style[2],
            shape=spell(layout.split(":")[0]),
            stride=spell(layout.split(":")[1]),
        )
        for number, layout in enumerate(layouts)
    )
    source = "#include <cute/layout.hpp>\nusing namespace cute;\n" + "".join(kernels)
    return costs(compile_cute("evaluation", source, chip))


def measure_dsl(layouts: list[str], chip: str) -> list[int] | None:
    if not importlib.util.find_spec("nvidia_cutlass_dsl"):
        return None
    folder = WORK / f"dsl.{chip}"
    folder.mkdir(exist_ok=True)
    command = [sys.executable, str(TWINS / "dsl_layouts.py"), chip, *layouts]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    if done.returncode:
        print(f"The CuTe DSL did not compile: {done.stderr[-300:]}", file=sys.stderr)
        return None
    return costs(
        {f"k{k}": read_cubin(folder / f"{k}.cubin").popitem()[1] for k in range(len(layouts))}
    )


def report(chip: str, seed: int) -> None:
    lines = (INPUTS / "layouts.tsv").read_text().splitlines()
    named = [line.split("\t") for line in lines if not line.startswith("#")]
    rng = random.Random(seed)
    layouts = [IDENTITY] + [row[1] for row in named] + [random_layout(rng) for _ in range(200)]

    kernels = "".join(OURS.format(number=k, layout=layout) for k, layout in enumerate(layouts))
    ours = costs(compile_ours("evaluation", f"gpu.module @kernels {{{kernels}}}", chip))
    with ThreadPoolExecutor(2) as pool:
        common, *styles = pool.map(lambda style: measure_cute(layouts, chip, style), CUTE_STYLES)
    tuned = [min(counts) for counts in zip(common, *styles, strict=True)]
    dsl = measure_dsl(layouts[: len(named) + 1], chip)

    def row(name: str, part: slice) -> list[object]:
        own, best = sum(ours[part]), sum(tuned[part])
        is_named = part.start < len(named)
        recorded = sum(int(r[2]) for r in named[part]) if is_named and chip == "sm_80" else "-"
        measured = sum(dsl[part]) if dsl and is_named else "-"
        return [name, recorded, measured, sum(common[part]), best, own, own / best]

    rows = [row(name, slice(k, k + 1)) for k, (name, *_) in enumerate(named)]
    rows.append(row(f"all {len(named)}", slice(0, len(named))))
    rows.append(row("200 random", slice(len(named), None)))
    header = ["layout", "NVIDIA dialect, recorded", "CuTe DSL", "CuTe", "tuned", "ours", "ratio"]
    print_table(f"One evaluation, {chip}", header, rows)
    worse = [
        f"{layout} ({own} against {best})"
        for layout, own, best in zip(layouts[1:], ours, tuned, strict=True)
        if own > best
    ]
    print(f"\nMore than tuned CuTe on {len(worse)} of {len(ours)}: {', '.join(worse) or 'none'}.")
